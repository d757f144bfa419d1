"""Everything that is known about a study's requirements, worked out when first asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from tolcore.model.errors import InputError, quoted
from tolcore.model.outcome import Unavailable
from tolcore.model.study import Study
from tolcore.stack.chain import Chain
from tolcore.stack.contributions import Contribution, contributions
from tolcore.stack.methods import (
    INFLATED_RSS,
    METHODS,
    run_method,
    true_worst_case,
)
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.results import MethodResult
from tolcore.stack.simulated.together import JointRate, joint_rate


class RequirementAnalysis:
    """One requirement under every method. `chain` is for this package's own use."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.name = chain.requirement.name
        self.unit = chain.unit
        self.nominal = chain.nominal

    def method(self, key: str) -> MethodResult | Unavailable:
        if key not in METHODS:
            raise InputError(
                f"{quoted(key)} is not a method.", f"Choose from {', '.join(METHODS)}."
            )
        return run_method(self.chain, key)

    @property
    def extremes(self) -> MethodResult | Unavailable:
        """The worst case of the formula itself, rather than of its linearisation."""
        return true_worst_case(self.chain)

    @property
    def contributions(self) -> tuple[Contribution, ...]:
        return contributions(self.chain)

    @property
    def capability(self) -> tuple[float | None, float | None]:
        """Cp and Cpk of the assembly, from the mean and σ of its rows' processes."""
        result = self.method(INFLATED_RSS)
        if isinstance(result, Unavailable) or not result.sd or is_curved(self.chain):
            return None, None
        lower, upper = self.chain.requirement.lower, self.chain.requirement.upper
        nearer = self.chain.margin(result.mean, result.mean)
        return (
            None if lower is None or upper is None else (upper - lower) / (6 * result.sd),
            None if nearer is None else nearer / (3 * result.sd),
        )


@dataclass(frozen=True)
class Analysis:
    study: Study
    requirements: Sequence[RequirementAnalysis]
    _together: list[JointRate | None] = field(default_factory=list, init=False, compare=False)

    @property
    def together(self) -> JointRate | None:
        if not self._together:
            chains = [item.chain for item in self.requirements]
            self._together.append(joint_rate(self.study, chains))
        return self._together[0]


def analyze(study: Study) -> Analysis:
    """The numbers alone. `tolcore.analyze` adds their sentences."""
    chains = (Chain.of(study, requirement) for requirement in study.requirements)
    return Analysis(study, tuple(RequirementAnalysis(chain) for chain in chains))
