"""A bracketed root to full precision, in as few evaluations as can be."""

from collections.abc import Callable
from typing import TypeAlias

from algebras.domains.base import Domain, Scalar
from algebras.errors import UncomputableError
from verify.runs.methods.scalars import settled, sqrt

Sample: TypeAlias = tuple[Scalar, Scalar]
"""A point and the value there."""

_MEMORY = 7


def falling_root(
    domain: Domain,
    function: Callable[[Scalar], Scalar],
    noise: Callable[[Scalar], Scalar],
    above: Sample,
    below: Sample,
) -> Scalar:
    """A root between 0 < above < below, where the function is positive and then negative.

    Inverse interpolation through the best samples nearly doubles the digits each time. Bisection
    takes over whenever that fails to halve the value, as it may at a kink.
    """
    samples, (low, _), (high, _) = [above, below], above, below
    resolution, stalled = domain.epsilon * 4, False
    for _ in range(8 * domain.bits):
        samples = sorted(samples, key=lambda sample: abs(sample[1]))[:_MEMORY]
        best, value = samples[0]
        if abs(value) <= noise(best) and low <= best <= high:
            return best
        if settled(domain, high - low - resolution * high) <= 0:
            return low
        point = None if stalled else _interpolated(domain, samples)
        if point is not None and settled(domain, abs(point - best) - resolution * best) <= 0:
            return best
        bisected = point is None or not low < point < high
        if bisected:
            point = (
                sqrt(domain, low * high) if high > 16 * low else settled(domain, (low + high) / 2)
            )
        found = function(point)
        stalled = not bisected and not 2 * abs(found) < abs(value)
        low, high = (point, high) if found >= 0 else (low, point)
        samples.append((point, found))
    raise UncomputableError("the search for the step length did not converge")


def _interpolated(domain: Domain, samples: list[Sample]) -> Scalar | None:
    """Neville's scheme for the point as a polynomial in the value, at value zero."""
    distinct = [s for i, s in enumerate(samples) if all(s[1] != t[1] for t in samples[:i])]
    if len(distinct) < 2:
        return None
    origin = distinct[0][0]
    offsets = [point - origin for point, _ in distinct]
    values = [value for _, value in distinct]
    for span in range(1, len(distinct)):
        offsets = [
            (values[i + span] * offsets[i] - values[i] * offsets[i + 1])
            / (values[i + span] - values[i])
            for i in range(len(distinct) - span)
        ]
    return settled(domain, origin + offsets[0])
