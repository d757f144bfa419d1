"""The distribution families that a row can name, each placed on the row's limits."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from tolcore.model import shapes
from tolcore.model.errors import InputError, quoted, suggestion
from tolcore.model.numbers import parse_number, plain
from tolcore.model.shapes import Distribution, Shape

THREE_SIGMA_TAIL = float(special.ndtr(-3))


@dataclass(frozen=True)
class FamilyInputs:
    """What a family may read from its row."""

    shape: tuple[float, ...]
    cpk: float
    minimum: float
    maximum: float


@dataclass(frozen=True)
class Parameter:
    name: str
    lowest: float
    highest: float


@dataclass(frozen=True)
class Family:
    hint: str
    # Gives the distribution on a scale where the limits are −1 and +1.
    standard: Callable[[FamilyInputs], Distribution]
    parameters: tuple[Parameter, ...] = ()
    example: str = ""  # blank where the parameters are optional
    synonyms: str = ""
    uses_cpk: bool = False


def _between(shape: Shape, low: float, high: float) -> Distribution:
    scale = 2 / (high - low)
    return Distribution(shape, -1 - low * scale, scale)


def _bounded(shape: Shape) -> Distribution:
    return _between(shape, *shape.support)


def _by_both_tails(shape: Shape) -> Distribution:
    return _between(shape, *shape.ppf(np.array([THREE_SIGMA_TAIL, 1 - THREE_SIGMA_TAIL])))


def _from_lower_limit(shape: Shape) -> Distribution:
    return _between(shape, 0.0, float(shape.ppf(np.array(1 - 2 * THREE_SIGMA_TAIL))))


def _log_ratio(row: FamilyInputs) -> float:
    if row.minimum <= 0 or row.maximum > 1e6 * row.minimum:
        raise InputError(
            "Without a shape, this family needs a lower limit above zero.",
            "Type a shape (such as 2 for weibull or 0.5 for lognormal), or choose rayleigh.",
            column="shape",
        )
    return max(math.log(row.maximum / row.minimum), 1e-8)


def _lognormal(row: FamilyInputs) -> Distribution:
    return _by_both_tails(shapes.lognormal(row.shape[0] if row.shape else _log_ratio(row) / 6))


def _weibull(row: FamilyInputs) -> Distribution:
    span = math.log(math.log(THREE_SIGMA_TAIL) / math.log1p(-THREE_SIGMA_TAIL))
    return _by_both_tails(shapes.weibull(row.shape[0] if row.shape else span / _log_ratio(row)))


def _student_t(row: FamilyInputs) -> Distribution:
    shape = shapes.student_t(*row.shape)
    return Distribution(shape, 0.0, 1 / (3 * shape.sd))


def _binomial(row: FamilyInputs) -> Distribution:
    steps, p = row.shape
    if steps != int(steps):
        raise InputError(
            "n is not a whole number.", "Type a shape such as 10; 0.5.", column="shape"
        )
    below = special.bdtr(np.arange(steps + 1), int(steps), p)
    values = np.linspace(-1, 1, int(steps) + 1)
    return Distribution(shapes.discrete(values, np.diff(below, prepend=0)))


FAMILIES = {
    "normal": Family(
        "A stable, centred process. The limits are ±3σ unless the row gives a Cpk.",
        lambda row: Distribution(shapes.NORMAL, 0.0, 1 / (3 * row.cpk)),
        synonyms="gauss gaussian norm normalverteilung",
        uses_cpk=True,
    ),
    "uniform": Family(
        "Tool wear, moulding, punching. The safe choice when the process is unknown.",
        lambda row: Distribution(shapes.UNIFORM),
        synonyms="rectangular rectangle flat rechteck gleichverteilung",
    ),
    "triangular": Family(
        "Small lots, or tools that are corrected now and then.",
        lambda row: Distribution(shapes.trapezoid(0)),
        synonyms="triangle dreieck",
    ),
    "trapezoidal": Family(
        "Flat over the share k of the tolerance, then falling to the limits.",
        lambda row: Distribution(shapes.trapezoid(*row.shape)),
        (Parameter("k", 0, 1),),
        "0.5",
        "trapezoid trapez",
    ),
    "elliptical": Family(
        "One axis of a position that is spread evenly over a disc.",
        lambda row: _bounded(shapes.beta(1.5, 1.5)),
        synonyms="elliptic semicircle",
    ),
    "half_cosine": Family(
        "A rounded hump that ends at the limits.",
        lambda row: Distribution(shapes.HALF_COSINE),
        synonyms="cosine",
    ),
    "beta": Family(
        "A flexible shape within the limits; skewed when α and β differ.",
        lambda row: _bounded(shapes.beta(*row.shape)),
        (Parameter("α", 0.1, 1000), Parameter("β", 0.1, 1000)),
        "3; 3",
    ),
    "student_t": Family(
        "Like the normal, with more far-out parts the smaller df is. The limits are ±3σ.",
        _student_t,
        (Parameter("df", 2.001, 1e6),),
        "5",
        "t student students_t",
    ),
    "din_histogram": Family(
        "The share p of parts lies within the share g of the tolerance, the rest outside it.",
        lambda row: Distribution(shapes.two_level(*row.shape)),
        (Parameter("p", 0, 1), Parameter("g", 0.001, 0.999)),
        "0.7; 0.4",
        "din",
    ),
    "u_shaped": Family(
        "Periodic causes such as eccentricity: most parts lie near a limit.",
        lambda row: Distribution(shapes.ARCSINE),
        synonyms="u u_shape arcsine",
    ),
    "truncated_normal": Family(
        "Normal parts, screened at the limits. The Cpk is that before screening.",
        lambda row: _bounded(shapes.truncated_normal(3 * row.cpk)),
        synonyms="truncated screened",
        uses_cpk=True,
    ),
    "lognormal": Family(
        "Skewed to the high side; its 0.135 % and 99.865 % points lie on the limits.",
        _lognormal,
        (Parameter("σ of the logarithm", 0.001, 2.5),),
        synonyms="log_normal",
    ),
    "weibull": Family(
        "Skewed to either side; its 0.135 % and 99.865 % points lie on the limits.",
        _weibull,
        (Parameter("shape", 0.3, 1e8),),
    ),
    "rayleigh": Family(
        "Position and runout: starts at the lower limit, with 99.73 % below the upper.",
        lambda row: _from_lower_limit(shapes.weibull(2)),
    ),
    "half_normal": Family(
        "Flatness and form: starts at the lower limit, with 99.73 % below the upper.",
        lambda row: _from_lower_limit(shapes.HALF_NORMAL),
        synonyms="halfnormal",
    ),
    "disc_radius": Family(
        "The radius of a point that is spread evenly over a disc.",
        lambda row: _bounded(shapes.beta(2, 1)),
        synonyms="disk_radius",
    ),
    "binomial": Family(
        "n equal steps from limit to limit, each taken with probability p.",
        _binomial,
        (Parameter("n", 1, 10_000), Parameter("p", 0, 1)),
        "10; 0.5",
    ),
}
_BY_SPELLING = {
    spelling: name
    for name, family in FAMILIES.items()
    for spelling in (name, *family.synonyms.split())
}


def family_name(text: str) -> str:
    """The family that a cell names; blank means normal."""
    spelling = re.sub(r"[\s_-]+", "_", plain(text).casefold().replace("'", "")) or "normal"
    if spelling not in _BY_SPELLING:
        raise InputError(
            f"{quoted(text.strip())} is not a distribution.",
            f"{suggestion(spelling, FAMILIES)}Choose from {', '.join(FAMILIES)}.",
        )
    return _BY_SPELLING[spelling]


def parse_shape(text: str, family: str) -> tuple[float, ...]:
    """The numbers of a shape cell: `0.5`, `2; 3`, `2, 3` or `0,7 0,4`."""
    cleaned = plain(text).strip("()")
    parts = [part for part in re.split(r"\s*[;/]\s*|,?\s+", cleaned[:200]) if part]
    if len(parts) == 1 and len(FAMILIES[family].parameters) == 2:
        parts = parts[0].split(",")
    return tuple(parse_number(part, decimal_comma=True) for part in parts)


def standard_distribution(name: str, row: FamilyInputs) -> Distribution:
    """The family's distribution, on a scale where the row's limits are −1 and +1."""
    family = FAMILIES[name]
    names = " and ".join(parameter.name for parameter in family.parameters)
    if row.shape and not names:
        raise InputError(f"{name} takes no shape.", "Clear the cell.", column="shape")
    if len(row.shape) != len(family.parameters) and (row.shape or family.example):
        raise InputError(
            f"{name} needs {names}.", f"Type a shape such as {family.example or 2}.", column="shape"
        )
    for parameter, value in zip(family.parameters, row.shape, strict=False):
        if not parameter.lowest <= value <= parameter.highest:
            raise InputError(
                f"{parameter.name} = {value:g} is out of range for {name}.",
                f"Type a value from {parameter.lowest:g} to {parameter.highest:g}.",
                column="shape",
            )
    return family.standard(row)
