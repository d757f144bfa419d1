"""The words of life data and frequency tables: in their titles, and as a unit's status."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from tolcore.files.grid import Cell, cell_text, header_key, synonym_table
from tolcore.files.measurements.cells import is_missing
from tolcore.files.measurements.vocabulary import (
    COUNT,
    COUNT_OF,
    FAILED,
    LOWER_EDGE,
    SUSPENDED,
    UPPER_EDGE,
)
from tolcore.model.errors import listing, quoted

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
        STATUS: "state, fustat, cens, censor, censoring, indicator, delta, mode, cause, outcome, "
        "zustand, zensierung, ereignis, ausfallart",
        COUNT: "counts, qty, quantity, freq, occurrences, tally, anzahl, haufigkeit, stuckzahl",
        MAYBE_COUNT: "n, no, num, frequency, weight, weights, wt, units, pcs, stuck, menge, "
        "parts, pieces, items, specimens, samples, observations, teile",
        DERIVED: "percentage, pct, share, proportion, relative, rel, cumulative, cum, midpoint, "
        "mid, prozent, anteil, kumuliert, klassenmitte, risk, nrisk, nenter, "
        "inspected, tested",
        LOWER_EDGE: "l, from, start, begin, lower, low, left, last, von, ab, untergrenze, untere",
        UPPER_EDGE: "u, to, end, upper, high, right, until, bis, ende, obergrenze, obere",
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


def words_of(title: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:80]).replace("%", " percent")
    spaced = re.sub(r"(?i)^n[._ ]?(?=fail|event|susp)", "number ", spaced)  # Nfail
    spaced = re.sub(r"(?i)^n[._ ]?cens\w*", "number suspended", spaced)
    spaced = re.sub(r"(?i)\b(?:not failed|without failure|right.censored)", "suspended", spaced)
    return re.findall(r"[^\W\d_]+", spaced.replace("#", " number "))


def tally_meaning(title: str) -> str:
    """What a title proposes in life data or a frequency table; blank for nothing."""
    if legend := re.search(r"\b([01]) ?[=:] ?([^\W\d]+)", title):  # Status (1 = failed)
        code = code_meaning(legend[2])
        if code in {FAILED, SUSPENDED, WEAK}:
            return FAILED if (code == FAILED) == (legend[1] == "1") else SUSPENDED
    if title.casefold() in _LETTERS:
        return _LETTERS[title.casefold()]
    words = words_of(title)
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


def code_of(cell: Cell) -> str:
    """A status as text that can be compared; blank if there is none."""
    text = cell_text(cell).casefold().removesuffix(".0")
    return "" if is_missing(text) and text != "none" else text


def read_codes(codes: Iterable[str], role: str) -> dict[str, str]:
    """Each code as failed, suspended or left-censored. One that cannot be told is left out.

    Words speak for themselves. `role` is what 1, true or yes means, or the later of two codes.
    """
    other = SUSPENDED if role == FAILED else FAILED
    outcomes = {YES: role, NO: other, WEAK: SUSPENDED, PASSED: SUSPENDED}
    words = {code: code_meaning(code) for code in sorted(set(codes) - {""})}
    if set(words) == {"t", "f"}:
        return {"t": role, "f": other}
    if len(words) == 2 and (set(words) == {"1", "2"} or not any(words.values())):
        return dict(zip(words, (other, role), strict=True))
    if any(code.startswith("-") for code in words):  # programs differ on what -1 means
        return {}
    found = {code: outcomes.get(word, word) for code, word in words.items() if word}
    has_blanks, is_known = "" in codes, bool(found)
    # What is left names the ways of failing.
    rest = role if NO in words.values() or not is_known else FAILED
    if set(found.values()) == {FAILED} and len(words) == 2 and NO not in words.values():
        rest = SUSPENDED
    if is_known or has_blanks:
        found = dict.fromkeys(words, rest) | found
    if has_blanks and len(said := set(found.values())) == 1:
        found[""] = FAILED if said == {SUSPENDED} else SUSPENDED
    return found


def legend(read: Mapping[str, str], title: str) -> str:
    """How the codes of a column are read, as a sentence."""
    words = {FAILED: "failed", SUSPENDED: "suspended", LEFT: "failed earlier"}
    parts = [
        f"{listing(quoted(x) if x else 'an empty cell' for x in read if read[x] == kind)} as {word}"
        for kind, word in words.items()
        if kind in read.values()
    ]
    return f"{quoted(title)} is read with {', and '.join(parts)}."
