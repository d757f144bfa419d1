"""The choices about one characteristic: its limits, a filter, what to exclude, and the family."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard import session
from dashboard.measurements import kept
from dashboard.measurements.findings import Entry, Findings
from tolcore.draft.measurements import Measurements
from tolcore.fitting.estimators import family_label
from tolcore.fitting.stability import flagged_values
from tolcore.measuring.selection import Finding, exclusion_of, with_filter
from tolcore.model.errors import InputError, listing, quoted
from tolcore.model.formatting import exact, significant

_MOST_CHOICES = 500


def with_choice(entry: Entry, measurements: Measurements, **fields: object) -> Measurements:
    """On top of the choices so far, which for a row's values begin as those of its fit."""
    choice = measurements.choices.get(entry.label, entry.choice).but(**fields)
    return measurements.but(choices=measurements.choices | {entry.label: choice})


def binding(
    entry: Entry, field: str, convert: Callable[[Any], object] = lambda x: x, **also: object
) -> dict[str, Any]:
    """Widget arguments that write a choice. Only a text field keeps its focus."""
    return kept.bound(
        f"{field} of {entry.label}",
        lambda old, value: with_choice(entry, old, **{field: convert(value)}, **also),
        refresh=field not in ("lower", "upper", "gauge_sd"),
    )


def choose_entry(findings: Findings) -> Entry:
    entries = findings.entries
    usable = [label for label, entry in entries.items() if not entry.measured.is_identifier]
    if file := st.session_state.pop("shows new file", None):
        new = (x for x in usable if file in entries[x].measured.source)
        st.session_state["shown characteristic"] = next(new, None)
    shown = st.session_state.get("shown characteristic")
    if shown not in entries:
        shown = next(iter(usable), None)
    key = f"characteristic {hash(tuple(entries))} {shown}"
    label = st.selectbox(
        "Characteristic",
        list(entries),
        list(entries).index(shown) if shown else None,
        key=key,
        on_change=lambda: st.session_state.update({"shown characteristic": st.session_state[key]}),
    )
    if label is None:
        raise InputError(
            f"Only serial numbers or dates were found: {listing(map(quoted, entries))}.",
            "If one of them holds measurements, choose it.",
        )
    return entries[label]


def _limit_fields(entry: Entry) -> None:
    for side in ("lower", "upper"):
        typed, given = getattr(entry.choice, side), getattr(entry.measured, side)
        if typed is None:
            typed = "" if given is None else exact(given)
        label = f"{side.capitalize()} limit"
        st.text_input(label, typed, placeholder="none", width=110, **binding(entry, side))
    st.text_input(
        "Required Ppk",
        kept.shown().required_ppk,
        width=110,
        **kept.bound("required ppk", lambda old, text: old.but(required_ppk=text)),
    )


def _filter_fields(entry: Entry) -> None:
    labels, choice = entry.measured.labels, entry.choice
    if not labels:
        return
    options: list[str | None] = [None, *labels]
    label = choice.filter_by if choice.filter_by in options else None
    st.selectbox(
        "Filter by",
        range(len(options)),
        options.index(label),
        format_func=lambda at: ["All parts", *labels][at],
        **binding(entry, "filter_by", options.__getitem__, kept=()),
    )
    if label is not None:
        texts = session.remembered(
            "label texts",
            (entry.label, entry.origin, label),
            lambda: list(dict.fromkeys(labels[label])),
        )
        st.multiselect(
            "Keep",
            list(dict.fromkeys([*texts[:_MOST_CHOICES], *choice.kept])),
            choice.kept,
            placeholder="All",
            accept_new_options=len(texts) > _MOST_CHOICES,
            **binding(entry, "kept", tuple),
        )


def _exclusion_field(entry: Entry) -> None:
    def find() -> list[Any]:
        measured = with_filter(entry.measured, entry.choice)
        flagged = flagged_values(measured)
        return [exclusion_of(measured, position) for position in flagged[:_MOST_CHOICES]]

    found = session.remembered("flagged", entry.values_key, find)
    if not (options := list(dict.fromkeys([*found, *entry.choice.excluded]))):
        return
    st.multiselect(
        f"△ Outliers: {len(options):,}",
        range(len(options)),
        [options.index(item) for item in entry.choice.excluded],
        format_func=lambda at: f"{significant(options[at].value, 10)} (line {options[at].line})",
        placeholder="All included",
        help="Exclude a value only for a known cause. The study records what was excluded.",
        **binding(entry, "excluded", lambda chosen: tuple(options[at] for at in chosen)),
    )


def value_fields(entry: Entry) -> None:
    _limit_fields(entry)
    _filter_fields(entry)
    _exclusion_field(entry)


def fit_fields(entry: Entry, finding: Finding) -> None:
    assert finding.assessment is not None
    families, family = list(finding.fits.usable), finding.assessment.derived.fit.family
    st.selectbox(
        "Go by",
        families,
        families.index(family),
        format_func=family_label,
        **kept.bound(
            f"family of {entry.label} {family}",
            lambda old, chosen: with_choice(entry, old, family=chosen),
        ),
    )
    measured = finding.selection.measured
    is_near_zero = finding.fits.mean < 10 * finding.fits.sd or measured.lower == 0
    is_natural = measured.natural_lower == 0
    if measured.may_start_at_zero and (is_near_zero or is_natural):
        # A typed limit may change what the switch shows, so its key holds that.
        switch = kept.bound(
            f"natural zero of {entry.label} {is_natural}",
            lambda old, is_on: with_choice(entry, old, natural_zero=is_on),
            refresh=True,
        )
        st.toggle(
            "Zero is a natural bound",
            is_natural,
            help="As for flatness or runout, which cannot be negative. Zero is then not a limit.",
            **switch,
        )
