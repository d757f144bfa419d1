"""Sending a fit to the chain."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from dashboard import session, ui
from dashboard.measurements.characteristic import Selection
from tolcore.draft.adopting import with_measured_process
from tolcore.draft.build import row_label
from tolcore.fitting.derivation import Derivation
from tolcore.model.errors import InputError
from tolcore.output.derivation import stored_fit
from tolcore.output.notes import measured_warnings
from tolcore.output.verdict import verdict_of

_NEW_ROWS = {"new +": "A new row that adds (+)", "new -": "A new row that subtracts (−)"}


def use_in_chain(selection: Selection, derived: Derivation, warnings: Sequence[str]) -> None:
    space = session.workspace()
    rows = [(number, row) for number, row in enumerate(space.draft.rows, 1) if not row.is_empty]
    labels = _NEW_ROWS | {row.id: row_label(number, row) for number, row in rows}
    name = selection.measured.name
    namesake = next(
        (r.id for _, r in rows if r.name.strip().casefold() == name.casefold()), "new +"
    )
    target = st.selectbox(
        "As the process of",
        list(labels),
        list(labels).index(namesake),
        format_func=labels.__getitem__,
        key=f"target {name} {namesake}",
    )
    adopt = st.checkbox("Also adopt the derived tolerance", key="adopt tolerance")
    if st.button("Use in the chain", type="primary", icon=":material/link:"):
        outcome = None
        try:
            space.replace(
                with_measured_process(
                    space.draft,
                    stored_fit(derived, selection.excluded, selection.source, warnings),
                    derived.measured,
                    (derived.centre, derived.width),
                    row_id=None if target in _NEW_ROWS else target,
                    adopt_tolerance=adopt,
                    direction=target[-1],
                    requirement=space.requirement,
                )
            )
        except InputError as error:
            outcome = error
        st.session_state["sent"] = space.draft, selection.key, outcome
        st.rerun()
    _outcome(selection)


def _outcome(selection: Selection) -> None:
    space = session.workspace()
    draft, key, refusal = st.session_state.get("sent", (None, "", None))
    if draft is not space.draft or key != selection.key:
        st.caption("The study then keeps the fit and its values. Files alone are not kept.")
    elif refusal:
        ui.problem(refusal, "The chain was not changed")
    elif isinstance(space.analysis, InputError):
        ui.problem(space.analysis, "The chain has the fit, but no result yet")
    else:
        shown = space.analysis.requirements[space.requirement]
        answer = verdict_of(shown.chain)
        ui.banner(answer.status, f"The chain has the fit. {answer.headline}", answer.detail)
        ui.notes(measured_warnings(shown.chain))
