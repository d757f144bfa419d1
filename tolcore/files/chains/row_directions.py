"""The direction cell of a row, from whichever columns give its sign and its factor."""

from __future__ import annotations

from collections.abc import Collection

from tolcore.draft.cells import parse_direction
from tolcore.files.chains.cell_reader import CellReader
from tolcore.files.chains.direction_words import sign_in_name, signs_of_words, sums_by_word
from tolcore.files.entries import read_entry, without_times
from tolcore.model.errors import InputError, listing, quoted
from tolcore.model.formatting import exact
from tolcore.model.numbers import plain


class DirectionReader:
    def __init__(self, cells: CellReader, lines: Collection[int]) -> None:
        self.cells = cells
        self.words = self._direction_words(lines)
        named = [sign_in_name(cells.typed(line, "name")) for line in lines]
        self.names_have_signs = "-" in named and not cells.has("direction", "signed", "subtracts")
        if self.names_have_signs:
            cells.doubts["The directions were taken from the (+) and (-) in the names"] = []

    def _direction_words(self, lines: Collection[int]) -> dict[str, str]:
        """Under the title `direction`, what is no sign is a bad cell instead."""
        indices = self.cells.columns.get("direction", [])
        if not indices or self.cells.table.titles[indices[0]].meaning == "direction":
            return {}
        words = [self.cells.typed(line, "direction") for line in lines]
        nominals = [read_entry(self.cells.typed(line, "nominal")).value for line in lines]
        signs = signs_of_words(sums_by_word(words, nominals))
        if signs:
            readings = (
                f"{quoted(word) if word else 'a blank'} as {x}" for word, x in signs.items()
            )
            self.cells.doubts[f"The directions were read so: {listing(readings)}"] = []
        return signs

    def _typed(self, line: int, role: str) -> str:
        """As typed, but 50 % is 0.5, whether the cell or the title has the percent sign."""
        text = self.cells.text(line, role)
        entry = read_entry(text)
        if entry.look == "number" and "%" in (entry.unit, self.cells.title_unit(role)):
            return exact((entry.value or 0) / 100)
        return text

    def read(self, line: int) -> str:
        text = self._typed(line, "direction") if self.cells.has("direction") else "+"
        text = self.words.get(text.casefold(), text)
        if self.names_have_signs:
            text = sign_in_name(self.cells.typed(line, "name")) or "+"
        if self.cells.has("signed"):
            value = read_entry(self.cells.typed(line, "signed")).value
            text = "" if value is None else "-" if value < 0 else "+"
        if self.cells.nominal_roles(line) == ["subtracts"]:
            # A minus in the direction column says the same, and does not turn it round.
            text = "-" if text in {"", "+"} else f"-{plain(text).lstrip('+-')}"
        elif self.cells.has("adds"):
            text = text or "+"
        factor = without_times(self._typed(line, "factor"))
        if not factor or read_entry(factor).look == "sign":
            return text
        return self._product(text, factor)

    def _product(self, direction: str, factor: str) -> str:
        values = []
        for text in (direction, factor):
            try:
                values.append(parse_direction(text, decimal_comma=self.cells.comma))
            except InputError:
                return text
        product = values[0] * values[1]
        return {1.0: "+", -1.0: "-"}.get(product) or exact(product)
