"""What the Chain page shows beside and below the table."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import islice

import streamlit as st

from dashboard import session, ui
from dashboard.background import calculated
from dashboard.chain.loop_diagram import MOST_ARROWS, loop_diagram
from tolcore.output.formula_notes import formula_warnings
from tolcore.output.notes import measured_warnings
from tolcore.output.requirements import requirements_table, together_text, usage_table
from tolcore.output.stack import contributors_table, key_figures, sensitivity_caption
from tolcore.stack.analysis import Analysis


def _first_few(warnings: Iterator[str]) -> list[str]:
    return list(islice(warnings, 3))


def picture(analysis: Analysis) -> None:
    shown = analysis.requirements[session.workspace().requirement]
    for headline, warnings in (
        ("A measured row", measured_warnings),
        ("About this formula", formula_warnings),
    ):
        for warning in calculated(partial(_first_few, warnings(shown.chain))):
            ui.banner("warning", headline, warning)
    if shown.requirement.formula:
        ui.figures(calculated(lambda: key_figures(shown)))
        ui.table(contributors_table(shown, MOST_ARROWS))
        st.caption(sensitivity_caption(shown.chain))
    else:
        ui.altair(loop_diagram(shown.chains[-1]))


def all_requirements(analysis: Analysis) -> None:
    ui.section("All requirements")
    ui.table(calculated(lambda: requirements_table(analysis)))
    ui.notes([together_text(calculated(lambda: analysis.together))])
    ui.lazy_expander(
        "Where each dimension is used", "usage", lambda: ui.table(usage_table(analysis))
    )
