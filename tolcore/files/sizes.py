"""Refusals of files that hold too much. Readers ask as they go, so that a refusal comes early."""

from tolcore.model.errors import InputError
from tolcore.model.limits import MAX_CELLS, MAX_CHARACTERISTICS, MAX_VALUES


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(f"The table has more than {MAX_CELLS:,} cells.", "Save a part of it.")


def check_values(count: int) -> None:
    if count > MAX_VALUES:
        raise InputError(f"There are more than {MAX_VALUES:,} values.", "Use a part of them.")


def check_characteristics(count: int) -> None:
    if count > MAX_CHARACTERISTICS:
        raise InputError(
            f"There are more than {MAX_CHARACTERISTICS:,} characteristics.", "Check the layout."
        )
