"""Which column says of each unit whether it failed or was suspended."""

from __future__ import annotations

import numpy as np

from tolcore.files.measurements.tallies.reading import owner_of
from tolcore.files.measurements.tallies.search import (
    COUNTING,
    TallySearch,
    variation,
)
from tolcore.files.measurements.tallies.words import (
    LEFT,
    NAMES_A_CAUSE,
    NAMES_CENSORING,
    NO,
    PASSED,
    STATUS,
    WEAK,
    YES,
    code_meaning,
    code_of,
    legend,
    read_codes,
)
from tolcore.files.measurements.vocabulary import (
    COUNT_OF,
    FAILED,
    FAILED_COUNT,
    LABEL,
    MARKS_A_PART,
    SUSPENDED,
    SUSPENDED_VALUE,
    roles_text,
)
from tolcore.files.profile import Profile
from tolcore.model.shapes import Array

_MOST_CODES = 30
_SURE, _LIKELY, _POSSIBLE = range(3)  # which give a role, a question and a warning


def _is_inspection(failed: Array, others: Array) -> bool:
    """Whether limits part the two, as they part good sizes from bad ones."""
    if not len(failed) or not len(others):
        return not len(failed)
    if _ended_the_test(others, failed):
        return False
    if variation(np.append(failed, others)) > 0.08:  # a form error, unless it is a large number
        return bool(others.max() < failed.min() or failed.max() < min(others.min(), 1))
    pairs = (failed, others), (others, failed)
    return any(len(a) > len(b) and not np.any((a.min() < b) & (b < a.max())) for a, b in pairs)


def _ended_the_test(suspended: Array, failed: Array) -> bool:
    """Whether several units share the one longest life."""
    return len(suspended) > 1 and bool(suspended.min() == suspended.max() >= failed.max())


def _status_of(
    search: TallySearch, series: Profile, codes: list[str], life: Profile
) -> tuple[int, str] | None:
    """How sure it is that this column tells failures from suspensions, and its role."""
    titled, distinct = search.proposed[series.index], set(codes) - {""}
    words = set(map(code_meaning, distinct))
    role = SUSPENDED if titled == SUSPENDED else FAILED
    is_flag = words <= {YES, NO} or distinct == {"t", "f"}
    is_named = role == SUSPENDED and is_flag and NAMES_CENSORING.search(series.title.name)
    if SUSPENDED in words or is_named:
        return _SURE, role
    read = read_codes(set(codes), role)
    is_failed = np.array([read.get(code) != SUSPENDED for code in codes])
    failed, others = life.array[life.given & is_failed], life.array[life.given & ~is_failed]
    is_titled_life = search.is_life(life) or life.index in search.roles
    if search.table.meanings[series.index] in MARKS_A_PART:
        return None
    if not is_titled_life and _is_inspection(failed, others):
        return None
    is_life = is_titled_life or variation(life.present) > 0.08 or len(failed) > len(others) > 0
    is_status = titled in {STATUS, FAILED, SUSPENDED}
    if is_life and not is_flag and WEAK in words:
        is_plain = FAILED in words and (words <= {FAILED, WEAK, LEFT} or "i" in distinct)
        if is_plain or is_status:
            return _SURE if FAILED in words or "s" in distinct else _LIKELY, role
    if is_life and is_flag and titled in COUNT_OF:
        return _SURE, role
    if is_titled_life and is_status and words <= {FAILED, LEFT} and all(codes):
        return _SURE, role
    are_causes = NAMES_A_CAUSE.search(series.title.name) and words == {""} and all(codes)
    if not len(failed) or not len(others) or are_causes:
        return None
    is_alone = len(search.measured(without=[series])) == 1
    if is_titled_life and len(set(codes)) == 2:
        if _ended_the_test(others, failed) and not set(read) - distinct:
            return _SURE if is_status or PASSED in words else _LIKELY, role
        if _ended_the_test(failed, others):
            return _LIKELY, SUSPENDED
    if PASSED in words:  # a failed inspection is no life test
        is_likely = FAILED in words and variation(life.present) > 0.25
        return (_LIKELY if is_likely else _POSSIBLE, role) if is_titled_life else None
    # Form errors spread as widely as lives, but are small numbers.
    is_likely = is_titled_life or (variation(failed) > 0.25 and failed.max() > 100)
    if is_flag and series.title.key in {"censor", "c"}:  # as SAS and SurPyval have it; not all do
        role = SUSPENDED
    if is_status and (is_likely or is_flag):
        return _LIKELY if is_likely else _POSSIBLE, role
    if is_flag and is_alone:
        return _LIKELY if is_likely and series.given.all() else _POSSIBLE, role
    return (_POSSIBLE, role) if is_flag and is_titled_life and series.given.all() else None


def find_status(search: TallySearch) -> None:
    measured = search.measured()
    lives = list(filter(search.is_life, measured)) or measured
    if not lives or search.has(FAILED_COUNT, SUSPENDED_VALUE):
        return
    by_key = {series.index: series for series in lives}
    given = [index for index, role in search.roles.items() if role in COUNT_OF]
    settled = {owner_of(index, min(given), list(by_key)) for index in given}
    found: list[tuple[int, Profile, str, int]] = []
    for series in search.free():
        codes = list(map(code_of, series.cells))
        is_coded = len(set(codes)) <= _MOST_CODES and search.proposed[series.index] not in COUNTING
        if is_coded and series not in lives and any(codes) and np.all(series.present % 1 == 0):
            first = min([series.index, *(x.index for _, x, _, _ in found)])
            owner = owner_of(series.index, first, list(by_key))
            if guess := _status_of(search, series, codes, by_key[owner]):
                found.append((guess[0], series, guess[1], owner))
    for doubt, series, role, owner in sorted(found, key=lambda entry: entry[0]):
        if owner in settled:
            continue
        settled.add(owner)
        if doubt == _SURE:
            search.roles[series.index] = role
        elif doubt == _LIKELY:
            read = read_codes(set(map(code_of, series.cells)), role)
            search.ask(
                series,
                role,
                f"As proposed, {legend(read, series.title.text or 'it')} "
                f"If it does not say which units failed, set it to {roles_text(LABEL)}.",
            )
        else:
            search.warn(series, "which units had not failed", FAILED, SUSPENDED)
