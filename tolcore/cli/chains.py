"""What `analyze` and `allocate` share: a study from a file and the flags."""

from __future__ import annotations

import argparse
from collections.abc import Sequence

from tolcore.cli.common import answers_in, given
from tolcore.draft.editing import with_correlation_by_name, with_formula, with_groups_by_name
from tolcore.draft.records import Draft
from tolcore.files.chain_table import read_any
from tolcore.files.table import read_bytes
from tolcore.model.errors import InputError, located

FORMULA_HELP = "the result, from the dimensions' names"
TARGET_HELP = "for every requirement, such as '100 ppm', 'Cpk 1.33' or 'worst case'"
CONDITION_HELP = "such as 'cold: -40' or 'warm-up: 30; shaft 90'; may be repeated"


def draft_of(options: argparse.Namespace) -> tuple[Draft, Sequence[str]]:
    """The study in the file with the flags applied, and notes on how the file was read."""
    imported = read_any(
        read_bytes(options.file), options.file, sheet=options.sheet, answers=answers_in(options)
    )
    draft = imported.draft.with_settings(
        **given(options, "coverage", "mean_shift", "samples", "seed")
    )
    for position in range(len(draft.requirements)):
        draft = draft.with_requirement(position, **given(options, "target"))
    if changes := given(options, "lower", "upper", "formula"):
        if len(draft.requirements) > 1:
            raise InputError(
                f"The study has several requirements, so --{next(iter(changes))} is ambiguous.",
                "Set it in the study file.",
            )
        if "formula" in changes:
            draft = with_formula(draft, changes["formula"])
        draft = draft.with_requirement(0, **changes)
    for pair in getattr(options, "correlate", None) or ():
        with located("--correlate"):
            draft = with_correlation_by_name(draft, *pair)
    if groups := getattr(options, "groups", None):
        with located("--groups"):
            draft = with_groups_by_name(draft, *groups)
    if options.condition:
        draft = draft.but(conditions=tuple(options.condition))
    return draft, imported.notes
