"""Everything that is known about a study's requirements, worked out when first asked for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from tolcore.model.errors import InputError, quoted
from tolcore.model.outcome import Unavailable
from tolcore.model.study import Study
from tolcore.stack import verdict
from tolcore.stack.chain import Chain
from tolcore.stack.checks import assumption_notes
from tolcore.stack.contributions import Contribution, contributions
from tolcore.stack.methods import METHODS, run_method
from tolcore.stack.results import MethodResult

T = TypeVar("T")


class RequirementAnalysis:
    """One requirement under every method. `chain` is for this package's own use."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.name = chain.requirement.name
        self.unit = chain.unit
        self.nominal = chain.nominal
        self._known: dict[str, Any] = {}

    def _once(self, key: str, compute: Callable[[], T]) -> T:
        # Not `cached_property`: in Python 3.11 its lock would make all users wait for one.
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]

    def method(self, key: str) -> MethodResult | Unavailable:
        if key not in METHODS:
            raise InputError(
                f"{quoted(key)} is not a method.", f"Choose from {', '.join(METHODS)}."
            )
        return self._once(key, lambda: run_method(self.chain, key))

    @property
    def contributions(self) -> tuple[Contribution, ...]:
        return self._once("contributions", lambda: contributions(self.chain))

    @property
    def notes(self) -> tuple[str, ...]:
        return self._once("notes", lambda: assumption_notes(self.chain))

    @property
    def verdict(self) -> verdict.Verdict:
        return self._once("verdict", lambda: verdict.judge(self.chain, self.method))

    @property
    def capability(self) -> tuple[float | None, float | None]:
        """Cp and Cpk of the assembly, from the mean and σ of its rows' processes."""
        result = self.method("inflated_rss")
        if isinstance(result, Unavailable) or not result.sd:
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
    requirements: tuple[RequirementAnalysis, ...]


def analyze(study: Study) -> Analysis:
    """Analyse each requirement of the study."""
    chains = (Chain.of(study, requirement) for requirement in study.requirements)
    return Analysis(study, tuple(RequirementAnalysis(chain) for chain in chains))
