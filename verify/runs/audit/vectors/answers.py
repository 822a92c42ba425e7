"""A kernel's correctly rounded answer, and how sensitive it is."""

import random
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from flint import arb, fmpq

from algebras import Balls, Element, FlintReals, UncomputableError
from algebras.domains.arb_scalars import midpoint
from algebras.domains.base import Array, Domain
from algebras.domains.float64 import FLOAT64
from algebras.domains.rationals import QQ
from algebras.element import convert
from algebras.numbers import nearest_float
from verify.runs.audit.vectors.kernels import Kernel, Values
from verify.runs.trajectories.linear import size

# The last is enough to round an exact zero, whose ball must fit below the least float64.
_BITS = (320, 768, 2048)
_PROBE = FlintReals(bits=448)
_NUDGE = fmpq(2) ** -160


@dataclass(frozen=True)
class Answer:
    """`rounded` is in float64. `exact` is None unless the whole answer was found rational."""

    rounded: Values
    exact: Values | None


def answer(kernel: Kernel, inputs: Values) -> Answer | None:
    """None where an entry cannot be told from a tie between two floats."""
    try:
        exact = _compute(kernel, inputs, QQ)
    except UncomputableError:
        pass
    else:
        return Answer(_mapped(exact, FLOAT64, lambda a: convert(a, QQ, FLOAT64)), exact)
    for bits in _BITS:
        try:
            balls = _compute(kernel, inputs, Balls(bits=bits))
            return Answer(_mapped(balls, FLOAT64, lambda a: FLOAT64.map(_settled, a)), None)
        except UncomputableError:
            continue
    return None


def condition(kernel: Kernel, inputs: Values, seed: str) -> float:
    """The largest relative change of an answer per relative change of the inputs, normwise.

    It is probed in a few random directions, so it may fall short by a factor of the dimension.
    """
    source = random.Random(seed)

    def nudged(values: Array) -> Array:
        noise = QQ.array([source.uniform(-1, 1) for _ in values.flat]).reshape(values.shape)
        return values + noise * (size(values.ravel()) * _NUDGE)

    def probe(values: Values) -> list[Array]:
        found = _compute(kernel, values, _PROBE).values()
        return [convert(coordinates(value), _PROBE, QQ) for value in found]

    base, worst = probe(inputs), fmpq(1)
    for _ in range(3):
        for before, after in zip(base, probe(_mapped(inputs, QQ, nudged)), strict=True):
            if scale := size(before):
                worst = max(worst, size(after - before) / (scale * _NUDGE))
    return float(f"{nearest_float(worst):.1e}")


def coordinates(value: Element | Array) -> Array:
    return value.coords if isinstance(value, Element) else value


def _compute(kernel: Kernel, inputs: Values, domain: Domain) -> Values:
    with domain.working():
        return kernel.compute(**_mapped(inputs, domain, lambda a: convert(a, QQ, domain)))


def _mapped(values: Values, domain: Domain, function: Callable[[Array], Array]) -> Values:
    return {
        name: Element(value.algebra, domain, function(value.coords))
        if isinstance(value, Element)
        else function(value)
        for name, value in values.items()
    }


def _settled(ball: arb) -> np.float64:
    """The float64 to which every point of the ball rounds."""
    if ball.is_finite():
        centre, radius = midpoint(ball), midpoint(ball.rad())
        if (rounded := nearest_float(centre + radius)) == nearest_float(centre - radius):
            return np.float64(rounded)
    raise UncomputableError("the ball is too wide to round")
