"""From a tolerance cell to its callout."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Literal, NoReturn

from tolcore.model.callouts import kinds, mechanisms
from tolcore.model.callouts.kinds import Callout, Feature
from tolcore.model.callouts.tokens import Token, kind_of, tokens
from tolcore.model.errors import InputError, quoted
from tolcore.model.formatting import exact
from tolcore.model.formula.parser import check_length
from tolcore.model.formula.tokens import name_key
from tolcore.model.limits import MAX_SHIMS
from tolcore.model.numbers import parse_quantity
from tolcore.model.units import is_length

FORMS = {
    kinds.POSITION: "position 0.3, or position 0.3 MMC hole [Hole], with LMC or pin as needed",
    kinds.COAXIAL: "coaxial 0.05",
    kinds.RUNOUT: "runout 0.05",
    kinds.PROFILE: "profile 0.2, profile 0.3 U 0.1 wall or profile 0.3 UZ -0.05 pocket",
    kinds.ORIENTATION: "orientation 0.05 over 40 at 100",
    kinds.FLATNESS: "flatness 0.02",
    kinds.DATUM: "datum hole [Bore], or datum pin [Spigot] 30.1 with the gauge size",
    kinds.FLOAT: "float [Hole] [Bolt], with + or - after it if it is pushed one way",
    kinds.SHIMS: "shims 1.05 to 1.75 by 0.07 ±0.01 gauge 0.005, or shims 0.7 0.8 1 ±0.01",
    kinds.ADJUST: "adjust 1.2 to 1.8 ±0.01",
    kinds.UNKNOWN: "unknown, with a first guess as the nominal and the equation under Formula",
    kinds.PLANE: "plane 0.1 on 40x20, or plane 0.1 on d50 parallel 0.04",
    kinds.AXIS: "axis 0.1 over 20",
}
_DIAMETER_SIGN = re.compile(r"\bon\s*(?:[Ø⌀ø∅φΦ]|dia\b)", re.IGNORECASE)
_DATUM_LETTERS = re.compile(r"[A-Z](?:-[A-Z])?")


class _Parser:
    def __init__(self, text: str, unit: str) -> None:
        self.text, self.kind, self.unit = text, kind_of(text), unit
        self.tokens = list(tokens(text))[::-1]

    def fail(self, problem: str) -> NoReturn:
        raise InputError(problem, f"Type it as: {FORMS[self.kind]}.")

    def next(self, kind: str) -> Token | None:
        return self.tokens[-1] if self.tokens and self.tokens[-1].kind == kind else None

    def take(self, *words: str) -> str:
        token = self.next("word")
        return self.tokens.pop().text if token and token.text in words else ""

    def number(self, what: str) -> float:
        if not self.next("number"):
            self.fail(f"The {what} is missing.")
        return parse_quantity(self.tokens.pop().text, self.unit)

    def length(self, what: str, *, may_be_zero: bool = True) -> float:
        value = self.number(what)
        if value < 0 or not (value or may_be_zero):
            self.fail(f"The {what} is {'negative' if value else 'zero'}.")
        return value

    def after(self, word: str, what: str) -> float:
        if not self.take(word):
            self.fail(f"The {what} is missing.")
        return self.length(what, may_be_zero=False)

    def name(self, what: str) -> str:
        if not self.next("name"):
            self.fail(f"The row of the {what} is not named in [brackets].")
        return self.tokens.pop().text

    def feature(self) -> Feature:
        if not (word := self.take("hole", "pin")):
            self.fail("It does not say whether the feature is a hole or a pin.")
        return "hole" if word == "hole" else "pin"

    def datums(self) -> tuple[str, ...]:
        found = []
        while (token := self.next("word")) and _DATUM_LETTERS.fullmatch(token.typed):
            if token.typed in "ML":  # a modifier in the wrong place must not pass for a datum
                break
            found.append(self.tokens.pop().typed)
            if self.take("mmc", "lmc"):
                raise InputError(
                    f"The shift of datum {found[-1]} needs a row of its own.",
                    f"Take the modifier off it, and add a row such as: {FORMS[kinds.DATUM]}.",
                )
        return tuple(found)

    def located_zone(self) -> Callout:
        width, word = self.length("width of the zone"), self.take("mmc", "m", "lmc", "l", "rfs")
        datums = self.datums()
        if word not in ("", "rfs"):
            modifier: Literal["MMC", "LMC"] = "MMC" if word.startswith("m") else "LMC"
            feature, size = self.feature(), self.name("size")
            return kinds.ZoneWithBonus(
                self.kind, width, modifier, feature, size, datums + self.datums()
            )
        if self.take("hole", "pin"):
            if not word:
                self.fail("It names a feature, but neither MMC nor LMC.")
            self.name("size")
        return kinds.Zone(self.kind, width, datums=datums + self.datums())

    def profile(self) -> Callout:
        width, offset, is_uz = self.length("width of the zone"), 0.0, False
        if self.take("u"):
            outside = self.number("value after U")
            if not 0 <= outside <= width:
                self.fail("The value after U must lie between 0 and the width of the zone.")
            offset = outside - width / 2
        elif is_uz := bool(self.take("uz")):
            offset = self.number("value after UZ")
        datums = self.datums()
        is_stated = (word := self.next("word")) and word.text in kinds.SIDES
        side = self.feature() if is_stated else None
        datums += self.datums()
        return kinds.Zone(self.kind, width, offset, datums=datums, side=side, is_uz=is_uz)

    def orientation(self) -> Callout:
        width, datums = self.length("width of the zone"), self.datums()
        length = self.after("over", "length of the feature")
        lever = self.after("at", "lever")
        return kinds.Zone(self.kind, width, 0.0, length, lever, datums + self.datums())

    def datum_shift(self) -> Callout:
        feature, size = self.feature(), self.name("datum feature's size")
        self.take("mmc", "gauge")
        gauge = self.length("gauge size") if self.next("number") else None
        return kinds.DatumShift(feature, size, gauge)

    def float_(self) -> Callout:
        hole, bolt = self.name("hole"), self.name("bolt")
        if name_key(hole) == name_key(bolt):
            self.fail("The hole and the bolt are the same row.")
        return kinds.Float(hole, bolt, {"+": 1, "-": -1, "": 0}[self.take("+", "-")])

    def _range(self, first: float) -> list[float]:
        if (last := self.number("last size")) <= first:
            self.fail("The last size is not above the first.")
        if self.kind == kinds.ADJUST:
            return [first, last]
        step = self.after("by", "step")
        steps = (last - first) / step
        if steps >= MAX_SHIMS:
            raise InputError(f"That is over {MAX_SHIMS} sizes.", "Take a larger step.")
        if abs(steps - round(steps)) > 1e-6:
            ends = (exact(round(first + n * step, 12)) for n in (int(steps), int(steps) + 1))
            raise InputError(
                "The steps do not end on the last size.", f"End on {' or on '.join(ends)}."
            )
        return [float(f"{first + n * step:.13g}") for n in range(round(steps) + 1)]

    def choice(self) -> Callout:
        is_stepless = self.kind == kinds.ADJUST
        values = [self.number("first size") if is_stepless else self.length("first size")]
        if self.take("to"):
            values = self._range(values[0])
        elif is_stepless:
            self.fail("The range is missing.")
        else:
            while self.next("number"):
                values.append(self.length("size"))
            if len(values) > MAX_SHIMS:
                raise InputError(f"That is over {MAX_SHIMS} sizes.", "List fewer.")
        given: dict[str, float] = {}
        while word := self.take(*({"±", "gauge", "aim"} - given.keys())):
            if word == "gauge":
                self.take("±")
            given[word] = (self.number if word == "aim" else self.length)(f"value after {word}")
        if "±" not in given and not self.tokens:
            self.fail("Its own tolerance is missing; ±0 is for an exact one.")
        return kinds.Choice(
            tuple(sorted(set(values))),
            is_stepless,
            given.get("±", 0.0),
            given.get("gauge", 0.0),
            given.get("aim"),
        )

    def face(self) -> Callout:
        width = self.length("width of the zone")
        if not self.take("on"):
            self.fail("The size of the face is missing.")
        is_round = self.take("d") or _DIAMETER_SIGN.search(self.text)
        sides = [self.length("size of the face", may_be_zero=False)]
        if not is_round:
            sides.append(self.after("x", "face's second side"))
        parallel = self.length("parallelism") if self.take("parallel") else None
        return mechanisms.Face(
            self.kind, width, datums=self.datums(), sides=tuple(sides), parallel=parallel
        )

    def axis(self) -> Callout:
        width, span = self.length("width of the zone"), self.after("over", "length of the axis")
        return mechanisms.Axis(self.kind, width, datums=self.datums(), span=span)

    def callout(self) -> Callout:
        if self.kind == kinds.UNKNOWN:
            return mechanisms.Unknown()
        if self.kind == kinds.RUNOUT:
            return kinds.Zone(self.kind, self.length("width of the zone"), datums=self.datums())
        if self.kind == kinds.FLATNESS:
            return kinds.Flatness(self.kind, self.length("width of the zone"))
        return {
            kinds.POSITION: self.located_zone,
            kinds.COAXIAL: self.located_zone,
            kinds.PROFILE: self.profile,
            kinds.ORIENTATION: self.orientation,
            kinds.DATUM: self.datum_shift,
            kinds.FLOAT: self.float_,
            kinds.SHIMS: self.choice,
            kinds.ADJUST: self.choice,
            kinds.PLANE: self.face,
            kinds.AXIS: self.axis,
        }[self.kind]()


@lru_cache(maxsize=1024)
def parse_callout(text: str, unit: str) -> Callout:
    check_length(text)
    if not kind_of(text):
        raise InputError(f"{quoted(text)} is not a callout.", f"Start with {', '.join(FORMS)}.")
    if unit and not is_length(unit) and kind_of(text) != kinds.UNKNOWN:
        raise InputError(f"A callout is for lengths, not for {unit}.", "Correct the row's unit.")
    parser = _Parser(text, unit)
    callout = parser.callout()
    if parser.tokens:
        parser.fail(f"{quoted(parser.tokens[-1].typed)} is not expected there.")
    return callout
