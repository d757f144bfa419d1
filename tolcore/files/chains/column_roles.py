"""The columns' roles while they are being worked out, with what is unsure about them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from tolcore.files.chains.roles import CHAIN_COLUMN_ROLES, NOMINALS, SIZES
from tolcore.files.profile import Profile
from tolcore.files.roles import IGNORED

_MOST_UNKNOWN = 24


class ColumnRoles:
    def __init__(self, columns: Sequence[Profile], given: Mapping[int, str]) -> None:
        self.columns, self.given = columns, given
        self.roles = dict(given)
        self.questions: dict[int, str] = {}  # why a column's role is only a guess
        self.found: set[int] = set()  # those whose role is not the one of their title
        self.warnings: list[str] = []

    def all(self, *roles: str) -> list[Profile]:
        return [column for column in self.columns if self.roles.get(column.index) in roles]

    def get(self, *roles: str) -> Profile | None:
        return next(iter(self.all(*roles)), None)

    def has(self, *roles: str) -> bool:
        return any(role in roles for role in self.roles.values())

    def free(self) -> list[Profile]:
        return [c for c in self.columns if c.index not in self.roles and c.filled]

    @property
    def has_too_many_columns(self) -> bool:
        """Among so many columns, numbers agree by chance, and comparing them all takes long."""
        return sum(column.is_numeric for column in self.free()) > _MOST_UNKNOWN

    @property
    def is_titled(self) -> bool:
        """Whether the sizes and directions all stand under titles from the manual."""
        columns = self.all(*SIZES, "direction", "signed", "factor")
        return all(c.title.meaning or c.title.key in {"dim+", "dim-"} for c in columns)

    def is_given(self, *columns: Profile) -> bool:
        return any(column.index in self.given for column in columns)

    def assign(self, column: Profile, role: str, question: str = "") -> None:
        if self.is_given(column):
            return
        self.roles[column.index] = role
        if question:
            self.questions[column.index] = question
        if role not in {column.title.meaning, IGNORED}:
            self.found.add(column.index)

    def release(self, *columns: Profile) -> None:
        for column in columns:
            if not self.is_given(column):
                self.roles.pop(column.index, None)

    def role_of(self, column: Profile) -> str:
        return self.roles.get(column.index, IGNORED)

    def role_label(self, column: Profile) -> str:
        return CHAIN_COLUMN_ROLES[self.role_of(column)].label.lower()

    @property
    def has_signs(self) -> bool:
        """Whether some column can say that a row subtracts."""
        in_nominals = any(column.has_negatives for column in self.all(*NOMINALS))
        return in_nominals or self.has("direction", "signed", "subtracts")

    @property
    def has_limits(self) -> bool:
        return self.has("min") and self.has("max")

    @property
    def has_deviations(self) -> bool:
        return self.has("upper") and self.has("lower", "minus")

    @property
    def has_nominal(self) -> bool:
        tolerance = self.get("tolerance")
        is_in_tolerance = tolerance is not None and tolerance.has("toleranced size")
        return self.has(*NOMINALS) or self.has_limits or is_in_tolerance

    @property
    def has_tolerance(self) -> bool:
        is_in_nominal = any(column.has("toleranced size") for column in self.all(*NOMINALS))
        is_in_columns = self.has("tolerance", "band") or self.has_limits or self.has_deviations
        return is_in_columns or is_in_nominal

    def nominals(self) -> list[float | None]:
        """For each line, from whichever column has it."""
        if columns := self.all(*NOMINALS):
            lines = zip(*(column.values for column in columns), strict=True)
            return [next(filter(None, values), values[0]) for values in lines]
        return (self.get("min") or self.columns[0]).values if self.has_limits else self._none()

    def _none(self) -> list[float | None]:
        return [None] * len(self.columns[0].entries)
