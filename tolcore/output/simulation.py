"""A Monte Carlo run in words, and its samples as a file."""

from __future__ import annotations

import io

from tolcore.model.formatting import (
    coverage_text,
    percent,
    ppm_number,
    ppm_text,
    significant,
    to_scale,
    with_unit,
)
from tolcore.model.limits import MAX_SAMPLES
from tolcore.model.shapes import Array
from tolcore.output.formula_notes import undefined_warning
from tolcore.output.intervals import interval_text
from tolcore.output.notes import short_run_warning
from tolcore.output.verdict import verdict_of
from tolcore.stack.chain import Chain
from tolcore.stack.checks import slopes_hold_in_the_tail
from tolcore.stack.drift import states_a_shift
from tolcore.stack.methods import CONVOLUTION, is_linearised
from tolcore.stack.simulated.sampling import LOT_SIZE, Shifts
from tolcore.stack.simulated.simulation import Simulation

SHIFTS: dict[Shifts, str] = {
    "none": "None: processes as stated",
    "worst": "All towards the nearer limit",
    "per_lot": f"Drawn anew for each lot of {LOT_SIZE}",
}


def _would_be_too_sure(chain: Chain, run: Simulation) -> bool:
    """A run takes each fit as exact, and knows of no doubt."""
    verdict = verdict_of(chain)
    if verdict.doubts or chain.has_measured_rows:
        return True
    return bool(run.result.passes) and verdict.status in ("unsure", "fail")


def verdict_says_more(chain: Chain, run: Simulation) -> bool:
    """Whether a target, a stated shift, a doubt or a rate too rare to count is beyond a run."""
    has_target = bool(chain.requirement.target)
    is_too_rare = run.result.ppm_is_bound and not chain.is_linear
    has_conditions = chain.lowering.condition is not None
    says_more = has_target or is_too_rare or has_conditions or any(map(states_a_shift, chain.rows))
    return chain.requirement.has_limits and (says_more or _would_be_too_sure(chain, run))


def counted_text(chain: Chain, run: Simulation) -> str:
    text = simulation_answer(chain, run)[2]
    if chain.has_measured_rows:
        text += " This run takes each fit as exact; the verdict allows for the samples' sizes."
    return text


def simulation_answer(chain: Chain, run: Simulation) -> tuple[str, str, str]:
    """A status, a headline and a sentence."""
    result = run.result
    span = with_unit(interval_text(chain, result.lower, result.upper), chain.unit)
    inside = f"{coverage_text(chain.settings.coverage)} of assemblies lie within {span}."
    if result.ppm_interval is None:
        return "open", "No limits yet", f"{run.samples:,} assemblies were simulated. {inside}"
    low, high = (ppm_number(ppm) for ppm in result.ppm_interval)
    return (
        "pass" if result.passes else "fail",
        f"{'Passes' if result.passes else 'Fails'}, with "
        f"{ppm_text(result.ppm, result.ppm_is_bound)} outside the limits",
        f"{run.failures:,} of {run.samples:,} simulated assemblies failed; with 95 % confidence "
        f"the rate is {f'{low} to' if run.failures else 'under'} {high} ppm. {inside}",
    )


def simulation_figures(chain: Chain, run: Simulation) -> dict[str, str]:
    sd = run.result.sd or 0.0
    values = {
        "Mean": with_unit(to_scale(run.result.mean, sd, 3), chain.unit),
        "σ": with_unit(significant(sd), chain.unit),
        "σ known to (99 % confidence)": f"±{percent(run.checkpoints[-1].sd_precision / 2, 2)}",
        "Normal prediction interval": with_unit(
            interval_text(chain, *run.prediction_interval), chain.unit
        ),
    }
    if run.exact_ppm and not is_linearised(chain, CONVOLUTION):
        values["Exact rate, by convolution"] = ppm_text(*run.exact_ppm)
    elif run.exact_ppm and slopes_hold_in_the_tail(chain):
        values["Linearised rate, by convolution"] = ppm_text(*run.exact_ppm)
    return values


def simulation_notes(
    chain: Chain, run: Simulation, shifts: Shifts, wanted_precision: float | None
) -> list[str]:
    notes = [*undefined_warning(chain, run.result), *short_run_warning(chain, run.samples)]
    if shifts != "none":
        notes.append(f"Mean shifts are simulated: {SHIFTS[shifts].lower()}.")
    if wanted_precision and run.checkpoints[-1].sd_precision > wanted_precision:
        notes.append(f"The run reached the limit of {MAX_SAMPLES:,} samples before that precision.")
    return notes


def samples_csv(values: Array) -> bytes:
    out = io.BytesIO()
    out.write(b"value\n")
    for start in range(0, len(values), 50_000):
        part = values[start : start + 50_000].tolist()
        out.write(b"%.12g\n" * len(part) % tuple(part))
    return out.getvalue().replace(b"nan", b"undefined")
