"""The layouts of a measurement table. A new one is an entry in `LAYOUTS`.

Its key also goes into `Layout` of `tolcore.draft.measurements`, because studies store it. The user
can then choose it. To be detected, it needs a rule in `orientation.find_layout`: those rules are
tried in an order that cuts across the layouts, so they stand together there.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from tolcore.draft.measurements import Layout
from tolcore.files.measurements.by_column import plan_block, plan_wide
from tolcore.files.measurements.by_row import plan_by_row
from tolcore.files.measurements.characteristics import TableReader
from tolcore.files.measurements.plan import Clues, Plan
from tolcore.model.measured import Characteristic


@dataclass(frozen=True)
class TableLayout:
    label: str
    # Gives each column and line its role. The layout that the plan names is the one that is read.
    plan: Callable[[Clues], Plan]
    read: Callable[[TableReader], list[Characteristic]]


LAYOUTS: dict[Layout, TableLayout] = {
    "wide": TableLayout(
        label="A column for each characteristic",
        plan=plan_wide,
        read=TableReader.wide,
    ),
    "long": TableLayout(
        label="A row for each value, with its name",
        plan=partial(plan_by_row, layout="long"),
        read=TableReader.long,
    ),
    "transposed": TableLayout(
        label="A row for each characteristic",
        plan=partial(plan_by_row, layout="transposed"),
        read=TableReader.transposed,
    ),
    "block": TableLayout(
        label="All one characteristic",
        plan=plan_block,
        read=TableReader.block,
    ),
}
