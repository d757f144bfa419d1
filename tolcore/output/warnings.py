"""The doubts that could change a number. They stand beside the result, wherever that is shown."""

from __future__ import annotations

from tolcore.model.errors import listing, quoted
from tolcore.model.formatting import significant, with_unit
from tolcore.model.study import Study
from tolcore.model.units import conversion
from tolcore.output.doubts import measurement_warnings
from tolcore.output.formula_notes import formula_doubts, formula_warnings
from tolcore.output.geometry.assumptions import geometry_doubts, misleading_root_sum
from tolcore.output.geometry.mechanisms import unused_mechanisms
from tolcore.output.intervals import deviations_text
from tolcore.output.notes import factor_hints, measured_warnings, sign_warnings
from tolcore.stack.analysis import Analysis
from tolcore.stack.checks import has_oversized_tolerance


def _oversized(study: Study) -> list[str]:
    rows = [
        f"{quoted(row.name)} is {significant(row.nominal, 10)} " + deviations_text(row)
        for row in study.dimensions
        if has_oversized_tolerance(row)
    ]
    if not rows:
        return []
    return [
        f"A tolerance is about as large as its size: {listing(rows)}. If it is in a smaller unit, "
        "type that after it, as in +21/0 µm."
    ]


def _tiny_classes(study: Study) -> list[str]:
    return [
        f"{quoted(row.name)} has the class {row.iso_class} on a size of only "
        f"{with_unit(significant(row.nominal, 10), row.unit)}. If that is in mm, type its unit."
        for row in study.dimensions
        if row.iso_class and abs(row.nominal) * conversion(row.unit, "mm") < 0.3
    ]


def study_warnings(analysis: Analysis) -> list[str]:
    found = [*analysis.study.warnings, *_oversized(analysis.study), *_tiny_classes(analysis.study)]
    for item in analysis.requirements:
        found += [doubt for chain in item.chains for doubt in geometry_doubts(chain)]
        chain = item.chains[-1]  # these doubts are the same in every condition
        found += [*sign_warnings(chain), *formula_doubts(chain)]
        found += measurement_warnings(item.chains)
        found += factor_hints(chain, least=3)  # 2 is usual, for a radius
    found += unused_mechanisms(analysis.study, analysis.chains)
    return list(dict.fromkeys(found))


def all_warnings(analysis: Analysis) -> list[str]:
    """With those that the pages show only beside their own requirement."""
    found = study_warnings(analysis)
    for item in analysis.requirements:
        lead = f"{item.name}: " if len(analysis.requirements) > 1 else ""
        found += measured_warnings(item.chain)
        found += (lead + text for text in formula_warnings(item.chain))
        found += (lead + text for text in misleading_root_sum(item.chain))
    return list(dict.fromkeys(found))
