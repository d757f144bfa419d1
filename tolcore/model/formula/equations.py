"""The cell of an unknown: an equation, or a loop of vectors that stands for two."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from tolcore.model.errors import InputError, located
from tolcore.model.formula.operations import FUNCTIONS
from tolcore.model.formula.parser import Parser, check_length
from tolcore.model.formula.program import Call, Formula, Step, Steps, Variable, positions_in
from tolcore.model.limits import MAX_VECTORS

_LOOP = re.compile(r"\s*loop\b\s*:?(?=.*[@∠])", re.IGNORECASE | re.DOTALL)
_FORMS = (
    "Type an equation such as b = e*sind(phi), or a loop such as: loop a @ 0; b @ phi; c @ 270."
)
_OF_DEGREES = {"sind", "cosd", "tand"}


@dataclass(frozen=True)
class Vector:
    length: Steps
    angle: Steps  # in degrees from the x axis
    label: str  # the length, as it was typed


@dataclass(frozen=True)
class Equations:
    """Each residual is 0 in an assembly that closes. Variables count through the given names."""

    residuals: tuple[Steps, ...]
    vectors: tuple[Vector, ...] = ()

    @property
    def positions(self) -> set[int]:
        return positions_in(step for steps in self.residuals for step in steps)

    @property
    def angles(self) -> set[int]:
        """The variables that are added up to an angle in degrees."""
        found: set[int] = set()

        def leaf(step: float | Variable) -> set[int]:
            return positions_in([step])

        def call(name: str, arguments: list[set[int]]) -> set[int]:
            if name in _OF_DEGREES:
                found.update(arguments[0])
            return set().union(*arguments) if name in {"+", "-", "negate"} else set()

        for steps in self.residuals:
            Formula(steps, ()).fold(leaf, call)
        return found


def _next_sum(parser: Parser) -> Steps:
    parser.steps = []
    parser.sum()
    return tuple(parser.steps)


def _vector(parser: Parser) -> Vector:
    start = parser.tokens[-1].start
    length = _next_sum(parser)
    token = parser.tokens[-1]
    if not parser.take("@∠"):
        parser.fail(token, "A vector has no angle", "Type it as length @ angle; then the next.")
    angle = _next_sum(parser)
    parser.take("°º")
    return Vector(length, angle, parser.text[start : token.start].strip())


def _component(vectors: list[Vector], function: str) -> Steps:
    steps: list[Step] = []
    for vector in vectors:
        factor: Steps = (*vector.angle, Call(function, 1))
        if not positions_in(vector.angle):  # worked out now, and exact at a right angle
            factor = (float(FUNCTIONS[function].apply(vector.angle[0])),)
        term = vector.length if factor == (1.0,) else (*vector.length, *factor, Call("*", 2))
        if factor != (0.0,):
            steps += [*term, Call("+", 2)] if steps else term
    return tuple(steps) or (0.0,)


def _loop(parser: Parser) -> Equations:
    vectors = [_vector(parser)]
    while parser.take(",") and parser.tokens[-1].kind != "end":
        vectors.append(_vector(parser))
    if (token := parser.tokens[-1]).kind != "end":
        parser.fail(token, "A ; is missing", "Separate the vectors with ;.")
    if len(vectors) > MAX_VECTORS:
        raise InputError(f"The loop has over {MAX_VECTORS} vectors.", "Join those in one line.")
    return Equations((_component(vectors, "cosd"), _component(vectors, "sind")), tuple(vectors))


def _equation(parser: Parser) -> Equations:
    left = _next_sum(parser)
    token = parser.tokens[-1]
    if not parser.take("="):
        if parser.text.lstrip().startswith("="):
            raise InputError("It has no left side.", "Type the unknown's name before the =.")
        parser.fail(token, "An = is missing", _FORMS)
    right = _next_sum(parser)
    parser.expect("")
    return Equations(((*left, *right, Call("-", 2)),))


@lru_cache(maxsize=256)
def parse_equations(text: str, names: tuple[str, ...]) -> Equations:
    with located(column="formula"):
        check_length(text)
        if lead := _LOOP.match(text):
            return _loop(Parser(" " * lead.end() + text[lead.end() :], names))
        if "@" in text and "=" not in text:
            raise InputError("A list of vectors starts with the word loop.", _FORMS)
        return _equation(Parser(text, names))
