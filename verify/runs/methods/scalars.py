"""Single scalars of an approximate domain. Call these inside `with domain.working():`."""

import math

import numpy as np
from flint import arb

from algebras.domains.base import Array, Domain, Scalar
from algebras.functions import SQRT


def settled(domain: Domain, value: Scalar) -> Scalar:
    """The same value, fit for a comparison."""
    return value.mid() if isinstance(value, arb) and domain.approximate else value


def sqrt(domain: Domain, value: Scalar) -> Scalar:
    if isinstance(value, arb) and domain.approximate and (middle := value.mid()) > 0:
        return middle.sqrt().mid()
    return domain.apply(SQRT, domain.column(value))[0]


def largest(domain: Domain, values: Array) -> Scalar:
    """The largest absolute value; zero if there is none."""
    return abs(domain.settle(values)).max(initial=domain.scalar(0))


def length(domain: Domain, values: Array) -> Scalar:
    """The Euclidean norm of a plain vector."""
    return sqrt(domain, values @ values if len(values) else domain.scalar(0))


def rough_length(domain: Domain, values: Array, weights: Array = 1) -> Scalar:
    """The same to 15 digits, which is enough for a size. `weights` are float64."""
    rough = values.astype(float)
    if 1e-140 < abs(rough).max(initial=0) < 1e140:
        return domain.scalar(math.sqrt((rough * weights) @ rough))
    squares = values * values if np.isscalar(weights) else values * values * weights
    return sqrt(domain, squares.sum(initial=domain.scalar(0)))


def tie(domain: Domain) -> Scalar:
    """Relative differences below this are taken for rounding."""
    return sqrt(domain, domain.epsilon)


def spread_bits(values: Array) -> int:
    """How many bits lie between the largest and the least of some Arb numbers, zeros aside."""
    sizes = [int(e) + m.bit_length() for m, e in (v.mid().man_exp() for v in values) if m]
    return max(sizes, default=0) - min(sizes, default=0)
