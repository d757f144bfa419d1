"""The pieces that pages are made of."""

from __future__ import annotations

import re
import secrets
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard import markup, session
from dashboard.background import calculated
from dashboard.card import card_html
from dashboard.paths import page_script
from tolcore.draft.row import columns_of
from tolcore.files.study_file import dump_study
from tolcore.model.errors import InputError
from tolcore.output.card import Card, answer_card
from tolcore.output.cells import error_text
from tolcore.output.requirements import others_failing
from tolcore.output.table import Table
from tolcore.output.warnings import study_warnings
from tolcore.stack.analysis import Analysis, RequirementAnalysis


def banner(status: str, headline: str, detail: str) -> None:
    st.html(markup.banner(status, headline, detail))


def card(content: Card) -> None:
    st.html(card_html(content))


def card_of(analysis: Analysis, position: int, *, lead: str = "", with_ranges: bool = True) -> Card:
    """A pass for the shown requirement must not be taken for a pass of the study."""
    found = answer_card(analysis.requirements[position].judgement, with_ranges=with_ranges)
    others = others_failing(analysis, position).strip()
    doubts = [*found.doubts, others] if others else found.doubts
    return replace(found, status=lead + found.status, doubts=doubts)


def verdict(analysis: Analysis, position: int, *, lead: str = "") -> None:
    card(calculated(lambda: card_of(analysis, position, lead=lead)))


def warnings(analysis: Analysis) -> None:
    if not (found := study_warnings(analysis)):
        return
    space = session.workspace()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.html(markup.warnings("Check this before you rely on the result", found))
        if space.draft.warnings and analysis is space.analysis:
            st.button(
                "The file is checked",
                help="Removes the file's warnings from the pages and the report.",
                on_click=lambda: space.replace(space.draft.but(warnings=())),
            )


def problem(error: InputError, headline: str = "No result until this is corrected") -> None:
    more = len(error.problems) - 1
    where = " That column is on the Cost page." if error.column in columns_of("cost") else ""
    banner(
        "error", headline + (f" (and {more} more)" if more else ""), f"{error_text(error)}{where}"
    )


def bring_into_view(key: str) -> None:
    """The container with this key, once it is drawn."""
    target = f"document.querySelector('.st-key-{key}')"
    call = f"setTimeout(() => {target}?.scrollIntoView({{block: 'nearest'}}), 250);"
    # The comment makes each call a new script.
    st.html(f"<script>{call} // {secrets.token_hex(4)}</script>", unsafe_allow_javascript=True)


def aside(text: str) -> None:
    st.html(markup.label("", text))


def table(content: Table) -> None:
    st.html(markup.table(content))


def notes(items: Iterable[str]) -> None:
    if listed := list(items):
        st.html(markup.notes(listed))


def figures(values: Mapping[str, str]) -> None:
    st.html(markup.figures(values))


def section(name: str) -> None:
    st.markdown(f"#### {name}")


def heading(name: str, aside: str) -> None:
    st.html(markup.label(name, aside))


def altair(chart: dict[str, Any]) -> None:
    st.vega_lite_chart(chart, width="stretch")


def plotly(figure: Any, key: str) -> None:
    st.plotly_chart(figure, key=key, config={"displaylogo": False})


def download(label: str, suffix: str, mime: str, build: Callable[[], bytes], **more: Any) -> None:
    """The file is built on the click, from the last edit."""
    title = re.sub(r"[^\w-]+", "-", session.workspace().draft.title)[:60].strip("-")
    name = f"{title or 'study'}{suffix}"
    st.download_button(
        label, build, name, mime, icon=":material/download:", on_click="ignore", **more
    )


def download_study(key: str) -> None:
    space = session.workspace()
    download(
        "Download study", ".json", "application/json", lambda: dump_study(space.draft), key=key
    )


def require_analysis() -> Analysis:
    """The study's analysis. With a bad cell, says so and ends the page."""
    analysis = session.workspace().analysis
    if isinstance(analysis, InputError):
        problem(analysis)
        st.page_link(page_script("chain"), label="Go to the chain", icon=":material/edit:")
        st.stop()
    return analysis


def require_requirement() -> RequirementAnalysis:
    item = require_analysis().requirements[session.workspace().requirement]
    if len(item.chains) > 1:
        calculated(lambda: item.chain)  # finding the worst condition may take a while
    return item


@contextmanager
def stopping_on_bad_input(headline: str = "No result until this is corrected") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problem(error, headline)
        st.stop()


def lazy_tabs(key: str, contents: Mapping[str, Callable[[], object]]) -> None:
    """Tabs of which only the open one is worked out."""
    tabs = st.tabs(list(contents), key=key, on_change="rerun")
    for tab, draw in zip(tabs, contents.values(), strict=True):
        if tab.open:
            with tab:
                draw()


def lazy_expander(label: str, key: str, draw: Callable[[], object]) -> None:
    panel = st.expander(label, key=key, on_change="rerun")
    if panel.open:
        with panel:
            draw()
