"""The independent rows behind the typed ones, and each typed row's value in terms of them."""

from __future__ import annotations

from collections.abc import Sequence

from tolcore.geometry.expression import Expression, total
from tolcore.geometry.temperature import Condition, expansion_of, growth_of
from tolcore.model.dimension import Dimension
from tolcore.model.formula.tokens import name_key
from tolcore.model.limits import MAX_NAME_LENGTH
from tolcore.model.process import Process

Owners = dict[str, dict[str, float]]  # by a hidden row's id: weights by the typed rows' ids


def hidden_id(*words: object) -> str:
    return "\0".join(["", *map(str, words)])


def hidden_name(name: str, suffix: str) -> str:
    return f"{name[: MAX_NAME_LENGTH - 20]}{suffix}"


class Parts:
    """`rows` starts with the typed ones, and grows as values are asked for."""

    def __init__(self, typed: Sequence[Dimension], condition: Condition | None) -> None:
        self.rows, self._condition = list(typed), condition
        self.lines = {row.id: line for line, row in enumerate(typed)}
        self.owners: Owners = {}
        self.copies: dict[str, str] = {}  # the typed row's id, by its copy's

    def hidden(self, row: Dimension, owners: dict[str, float]) -> Expression:
        if row.id not in self.lines:
            self.lines[row.id] = len(self.rows)
            self.rows.append(row)
        self.owners[row.id] = self.owners.get(row.id, {}) | owners
        return Expression.of_line(self.lines[row.id])

    def _each_part(self, row: Dimension) -> list[Expression]:
        found = [Expression.of_line(self.lines[row.id])]
        for number in range(2, row.quantity + 1):
            name = hidden_name(row.name, f", part {number}")
            copy = row.as_part(name, hidden_id("part", number, row.id))
            self.copies[copy.id] = row.id
            found.append(self.hidden(copy, {row.id: 1.0}))
        return found

    def growth(self, row: Dimension) -> float:
        return growth_of(row, self._condition)

    def doubt_about_growth(self, row: Dimension, length: Expression) -> Expression:
        """What an uncertain expansion adds. Rows of one body and one material share it."""
        if self._condition is None:
            return Expression()
        expansion, rise = expansion_of(row), self._condition.rise_of(row)
        if not expansion.spread or not rise:
            return Expression()
        shared = Dimension(
            hidden_name(row.body.strip() or row.name, ", expansion"),
            expansion.alpha,
            -expansion.spread,
            expansion.spread,
            process=Process("uniform"),
            mean_shift=0.0,
            unit="ppm/K",
            id=hidden_id("alpha", name_key(row.body) or hidden_id(row.id), expansion),
        )
        line = self.hidden(shared, {row.id: abs(row.nominal) or row.half_width or 1.0})
        return line.plus(-expansion.alpha).product(length).times(1e-6 * rise)

    def expanded(self, row: Dimension, length: Expression) -> Expression:
        return total([length.times(self.growth(row)), self.doubt_about_growth(row, length)])

    def _reach(self, row: Dimension, *, at_temperature: bool) -> Expression:
        assert row.sizes is not None
        reach, terms = row.sizes.reach, []
        for size_id, factor, slope in zip(
            row.sizes.ids, row.sizes.factors, reach.slopes, strict=True
        ):
            size = self.value(self.rows[self.lines[size_id]], is_in_service=at_temperature)
            terms.append(size.times(factor * slope))
        return total(terms).plus(reach.constant).from_zero_to(reach.most).plus(reach.base)

    def _offset(self, row: Dimension, parts: Expression, *, at_temperature: bool) -> Expression:
        """From the nominal. The row itself says where in its reach a part lies."""
        assert row.parsed is not None
        reach = self._reach(row, at_temperature=at_temperature)
        if row.parsed.push:
            return reach.times(row.parsed.push * row.quantity)
        if not row.half_width:
            return Expression()
        return parts.plus(-row.nominal * row.quantity).product(reach).times(1 / row.half_width)

    def value(self, row: Dimension, *, is_in_service: bool) -> Expression:
        """Of all its parts together. Out of service it is at 20 °C, and nothing floats."""
        length, play = total(self._each_part(row)), Expression()
        if row.sizes and row.parsed:
            parts, length = length, Expression(row.nominal * row.quantity)
            if not row.parsed.is_loose:
                length = total([length, self._offset(row, parts, at_temperature=False)])
            elif is_in_service:
                play = self._offset(row, parts, at_temperature=True)
        return total([self.expanded(row, length), play]) if is_in_service else length

    def gauge_error(self, row: Dimension, half_width: float) -> Expression:
        if not half_width:
            return Expression()
        name, key = hidden_name(row.name, ", gauge"), hidden_id("gauge", row.id)
        gauge = Dimension(name, 0, -half_width, half_width, mean_shift=0.0, unit=row.unit, id=key)
        return self.hidden(gauge, {row.id: 1.0})
