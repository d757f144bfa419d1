"""Everything that is known about a study's requirements, worked out when first asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from tolcore.model.errors import InputError, located, quoted
from tolcore.model.outcome import Unavailable
from tolcore.model.study import Study
from tolcore.stack.capability import assembly_capability
from tolcore.stack.chain import Chain
from tolcore.stack.checks import slopes_hold_in_the_tail
from tolcore.stack.contributions import Contribution, contributions
from tolcore.stack.criterion import parse_target
from tolcore.stack.methods import (
    METHODS,
    run_method,
    true_worst_case,
)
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
        result = run_method(self.chain, key)
        if isinstance(result, Unavailable) or result.ppm is None:
            return result
        if METHODS[key].needs_slopes and not slopes_hold_in_the_tail(self.chain):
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
        return assembly_capability(self.chain)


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
    for requirement in study.requirements:
        with located(f"Requirement {quoted(requirement.name)}", "target"):
            parse_target(requirement.target)
    chains = (Chain.of(study, requirement) for requirement in study.requirements)
    return Analysis(study, tuple(RequirementAnalysis(chain) for chain in chains))
