"""What a stack method answers."""

from dataclasses import dataclass

from tolcore.model.errors import InputError
from tolcore.model.outcome import Unavailable


@dataclass(frozen=True, kw_only=True)
class MethodResult:
    """What one method says about one requirement. What does not apply is None.

    Attributes
    ----------
    lower, upper, half_width, mean, sd : The method's interval, and the result's mean and σ.
    margin : How far the interval stays inside the nearer limit; negative if it crosses one.
    passes : Whether the interval lies within the limits.
    ppm : The rate outside the limits.
    ppm_is_bound : Whether the true rate is only known to be below `ppm`.
    ppm_interval : For a counted rate, its 95 % confidence interval.
    undefined_share : The share of assemblies for which a formula has no value. They fail.
    enclosure : Of a formula's extremes, an interval that is proved to hold every value.
    is_proved : Whether that interval is as narrow as the values that were reached.
    has_gaps : Whether parts within limits were found for which the formula has no value.

    Examples
    --------
    >>> MethodResult(lower=1, upper=3, mean=2, margin=-0.5)
    MethodResult(lower=1, upper=3, mean=2, margin=-0.5, passes=False)
    """

    lower: float
    upper: float
    mean: float
    margin: float | None
    sd: float | None = None
    ppm: float | None = None
    ppm_is_bound: bool = False
    ppm_interval: tuple[float, float] | None = None
    undefined_share: float = 0.0
    # It does not pass, whatever the interval shows: a failure was found, or not ruled out.
    overruled: bool = False
    enclosure: tuple[float, float] | None = None
    is_proved: bool = True
    has_gaps: bool = False
    may_have_gaps: bool = False  # none was found, but they could not be ruled out

    def __repr__(self) -> str:
        values = {name: getattr(self, name) for name in ("lower", "upper", "mean", "sd", "margin")}
        shown = [f"{name}={value:.10g}" for name, value in values.items() if value is not None]
        if self.ppm is not None:
            shown.append(f"ppm{'<' if self.ppm_is_bound else '='}{self.ppm:.4g}")
        if self.passes is not None:
            shown.append(f"passes={self.passes}")
        return f"MethodResult({', '.join(shown)})"

    @property
    def half_width(self) -> float:
        return (self.upper - self.lower) / 2

    @property
    def passes(self) -> bool | None:
        return None if self.margin is None else self.margin >= 0 and not self.overruled


Outcome = MethodResult | Unavailable


class NotApplicable(InputError):
    """Raised inside a method; the table of methods turns it into `Unavailable`."""
