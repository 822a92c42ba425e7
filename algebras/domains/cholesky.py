"""The Cholesky factor, which neither FLINT nor a batch of mpmath matrices has ready-made."""

from itertools import chain
from operator import mul

import numpy as np
from flint import arb

from algebras.domains.base import Array, Domain, transpose
from algebras.domains.flint_reals import FlintReals
from algebras.errors import UndefinedError
from algebras.functions import INVERSE_SQRT

_SPLIT_ABOVE = 16


def cholesky(domain: Domain, a: Array) -> Array:
    """The lower triangular f with f·fᵀ = a; undefined unless a is positive definite."""
    size = a.shape[-1]
    factor = domain.zeros(a.shape)
    if size > _SPLIT_ABOVE:
        half = size // 2
        corner = cholesky(domain, a[..., :half, :half])
        # Reversed, the corner is upper triangular, and elimination has nothing to pivot on.
        border = domain.solve(corner[..., ::-1, ::-1], a[..., half - 1 :: -1, half:])[..., ::-1, :]
        factor[..., :half, :half] = corner
        factor[..., half:, :half] = transpose(border)
        rest = a[..., half:, half:] - domain.matmul(transpose(border), border)
        factor[..., half:, half:] = cholesky(domain, rest)
        return factor
    if isinstance(domain, FlintReals):
        rows = [row for matrix in a.reshape(-1, size, size).tolist() for row in _in_lists(matrix)]
        return np.fromiter(chain.from_iterable(rows), object, a.size).reshape(a.shape)
    for k in range(size):
        column = a[..., k:, k]
        if k:
            column = column - np.sum(factor[..., k:, :k] * factor[..., k : k + 1, :k], axis=-1)
        factor[..., k:, k] = domain.settle(column * domain.apply(INVERSE_SQRT, column[..., :1]))
    return factor


def _in_lists(a: list[list[arb]]) -> list[list[arb]]:
    """The same in place, where a call of numpy would cost more than the arithmetic that it does."""
    zero, inverses = arb(0), list[arb]()
    for i, row in enumerate(a):
        for j, inverse in enumerate(inverses):
            row[j] = ((row[j] - sum(map(mul, row[:j], a[j]), zero)) * inverse).mid()
        if not (pivot := (row[i] - sum(map(mul, row[:i], row), zero)).mid()) > zero:
            raise UndefinedError(INVERSE_SQRT.undefined)
        row[i:] = [pivot.sqrt().mid()] + [zero] * (len(a) - i - 1)
        inverses.append(pivot.rsqrt())
    return a
