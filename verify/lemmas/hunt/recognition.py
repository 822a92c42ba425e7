"""Guessing real algebraic numbers from many of their digits, by lattice reduction."""

from collections.abc import Mapping
from functools import lru_cache

from flint import arb, ctx, fmpq, fmpq_poly, fmpz_mat, fmpz_poly

from algebras import UncomputableError
from algebras.domains.algebraics import AA
from algebras.domains.base import Scalar
from algebras.domains.number_fields import real_roots, root_within
from verify.lemmas.language.terms import Term
from verify.lemmas.language.values.evaluation import Value
from verify.lemmas.language.values.rigorous import entries, plainest

BITS = 1024
"""For the numbers that are handed in. The last third may be wrong."""

_TRUSTED_BITS = 640
_DEGREES = (1, 2, 4, 8)


def recognised(point: Mapping[Term, Value]) -> dict[Term, Value] | None:
    """The algebraic point that a rational one rounds, if it seems to round one."""
    try:
        return {v: plainest(x.to(AA).like(AA.map(_number, entries(x)))) for v, x in point.items()}
    except UncomputableError:
        return None


@lru_cache(maxsize=1024)
def _number(near: fmpq) -> Scalar:
    if near.height_bits() < _TRUSTED_BITS // 4:
        return near
    scale = fmpq(2) ** _TRUSTED_BITS
    for degree in _DEGREES:
        rows = [
            [*(int(j == k) for j in range(degree + 1)), (near**k * scale).floor()]
            for k in range(degree + 1)
        ]
        polynomial = fmpz_poly(fmpz_mat(rows).lll().tolist()[0][:-1])
        # Some polynomial always fits, with coefficients that are as long together as the digits.
        if 0 < polynomial.height_bits() * (degree + 1) < _TRUSTED_BITS * 3 // 4:
            break
    else:
        raise UncomputableError("a number is not recognised")
    key = tuple(map(int, polynomial.coeffs()))
    with ctx.workprec(BITS):
        distances = [abs(root - arb(near)).mid() for root in real_roots(key, BITS)]
    if not distances:
        raise UncomputableError("a number is not recognised")
    place = distances.index(min(distances))
    return root_within(fmpq_poly(polynomial), lambda bits: real_roots(key, bits)[place])
