"""The words that the readers of chains and of measurements know.

A word only proposes. Whatever is not listed here is told from its numbers, or asked about.
"""

from __future__ import annotations

import re
from collections.abc import Mapping

from tolcore.draft.row import COLUMNS
from tolcore.files.grid import header_key, synonym_table

NAME, CHARACTERISTIC, UNIT = "name", "characteristic", "unit"
NOMINAL, UPPER, LOWER, TOLERANCE = "nominal", "upper_limit", "lower_limit", "tolerance"
PLUS, SIGNED_MINUS, MINUS = "upper_tolerance", "lower_tolerance", "minus_tolerance"

# The titles that mean the same in every table.
SHARED = {
    NAME: "label, bezeichnung, benennung",
    CHARACTERISTIC: "characteristics, dimension, dimension name, dim, feature, features, "
    "feature name, parameter, element, variable, merkmal, prufmerkmal",
    NOMINAL: "nom, nominal value, nominal size, nominal dimension, basic, target, design value, "
    "nennmass, nennwert, sollwert, soll",
    TOLERANCE: "tol, ±, ± tol, tol ±, ± tolerance, tolerance ±, plus minus, half width, toleranz",
    UPPER: "usl, utl, max limit, upper spec, upper spec limit, upper specification limit, "
    "hochstmass, obergrenze, obere grenze, oberer grenzwert, osg, ogw, otg",
    LOWER: "lsl, ltl, min limit, lower spec, lower spec limit, lower specification limit, "
    "mindestmass, untergrenze, untere grenze, unterer grenzwert, usg, ugw, utg",
    PLUS: "upper deviation, upper dev, upper tol, up tol, es, oberes abmass, obere toleranz, "
    "o.tol, +tol, tol+, +tolerance, tolerance+, plus, plus tol, tol plus, plus tolerance",
    SIGNED_MINUS: "lower deviation, lower dev, lower tol, low tol, ei, unteres abmass, "
    "untere toleranz, u.tol",
    MINUS: "-tol, tol-, -tolerance, tolerance-, minus, minus tol, tol minus",
    UNIT: "units, uom, einheit",
}


class Vocabulary:
    """The shared titles and a reader's own, by their `header_key`.

    `unsure` lists the shared titles that often mean something else in this kind of table, so that
    the numbers must bear them out. `roles` has the meanings that its roles call otherwise.
    """

    def __init__(self, own: Mapping[str, str], unsure: str, roles: Mapping[str, str]) -> None:
        shared = {key: roles.get(x, x) for key, x in synonym_table(SHARED).items()}
        self.unsure = {key: shared.pop(key) for key in map(header_key, unsure.split(","))}
        self.sure = shared | synonym_table(own)


OF_CHAINS = Vocabulary(
    {name: f"{column.label},{column.synonyms}" for name, column in COLUMNS.items()}
    | {"upper": "", "lower": "", "min": "minimum", "max": "maximum"},
    # A target may stand beside the nominal, and these deviations are often written without signs.
    unsure="characteristic, characteristics, features, feature name, parameter, element, variable, "
    "prufmerkmal, target, design value, soll, up tol, low tol, obere toleranz, untere toleranz, "
    "o.tol, u.tol",
    roles={CHARACTERISTIC: NAME, UPPER: "max", LOWER: "min"}
    | {PLUS: "upper", SIGNED_MINUS: "lower", MINUS: "minus"},
)

# Words within a title, or with * their beginnings. They spare a question where the numbers agree.
_HINTS = {
    "nominal": "nom* nenn* soll* dim* size length mass masse cote cota quota medida misura maat "
    "matt wymiar rozmer lange longu* longitud lunghezza valeur valor* wert номинал* размер* "
    "尺寸* 寸法* 公称*",
    "tolerance": "tol* abmass* abweich* ecart* desv* scost* dev deviation* afwijk* odchy* допуск* "
    "откл* 公差* 偏差*",
    "band": "total* totaal band* range width span zone it gesamt* toleranzfeld* toleranzbreite "
    "interval* ampiezza campo",
    "sigma": "σ sigma std* sd standardabw* type",
    "high": "upper upr hi high max* ober* sup* haut* boven* gorn* usl верх* макс* 上* 最大*",
    "low": "lower lwr lo low min mini minim* mindest* unter* inf* bas basse onder* doln* lsl "
    "ниж* мин 下* 最小*",
    "plus": "plus pos positiv* positif add* mas piu mais increas*",
    "minus": "minus neg* sub subtr* moins menos meno decreas*",
    "direction": "dir direc* direz* sign signe signo segno sinal sens sense senso sentido verso "
    "richt* vorzeichen teken kierunek zwrot znak smer riktning retning suunta yon знак направл* "
    "方向* 符号* 向き*",
    "factor": "factor* faktor* facteur fattore fator coef* koef* sensitiv* sensib* empfindl* "
    "multipl* lever* hebel* ratio wspolcz* коэф* 系数* 係数*",
    "quantity": "qty qte quant* cant* count pcs pieces anzahl menge stk stuck* aantal antal ilosc "
    "кол* 数量*",
    # Columns that are no part of the stack-up.
    "unrelated": "no nr num number id item index pos position line # rev* sheet page blatt year "
    "date cp ppk ppm yield weight gewicht poids peso kg temp* cte alpha lead days rank priority "
    "contrib* share anteil beitrag sigma σ measured actual ist istmass "
    "mass masse grade class it safety price cost preis* stueckpreis stuckpreis ra rz",
    "switch": "includ* use used active aktiv* enabled actif",
}


def _pattern(words: str) -> re.Pattern[str]:
    stems = (header_key(word) + (r"\w*" if word.endswith("*") else "") for word in words.split())
    return re.compile("|".join(stems))


HINTS = {hint: _pattern(words) for hint, words in _HINTS.items()}

# The names of lines in a chain that are no dimensions.
TOTAL_NAMES = {"total", "sum", "summe", "gesamt"}
# These only raise a question. It is the numbers that prove a result.
RESULT_NAMES = {"worstcase", "wc", "rss", "result", "ergebnis", "subtotal", "totals", "requirement"}
# Words within a name. A part may have them too, so they count only beside such numbers.
GAP_WORDS = re.compile(
    r"gap|clearance|play\b|float|lash\b|interference|overlap|protrusion|result|total|\bsum|stack|"
    r"closing|overall|\bnet\b|worst|\bwc\b|rss|statisti|requir|wanted|target|\bspec\b|allow|"
    r"assembly|spiel|spalt|luft|schlie(?:ss|ß)|schluss|ergebnis|summe|gesamt|soll|forderung|"
    r"\bjeu|holgura|juego|gioco|speling|folga|välys|\bspel\b|\bluz\b|зазор|间隙|隙間",
    re.IGNORECASE,
)
