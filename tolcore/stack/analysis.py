"""Everything that is known about a study's requirements, worked out when first asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from tolcore.model.errors import InputError, located, quoted
from tolcore.model.outcome import Unavailable
from tolcore.model.study import Study
from tolcore.stack.capability import assembly_capability
from tolcore.stack.chain import Chain, chains_of
from tolcore.stack.checks import slopes_hold_in_the_tail
from tolcore.stack.contributions import Contribution, contributions
from tolcore.stack.criterion import parse_target
from tolcore.stack.drift import left_over
from tolcore.stack.evaluation import evaluate
from tolcore.stack.methods import (
    METHODS,
    goes_by_slopes,
    run_method,
    true_worst_case,
)
from tolcore.stack.results import MethodResult
from tolcore.stack.shimmed.rates import shares_of_use
from tolcore.stack.together import JointRate, joint_rate
from tolcore.stack.verdict import Judgement, governing, judge


class RequirementAnalysis:
    """One requirement under every method, in its worst condition. Chains are not public."""

    def __init__(self, *chains: Chain) -> None:
        self.chains = chains  # one for each condition
        self.requirement = chains[0].requirement
        self.name, self.unit = self.requirement.name, chains[0].unit
        self._governing: Chain | None = None

    @property
    def chain(self) -> Chain:
        if self._governing is None:
            self._governing = governing(self.chains)
        return self._governing

    @property
    def judgement(self) -> Judgement:
        """Over all conditions. It is not public; `tolcore.analyze` gives it in words."""
        return judge(*self.chains)

    @property
    def nominal(self) -> float | None:
        """The result with every row at its nominal; None if a formula has no value there."""
        return self.chain.nominal

    @property
    def conditions(self) -> dict[str, Self]:
        """The analysis in each condition, by its name."""
        named = ((chain.lowering.condition, chain) for chain in self.chains)
        return {condition.name: type(self)(chain) for condition, chain in named if condition}

    @property
    def shims(self) -> dict[float, float]:
        """Each shim's share of use, by its size."""
        shimming = self.chain.lowering.shimming
        if shimming is None or shimming.choice.is_stepless:
            return {}
        return dict(zip(shimming.choice.values, shares_of_use(self.chain, shimming), strict=True))

    @property
    def unknowns(self) -> dict[str, float]:
        """The solved value of each unknown at the middle of the tolerances, by its name."""
        return {row.name: x for row, x in self.chain.lowering.mechanism.unknowns.items()}

    @property
    def left_over(self) -> float | None:
        """Under selective assembly, the share of parts that find no partner."""
        return left_over(self.chain)

    def method(self, key: str) -> MethodResult | Unavailable:
        """What one stack method says.

        Parameters
        ----------
        key : Such as "worst_case", "rss", "bender", "mean_shift", "convolution" or "monte_carlo".
            Any other raises an `InputError` that lists them all.

        Returns
        -------
        Its result; or `Unavailable`, with the reason, if it does not apply to this requirement.

        Examples
        --------
        >>> from tolcore import Dimension, Requirement, Study, analyze
        >>> rows = [Dimension("A", 10, -0.3, 0.3), Dimension("B", 20, -0.4, 0.4)]
        >>> (length,) = analyze(Study(rows, [Requirement("Length", {"A": 1, "B": 1})])).requirements
        >>> [round(length.method(key).half_width, 6) for key in ("worst_case", "rss")]
        [0.7, 0.5]
        """
        if key not in METHODS:
            raise InputError(
                f"{quoted(key)} is not a method.", f"Choose from {', '.join(METHODS)}."
            )
        result = run_method(self.chain, key)
        if isinstance(result, Unavailable) or result.ppm is None:
            return result
        # A root sum is known to be a model. It keeps its rate, and a note says if that misleads.
        claims_truth = self.chain.is_formula or not METHODS[key].is_closed_form
        is_in_doubt = claims_truth and goes_by_slopes(self.chain, key)
        if is_in_doubt and not slopes_hold_in_the_tail(self.chain):
            return replace(result, ppm=None, ppm_is_bound=False)
        return result

    @property
    def extremes(self) -> MethodResult | Unavailable:
        """The worst case of the formula itself, rather than of its linearisation."""
        return true_worst_case(self.chain)

    @property
    def contributions(self) -> tuple[Contribution, ...]:
        return contributions(self.chain)

    @property
    def capability(self) -> tuple[float | None, float | None]:
        """Cp and Cpk of the assembly."""
        return assembly_capability(evaluate(*self.chains))


@dataclass(frozen=True)
class Analysis:
    study: Study
    requirements: Sequence[RequirementAnalysis]
    _together: list[JointRate | None] = field(default_factory=list, init=False, compare=False)

    @property
    def chains(self) -> list[Chain]:
        """Of every requirement, in every condition."""
        return [chain for item in self.requirements for chain in item.chains]

    @property
    def together(self) -> JointRate | None:
        if not self._together:
            self._together.append(joint_rate(self.chains))
        return self._together[0]


def analyze(study: Study) -> Analysis:
    """The numbers alone. `tolcore.analyze` adds their sentences."""
    for requirement in study.requirements:
        with located(f"Requirement {quoted(requirement.name)}", "target"):
            parse_target(requirement.target)
    found = (RequirementAnalysis(*chains_of(study, item)) for item in study.requirements)
    return Analysis(study, tuple(found))
