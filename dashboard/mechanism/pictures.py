"""The picture of a mechanism on the Chain page."""

from __future__ import annotations

import streamlit as st

from dashboard import ui
from dashboard.mechanism.drawing import loops_drawing
from dashboard.mechanism.space import space_view
from tolcore.draft.build import sound_dimensions
from tolcore.draft.records import Draft
from tolcore.geometry.loops.outline import outline_of
from tolcore.model.formatting import significant
from tolcore.output.geometry.mechanisms import end_point_text
from tolcore.stack.chain import Chain


def loops(draft: Draft) -> None:
    """From the draft, so that a loop which does not close yet is drawn too."""
    if not any(row.formula for row in draft.rows):
        return
    if outline := outline_of(list(sound_dimensions(draft).values())):
        st.vega_lite_chart(loops_drawing(outline), width="content")
        if outline.is_solved:
            st.caption("To scale, as solved. An orange vector has an unknown.")
        else:
            st.caption("To scale, but not solved: the unknowns stand at their first guesses.")


def spatial_chain(chain: Chain) -> None:
    if spatial := chain.lowering.mechanism.spatial:
        figure, factor = space_view(chain, spatial)
        ui.plotly(figure, "space")
        ui.aside(
            f"{end_point_text(chain)} Its cloud is enlarged {significant(factor)} times. Each "
            "frame's x is red, its y green and its z blue."
        )
