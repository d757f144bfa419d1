"""From a formula's text to its programme."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NoReturn

from tolcore.model.errors import InputError, located, quoted, suggestion
from tolcore.model.formula.operations import FUNCTIONS
from tolcore.model.formula.program import Call, Formula, Step, Variable
from tolcore.model.formula.tokens import Token, name_key, spelled, tokens
from tolcore.model.limits import MAX_FORMULA_DEPTH, MAX_FORMULA_LENGTH

END_NAMES = ("end_x", "end_y", "end_z")
_SUPERSCRIPTS = {"²": 2.0, "³": 3.0}
_DECIMAL_COMMA = re.compile(r"[0-9]+,[0-9]")


def check_length(text: str) -> None:
    if len(text) > MAX_FORMULA_LENGTH:
        raise InputError(f"It is over {MAX_FORMULA_LENGTH:,} characters long.", "Shorten it.")


class Parser:
    def __init__(self, text: str, names: Sequence[str]) -> None:
        self.text, self.names = text, names
        self.positions = {name_key(name): position for position, name in enumerate(names)}
        self.tokens = list(tokens(text, self.positions))[::-1]
        self.steps: list[Step] = []
        self.depth = 0
        self.take("=")

    def fail(self, token: Token, problem: str, remedy: str) -> NoReturn:
        before, after = self.text[: token.start][-15:], self.text[token.start :][:15]
        raise InputError(f"{problem} at character {token.start + 1}: “{before}▸{after}”.", remedy)

    def take(self, signs: str) -> str:
        token = self.tokens[-1]
        return self.tokens.pop().text if token.kind == "sign" and token.text in signs else ""

    def expect(self, sign: str) -> None:
        token = self.tokens[-1]
        if self.take(sign) or (token.kind == "end" and not sign):
            return
        if token.kind == "end":
            self.fail(token, "A bracket is still open", "Close it with ).")
        remedy = "Check the brackets, and join terms with + - * / or ^."
        if token.text == "°":
            remedy = "Leave out the °, and use sind, cosd or tand for degrees."
        self.fail(token, f"{quoted(token.text)} is not expected", remedy)

    def emit(self, name: str, arguments: int, token: Token) -> None:
        self.steps.append(Call(name, arguments))
        tail = self.steps[-arguments - 1 :]
        if all(isinstance(step, float) for step in tail[:-1]):
            value = float(Formula(tuple(tail), ())([]))
            if math.isnan(value):
                self.fail(token, "These numbers give no usable result", "Correct them.")
            self.steps[-arguments - 1 :] = [value]

    def sum(self) -> None:
        self.product()
        while sign := self.take("+-"):
            token = self.tokens[-1]
            self.product()
            self.emit(sign, 2, token)

    def product(self) -> None:
        self.signed()
        while sign := self.take("*/"):
            token = self.tokens[-1]
            self.signed()
            self.emit(sign, 2, token)

    def signed(self) -> None:
        token = self.tokens[-1]
        self.depth += 1
        if self.depth > MAX_FORMULA_DEPTH:
            self.fail(token, f"It is nested over {MAX_FORMULA_DEPTH} deep", "Simplify it.")
        if sign := self.take("+-"):
            self.signed()
            if sign == "-":
                self.emit("negate", 1, token)
        else:
            self.atom()
            if power := self.take("²³"):
                self.steps.append(_SUPERSCRIPTS[power])
                self.emit("^", 2, token)
            elif self.take("^"):
                self.signed()
                self.emit("^", 2, token)
        self.depth -= 1

    def atom(self) -> None:
        token = self.tokens[-1]
        if self.take("("):
            self.sum()
            self.expect(")")
            return
        if token.kind in {"sign", "end"}:
            self.fail(token, "A value is missing", "Type a dimension's name or a number there.")
        self.tokens.pop()
        if token.kind == "number":
            self.number(token)
        elif token.kind == "function":
            self.call(token)
        elif token.kind == "pi":
            if name_key(token.text) in self.positions:
                remedy = f"Type [{token.text}] for the dimension, or pi() for the constant."
                self.fail(token, f"{quoted(token.text)} is ambiguous", remedy)
            self.steps.append(math.pi)
        elif name_key(token.text) in self.positions:
            self.steps.append(Variable(self.positions[name_key(token.text)]))
        elif not self.names:
            remedy = "After =, a cell takes numbers with + - * / and brackets."
            self.fail(token, f"{quoted(token.text)} is not a number", remedy)
        else:
            remedy = suggestion(token.text, map(spelled, self.names))
            remedy += "Use a name from the table; put one with signs in [brackets]."
            if name_key(token.text) in END_NAMES:
                remedy = "It is the end of a 3D chain. Give the chain's rows a Step first."
            self.fail(token, f"{quoted(token.text)} is not a dimension", remedy)

    def number(self, token: Token) -> None:
        if _DECIMAL_COMMA.match(self.text, token.start):
            remedy = "Use a decimal point, and a space after a comma between arguments."
            self.fail(token, "The comma is ambiguous", remedy)
        if float(token.text) > 1e30:
            self.fail(token, "The number is too large", "Use one up to 1e30.")
        self.steps.append(float(token.text))

    def call(self, token: Token) -> None:
        name = token.text.casefold()
        self.take("(")
        if name == "pi" and self.take(")"):
            self.steps.append(math.pi)
            return
        if name not in FUNCTIONS:
            remedy = f"{suggestion(name, FUNCTIONS)}Choose from {', '.join(FUNCTIONS)}."
            if name_key(name) in self.positions:
                remedy = "To multiply, type * before the bracket."
            self.fail(token, f"{quoted(token.text)} is not a function", remedy)
        count = 0
        while not count or self.take(","):
            self.sum()
            count += 1
        self.expect(")")
        wanted = FUNCTIONS[name].arguments
        if count != (wanted or max(count, 2)):
            takes = {1: "one value", 2: "two values", None: "two or more values"}[wanted]
            self.fail(token, f"{name} takes {takes}", "Separate values with a comma.")
        self.emit(name, count, token)


def evaluate_arithmetic(text: str) -> float:
    """The value of a formula that holds only numbers."""
    check_length(text)
    parser = Parser(text, ())
    parser.sum()
    parser.expect("")
    return float(Formula(tuple(parser.steps), ())([]))


@lru_cache(maxsize=256)
def parse_formula(text: str, names: tuple[str, ...]) -> Formula:
    with located(column="formula"):
        if not text.strip():
            raise InputError("The formula is missing.", "Type one such as sqrt(x^2 + y^2).")
        check_length(text)
        parser = Parser(text, names)
        parser.sum()
        parser.expect("")
        used = sorted({step.position for step in parser.steps if isinstance(step, Variable)})
        if not used:
            raise InputError("It uses no dimension.", "Use the names from the table.")
    steps = (
        Variable(used.index(s.position)) if isinstance(s, Variable) else s for s in parser.steps
    )
    return Formula(tuple(steps), tuple(names[position] for position in used))
