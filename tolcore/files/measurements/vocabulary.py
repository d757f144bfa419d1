"""The roles in a measurement table, and the titles that propose them.

A title only proposes. Whatever is not listed here is told from its numbers, or asked about.
"""

import re
from functools import lru_cache

from tolcore.files.grid import Cell, cell_text, header_key, split_header, synonym_table
from tolcore.files.roles import IGNORED, Role
from tolcore.files.titles import Title
from tolcore.files.vocabulary import (
    LOWER,
    MINUS,
    NAME,
    NOMINAL,
    PLUS,
    SIGNED_MINUS,
    TOLERANCE,
    UNIT,
    UPPER,
    Vocabulary,
)

VALUE, LABEL, SUBGROUP, SUMMARY = "value", "label", "subgroup", "summary"
NATURAL = "natural_bound"
COUNT, FAILED, SUSPENDED = "count", "failed", "suspended"
FAILED_COUNT, SUSPENDED_COUNT = "failed_count", "suspended_count"
SUSPENDED_VALUE, LOWER_EDGE, UPPER_EDGE = "suspended_value", "lower_edge", "upper_edge"
PART, OPERATOR = "part", "operator"
COUNT_OF = {FAILED: FAILED_COUNT, SUSPENDED: SUSPENDED_COUNT}
MARKS_A_PART = {"identifier", "date", SUBGROUP}

_DRAWING_ROLES = {
    NOMINAL: Role("Nominal", "nominal"),
    UPPER: Role("Upper limit", "limit"),
    LOWER: Role("Lower limit", "limit"),
    TOLERANCE: Role("Tolerance", "limit"),
    PLUS: Role("Upper deviation", "limit"),
    SIGNED_MINUS: Role("Lower deviation, signed", "limit"),
    MINUS: Role("Lower deviation, no sign", "limit"),
}
DRAWING = frozenset(_DRAWING_ROLES)
_TALLY_ROLES = {
    COUNT: Role("Count of units", "value"),
    FAILED: Role("Status: 1 or yes is failed", "value"),
    SUSPENDED: Role("Status: 1 or yes is suspended", "value"),
    FAILED_COUNT: Role("Number failed", "value"),
    SUSPENDED_COUNT: Role("Number suspended", "value"),
    SUSPENDED_VALUE: Role("Values of suspended units", "value"),
    LOWER_EDGE: Role("Class from", "value"),
    UPPER_EDGE: Role("Class to", "value"),
}
TALLY = frozenset(_TALLY_ROLES)
LINE_ROLES = {
    VALUE: Role("Values", "value"),
    **_DRAWING_ROLES,
    UNIT: Role("Unit", "label"),
    SUMMARY: Role("Summary", "summary"),
    IGNORED: Role("Ignored", "ignored"),
}
COLUMN_ROLES = {
    NAME: Role("Name", "name"),
    LABEL: Role("Label", "label"),
    SUBGROUP: Role("Subgroup", "label"),
    NATURAL: Role("Kind of lower limit", "limit"),
    PART: Role("Part in a gauge study", "label"),
    OPERATOR: Role("Operator in a gauge study", "label"),
    **LINE_ROLES,
    **_TALLY_ROLES,
}

_OF_MEASUREMENTS = Vocabulary(
    {
        UPPER: "upper",
        LOWER: "lower",
        NATURAL: "natlowertolid",
        NAME: "id, item, description",
        "axis": "ax, control, property",
        VALUE: "actual, meas, measured, measured value, measurement, reading, result, istwert, "
        "ist, messwert, wert",
        SUMMARY: "mean, average, avg, median, min, max, minimum, maximum, range, stdev, std, "
        "std dev, standard deviation, sd, sigma, 3σ, 6σ, variance, count, n, total, sum, cp, cpk, "
        "pp, ppk, cm, cmk, samples, sample size, number of samples, xbar, xquer, mittelwert, "
        "spannweite, standardabweichung, summe, anzahl, gesamt, dev, deviation, outtol, "
        "abweichung, ucl, lcl, oeg, ueg",
        SUBGROUP: "sample, sample no, group, stichprobe",
        "identifier": "#, no, nr, num, number, index, idx, row, obs, run, order, serial, sn, s/n, "
        "run order, std order, "
        "part, partnb, piece, teil, batch, lot, charge, machine, maschine, operator, prufer, "
        "appraiser, cavity, nest, shift, schicht, trial, station, day, week, month, year",
        "date": "datetime, timestamp, datum, uhrzeit",
    },
    # These may as well name what was measured, or stand over numbers with a sign of their own.
    unsure="basic, half width, plus, minus, es, ei, -tolerance, tolerance-",
    roles={},
)
_NUMBERING = re.compile(r"(?:[\W_](?:no|nr|id|num|number)|nummer|#)\W*$", re.IGNORECASE)
_SIGN = re.compile(r"^[(\[]?([-+−±])|(?<![-+/])([-+−±])[)\]]?$")
_SIDES = {"min": "-", "minimum": "-", "max": "+", "maximum": "+"}
_SIDES_OF_ROLES = {PLUS: "+", MINUS: "-", SIGNED_MINUS: "-", TOLERANCE: "±"}


@lru_cache(maxsize=4096)
def _title(text: str) -> Title:
    name, unit = split_header(text)
    key, words = header_key(name), _OF_MEASUREMENTS
    proposed = words.sure.get(key) or ("identifier" if _NUMBERING.search(name) else "")
    return Title(text, key, unit, proposed, words.unsure.get(key, ""))


def measurement_title(cell: Cell) -> Title:
    text = cell_text(cell)
    return _title(text) if len(text) <= 60 else Title(text)


def meaning(cell: Cell) -> str:
    """What a header or a row's label proposes; blank for a word of the user's own."""
    return measurement_title(cell).meaning if isinstance(cell, str) else ""


def side_of(title: Title) -> str:
    """`+`, `-` or `±` where the title says so in any language, and else blank."""
    for text in (title.text, title.name):
        if match := _SIGN.search(text.replace("+/-", "±")):
            return (match[1] or match[2]).replace("−", "-")
    return _SIDES.get(title.key) or _SIDES_OF_ROLES.get(title.may_mean, "")


# The words in the titles of a gauge study. A sample may be a part or a subgroup.
TRIAL, SAMPLE, LOT, REFERENCE = "trial", "sample", "lot", "reference"
_GAUGE_WORDS = synonym_table(
    {
        PART: "parts, piece, serial, sn, specimen, teil, teile, prufling, pruflinge, bauteil",
        SAMPLE: "item, unit, probe",
        OPERATOR: "operators, op, oper, appraiser, appraisers, inspector, assessor, technician, "
        "tester, prufer, pruefer, bediener, werker",
        TRIAL: "trials, rep, repeat, replicate, replication, repetition, try, versuch, "
        "wiederholung, durchgang, messreihe",
        REFERENCE: "ref, master, referenz, referenzwert",
        LOT: "batch, charge, los, shot, heat, date, day, week, shift, subgroup, stichprobe, datum",
        "identifier": "no, nr, num, number, id, name, nummer",
    }
)


def gauge_words(title: str) -> set[str]:
    """What each word of a title means in a gauge study; blank for a word of the user's own."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:80]))
    return {_GAUGE_WORDS.get(header_key(word), "") for word in words} - {"identifier"}


def roles_text(*roles: str) -> str:
    """As the grid of roles labels them, and as the command line takes them."""
    labels = " or ".join(f"“{COLUMN_ROLES[role].label}”" for role in roles)
    return f"{labels} (on the command line, {' or '.join(roles)})"
