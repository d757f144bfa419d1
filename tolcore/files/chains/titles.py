"""What a column's title says. It only proposes: the numbers below it have the last word."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from tolcore.draft.row import COLUMNS
from tolcore.files.grid import header_key, split_header, synonym_table
from tolcore.model.numbers import plain
from tolcore.model.units import canonical_unit, is_known_unit

_LIMIT_TITLES = {
    "lower": "lower deviation, lower dev, lower tol, lower tolerance, ei, unteres abmass",
    "upper": "upper deviation, upper dev, upper tol, upper tolerance, es, oberes abmass, "
    "+tol, tol+, +tolerance, tolerance+, plus, plus tol, tol plus, plus tolerance",
    "minus": "-tol, tol-, -tolerance, tolerance-, minus tol, tol minus, minus tolerance",
    "min": "minimum, lsl, lower limit, min limit, mindestmass",
    "max": "maximum, usl, upper limit, max limit, hochstmass",
}
_MEANINGS = synonym_table(
    {name: f"{column.label},{column.synonyms}" for name, column in COLUMNS.items()} | _LIMIT_TITLES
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
_OTHER_UNITS = {"мм": "mm", "мкм": "µm", "см": "cm", "дюйм": "in"} | dict.fromkeys(
    ["po", "pouce", "pouces", "pulg", "pulgadas", "pollici", "pol"], "in"
)
_BOTH_SIGNS = re.compile(r"\+ ?/? ?-|- ?/ ?\+")
_PERCENT = re.compile(r"%|％|\b(?:per ?cent|pct|prozent)\b", re.IGNORECASE)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"[^\W\d_]+|[#°\"″]")


@dataclass(frozen=True)
class Title:
    text: str = ""
    key: str = ""
    unit: str = ""
    meaning: str = ""  # the role that the manual gives to this title
    hints: frozenset[str] = frozenset()
    in_brackets: str = ""  # if that is no unit or sign

    @property
    def is_exact(self) -> bool:
        return bool(self.meaning) and self.key == header_key(self.meaning)

    def says(self, *hints: str) -> bool:
        return self.meaning in hints or not self.hints.isdisjoint(hints)


def _pattern(words: str) -> re.Pattern[str]:
    stems = (header_key(word) + (r"\w*" if word.endswith("*") else "") for word in words.split())
    return re.compile("|".join(stems))


_PATTERNS = {hint: _pattern(words) for hint, words in _HINTS.items()}


def _hints(name: str) -> frozenset[str]:
    words = [header_key(word) for word in _WORD.findall(name)]
    found = {hint for hint, pattern in _PATTERNS.items() if any(map(pattern.fullmatch, words))}
    signs = re.sub(r"(?<=\w)-(?=\w)|(?<=\w) - (?=\w)", "", name)
    if "±" in signs:
        found.add("±")
    elif ("+" in signs) != ("-" in signs):
        found.add("plus" if "+" in signs else "minus")
    return frozenset(found)


def _without_unit(text: str) -> tuple[str, str]:
    """As `split_header`, but the unit may stand anywhere, beside a sign, or be a percentage."""
    if _PERCENT.search(text):
        return re.sub(r"\bin\b", "", _PERCENT.sub("", text)), "%"
    name, unit = split_header(text)
    if bare := unit.strip("±+- "):
        return name + unit.replace(bare, ""), _OTHER_UNITS.get(bare, canonical_unit(bare))
    for match in list(_WORD.finditer(text))[::-1]:
        word = _OTHER_UNITS.get(match[0].casefold(), match[0])
        is_bracketed = any(word in inside.split() for inside in _bracketed(text))
        if is_known_unit(word) and (is_bracketed or match[0] not in {"in", "In", "IN", "m", "V"}):
            return text[: match.start()] + text[match.end() :], canonical_unit(word)
    return text, ""


def _bracketed(text: str) -> list[str]:
    return [inside.strip("±+-. ") for inside in _BRACKETS.findall(text)]


@lru_cache(maxsize=1024)
def _read(text: str) -> Title:
    name, unit = _without_unit(_BOTH_SIGNS.sub("±", plain(text)))
    key = header_key(name)
    meaning = _MEANINGS.get(key) or _MEANINGS.get(header_key(split_header(text)[0]), "")
    return Title(text, key, unit, meaning, _hints(name), "".join(_bracketed(name)))


def read_title(text: str) -> Title:
    return _read(text[:200])
