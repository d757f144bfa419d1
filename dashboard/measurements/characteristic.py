"""Choosing the values to fit: the characteristic, a filter, its limits and what to exclude."""

from __future__ import annotations

from dataclasses import dataclass

import streamlit as st

from dashboard import session
from dashboard.measurements.uploads import MeasurementFiles
from tolcore.draft.stored_fit import Exclusion
from tolcore.files.measurements.combining import filtered
from tolcore.files.measurements.drawing import with_typed_limits
from tolcore.fitting.stability import flagged_values
from tolcore.model.errors import InputError, listing, quoted
from tolcore.model.formatting import exact, significant
from tolcore.model.measured import Characteristic

_MOST_CHOICES = 500


@dataclass(frozen=True)
class Selection:
    measured: Characteristic
    # Equal for the same values, whatever the limits.
    key: str
    source: str
    excluded: tuple[Exclusion, ...]


def _filter(measured: Characteristic, key: str) -> tuple[Characteristic, str]:
    if not measured.labels:
        return measured, ""
    label: str | None = st.selectbox(
        "Filter by",
        list(measured.labels),
        None,
        placeholder="All parts",
        key=f"filter {key}",
        persist_state="session",
    )
    if label is None:
        return measured, ""
    texts = session.remembered(
        "label texts", (key, label), lambda: list(dict.fromkeys(measured.labels[label]))
    )
    wanted = st.multiselect(
        "Keep",
        texts[:_MOST_CHOICES],
        placeholder="All",
        accept_new_options=len(texts) > _MOST_CHOICES,
        key=f"keep {key} {label}",
        persist_state="session",
    )
    if not wanted:
        return measured, ""
    kept = session.remembered(
        "filtered", (key, label, *wanted), lambda: filtered(measured, label, wanted)
    )
    return kept, f", {label} {listing(wanted, _MOST_CHOICES)}"


def _exclusions(measured: Characteristic, key: str) -> list[int]:
    flagged = session.remembered("flagged", key, lambda: flagged_values(measured.values))
    if not flagged:
        return []
    labels = {
        position: f"{significant(measured.values[position], 10)} (line {measured.lines[position]}, "
        f"value {position + 1})"
        for position in flagged[:_MOST_CHOICES]
    }
    return st.multiselect(
        f"△ Outliers: {len(flagged):,}",
        list(labels),
        format_func=labels.__getitem__,
        placeholder="All included",
        help="Exclude a value only for a known cause. The study records what was excluded.",
        key=f"excluded {key}",
        persist_state="session",
    )


def choose_values(files: MeasurementFiles) -> Selection:
    by_name = {item.name: item for item in files.characteristics}
    name = st.selectbox(
        "Characteristic",
        list(by_name),
        None if files.characteristics[0].is_identifier else 0,
        key=f"characteristic {files.version}",
        persist_state="session",
    )
    if name is None:
        raise InputError(
            f"Only serial numbers or dates were found: {listing(map(quoted, by_name))}.",
            "If one of them holds measurements, choose it.",
        )
    measured, key = by_name[name], f"{files.version} {name}"
    typed = {
        side: st.text_input(
            f"{side.capitalize()} limit",
            "" if limit is None else exact(limit),
            placeholder="none",
            key=f"{side} {key}",
            persist_state="session",
            width=130,
        )
        for side, limit in (("lower", measured.lower), ("upper", measured.upper))
    }
    measured, condition = _filter(measured, key)
    positions = _exclusions(measured, key + condition)
    excluded = (
        Exclusion(line=int(measured.lines[p]), value=float(measured.values[p])) for p in positions
    )
    return Selection(
        with_typed_limits(measured.without(positions), typed),
        f"{key}{condition} {sorted(positions)}",
        measured.source + condition,
        (*files.excluded_before, *excluded),
    )
