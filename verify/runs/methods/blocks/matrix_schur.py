"""One matrix summand's share of the Schur complement, in work that follows the sparsity of A."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from algebras.domains.base import Array, Domain
from algebras.families.matrices import Matrices
from verify.runs.methods.constraints import DENSE_COST, Entries


@dataclass(frozen=True, eq=False)
class _Row:
    """One aᵢ as a real symmetric matrix: by entries, and dense on the indices that it touches."""

    entries: Entries
    touched: Array
    core: Array


class BlockRows:
    """The parts of the rows of A that lie in one summand, the longest first."""

    def __init__(self, domain: Domain, part: Matrices, entries: Entries) -> None:
        self._domain = domain
        pieces = sorted(entries.grouped(entries.rows), key=lambda piece: -len(piece.rows))
        self._indices = np.array([piece.rows[0] for piece in pieces])
        self._rows = [_real_form(domain, part, piece) for piece in pieces]
        # ⟨aᵢ, u⟩ reads each of its coordinates from one place in the real form of u.
        coordinates = np.concatenate([piece.columns for piece in pieces])
        rows, columns, components = (place[coordinates] for place in part.places)
        self._places = rows * part.components + components, columns * part.components
        self._weighted = np.concatenate([p.values for p in pieces]) * part.weights[coordinates]
        self._starts = np.cumsum([0] + [len(piece.rows) for piece in pieces[:-1]])

    def add_sandwiched(self, left: Array, right: Array | None, total: Array) -> None:
        """total += ⟨aᵢ, Q(left, right)(aⱼ)⟩; without `right`, Q(left)."""
        share = np.empty((len(self._rows),) * 2, dtype=object)
        for j, (row, start) in enumerate(zip(self._rows, self._starts, strict=True)):
            p, q = (place[start:] for place in self._places)
            if right is None:
                image = self._sandwich_at(left, row, left, p, q)
            else:
                both = self._sandwich_at(left, row, right, np.append(p, q), np.append(q, p))
                image = (both[: len(p)] + both[len(p) :]) / 2
            sums = np.add.reduceat(image * self._weighted[start:], self._starts[j:] - start)
            share[j, j:] = share[j:, j] = sums
        total[np.ix_(self._indices, self._indices)] += share

    def add_scaled(self, vectors: Array, real: Matrices, weights: Array, total: Array) -> None:
        """total += Σ weights·T*(aᵢ)·T*(aⱼ), for a multiplier that does not factor."""
        matmul = self._domain.matmul
        images = np.empty((len(self._rows), real.dim), dtype=object)
        for image, row in zip(images, self._rows, strict=True):
            own = vectors[row.touched]
            image[:] = real.unstack(matmul(own.T, matmul(row.core, own)))
        share = self._domain.zeros((len(images),) * 2)
        # In slabs, so that the copies which a product makes stay small.
        width = max(real.rank, 50_000 // len(images))
        for start in range(0, real.dim, width):
            slab = images[:, start : start + width]
            share += matmul(slab * weights[start : start + width], slab.T)
        total[np.ix_(self._indices, self._indices)] += share

    def _sandwich_at(self, left: Array, row: _Row, right: Array, p: Array, q: Array) -> Array:
        """The entries (p, q) of left·a·right: one by one, or from the whole product."""
        entries, size, touched = row.entries, len(left), len(row.touched)
        whole = (
            300 + 6 * size * (size + 2 * touched) + DENSE_COST * size * touched * (size + touched)
        )
        if 3 * len(entries.rows) * len(p) <= whole:
            products = left[p[:, None], entries.rows] * right[q[:, None], entries.columns]
            return products @ entries.values
        matmul = self._domain.matmul
        return matmul(left[:, row.touched], matmul(row.core, right[row.touched]))[p, q]


def _real_form(domain: Domain, part: Matrices, piece: Entries) -> _Row:
    rows, columns, signs, ends = _copies(part)
    counts = ends[piece.columns + 1] - ends[piece.columns]
    copies = np.concatenate([np.arange(ends[j], ends[j + 1]) for j in piece.columns])
    entries = Entries(rows[copies], columns[copies], piece.values.repeat(counts) * signs[copies])
    touched, local = np.unique(entries.rows, return_inverse=True)
    core = domain.zeros((len(touched),) * 2)
    core[local, np.searchsorted(touched, entries.columns)] = entries.values
    return _Row(entries, touched, core)


@lru_cache(maxsize=8)
def _copies(part: Matrices) -> tuple[Array, Array, Array, Array]:
    """The row, column and sign of each copy of a coordinate in the real form, and their ranges."""
    labels = part.embed(np.arange(1, part.dim + 1))
    rows, columns = np.nonzero(labels)
    order = np.argsort(abs(labels[rows, columns]), kind="stable")
    rows, columns = rows[order], columns[order]
    signed = labels[rows, columns]
    return rows, columns, np.sign(signed), np.cumsum(np.bincount(abs(signed)))
