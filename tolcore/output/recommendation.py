"""Why a family is recommended, and what to bear in mind about the fits."""

from __future__ import annotations

from tolcore.fitting.estimators import family_label
from tolcore.fitting.fits import ENOUGH_VALUES, Fit, Fits
from tolcore.model.errors import quoted
from tolcore.model.formatting import percent, significant
from tolcore.model.measured import EMPIRICAL, HARD_ENDED, MIXTURE


def _why_preferred(best: Fit, fits: Fits) -> str:
    if best is (closest := fits.closest):
        return "it fits best (lowest AIC)"
    if fits.is_gauge_coarse and closest.family in HARD_ENDED:
        return f"{family_label(closest.family)} has a lower AIC, but a coarse gauge flatters it"
    if closest.is_rejected:
        return f"{family_label(closest.family)} has a lower AIC but is rejected"
    return f"{family_label(closest.family)} fits only slightly better"


def recommendation_reason(fits: Fits) -> str:
    if fits.why_not_fitted:
        return fits.why_not_fitted
    if fits.recommended is None:
        return "None of the families tried fits these values."
    if fits.recommended == EMPIRICAL:
        return (
            "No family fits: the chi-square test rejects the closest ones. Look for mixed machines "
            "or batches. The empirical distribution uses the values as they are, and predicts "
            "nothing beyond the smallest and the largest."
        )
    if fits.groups and fits.recommended == MIXTURE:
        return f"The mixture has a normal for each group of {quoted(fits.groups.label)}, as asked."
    best = fits.usable[fits.recommended]
    if best.is_rejected:
        return (
            "Weibull is recommended: it is the usual model for lives, and no other fits clearly "
            "better. The chi-square test rejects it narrowly, so check the probability plot."
        )
    why = _why_preferred(best, fits)
    tested = "the chi-square test cannot be run"
    if best.chi_square:
        tested = "the chi-square test does not reject it"
    return f"{family_label(best.family)} is recommended: {why}, and {tested}."


def _why_wrong_choice(fits: Fits, item: Fit) -> str:
    if item.is_rejected:
        return "the chi-square test rejects it"
    closest = family_label(fits.closest.family)
    return f"its AIC is {fits.aic_above_closest(item):.0f} above that of {closest}"


def fit_notes(fits: Fits) -> tuple[str, ...]:
    if fits.why_not_fitted:
        return ()
    sample, notes = fits.sample, []
    if sample.suspended and sample.failed < ENOUGH_VALUES:
        notes.append(
            f"Only {sample.failed} of {sample.n:,} units failed, so little is known of the shape, "
            "and less of what lies beyond the last failure. Go by the intervals."
        )
    elif sample.n < ENOUGH_VALUES:
        notes.append(
            f"There are only {sample.n} values. Measure at least {ENOUGH_VALUES} before you "
            "rely on the spread or on the choice of family."
        )
    if fits.is_gauge_coarse:
        notes.append(
            f"The gauge is coarse: its step of {significant(sample.step)} is "
            f"{significant(sample.step / sample.sd, 2)} σ, and only {len(sample.readings)} "
            "different readings occur. Rounding distorts the spread and hides the shape; use a "
            "finer gauge."
        )
    weibull = fits.usable.get("weibull")
    if weibull and fits.recommended != "weibull" and fits.is_wrong_choice(weibull):
        why = _why_wrong_choice(fits, weibull)
        notes.append(f"The two-parameter Weibull is the wrong choice for these values: {why}.")
    if fits.misplaced_share is not None:
        notes.append(
            "With this many values the test finds very small departures. "
            f"{family_label(fits.closest.family)} misplaces at most "
            f"{percent(fits.misplaced_share, 2)} of the parts."
        )
    return tuple(notes)
