"""The α at which λmin(x(α)·s(α)) falls to a level, by refining α and its eigenvector together."""

from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat

from algebras.domains.base import Array, Domain, Scalar
from algebras.domains.flint_matrices import pack

_WORST_CONDITION = 1e9
# A pass gains a fixed number of bits, where a search that interpolates doubles them.
_MOST_BITS = 2_000


class Search(NamedTuple):
    """A narrow bracket, a guess inside it, and the level as a quadratic in α."""

    low: Scalar
    guess: float
    high: Scalar
    level: tuple[Scalar, Scalar, Scalar]


def matrix_crossing(domain: Domain, exact: Array, rough: Array, search: Search) -> Scalar | None:
    """For the matrices x, Δx, s and Δs, on FLINT's reals. None unless the eigenvalue is simple."""
    if domain.bits > _MOST_BITS or not (start := _start(rough, search)):
        return None
    vector, inverse, noise = start
    x, dx, s, ds = (pack(arb_mat, own).mid() for own in exact)
    size, alpha, (c0, c1, c2) = len(vector), arb(search.guess), search.level
    v = arb_mat(size, 1, vector.tolist())
    # The residual is followed in units that fall with it, for float64 has not the range.
    unit, enough = arb(1), domain.epsilon * noise
    for _ in range(domain.bits // 16 + 2):
        moved = x * v + dx * v * alpha
        residual = s * moved + ds * moved * alpha - v * (c0 + alpha * (c1 + alpha * c2))
        scaled = np.array(list(map(float, (residual / unit).entries())))
        if not (previous := float(abs(scaled).max())) < 1:
            return None
        *shifts, shift = (inverse @ scaled).tolist()
        alpha = (alpha - unit * shift).mid()
        if (unit * previous).mid() <= enough:
            return alpha if search.low <= alpha <= search.high else None
        v = (v - arb_mat(size, 1, shifts) * unit).mid()
        unit = (unit * previous).mid()
    return None


def _start(rough: Array, search: Search) -> tuple[Array, Array, float] | None:
    """The eigenvector of s·x, what takes a residual to a correction, and the size of the terms."""
    alpha, (c0, c1, c2) = search.guess, map(float, search.level)
    x, dx, s, ds = rough
    x, s, size = x + dx * alpha, s + ds * alpha, len(x)
    try:
        factor = np.linalg.cholesky(x)
        values, turn = np.linalg.eigh(factor.T @ s @ factor)
        vector = np.linalg.solve(factor.T, turn[:, 0])
        vector /= np.sqrt(vector @ vector)
        terms = (1 + abs(x).max()) * (abs(rough[2]).max() + abs(s).max()) * size**0.5
        rate = ds @ x + s @ dx - np.eye(size) * (c1 + 2 * alpha * c2)
        jacobian = np.zeros((size + 1, size + 1))
        jacobian[:size, :size] = s @ x - np.eye(size) * (c0 + alpha * (c1 + alpha * c2))
        jacobian[:size, size] = rate @ vector
        jacobian[size, :size] = vector
        inverse = np.linalg.inv(jacobian)[:, :size]
    except np.linalg.LinAlgError:
        return None
    simple = values[1] - values[0] > 4 * float(search.high - search.low) * abs(rate).max()
    if not (simple and abs(inverse).max() * terms < _WORST_CONDITION):
        return None
    return vector, inverse, 4 * terms
