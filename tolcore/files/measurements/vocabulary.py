"""What the words in measurement files mean."""

import re

from tolcore.files.grid import Cell, header_key, split_header, synonym_table

_WORDS = synonym_table(
    {
        "nominal": "nom, nominal value, target, design value, sollwert, soll, nennmass, nennwert",
        "upper limit": "usl, utl, upper, upper spec, upper spec limit, upper specification limit, "
        "obergrenze, obere grenze, oberer grenzwert, osg, ogw, otg",
        "lower limit": "lsl, ltl, lower, lower spec, lower spec limit, lower specification limit, "
        "untergrenze, untere grenze, unterer grenzwert, usg, ugw, utg",
        "upper tolerance": "uppertol, +tol, tol+, plus tol, up tol, upper deviation, "
        "obere toleranz, o.tol, oberes abmass",
        "lower tolerance": "lowertol, low tol, lower deviation, untere toleranz, u.tol, "
        "unteres abmass",
        "minus tolerance": "-tol, tol-, minus tol",
        "tolerance": "tol, ±tol, toleranz",
        "unit": "units, einheit",
        "characteristic": "characteristics, feature, features, feature name, dimension, dim, "
        "parameter, element, merkmal, prufmerkmal, variable",
        "name": "id, label, item, description, bezeichnung",
        "axis": "ax",
        "value": "actual, meas, measured, measured value, measurement, reading, result, istwert, "
        "ist, messwert, wert",
        "summary": "mean, average, avg, median, min, max, minimum, maximum, range, stdev, std, "
        "std dev, standard deviation, sd, sigma, 3σ, 6σ, variance, count, n, total, sum, cp, cpk, "
        "pp, ppk, cm, cmk, samples, sample size, number of samples, xbar, xquer, mittelwert, "
        "spannweite, standardabweichung, summe, anzahl, gesamt, dev, deviation, outtol, abweichung",
        "subgroup": "sample, sample no, group, stichprobe",
        "identifier": "#, no, nr, num, number, index, idx, row, obs, run, order, serial, sn, s/n, "
        "part, partnb, piece, teil, batch, lot, charge, machine, maschine, operator, prufer, "
        "cavity, nest, shift, schicht, trial, station, day, week, month, year",
        "date": "datetime, timestamp, datum, uhrzeit",
    }
)
LIMITS = {
    "nominal",
    "upper limit",
    "lower limit",
    "upper tolerance",
    "lower tolerance",
    "minus tolerance",
    "tolerance",
}
_NUMBERING = re.compile(r"(?:[\W_](?:no|nr|id|num|number)|nummer|#)\W*$", re.IGNORECASE)


def meaning(cell: Cell) -> str:
    """What a header or a row's label stands for; blank for a name of the user's own."""
    if not isinstance(cell, str) or len(cell) > 60:
        return ""
    name = split_header(cell)[0]
    return _WORDS.get(header_key(name)) or ("identifier" if _NUMBERING.search(name) else "")
