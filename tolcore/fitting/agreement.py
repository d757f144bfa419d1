"""Whether measured assemblies agree with what the chain predicts."""

from __future__ import annotations

from dataclasses import dataclass

from tolcore.fitting.goodness import LEVEL, anderson_darling_p
from tolcore.fitting.sample import Sample
from tolcore.model.errors import InputError
from tolcore.model.shapes import Distribution


@dataclass(frozen=True, eq=False)
class Agreement:
    sample: Sample
    predicted: Distribution
    p_value: float

    @property
    def agrees(self) -> bool:
        return self.p_value >= LEVEL


def compare_with_prediction(sample: Sample, predicted: Distribution) -> Agreement:
    """Anderson–Darling against the prediction as it stands: nothing is fitted."""
    if sample.spans:
        raise InputError("Classes and suspended units are not compared.", "Give single values.")
    p_value = None
    if predicted.sd > 0:
        p_value = anderson_darling_p(sample, predicted, lambda _: predicted)
    if p_value is None:
        raise InputError(
            "The chain varies too little for this gauge to show.", "Check its tolerances and unit."
        )
    return Agreement(sample, predicted, p_value)
