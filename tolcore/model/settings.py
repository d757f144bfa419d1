"""The choices that apply to every requirement of a study."""

import re
from dataclasses import dataclass

from scipy import special

from tolcore.model.dimension import check_mean_shift
from tolcore.model.errors import InputError
from tolcore.model.limits import MAX_SAMPLES, MIN_SAMPLES
from tolcore.model.numbers import parse_number, parse_share, plain

THREE_SIGMA = float(special.erf(3 / 2**0.5))


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of the stack methods.

    Parameters
    ----------
    coverage : The share of assemblies inside a statistical interval; 0.9973 is ±3σ.
    bender_factor : What the Bender method multiplies RSS by.
    mean_shift : The drift of rows that state none, as a share of the ± tolerance.
    normal_shifts : Whether `mean_shift_rss` takes shifts as normal instead of uniform.
    widen_for_shift : Whether the rows hold process spreads, which the mean-shift methods widen.
    samples, seed : Of Monte Carlo.

    Examples
    --------
    >>> round(Settings(coverage=0.95).z, 2)
    1.96
    """

    coverage: float = THREE_SIGMA
    bender_factor: float = 1.5
    mean_shift: float = 0.2
    normal_shifts: bool = False
    widen_for_shift: bool = False
    samples: int = 1_000_000
    seed: int = 1

    def __post_init__(self) -> None:
        if abs(self.coverage - 0.9973) < 1e-12:  # how everyone writes ±3σ
            object.__setattr__(self, "coverage", THREE_SIGMA)
        if not 0.6 <= self.coverage <= 1 - 1e-9:
            raise InputError(
                f"A coverage of {self.coverage:g} is out of range.",
                "Give a share from 0.6 up to ±6σ, such as 0.9973.",
                column="coverage",
            )
        if not 1 <= self.bender_factor <= 10:
            raise InputError(
                f"A factor of {self.bender_factor:g} is out of range.",
                "Type one from 1 to 10; 1.5 is usual.",
                column="bender_factor",
            )
        check_mean_shift(self.mean_shift)
        if not MIN_SAMPLES <= self.samples <= MAX_SAMPLES:
            raise InputError(
                f"{self.samples:,} samples is out of range.",
                f"Ask for {MIN_SAMPLES} to {MAX_SAMPLES:,}.",
                column="samples",
            )
        if self.seed < 0:
            raise InputError("The seed is negative.", "Type a whole number from 0.", column="seed")

    @property
    def tail(self) -> float:
        """The probability beyond each end of an interval."""
        sigmas = self._typed_sigmas()
        return (1 - self.coverage) / 2 if sigmas is None else float(special.ndtr(-sigmas))

    @property
    def z(self) -> float:
        return self._typed_sigmas() or -float(special.ndtri(self.tail))

    def _typed_sigmas(self) -> float | None:
        """The round number of σ that the coverage stands for. At ±6σ it holds only 8 digits."""
        sigmas = round(-float(special.ndtri((1 - self.coverage) / 2)), 4)
        return sigmas if abs(special.erf(sigmas / 2**0.5) - self.coverage) < 3e-16 else None


def parse_coverage(text: str) -> float:
    """A coverage typed as `99.73 %`, `99.73`, `0.9973` or `±3σ`."""
    sigmas = re.fullmatch(r"(?:±|\+/-)?(.*?)(?:σ|s|sigma)", plain(text).casefold())
    if sigmas:
        return float(special.erf(parse_number(sigmas[1]) / 2**0.5))
    share = parse_share(text)
    return share / 100 if share >= 60 else share
