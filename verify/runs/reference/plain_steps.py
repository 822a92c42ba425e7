"""A step as plain data, from which it comes back to the last bit."""

from typing import Any

import numpy as np
from flint import arb

from algebras import FlintReals
from algebras.domains.base import Array, Domain
from algebras.numbers import dyadic
from verify.runs.methods.iterate import Direction, Iterate
from verify.runs.methods.step import Step

_SCALARS = ("alpha", "alpha_p", "alpha_d", "centrality", "kappa")


def plain_step(step: Step) -> Any:
    """A JSON value."""
    scalars = np.array([getattr(step, name) for name in _SCALARS], dtype=object)
    vectors = scalars, step.direction.dx.coords, step.direction.ds.coords, step.direction.dy
    return step.condition, step.solved, [plain_numbers(step.iterate.domain, v) for v in vectors]


def restored_step(iterate: Iterate, plain: Any) -> Step:
    condition, solved, arrays = plain
    scalars, dx, ds, dy = (_restored_numbers(iterate.domain, words) for words in arrays)
    own = dict(zip(_SCALARS, scalars, strict=True))
    direction = Direction(iterate.x.like(dx), iterate.s.like(ds), dy)
    following = iterate.moved(direction, own["alpha_p"], own["alpha_d"])
    return Step(iterate, direction, condition=condition, next=following, solved=solved, **own)


def plain_numbers(domain: Domain, values: Array) -> list[tuple[str, int]]:
    """Each as a whole number in hexadecimal, and a power of two that is at most 1."""
    if isinstance(domain, FlintReals):
        pairs = ((int(m), int(e)) for m, e in map(arb.man_exp, map(arb.mid, values)))
        return [(hex(m), e) if e <= 0 else (hex(m << e), 0) for m, e in pairs]
    exact = map(domain.to_rational, values)
    return [(hex(int(value.p)), 1 - int(value.q.bit_length())) for value in exact]


def _restored_numbers(domain: Domain, words: list[tuple[str, int]]) -> Array:
    if not isinstance(domain, FlintReals):
        return domain.array([dyadic(int(mantissa, 16), exponent) for mantissa, exponent in words])
    powers = {exponent: arb((1, exponent)) for exponent in {exponent for _, exponent in words}}
    with domain.working():
        numbers = [(arb(int(mantissa, 16)) * powers[e]).mid() for mantissa, e in words]
    return np.fromiter(numbers, object, len(words))
