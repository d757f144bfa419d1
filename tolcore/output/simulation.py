"""A Monte Carlo run in words, and its samples as a file."""

from __future__ import annotations

import io
from collections.abc import Iterator

from tolcore.model.formatting import (
    coverage_text,
    percent,
    ppm_number,
    ppm_text,
    significant,
    with_unit,
)
from tolcore.model.limits import MAX_SAMPLES
from tolcore.model.shapes import Array
from tolcore.output.card import range_text, value_text
from tolcore.output.formula_notes import undefined_warning
from tolcore.output.geometry.assumptions import condition_label
from tolcore.output.intervals import interval_text
from tolcore.output.notes import short_run_warning
from tolcore.stack.chain import Chain
from tolcore.stack.checks import slopes_hold_in_the_tail
from tolcore.stack.methods import CONVOLUTION, is_linearised
from tolcore.stack.simulated.sampling import LOT_SIZE, Shifts
from tolcore.stack.simulated.simulation import Simulation
from tolcore.stack.verdict import Judgement

SHIFTS: dict[Shifts, str] = {
    "none": "None: processes as stated",
    "worst": "All towards the nearer limit",
    "per_lot": f"Drawn anew for each lot of {LOT_SIZE}",
}


def run_figures(chain: Chain, run: Simulation) -> dict[str, str]:
    """What the run counted. It is evidence, and passes or fails nothing."""
    result, values = run.result, {"Simulated": f"{run.samples:,}"}
    if result.ppm_interval:
        low, high = (ppm_number(ppm) for ppm in result.ppm_interval)
        values["Failed"] = f"{run.failures:,}"
        values["Rate, with 95 % confidence"] = (
            f"{low} to {high} ppm" if run.failures else f"under {high} ppm"
        )
    span = range_text(chain, result)
    return values | {
        f"{coverage_text(chain.settings.coverage)} lie within": with_unit(span, chain.unit),
        "Mean": with_unit(value_text(chain, result.mean), chain.unit),
        "σ": with_unit(significant(result.sd or 0.0, 3), chain.unit),
    }


def run_differences(found: Judgement, shifts: Shifts) -> Iterator[str]:
    """Why the run's rate need not be the verdict's."""
    if found.rate is None:
        return
    if shifts != "none":
        yield (
            f"This run shifts every mean: {SHIFTS[shifts].lower()}. The verdict counts only the "
            "shifts that rows state."
        )
    elif "drifting" in found.assumed:
        yield "This run leaves the stated mean shifts out. The verdict counts them."
    if (condition := found.chain.lowering.condition) and len(found.evaluation.chains) > 1:
        yield f"This run is at {condition_label(condition)}. The verdict counts all conditions."
    if found.chain.has_measured_rows:
        yield "This run takes each fit as exact; the verdict allows for the samples' sizes."


def diagnostic_figures(chain: Chain, run: Simulation) -> dict[str, str]:
    values = {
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


def simulation_notes(chain: Chain, run: Simulation, wanted_precision: float | None) -> list[str]:
    notes = [*undefined_warning(chain, run.result), *short_run_warning(chain, run.samples)]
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
