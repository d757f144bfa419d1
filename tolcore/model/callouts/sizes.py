"""Joining callouts to the rows that they name."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from tolcore.model.callouts.kinds import NamedSizes
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, in_row, quoted, raise_all, suggestion
from tolcore.model.formula.tokens import name_key
from tolcore.model.units import conversion, is_length


def _size(name: str, by_name: Mapping[str, Dimension]) -> Dimension:
    if (size := by_name.get(name_key(name))) is None:
        remedy = suggestion(name, (row.name for row in by_name.values()))
        raise InputError(
            f"{quoted(name)} is not a row.",
            f"{remedy}Give the size a row of its own; direction 0 keeps it out of the sum.",
        )
    if size.callout or size.minimum <= 0 or (size.unit and not is_length(size.unit)):
        raise InputError(
            f"{quoted(size.name)} is not a size.",
            "Name a row with the diameter or width as its nominal, and a ± tolerance or a class.",
        )
    if size.quantity > 1:
        raise InputError(
            f"{quoted(size.name)} has a quantity, so it is not one size.",
            "Give the named feature a row of its own.",
        )
    return size


def _named_sizes(row: Dimension, by_name: Mapping[str, Dimension]) -> NamedSizes:
    assert row.parsed is not None
    sizes = [_size(name, by_name) for name in row.parsed.sizes]
    factors = [conversion(size.unit, row.unit) for size in sizes]
    limits = [(f * size.minimum, f * size.maximum) for f, size in zip(factors, sizes, strict=True)]
    ids = tuple(size.id for size in sizes)
    return NamedSizes(ids, tuple(factors), tuple(limits), row.parsed.reach(limits))


def with_sizes_joined(rows: Sequence[Dimension]) -> tuple[Dimension, ...]:
    """Each callout has its reach as its limits, and each size that is named knows it."""
    naming = [row for row in rows if row.parsed and row.parsed.sizes]
    if not naming and not any(row.is_named for row in rows):
        return tuple(rows)
    by_name, problems, found = {name_key(row.name): row for row in rows}, list[InputError](), {}
    for row in naming:
        with in_row(row, "tolerance", collect=problems):
            found[row.id] = _named_sizes(row, by_name)
    raise_all(problems)
    named = {size_id for sizes in found.values() for size_id in sizes.ids}
    return tuple(
        row.with_sizes(found[row.id]) if row.id in found else row.as_named(row.id in named)
        for row in rows
    )
