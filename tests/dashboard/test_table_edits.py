"""What the table's edits do out of sight, and what the page then says."""

import pytest

from dashboard.saving.edits import Move, Paste, SetCells, SetField
from dashboard.saving.pastes import paste_block
from dashboard.storage.store import Store
from dashboard.table.notes import cell_notes
from dashboard.workspace import Workspace
from tolcore.draft.places import Place
from tolcore.draft.records import CorrelationDraft, Scenario
from tolcore.draft.row import Row, columns_of
from tolcore.draft.stored_fit import StoredFit
from tolcore.files.clipboard import read_with_roles

SHOWN = tuple(columns_of("essential"))
COST_PAGE = {
    "columns": ("name", "tolerance", *columns_of("cost")),
    "owns_rows": False,
    "read_only": ("name", "tolerance"),
}


@pytest.fixture
def motor(tmp_path):
    return Workspace(Store(tmp_path), {"example": "motor"})


@pytest.fixture
def gearbox(tmp_path):
    return Workspace(Store(tmp_path), {"example": "gearbox"})


def bearing_of(space):
    return next(row.id for row in space.draft.rows if row.name == "Left bearing")


def type_into(space, row, **cells):
    SetCells(kind="cells", number=1, cells={row: cells}, appended=[row]).apply(space)


def paste(space, text, row, column="name", **table):
    table = {"columns": SHOWN, "owns_rows": True} | table
    Paste(kind="paste", number=1, text=text, row=row, column=column, **table).apply(space)


def set_unit(space, unit):
    SetField(kind="field", number=1, part="requirement", name="unit", text=unit).apply(space)


@pytest.mark.parametrize("steps", [[SHOWN], [["tolerance"], ["name"], ["nominal"]]])
def test_a_cleared_row_keeps_nothing(gearbox, steps):
    bearing, other = bearing_of(gearbox), gearbox.draft.rows[-1].id
    fit = StoredFit(family="normal", parameters={"mean": 10.0, "sd": 0.01}, values=[10.0, 10.01])
    tried = Scenario(name="Open", rows={bearing: {"tolerance": "0.3"}})
    draft = gearbox.draft.with_row(bearing, cost="2", cpk="1.5", fit=fit, distribution="measured")
    draft = draft.with_correlation(CorrelationDraft(first=bearing, second=other, rho="0.5"))
    gearbox.edit(draft.but(what_if=tried, scenarios=(tried,)))
    for columns in steps:
        type_into(gearbox, bearing, **dict.fromkeys(columns, ""))
    draft = gearbox.draft
    assert draft.row(bearing) == Row(id=bearing)
    assert bearing not in draft.requirements[1].directions
    assert not (draft.correlations or draft.what_if.rows or draft.scenarios[0].rows)
    assert f"no longer counts in “{draft.requirements[1].name}”" in gearbox.notice[1]


def test_a_formula_does_not_follow_a_cleared_row_to_its_next_part(motor):
    motor.edit(motor.draft.with_requirement(0, uses_formula=True, formula="2 * Shaft"))
    type_into(motor, "shaft", name="", nominal="", tolerance="")
    type_into(motor, "shaft", name="Pin")
    assert motor.draft.requirements[0].formula == "2 * Shaft"


@pytest.mark.parametrize("text", ["Washer\t70\nShaft\t10", "washer\t70\t0.1\nShaft\t10\t0.1"])
def test_numbers_that_fall_on_a_read_only_column_are_proposed_as_costs(motor, text):
    before = motor.draft
    paste(motor, text, "shaft", **COST_PAGE)
    assert motor.draft == before
    unclear, target = motor.paste_question
    paste_block(motor, read_with_roles(unclear.grid, unclear.roles, "mm"), target)
    washer = motor.draft.row("washer")
    assert (washer.name, washer.cost) == ("Washer", "70")
    assert washer.tolerance == before.row("washer").tolerance


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("Name\tNominal\tTolerance\tCost\nShaft\t5\t1\t10", "name"),
        ("70\n10", "tolerance"),
        ("Washer\nShaft", "name"),
    ],
)
def test_no_paste_on_the_cost_page_changes_the_chain(motor, text, column):
    def chain():
        return [(row.name, row.nominal, row.tolerance) for row in motor.draft.rows]

    before = chain()
    paste(motor, text, "shaft", column, **COST_PAGE)
    assert chain() == before
    if "Cost" in text:
        assert motor.draft.row("shaft").cost == "10"
        assert "Not pasted: Nominal and Tolerance" in motor.notice[1]


def test_whole_rows_of_the_cost_table_go_back_without_a_question(motor):
    paste(motor, "Shaft\t±0.05\t10", "shaft", **COST_PAGE)
    assert (motor.draft.row("shaft").cost, motor.paste_question, motor.notice) == ("10", None, None)


def test_a_paste_names_the_parts_that_it_overwrites(gearbox):
    paste(gearbox, "Left brg\t14\t0.1", bearing_of(gearbox))
    other = gearbox.draft.requirements[1].name
    assert f"“Left bearing” no longer counts in “{other}”" in gearbox.notice[1]
    paste(gearbox, "left brg\t15\t0.1", None)
    assert "moved here and overwritten: “Left brg”" in gearbox.notice[1]


def test_a_short_spelling_shows_what_it_is_read_as(motor):
    paste(motor, "u\nuniform", "shaft", "distribution")
    notes = cell_notes(motor.draft, 0, motor.analysis)
    assert notes["shaft"]["distribution"] == {"aside": "u_shaped"}
    assert not notes["retaining_ring"]["distribution"]


def test_undo_and_redo_say_where_they_acted(motor):
    type_into(motor, "housing", direction="+")
    type_into(motor, "new", nominal="3")
    Move(kind="move", number=1, ids={"washer"}, before="shaft").apply(motor)
    places = []
    for step in [motor.undo] * 3 + [motor.redo] * 3:
        step()
        places.append(motor.undone)
    direction, moved = Place("housing", ("direction",)), Place("washer")
    assert places[:3] == [moved, Place(None, ("nominal",)), direction]
    assert places[3:] == [direction, Place("new", ("name",)), moved]


def test_the_offer_to_convert_outlasts_edits_and_spares_what_was_typed_since(motor):
    set_unit(motor, "cm")
    set_unit(motor, "in")
    type_into(motor, "shaft", nominal="3.15")
    type_into(motor, "housing", name="Case")
    motor.convert_units()
    motor.undo()
    motor.convert_units()
    shaft, housing = motor.draft.row("shaft"), motor.draft.row("housing")
    assert (shaft.nominal, shaft.tolerance, housing.nominal) == ("3.15", "±0.0019685", "1.9685039")


def test_the_old_unit_withdraws_the_offer(motor):
    set_unit(motor, "in")
    set_unit(motor, "mm")
    assert motor.unit_question is None


def test_a_pasted_tolerance_takes_the_unit_of_its_nominal_and_the_page_says_so(motor):
    paste(motor, "Name\tNominal (in)\tTol\tDir\nX\t1\t0.005\t+", None)
    added = motor.analysis.study.dimensions[-1]
    assert added.half_width / added.nominal == pytest.approx(0.005)
    assert "no unit" in motor.notice[1]
