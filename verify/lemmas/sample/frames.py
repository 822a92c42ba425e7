"""Elements from eigenvalues and turns, by rational formulas that serve floats and fractions alike.

An element of an algebra has `rank` eigenvalues and `dim − rank` turns. With no turns it is
diagonal. For matrices the turns fill a unit triangular matrix, and Gram–Schmidt on its columns,
without the square roots, gives the frame.
"""

from functools import lru_cache

import numpy as np
from flint import fmpq

from algebras import Algebra
from algebras.domains.base import Array, Domain
from algebras.domains.rationals import QQ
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
    if domain == QQ and part.rank > 2:
        rows = turns.reshape(-1, turns.shape[-1]).tolist()
        frames = np.array([_exact_frame(part, tuple((t.p, t.q) for t in row)) for row in rows])
        frame = list(np.moveaxis(frames.reshape(*turns.shape[:-1], part.rank, part.dim), -2, 0))
    else:
        frame = _frame(part, domain, turns)
    return sum(idempotent * eigenvalues[..., k : k + 1] for k, idempotent in enumerate(frame))


@lru_cache(maxsize=256)
def _exact_frame(part: Algebra, turns: tuple[tuple[int, int], ...]) -> list[Array]:
    return _frame(part, QQ, QQ.array([fmpq(*turn) for turn in turns]))


def _frame(part: Algebra, domain: Domain, turns: Array) -> list[Array]:
    corners = part.diagonal(domain, domain.eye(part.rank))
    rest = part.identity(domain)
    frame = []
    for k, own in enumerate(_rows(part)):
        mover = np.broadcast_to(corners[k], (*turns.shape[:-1], part.dim)).copy()
        mover[..., own + part.rank] = turns[..., own]
        ray = part.quadratic(domain, mover, corners[k])
        ray = part.quadratic(domain, rest, ray) if k else ray
        frame.append(ray / domain.column(part.trace(ray)))
        rest = rest - frame[-1]
    return [*frame, rest]


@lru_cache(maxsize=256)
def _rows(part: Algebra) -> list[Array]:
    """For each idempotent but the last, the turns that move it."""
    if not isinstance(part, Hermitian):
        return [np.arange(part.dim - 2)]
    return [np.flatnonzero(part.places[0][part.rank :] == k) for k in range(part.rank - 1)]
