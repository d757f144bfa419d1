"""What changed since the last review."""

from __future__ import annotations

import streamlit as st

from dashboard import session, ui
from dashboard.analyses import analyse_draft
from tolcore.draft.records import Draft
from tolcore.output.since import EFFECTS_CAPTION, NO_CHANGES, changes_table, verdicts_table


def _chosen_state(study: str) -> Draft | None:
    """The last snapshot comes first, as a review usually ends with a shared link."""
    store, labels = session.workspace().store, dict[str, str]()
    for snapshot, taken_at in store.snapshots(study).items():
        labels[f"{snapshot} 1"] = (
            f"Snapshot shared on {session.local_time(taken_at):%Y-%m-%d %H:%M:%S}"
        )
    has_snapshots = bool(labels)
    for item in store.revisions(study):
        when = f"{session.local_time(item.saved_at):%Y-%m-%d %H:%M}"
        labels[f"{study} {item.number}"] = f"Revision {item.number}, {when}: {item.summary}"
    if not labels:
        return None
    first = 0 if has_snapshots else len(labels) - 1
    chosen = st.selectbox(
        "Since", labels, first, format_func=labels.__getitem__, key=f"since {study}"
    )
    key, number = chosen.split()
    stored = store.load(key, int(number))
    return stored.draft if stored else None


def what_changed(study: str) -> None:
    earlier, now = _chosen_state(study), session.workspace().draft
    if earlier is None:
        return
    verdicts, changed = session.remembered(
        "since",
        (earlier, now),
        lambda: [table(earlier, now, analyse_draft) for table in (verdicts_table, changes_table)],
    )
    if not changed.rows:
        ui.notes([NO_CHANGES])
        return
    ui.table(verdicts)
    ui.table(changed)
    st.caption(EFFECTS_CAPTION)
