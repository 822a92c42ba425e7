"""λmin(x·s) for real symmetric x and s, in about n² operations where float64 can guide it."""

import numpy as np

from algebras.domains.base import Array, Domain, Scalar
from algebras.domains.cholesky import cholesky
from algebras.errors import UndefinedError
from verify.runs.methods.scalars import largest, settled

_CLUSTER_GAP = 1e-4
_WORST_CONDITION = 1e7
# The refinement gains a fixed number of bits in each pass; an eigensystem doubles them.
_BITS_PER_ROW = 400


def least_of_product(domain: Domain, x: Array, s: Array, copies: int) -> Scalar:
    """Zero unless x is positive definite. Each eigenvalue is known to come `copies` times."""
    refined = _refined(domain, x, s, copies) if domain.bits <= _BITS_PER_ROW * len(x) else None
    return _direct(domain, x, s) if refined is None else refined


def _direct(domain: Domain, x: Array, s: Array) -> Scalar:
    try:
        factor = cholesky(domain, x)
    except UndefinedError:
        return domain.scalar(0)
    return domain.eigenvalues(domain.matmul(factor.T, domain.matmul(s, factor)))[-1]


def _refined(domain: Domain, x: Array, s: Array, copies: int) -> Scalar | None:
    """Refine the invariant subspace of the lowest cluster of s·x, then take its Ritz value."""
    start = _rough_eigensystem(x.astype(float), s.astype(float))
    if start is None:
        return None
    values, right, left = start
    scale = abs(values).max()
    gaps = np.flatnonzero(np.diff(values) > _CLUSTER_GAP * scale)
    if not len(gaps):
        return None
    count = gaps[0] + 1
    others, measures = right[:, count:], left[:, count:].T
    separations = values[count:, None] - values[:count]
    weight = max(1, int(abs(left).max() ** 2))
    basis = domain.array(right[:, :count])
    # The error of a Ritz value is the square of the error of its vector.
    tolerance = settled(domain, domain.epsilon * domain.scalar(scale**2 * _CLUSTER_GAP))
    for _ in range(domain.bits // 16 + 2):
        moved = domain.matmul(x, basis)
        image = domain.matmul(s, moved)
        mass, stiffness = domain.matmul(moved.T, basis), domain.matmul(moved.T, image)
        ritz = stiffness / mass if count == 1 else domain.solve(mass, stiffness)
        residual = image - domain.matmul(basis, ritz)
        size = largest(domain, residual)
        if size * size * weight <= tolerance:
            if count == copies:
                return settled(domain, ritz.trace() / copies)
            return _direct(domain, domain.solve(mass, domain.eye(count)), stiffness)
        along = measures @ (residual / size).astype(float) / separations
        basis = domain.settle(basis - domain.array(others @ along) * size)
    return None


def _rough_eigensystem(x: Array, s: Array) -> tuple[Array, Array, Array] | None:
    """Ascending eigenvalues of s·x with right and left eigenvectors, if float64 can tell them."""
    if not (np.isfinite(x).all() and np.isfinite(s).all()):
        return None
    sizes, axes = np.linalg.eigh(x)
    if not sizes[0] * _WORST_CONDITION > sizes[-1] > 0:
        return None
    factor = axes * np.sqrt(sizes)
    values, turn = np.linalg.eigh(factor.T @ s @ factor)
    if not 1e-100 < abs(values).max() < 1e100:
        return None
    return values, (axes / np.sqrt(sizes)) @ turn, factor @ turn
