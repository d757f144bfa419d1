"""The picture of a mechanism on the Chain page."""

from __future__ import annotations

import streamlit as st

from dashboard import ui
from dashboard.chain.mechanism.drawing import loops_drawing
from dashboard.chain.mechanism.space import space_view
from tolcore.draft.build import sound_dimensions
from tolcore.draft.records import Draft
from tolcore.geometry.loops.outline import outline_of
from tolcore.output.geometry.mechanisms import outline_caption, space_caption
from tolcore.stack.chain import Chain


def loops(draft: Draft) -> None:
    """From the draft, so that a loop which does not close yet is drawn too."""
    if not any(row.formula for row in draft.rows):
        return
    if outline := outline_of(list(sound_dimensions(draft).values())):
        st.vega_lite_chart(loops_drawing(outline), width="content")
        st.caption(outline_caption(is_solved=outline.is_solved))


def spatial_chain(chain: Chain) -> None:
    if spatial := chain.lowering.mechanism.spatial:
        figure, factor = space_view(chain, spatial)
        ui.plotly(figure, "space")
        ui.aside(space_caption(chain, factor))
