"""Roles for the rows or columns that stand beside the measured parts and are not plainly parts."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field

import numpy as np

from tolcore.files.measurements.callouts import callout, holds_callouts
from tolcore.files.measurements.hypotheses import best_hypotheses
from tolcore.files.measurements.part_values import PartValues, decimals
from tolcore.files.measurements.vocabulary import DRAWING, SUMMARY, VALUE, side_of
from tolcore.files.profile import Profile, mostly
from tolcore.files.roles import IGNORED
from tolcore.files.vocabulary import LOWER, NOMINAL, PLUS, TOLERANCE, UPPER


@dataclass
class Explanation:
    roles: dict[int, str] = field(default_factory=dict)  # by each series' key
    # Those whose role is a guess, and those that only their numbers made a part of the drawing.
    open: list[int] = field(default_factory=list)
    inferred: list[int] = field(default_factory=list)


def _by_title(series: Profile, parts: PartValues) -> str:
    proposed = series.title.meaning
    if proposed in DRAWING:
        return proposed
    if holds_callouts(series.cells):
        return TOLERANCE
    # `Min` and `Max` are limits as often as summaries, and one letter may be a part's name.
    is_sure = len(series.title.name) > 1 and not side_of(series.title)
    if proposed == SUMMARY and (is_sure or parts.is_summarised_by(series)):
        return SUMMARY
    return ""


def _is_deviation(series: Profile, parts: PartValues, others: Sequence[Profile]) -> bool:
    """Whether it is a part's value less some other series, such as the nominal."""
    is_alone = parts.values.shape[1] == 1
    if not np.nan_to_num(series.array).any() or not (
        is_alone or re.search(r"\d", series.title.name)
    ):
        return False
    bases = [np.nan_to_num(other.array) for other in others[:30] if other is not series]
    bases.append(np.zeros(len(parts.centre)))
    return any(
        mostly((np.abs(part - series.array - base) <= 1.5 * parts.step)[series.given], 0.9)
        for part in parts.values.T[:50]
        for base in bases
    )


def _is_summary(series: Profile, parts: PartValues) -> bool:
    """A part can equal the mean by chance, so a close series needs a word that says otherwise."""
    if not parts.is_summarised_by(series):
        return False
    is_word = bool(re.search(r"[^\W\d]", series.title.name)) and not re.search(
        r"\d\w?$", series.title.name
    )
    return is_word or series.given.sum() > 3 or parts.is_finer(series) or not parts.is_among(series)


def _is_derived(series: Profile, parts: PartValues, others: Sequence[Profile]) -> bool:
    """Whether it was calculated from the measured values."""
    return _is_summary(series, parts) or _is_deviation(series, parts, others)


def _may_be_drawn(series: Profile, parts: PartValues) -> bool:
    """A drawing has round numbers, which equal a summary only by chance, and seldom for many."""
    places = decimals(series.array)
    is_very_round = mostly((places < parts.places - 1)[series.given], 0.6)
    return parts.is_rounder(series) and (
        series.given.sum() < 3 or (is_very_round and parts.is_near(series))
    )


def _could_be_tolerance(series: Profile, parts: PartValues) -> bool:
    size = np.abs(series.array)
    largest = np.fmax(0.3 * np.abs(parts.centre), 100 * parts.spread)
    return mostly((size <= largest)[series.given], 0.8) and bool(np.any(size >= parts.spread))


def _lone_limit(series: Profile, parts: PartValues) -> str:
    """The best guess for what lies to one side of all values."""
    if mostly((series.array > np.fmax.reduce(parts.values, axis=1))[series.given], 0.8):
        return UPPER
    if mostly((series.array < np.fmin.reduce(parts.values, axis=1))[series.given], 0.8):
        return LOWER
    return IGNORED


def _is_form_tolerance(drawn: Mapping[str, Profile], parts: PartValues) -> bool:
    """One such as a flatness has no nominal: its values lie between zero and about itself."""
    if len(drawn) != 1 or (limit := drawn.get(TOLERANCE) or drawn.get(PLUS)) is None:
        return False
    return mostly(((parts.centre >= 0) & (parts.centre <= 2 * limit.array))[limit.given], 0.8)


def _has_limits(roles: Set[str]) -> bool:
    return bool(roles & (DRAWING - {NOMINAL}))


def _role_of_min_or_max(series: Profile, parts: PartValues, roles: Set[str]) -> str:
    """`Min` and `Max` are the limits if they are round, near the values, and the only ones."""
    if parts.is_rounder(series) and parts.is_near(series) and not _has_limits(roles):
        return UPPER if side_of(series.title) == "+" else LOWER
    return SUMMARY


def _role_without_limits(series: Profile, parts: PartValues, roles: Set[str]) -> tuple[str, bool]:
    """For what lies near the values while no limits are known: a nominal, or else a guess."""
    if NOMINAL not in roles and parts.is_rounder(series) and parts.is_among(series):
        return NOMINAL, series.given.sum() < 2  # one number may be round by chance
    if SUMMARY in roles:
        return SUMMARY, True
    return _lone_limit(series, parts), True


def _role_among_parts(
    series: Profile, parts: PartValues, roles: Set[str]
) -> tuple[str, bool] | None:
    """For what lies among the values. None if its digits and a word both set it apart."""
    if not parts.is_rounder(series) and not parts.is_finer(series):
        # Among summaries, such as the control limits after a mean, it is no part either.
        return (SUMMARY, True) if SUMMARY in roles else (VALUE, False)
    if not re.search(r"[^\W\d]", series.title.name):
        return VALUE, False
    return None


def _left_over(series: Profile, parts: PartValues, roles: Set[str]) -> tuple[str, bool]:
    """The role of what no reading of the drawing explains, and whether that is only a guess.

    `roles` are those that other series have by now.
    """
    if side_of(series.title) in {"+", "-"} and series.title.meaning == SUMMARY:
        return _role_of_min_or_max(series, parts, roles), False
    has_several_parts = parts.values.shape[1] > 1
    may_be_part = has_several_parts and parts.is_among(series)
    if may_be_part and (found := _role_among_parts(series, parts, roles)):
        return found
    is_near, is_round = parts.is_near(series), parts.is_rounder(series)
    if is_near and not _has_limits(roles):
        return _role_without_limits(series, parts, roles)
    if is_near and has_several_parts:
        return IGNORED, not is_round and SUMMARY not in roles  # a part that is far out?
    if SUMMARY in roles and not is_round:
        return SUMMARY, False
    return IGNORED, not _has_limits(roles) and _could_be_tolerance(series, parts)


def _try_as_drawing(
    unnamed: Sequence[Profile], everything: Sequence[Profile], parts: PartValues, found: Explanation
) -> None:
    named = {found.roles[x.index]: x for x in everything if found.roles.get(x.index) in DRAWING}
    if any(holds_callouts(item.cells) for item in named.values()) or _is_form_tolerance(
        named, parts
    ):
        return
    guesses = best_hypotheses(named, unnamed, parts)
    if not guesses:
        return
    chosen = {item.index: role for role, item in guesses[0].series.items() if item in unnamed}
    found.roles |= chosen
    is_likely = all(parts.is_rounder(item) for item in unnamed if item.index in chosen)
    # Two series near the values may as well be control limits, or two parts.
    if len(guesses) > 1 or (len(guesses[0].series) < 3 and not is_likely):
        found.open += chosen
    else:
        found.inferred += chosen


def _find_nominal(
    unnamed: Sequence[Profile], everything: Sequence[Profile], parts: PartValues, found: Explanation
) -> None:
    """Deviations need one. It is the roundest series near the values."""
    drawn = {found.roles[x.index]: x for x in everything if found.roles.get(x.index) in DRAWING}
    has_own = any(NOMINAL in callout(cell) for x in drawn.values() for cell in x.cells[:20])
    if has_own or NOMINAL in drawn or not drawn.keys() - {UPPER, LOWER}:
        return
    if _is_form_tolerance(drawn, parts):
        return
    if near := [series for series in unnamed if parts.is_near(series) and parts.is_rounder(series)]:
        roundest = min(near, key=lambda series: float(np.nanmean(decimals(series.array))))
        found.roles[roundest.index] = NOMINAL
        found.inferred.append(roundest.index)


def explain(
    others: Sequence[Profile], parts: PartValues, answered: Mapping[int, str]
) -> Explanation:
    found = Explanation()
    for series in others:
        if role := answered.get(series.index) or _by_title(series, parts):
            found.roles[series.index] = role
        elif not series.given.any():
            found.roles[series.index] = IGNORED

    def waiting() -> list[Profile]:
        return [series for series in others if series.index not in found.roles]

    # A nominal or a limit can equal a summary by chance, so round numbers get their turn first.
    for series in waiting():
        if _is_derived(series, parts, others) and not _may_be_drawn(series, parts):
            found.roles[series.index] = SUMMARY
    _try_as_drawing(waiting(), others, parts, found)
    _find_nominal(waiting(), others, parts, found)
    for series in waiting():
        if _is_derived(series, parts, others):
            found.roles[series.index] = SUMMARY
    for series in waiting():
        role, is_guess = _left_over(series, parts, set(found.roles.values()))
        found.roles[series.index] = role
        if is_guess:
            found.open.append(series.index)
        elif role in DRAWING:
            found.inferred.append(series.index)
    return found
