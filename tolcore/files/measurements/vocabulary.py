"""The roles in a measurement table, and the titles that propose them.

A title only proposes. Whatever is not listed here is told from its numbers, or asked about.
"""

import re

from tolcore.files.grid import Cell, header_key, split_header, synonym_table
from tolcore.files.roles import IGNORED, Role

VALUE, NAME, LABEL, SUBGROUP, SUMMARY, UNIT = (
    "value",
    "name",
    "label",
    "subgroup",
    "summary",
    "unit",
)
NOMINAL, UPPER, LOWER, TOLERANCE = "nominal", "upper_limit", "lower_limit", "tolerance"
PLUS, SIGNED_MINUS, MINUS = "upper_tolerance", "lower_tolerance", "minus_tolerance"
NATURAL = "natural_bound"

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
} | LINE_ROLES

_WORDS = synonym_table(
    {
        NOMINAL: "nom, nominal value, target, design value, sollwert, soll, nennmass, nennwert",
        UPPER: "usl, utl, upper, upper spec, upper spec limit, upper specification limit, "
        "obergrenze, obere grenze, oberer grenzwert, osg, ogw, otg",
        LOWER: "lsl, ltl, lower, lower spec, lower spec limit, lower specification limit, "
        "untergrenze, untere grenze, unterer grenzwert, usg, ugw, utg",
        PLUS: "uppertol, +tol, tol+, plus tol, tol plus, up tol, upper deviation, "
        "obere toleranz, o.tol, oberes abmass",
        SIGNED_MINUS: "lowertol, low tol, lower deviation, untere toleranz, u.tol, unteres abmass",
        MINUS: "-tol, tol-, minus tol, tol minus",
        TOLERANCE: "tol, ±tol, toleranz",
        NATURAL: "natlowertolid",
        UNIT: "units, einheit",
        "characteristic": "characteristics, feature, features, feature name, dimension, dim, "
        "parameter, element, merkmal, prufmerkmal, variable",
        NAME: "id, label, item, description, bezeichnung",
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
        "part, partnb, piece, teil, batch, lot, charge, machine, maschine, operator, prufer, "
        "cavity, nest, shift, schicht, trial, station, day, week, month, year",
        "date": "datetime, timestamp, datum, uhrzeit",
    }
)
_NUMBERING = re.compile(r"(?:[\W_](?:no|nr|id|num|number)|nummer|#)\W*$", re.IGNORECASE)
_SIGN = re.compile(r"^[(\[]?([-+−±])|(?<![-+/])([-+−±])[)\]]?$")
_SIDES = {"min": "-", "minimum": "-", "max": "+", "maximum": "+"}


def meaning(cell: Cell) -> str:
    """What a header or a row's label proposes; blank for a word of the user's own."""
    if not isinstance(cell, str) or len(cell) > 60:
        return ""
    name = split_header(cell)[0]
    return _WORDS.get(header_key(name)) or ("identifier" if _NUMBERING.search(name) else "")


def side_of(title: str) -> str:
    """`+`, `-` or `±` where the title says so in any language, and else blank."""
    text = title.strip().replace("+/-", "±")
    if match := _SIGN.search(text):
        return (match[1] or match[2]).replace("−", "-")
    return _SIDES.get(header_key(split_header(text)[0]), "")
