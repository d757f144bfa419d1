"""The unseen component, on every page, that carries the browser's edits to the server."""

from __future__ import annotations

from pathlib import Path

import streamlit as st

from dashboard import session
from dashboard.saving.inbox import Inbox
from dashboard.storage.saved_study import SavedStudy
from tolcore.draft.records import Draft
from tolcore.model.errors import listing

KEY = "outbox"
_STATES = {
    "new": "Saved once you edit it",
    "example": "Example; saved once you edit it",
    "snapshot": "Frozen snapshot; an edit makes your own copy",
    "own": "Saved; bookmark this address",
    "copy": "Saved as your own copy",
}


def script(*names: str) -> str:
    return "\n".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in names)


OUTBOX = script("outbox.js", "guards.js")  # for every component that makes or carries edits
_COURIER = st.components.v2.component(
    "courier", js=OUTBOX + script("recent_store.js", "courier.js"), isolate_styles=False
)


def state_text(stored_as: SavedStudy) -> str:
    return "Not saved" if stored_as.trouble else _STATES[stored_as.state]


def _inbox() -> Inbox:
    return st.session_state.setdefault("inbox", Inbox(session.workspace()))


def standing() -> dict[str, object]:
    """What an edit must name, and how far the edits so far have come."""
    space = session.workspace()
    return {
        "opening": space.stored_as.opening,
        "address": space.stored_as.address,
        "requirement": space.draft.requirements[space.requirement].id,
        "held": list(_inbox().held),
        "delivered": {
            channel: {
                "number": delivery.number,
                "isSaved": not delivery.stored_as.trouble,
                "address": delivery.stored_as.address,
            }
            for channel, delivery in _inbox().deliveries.items()
        },
    }


def _label(draft: Draft) -> str:
    names = listing((row.name.strip()[:30] for row in draft.rows if row.name.strip()), 3)
    return draft.title.strip()[:100] or f"Untitled study: {names or 'no rows'}"


def _edited() -> dict[str, dict[str, str]]:
    """The studies that this tab has written to, by id."""
    studies = [delivery.stored_as for delivery in _inbox().deliveries.values()]
    return {
        study: {"title": _label(stored_as.saved), "change": stored_as.last_change[:120]}
        for stored_as in (*studies, session.workspace().stored_as)
        if (study := stored_as.own_id) and stored_as.last_change is not None
    }


def take_edits() -> None:
    """At the start of every run, before any calculation."""
    space, inbox = session.workspace(), _inbox()
    inbox.take(st.session_state.get(KEY, {}).get("batches"))
    # The address goes out before the receipt, so that a refresh always finds what is saved.
    session.write_address()
    news = {"state": state_text(space.stored_as), "edited": _edited(), "gone": space.gone}
    state = _COURIER(key=KEY, data=standing() | news, on_batches_change=lambda: None)
    if inbox.take(state.get("batches")):  # a new session learns of them only now
        st.rerun()
