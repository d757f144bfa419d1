"""What a stack method answers."""

from dataclasses import dataclass

from tolcore.model.errors import InputError


@dataclass(frozen=True, kw_only=True)
class MethodResult:
    """An interval for the requirement. What does not apply is None."""

    lower: float
    upper: float
    mean: float
    margin: float | None
    sd: float | None = None
    ppm: float | None = None
    # The true rate is below `ppm`, which is all that the method can resolve.
    ppm_is_bound: bool = False
    # 95 % confidence, for a counted rate.
    ppm_interval: tuple[float, float] | None = None
    # The share of simulated assemblies for which the formula has no value. They count as outside.
    undefined_share: float = 0.0
    # The method found a failure that the interval does not show.
    overruled: bool = False

    @property
    def half_width(self) -> float:
        return (self.upper - self.lower) / 2

    @property
    def passes(self) -> bool | None:
        return None if self.margin is None else self.margin >= 0 and not self.overruled


class NotApplicable(InputError):
    """Raised inside a method; the table of methods turns it into `Unavailable`."""
