"""Elements from eigenvalues and turns, by rational formulas that serve floats and fractions alike.

An element of an algebra has `rank` eigenvalues and `dim − rank` turns. With no turns it is
diagonal. For matrices the turns fill a unit triangular matrix, and Gram–Schmidt on its columns,
without the square roots, gives the frame.
"""

from functools import lru_cache

import numpy as np

from algebras import Algebra
from algebras.domains.base import Array, Domain
from algebras.families.hermitian import Hermitian


def assemble(space: Algebra, domain: Domain, eigenvalues: Array, turns: Array) -> Array:
    """The coordinates of Σ λᵢ·cᵢ."""
    if not (turns != 0).any():
        return space.diagonal(domain, eigenvalues)
    pieces, row, column = [], 0, 0
    for part in space.parts:
        own = eigenvalues[..., row : row + part.rank]
        own_turns = turns[..., column : column + part.dim - part.rank]
        row, column = row + part.rank, column + part.dim - part.rank
        turned = part.dim > part.rank
        pieces.append(
            _turned(part, domain, own, own_turns) if turned else part.diagonal(domain, own)
        )
    return np.concatenate(pieces, axis=-1)


def _turned(part: Algebra, domain: Domain, eigenvalues: Array, turns: Array) -> Array:
    corners = part.diagonal(domain, domain.eye(part.rank))
    rest = part.identity(domain)
    total = 0
    for k, own in enumerate(_rows(part)):
        mover = np.broadcast_to(corners[k], (*turns.shape[:-1], part.dim)).copy()
        mover[..., own + part.rank] = turns[..., own]
        ray = part.quadratic(domain, mover, corners[k])
        ray = part.quadratic(domain, rest, ray) if k else ray
        idempotent = ray / domain.column(part.trace(ray))
        total = idempotent * eigenvalues[..., k : k + 1] + total
        rest = rest - idempotent
    return rest * eigenvalues[..., -1:] + total


@lru_cache(maxsize=256)
def _rows(part: Algebra) -> list[Array]:
    """For each idempotent but the last, the turns that move it."""
    if not isinstance(part, Hermitian):
        return [np.arange(part.dim - 2)]
    return [np.flatnonzero(part.places[0][part.rank :] == k) for k in range(part.rank - 1)]
