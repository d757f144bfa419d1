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


# The words of which the titles in life data and frequency tables are made.
LIFE, STATUS, MAYBE_COUNT, DERIVED, _FILLER = "life", "status", "number", "percent", "of"
_TITLE_WORDS = synonym_table(
    {
        LIFE: "lives, lifetime, time, times, futime, ttf, duration, age, seconds, minutes, hour, "
        "hours, hrs, day, days, week, weeks, month, months, year, years, cycles, kcycles, "
        "kilocycles, megacycles, revolutions, actuations, miles, mileage, km, kilometers, "
        "kilometres, lebensdauer, zeit, laufzeit, standzeit, ausfallzeit, stunden, tage, "
        "betriebsstunden, zyklen, lastwechsel, lastspiele, schwingspiele, laufleistung",
        FAILED: "fail, fails, failure, failures, event, events, observed, dead, died, death, "
        "deaths, broken, cracked, uncensored, ausfall, ausfalle, ausgefallen, bruch",
        SUSPENDED: "suspension, suspensions, susp, censored, survived, survivors, unfailed, "
        "running, runout, runouts, withdrawn, removed, zensiert, suspendiert, durchlaufer, intakt",
        STATUS: "state, cens, censor, censoring, indicator, delta, mode, cause, outcome, zustand, "
        "zensierung, ereignis, ausfallart",
        COUNT: "counts, qty, quantity, freq, occurrences, tally, anzahl, haufigkeit, stuckzahl",
        MAYBE_COUNT: "n, no, num, frequency, weight, weights, wt, units, pcs, stuck, menge, "
        "parts, pieces, items, specimens, samples, observations, teile",
        DERIVED: "percentage, pct, share, proportion, relative, rel, cumulative, cum, midpoint, "
        "mid, prozent, anteil, kumuliert, klassenmitte, risk, inspected, tested",
        LOWER_EDGE: "from, start, begin, lower, low, left, last, von, ab, untergrenze, untere",
        UPPER_EDGE: "to, end, upper, high, right, until, bis, ende, obergrenze, obere",
        _FILLER: "in, is, or, at, still, type, code, flag, absolute, der",
    }
)
_LETTERS = {"t": LIFE, "e": FAILED}  # as lifelines has them
MEASURED_TOO = {"runout", "delta", "observed", "e"}
NAMES_CENSORING = re.compile("[cz]ens|susp", re.IGNORECASE)
NAMES_A_CAUSE = re.compile("mode|cause|ausfallart", re.IGNORECASE)
NO_END = {"inf", "infinity", "∞", "more", "und größer"}
# The codes in a column that says how each unit ended. A weak one may mean something else.
YES, NO, WEAK, PASSED, LEFT = "yes", "no", "s", "passed", "left"
_CODES = synonym_table(
    {
        FAILED: "f, fail, failure, event, exact, complete, uncensored, observed, dead, died, "
        "broken, broke, fracture, interval, interval censored, ausfall, ausgefallen, defekt, bruch",
        SUSPENDED: "suspension, susp, censored, censor, cens, right censored, survived, survivor, "
        "unfailed, not failed, no failure, still running, zensiert, rechtszensiert, "
        "suspendiert, durchlaufer, nicht ausgefallen, kein ausfall, uberlebt",
        WEAK: "c, rc, right, running, working, operating, in service, alive, intact, removed, "
        "runout, withdrawn, intakt, lauft, in betrieb",
        PASSED: "pass, p, ok, good, io",
        LEFT: "left censored, linkszensiert",
        YES: "1, y, true, t, x, ja, j, wahr",
        NO: "0, n, false, none, nein, falsch",
    }
)


def code_meaning(text: str) -> str:
    """What a cell in a status column says; blank for a word of the user's own."""
    return _CODES.get(header_key(text), "")


def tally_meaning(title: str) -> str:
    """What a title proposes in life data or a frequency table; blank for nothing."""
    if legend := re.search(r"\b([01]) ?[=:] ?([^\W\d]+)", title):  # Status (1 = failed)
        code = code_meaning(legend[2])
        if code in {FAILED, SUSPENDED, WEAK}:
            return FAILED if (code == FAILED) == (legend[1] == "1") else SUSPENDED
    if title.casefold() in _LETTERS:
        return _LETTERS[title.casefold()]
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:80]).replace("%", " percent")
    spaced = re.sub(r"(?i)\b(?:not failed|right.censored)", "suspended", spaced)
    words = re.findall(r"[^\W\d_]+", spaced.replace("#", " number "))
    found = {_TITLE_WORDS.get(header_key(x), "" if len(x) > 1 else _FILLER) for x in words}
    if DERIVED in found or LIFE in found:
        return DERIVED if DERIVED in found else LIFE
    if "" in found:
        return ""
    ends, counts = found & {FAILED, SUSPENDED}, found & {COUNT, MAYBE_COUNT}
    if len(ends) == 1 and STATUS not in found:
        return COUNT_OF[ends.pop()] if counts else ends.pop()
    if counts:
        return COUNT if COUNT in found or len(words) > 1 else MAYBE_COUNT
    return STATUS if ends or STATUS in found else ""


def edge_meaning(title: str) -> str:
    """Which edge of a class a title such as `Start time` proposes; blank for none."""
    words = re.findall(r"[A-Z]?[a-zäöü]+|[A-Z]+", title[:80])
    found = {_TITLE_WORDS.get(header_key(word)) for word in words} & {LOWER_EDGE, UPPER_EDGE}
    return str(found.pop()) if len(found) == 1 else ""


# The words in the titles of a gauge study. A sample may be a part or a subgroup.
TRIAL, SAMPLE, LOT = "trial", "sample", "lot"
_GAUGE_WORDS = synonym_table(
    {
        PART: "parts, piece, serial, sn, specimen, teil, teile, prufling, pruflinge, bauteil",
        SAMPLE: "item, unit, probe",
        OPERATOR: "operators, op, oper, appraiser, appraisers, inspector, assessor, technician, "
        "tester, prufer, pruefer, bediener, werker",
        TRIAL: "trials, rep, repeat, replicate, replication, repetition, try, versuch, "
        "wiederholung, durchgang, messreihe",
        LOT: "batch, charge, los, shot, heat, date, day, week, shift, subgroup, stichprobe, datum",
        "identifier": "no, nr, num, number, id, name, nummer",
    }
)


def gauge_words(title: str) -> set[str]:
    """What each word of a title means in a gauge study; blank for a word of the user's own."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:80]))
    return {_GAUGE_WORDS.get(header_key(word), "") for word in words} - {"identifier"}
