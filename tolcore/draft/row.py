"""The one table of the chain's columns.

A column is a field of `Row`. The study file, the importer, the table on the page, scenarios, the
workbook and the report all follow from it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Literal

from pydantic import Field

from tolcore.draft import cells
from tolcore.draft.base import Id, Record, new_id
from tolcore.draft.stored_fit import MEASURED, StoredFit
from tolcore.model.callouts.kinds import ADJUST, AXIS, PLANE, SHIMS, UNKNOWN
from tolcore.model.callouts.tokens import kind_of
from tolcore.model.cost import CURVES
from tolcore.model.families import FAMILIES
from tolcore.model.materials import MATERIALS
from tolcore.model.placement import MOVES, TURNS


@dataclass(frozen=True)
class Column:
    label: str
    help: str = ""
    _: KW_ONLY
    # Other titles in chain files, separated by commas. Those that measurement files have too are
    # in `tolcore.files.vocabulary`.
    synonyms: str = ""
    parse: Callable[[str, cells.RowContext], object] = cells.as_typed
    # Where the value goes: `Dimension`, `Process` or `Cost`, and the name of its argument.
    goes_to: tuple[str, str] | None = None
    # Essential columns always show, further ones on request, and cost ones on the Cost page.
    group: Literal["essential", "further", "cost"] = "further"
    may_be_tried: bool = False  # by a scenario
    # A quantity in the row's unit.
    is_size: bool = False
    shows_when_used: bool = False  # beside the essential ones
    choices: tuple[str, ...] = ()
    width: int = 100  # in pixels

    @property
    def is_free_text(self) -> bool:
        return self.parse is cells.as_typed


class Row(Record):
    id: Id = Field(default_factory=new_id)
    name: Annotated[
        str,
        Column(
            "Name",
            synonyms="part name, component, contributor, bauteil",
            group="essential",
            width=175,
        ),
    ] = ""
    nominal: Annotated[
        str,
        Column(
            "Nominal",
            synonyms="size, value, length",
            parse=cells.size,
            group="essential",
            may_be_tried=True,
            is_size=True,
            width=85,
        ),
    ] = ""
    tolerance: Annotated[
        str,
        Column(
            "Tolerance",
            "±0.1, +0.02/-0.01, 0/-0.02, 1%, H7, g6, 2768-m, or a callout such as position 0.3",
            parse=cells.deviations,
            group="essential",
            may_be_tried=True,
            is_size=True,
            width=110,
        ),
    ] = ""
    distribution: Annotated[
        str,
        Column(
            "Distribution",
            ", ".join(FAMILIES),
            synonyms="dist, distr, family, distribution type, verteilung",
            parse=cells.process,
            group="essential",
            may_be_tried=True,
            choices=tuple(FAMILIES),
            width=105,
        ),
    ] = "normal"
    shape: Annotated[
        str,
        Column(
            "Shape",
            "The distribution's parameters, such as 3; 3 for beta",
            synonyms="shape parameters, parameters, params",
            parse=cells.shape,
            goes_to=("Process", "shape"),
            may_be_tried=True,
            width=80,
        ),
    ] = ""
    cpk: Annotated[
        str,
        Column(
            "Cpk",
            "Narrows a normal process. Blank is 1 (1.33 for six sigma)",
            parse=cells.cpk,
            goes_to=("Process", "cpk"),
            may_be_tried=True,
            width=65,
        ),
    ] = ""
    mean_shift: Annotated[
        str,
        Column(
            "Mean shift",
            "Largest drift: a share of the ± tolerance, as 20 %, or a length, as 0.03 mm",
            synonyms="shift, eta, η",
            parse=cells.mean_shift,
            goes_to=("Dimension", "mean_shift"),
            shows_when_used=True,
            may_be_tried=True,
        ),
    ] = ""
    unit: Annotated[
        str,
        Column(
            "Unit",
            "Blank is the unit of the (first) requirement",
            parse=cells.keyword,
            width=65,
        ),
    ] = ""
    quantity: Annotated[
        str,
        Column(
            "Quantity",
            "The number of separate parts like this one. Blank is 1",
            parse=cells.quantity,
            goes_to=("Dimension", "quantity"),
            may_be_tried=True,
            shows_when_used=True,
            width=75,
        ),
    ] = ""
    same_lot: Annotated[
        str,
        Column(
            "Same lot",
            "Rows with the same word here drift together; “yes” is for the parts of a quantity",
            synonyms="one lot",
            goes_to=("Dimension", "same_lot"),
            may_be_tried=True,
            shows_when_used=True,
            width=80,
        ),
    ] = ""
    after_choice: Annotated[
        str,
        Column(
            "After choice",
            "“yes” if a shim or an adjustment cannot take it up, such as a runout that turns",
            synonyms="after shim, after shimming",
            parse=cells.yes_or_no,
            goes_to=("Dimension", "after_choice"),
            may_be_tried=True,
            shows_when_used=True,
            choices=("yes", "no"),
            width=95,
        ),
    ] = ""
    alpha: Annotated[
        str,
        Column(
            "Alpha",
            "Thermal expansion in 10⁻⁶/K, as 23 or 23 ±10%; per °F, as 12.8/°F; or a material",
            synonyms="cte, α, expansion, thermal expansion, ausdehnungskoeffizient",
            goes_to=("Dimension", "alpha"),
            may_be_tried=True,
            choices=tuple(MATERIALS),
            width=120,
        ),
    ] = ""
    body: Annotated[
        str,
        Column(
            "Body",
            "Lets a condition give these rows a temperature of their own",
            goes_to=("Dimension", "body"),
            width=90,
        ),
    ] = ""
    formula: Annotated[
        str,
        Column(
            "Formula",
            "For an unknown: an equation, or a loop such as: loop a @ 0; b @ phi; c @ 270",
            synonyms="equation, formel, gleichung",
            goes_to=("Dimension", "formula"),
            may_be_tried=True,
            shows_when_used=True,
            width=260,
        ),
    ] = ""
    step: Annotated[
        str,
        Column(
            "Step",
            "In a 3D chain: x, y or z moves the frame; rx, ry or rz turns it",
            synonyms="schritt",
            parse=cells.keyword,
            goes_to=("Dimension", "step"),
            may_be_tried=True,
            shows_when_used=True,
            choices=MOVES + TURNS,
            width=60,
        ),
    ] = ""
    description: Annotated[
        str,
        Column(
            "Description",
            synonyms="desc, comment, comments, note, notes, remark, remarks, beschreibung",
            goes_to=("Dimension", "description"),
            width=220,
        ),
    ] = ""
    part: Annotated[
        str,
        Column("Part", "The part that has this dimension", synonyms="part no, part number, teil"),
    ] = ""
    reference: Annotated[
        str,
        Column(
            "Reference",
            "The drawing that it comes from",
            synonyms="drawing, drawing no, drawing number, dwg, ref, source, zeichnung",
        ),
    ] = ""
    cost: Annotated[
        str,
        Column(
            "Cost",
            "What holding this tolerance costs, for each part",
            synonyms="price, unit cost, kosten, preis",
            parse=cells.money,
            goes_to=("Cost", "price"),
            group="cost",
            width=70,
        ),
    ] = ""
    cost_at: Annotated[
        str,
        Column(
            "Cost at",
            "The ± value that the cost is for. Blank is the row's own",
            parse=cells.half_width,
            goes_to=("Cost", "at"),
            group="cost",
            is_size=True,
            width=80,
        ),
    ] = ""
    cost_curve: Annotated[
        str,
        Column(
            "Cost curve",
            f"{' or '.join(CURVES)}. Blank is power",
            synonyms="curve",
            parse=cells.keyword,
            goes_to=("Cost", "curve"),
            group="cost",
            choices=tuple(CURVES),
        ),
    ] = ""
    cost_exponent: Annotated[
        str,
        Column(
            "Exponent",
            "1 % tighter costs this many % more. Blank is 0.5",
            synonyms="exponent",
            parse=cells.small_number,
            goes_to=("Cost", "exponent"),
            group="cost",
            width=85,
        ),
    ] = ""
    min_tolerance: Annotated[
        str,
        Column(
            "Min tolerance",
            "The tightest ± value that can be made",
            synonyms="min tol, tightest, tightest tolerance",
            parse=cells.half_width,
            goes_to=("Cost", "min_tolerance"),
            group="cost",
            is_size=True,
            width=110,
        ),
    ] = ""
    max_tolerance: Annotated[
        str,
        Column(
            "Max tolerance",
            "The loosest ± value that is acceptable",
            synonyms="max tol, loosest, loosest tolerance",
            parse=cells.half_width,
            goes_to=("Cost", "max_tolerance"),
            group="cost",
            is_size=True,
            width=110,
        ),
    ] = ""
    fixed: Annotated[
        str,
        Column(
            "Fixed",
            "“yes” for a bought part; “no” frees a measured row",
            synonyms="locked, bought, purchased, fix",
            parse=cells.yes_or_no,
            goes_to=("Cost", "fixed"),
            group="cost",
            choices=("yes", "no"),
            width=60,
        ),
    ] = ""
    quotes: Annotated[
        str,
        Column(
            "Quotes",
            "Instead of a curve: turning ±0.1 1.20; grinding ±0.02 3.50",
            parse=cells.quotes,
            goes_to=("Cost", "quotes"),
            group="cost",
            width=290,
        ),
    ] = ""
    # Used while the distribution cell says so; kept when the user tries another family.
    fit: StoredFit | None = None

    @property
    def uses_fit(self) -> bool:
        return self.distribution.strip().casefold() == MEASURED

    @property
    def supplied_limits(self) -> tuple[str, ...]:
        """Those that no drawing gave: the measured process supplied them, as a row needs two."""
        is_as_written = self.fit and self.fit.supplied_cells == (self.nominal, self.tolerance)
        return self.fit.supplied if self.fit and is_as_written else ()

    @property
    def distribution_choices(self) -> list[str]:
        return [*FAMILIES, MEASURED] if self.fit else list(FAMILIES)

    @property
    def callout(self) -> str:
        """The tolerance cell, if it is meant as one."""
        return self.tolerance.strip() if kind_of(self.tolerance) else ""

    @property
    def is_unknown(self) -> bool:
        return kind_of(self.tolerance) == UNKNOWN

    @property
    def is_choice(self) -> bool:
        return kind_of(self.tolerance) in (SHIMS, ADJUST)

    @property
    def is_step(self) -> bool:
        """Whether it belongs to the 3D chain."""
        return bool(self.step.strip()) or kind_of(self.tolerance) in (PLANE, AXIS)

    @property
    def holds_part(self) -> bool:
        """A row with no name, nominal or tolerance is free for another part."""
        return bool((self.name + self.nominal + self.tolerance).strip())

    @property
    def is_empty(self) -> bool:
        return all(getattr(self, cell).strip() in ("", blank) for cell, blank in ROW_CELLS.items())


# Each requirement keeps its own directions, so this column is no field of the row.
DIRECTION = Column(
    "Direction",
    "+ adds, - subtracts, 0 leaves out; or a factor such as -0.5",
    synonyms="dir, sign, sense, coefficient, coeff, coef, sensitivity, factor, multiplier, "
    "richtung, vorzeichen",
    parse=cells.direction,
    group="essential",
    choices=("+", "-", "0"),
    width=85,
)
ROW_COLUMNS: dict[str, Column] = {
    name: field.metadata[0]
    for name, field in Row.model_fields.items()
    if field.metadata and isinstance(field.metadata[0], Column)
}
# What each cell of a new row holds.
ROW_CELLS: dict[str, str] = {name: Row.model_fields[name].default for name in ROW_COLUMNS}
_LEADING = {name: ROW_COLUMNS[name] for name in ("name", "nominal", "tolerance")}
# All columns, in the order of the table on the page.
COLUMNS = _LEADING | {"direction": DIRECTION} | ROW_COLUMNS


def columns_of(*groups: str) -> dict[str, Column]:
    return {name: column for name, column in COLUMNS.items() if column.group in groups}
