"""Power laws by least squares on logarithms, with 95% intervals from Student's t."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq


@dataclass(frozen=True)
class Fit:
    exponent: float
    error: float | None
    """Half the width of the 95% interval. None where the points leave no scatter to judge by."""
    points: int

    def __str__(self) -> str:
        """The error is rounded up, and takes in the rounding of the exponent."""
        shown = round(self.exponent, 2) + 0.0
        if self.error is None:
            return f"{shown:.2f}"
        error = self.error + abs(shown - self.exponent)
        return f"{shown:.2f} ± {math.ceil(round(error * 100, 6)) / 100:.2f}"

    def to_json(self) -> dict[str, float | None]:
        error = None if self.error is None else round(self.error, 4)
        return {"exponent": round(self.exponent, 4) + 0.0, "error": error, "points": self.points}


def power_law(points: Sequence[tuple[fmpq, fmpq]], *, counts: bool = False) -> Fit | None:
    """The p of y = C·x^p, taking the points as independent. None if they do not settle it.

    `counts` may all agree by being whole, so their scatter is taken as at least that of rounding.
    """
    if any(x <= 0 or y <= 0 for x, y in points):
        return None
    across, up = [logarithm(x) for x, _ in points], [logarithm(y) for _, y in points]
    if len(set(across)) < 2:
        return None
    slope, intercept = statistics.linear_regression(across, up)
    if (freedom := len(points) - 2) == 0:
        return Fit(slope, None, len(points))
    misfit = math.fsum((y - intercept - slope * x) ** 2 for x, y in zip(across, up, strict=True))
    rounding = statistics.fmean(math.exp(-2 * y) / 12 for y in up) if counts else 0
    variance = max(misfit / freedom, rounding) / (statistics.pvariance(across) * len(points))
    return Fit(slope, _half_width(variance, freedom), len(points))


def mean_exponent(fits: Sequence[Fit]) -> Fit:
    """For points that depend on each other within a run, but not from one run to the next."""
    exponents, count = [fit.exponent for fit in fits], len(fits)
    error = _half_width(statistics.variance(exponents) / count, count - 1) if count > 1 else None
    return Fit(statistics.fmean(exponents), error, count)


def logarithm(value: fmpq) -> float:
    """Also of a value past the range of a float."""
    return math.log(int(value.p)) - math.log(int(value.q))


def _half_width(variance: float, freedom: int) -> float:
    from scipy.special import stdtrit  # Workers need only `logarithm`.

    return float(stdtrit(freedom, 0.975)) * math.sqrt(variance)
