"""The matrix summands' share of the Schur complement, in work that follows the sparsity of A.

That share is ⟨aᵢ, Q(left, right)(aⱼ)⟩, or with Q(left) if there is no `right`. Short rows meet each
other entry by entry, for a whole batch at once. A long row is multiplied out.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from flint import arb

from algebras.domains.base import Array, Domain
from algebras.domains.flint_reals import FlintReals
from algebras.domains.limbs import MAX_PRECISION, Limbs, combined
from algebras.families.matrices import Matrices
from verify.runs.methods.constraints import DENSE_COST, Entries
from verify.runs.methods.linear.pairs import SLAB, Pairs
from verify.runs.methods.linear.system import System
from verify.runs.methods.scalars import spread_bits

# Long rows go through BLAS together if their products are worth it, and their digits fit.
_LEAST_STACKED_ORDER, _LEAST_STACKED_WORK, _MOST_STACKED_BITS = 6, 1_000, 80_000_000

_Slab = tuple[Array, Array, tuple[Array, ...], Array]
"""Pairs of entries: their rows, the four places that they read, and their factors."""


@dataclass(frozen=True, eq=False)
class _Row:
    """One aᵢ as a real symmetric matrix, dense on the indices that it touches."""

    touched: Array
    core: Array


class BlockRows:
    """The parts of the rows of A that lie in one summand, the longest first."""

    def __init__(self, domain: Domain, part: Matrices, entries: Entries) -> None:
        self._domain, self._part, self._size = domain, part, part.rank * part.components
        self._pieces = sorted(entries.grouped(entries.rows), key=lambda piece: -len(piece.rows))
        self._indices = np.array([piece.rows[0] for piece in self._pieces])
        # ⟨aᵢ, u⟩ reads each of its coordinates from one place in the real form of u.
        coordinates = np.concatenate([piece.columns for piece in self._pieces])
        rows, columns, components = (place[coordinates] for place in part.places)
        self._places = rows * part.components + components, columns * part.components
        values = np.concatenate([piece.values for piece in self._pieces])
        self._weighted = values * part.weights[coordinates]
        self._starts = np.cumsum([0, *(len(piece.rows) for piece in self._pieces)])
        self.long_count = next(filter(self._is_short, range(len(self._pieces))), len(self._pieces))

    @property
    def short_pieces(self) -> list[Entries]:
        return self._pieces[self.long_count :]

    def add_long(self, left: Array, right: Array | None, total: System) -> None:
        """The entries of the share in which a long row takes part."""
        count, (p, q) = self.long_count, self._places
        rows, columns = np.nonzero(np.arange(count)[:, None] <= np.arange(len(self._indices)))
        if (share := self._stacked(left, right)) is None:
            matmul, share = self._domain.matmul, np.empty((count, len(self._indices)), dtype=object)
            other = left if right is None else right
            for j, (row, start) in enumerate(zip(self._long_rows, self._starts, strict=False)):
                image = matmul(left[:, row.touched], matmul(row.core, other[row.touched]))
                read = image[p[start:], q[start:]]
                if right is not None:
                    read = (read + image[q[start:], p[start:]]) / 2
                share[j, j:] = self._sums(read, j)
        total.add(self._indices[rows], self._indices[columns], share[rows, columns])

    def add_scaled(self, vectors: Array, real: Matrices, weights: Array, total: System) -> None:
        """total += Σ weights·T*(aᵢ)·T*(aⱼ), for a multiplier that does not factor."""
        images = np.empty((len(self._rows), real.dim), dtype=object)
        for image, row in zip(images, self._rows, strict=True):
            image[:] = real.unstack(self._domain.congruence(vectors[row.touched], row.core))
        share = self._domain.zeros((len(images),) * 2)
        # In slabs, so that the copies which a product makes stay small.
        width = max(real.rank, 50_000 // len(images))
        for start in range(0, real.dim, width):
            slab = images[:, start : start + width]
            share += self._domain.matmul(slab * weights[start : start + width], slab.T)
        total.add_block(self._indices, share)

    def _is_short(self, j: int) -> bool:
        """Whether entry by entry costs no more than the whole product."""
        length, size = len(self._pieces[j].rows), self._size
        touched, rest = min(size, 2 * length * self._part.components), self._starts[-1]
        whole = 200 + 3 * size * (size + 2 * touched) + DENSE_COST * size * touched * size
        if isinstance(self._domain, FlintReals) and size >= _LEAST_STACKED_ORDER:
            whole = size**2 * (2 + size / 8) + 12 * (len(self._pieces) - j)
        return bool(7 * length * (rest - self._starts[j]) * self._part.components**2 <= whole)

    def _sums(self, read: Array, first: int) -> Array:
        """⟨aᵢ, u⟩ for the rows from `first` on, from the entries of u at their places."""
        start = self._starts[first]
        terms = read * self._weighted[start:]
        return np.add.reduceat(terms, self._starts[first:-1] - start, axis=-1)

    def _stacked(self, left: Array, right: Array | None) -> Array | None:
        count, size, domain = self.long_count, self._size, self._domain
        if not isinstance(domain, FlintReals) or count * size**3 < _LEAST_STACKED_WORK:
            return None
        sides = [left] if right is None else [left, right]
        grading = sum(spread_bits(side.diagonal()) for side in sides) * 2 // len(sides)
        bits = domain.bits + grading + self._row_spread
        if bits > MAX_PRECISION or bits * count * size**2 > _MOST_STACKED_BITS:
            return None
        matrices, forms, (p, q), scales = self._stack
        real = Matrices(size, 1) if self._part.components > 1 else self._part
        factors = [Limbs.of_arbs(real.unstack(side), bits) for side in sides]
        factors = [Limbs(real.embed(own.digits), own.top) for own in factors]
        half = matrices.times(factors[-1], bits).reshape(count, size, size)
        images = half.T.reshape(-1, size).times(factors[0], bits).reshape(count, size, size)
        if right is not None:
            images = combined((1 / 2, images), (1 / 2, images.T))
        share, width = np.empty((count, len(self._indices)), dtype=object), len(scales)
        rows, columns = np.nonzero(np.arange(count)[:, None] <= np.arange(width))
        flat = images[:, p, q].times(forms, bits)[rows, columns]
        share[rows, columns] = flat.arbs() * scales[rows] * scales[columns]
        if width < len(self._indices):
            p, q = (place[self._starts[width] :] for place in self._places)
            share[:, width:] = self._sums(images[:, p, q].arbs(), width) * scales[:, None]
        return share

    @cached_property
    def _stacked_pieces(self) -> list[Entries]:
        """The long rows, and the short ones too unless they are far from filling a matrix."""
        short = len(self._pieces) - self.long_count
        entries = self._starts[-1] - self._starts[self.long_count]
        dense = short * self._part.dim <= min(100 * entries, 20_000)
        return self._pieces if dense else self._pieces[: self.long_count]

    @cached_property
    def _row_spread(self) -> int:
        return max(spread_bits(piece.values) for piece in self._stacked_pieces)

    @cached_property
    def _stack(self) -> tuple[Limbs, Limbs, tuple[Array, Array], Array]:
        """The long rows as matrices, one below the other, and the stacked rows as linear forms.

        Then the places that the forms read, and the power of two that each row was divided by.
        """
        part, pieces = self._part, self._stacked_pieces
        tops = (abs(self._domain.settle(piece.values)).max().man_exp() for piece in pieces)
        scales = np.array([arb((1, e + m.bit_length())) for m, e in tops], dtype=object)
        values = np.concatenate([p.values / scale for p, scale in zip(pieces, scales, strict=True)])
        held = Limbs.of_arbs(values, self._domain.bits + self._row_spread)
        columns = np.concatenate([piece.columns for piece in pieces])
        owners = np.arange(len(pieces)).repeat([len(piece.rows) for piece in pieces])
        digits = np.zeros((len(held.digits), len(pieces), part.dim))
        digits[:, owners, columns] = held.digits
        matrices = Limbs(part.embed(digits[:, : self.long_count]), held.top)
        used, first = np.unique(columns, return_index=True)
        # The weights are 1 or 2, and a digit must not be doubled without its carry.
        forms = Limbs(digits[..., used], held.top)
        forms = combined((1, forms), (1, forms.masked(part.weights[used] - 1)))
        places = self._places[0][first], self._places[1][first]
        return matrices.reshape(-1, self._size), forms.T, places, scales

    @cached_property
    def _long_rows(self) -> list[_Row]:
        return list(map(self._dense, self._pieces[: self.long_count]))

    @cached_property
    def _rows(self) -> list[_Row]:
        return list(map(self._dense, self._pieces))

    def _dense(self, piece: Entries) -> _Row:
        entries = _real_form(self._part, piece)
        touched, local = np.unique(entries.rows, return_inverse=True)
        core = self._domain.zeros((len(touched),) * 2)
        core[local, np.searchsorted(touched, entries.columns)] = entries.values
        return _Row(touched, core)


class ShortRows:
    """The short rows of a batch, by the entries of their real forms on and above the diagonal."""

    def __init__(self, part: Matrices, rows: dict[int, BlockRows]) -> None:
        listed = [
            (block, piece.rows[0], p, q, value / 2 if p == q else value)
            for block, own in rows.items()
            for piece in own.short_pieces
            for real in [_real_form(part, piece)]
            for p, q, value in zip(real.rows, real.columns, real.values, strict=True)
            if p <= q
        ]
        table = np.array(listed, dtype=object).reshape(-1, 5)
        self._blocks, self._rows, self._p, self._q = table[:, :4].astype(int).T
        self._values, self._doubled = table[:, 4], table[:, 4] * 2 / part.components
        self._pairs, self._size = Pairs(self._blocks), part.rank * part.components

    def add(self, left: Array, right: Array | None, total: System) -> None:
        left, right = left.ravel(), None if right is None else right.ravel()
        slabs = self._kept if self._pairs.count <= SLAB else map(self._slab, self._pairs.slabs())
        for i, j, (pr, qs, ps, qr), factors in slabs:
            if right is None:
                terms = left[pr] * left[qs] + left[ps] * left[qr]
            else:
                terms = left[pr] * right[qs] + left[ps] * right[qr]
                terms = (terms + right[pr] * left[qs] + right[ps] * left[qr]) / 2
            total.add(i, j, terms * factors)

    @cached_property
    def _kept(self) -> list[_Slab]:
        return list(map(self._slab, self._pairs.slabs()))

    def _slab(self, pairs: tuple[Array, Array]) -> _Slab:
        first, second = pairs
        i, j, size = self._rows[first], self._rows[second], self._size
        p, q = ((self._blocks[first] * size + own[first]) * size for own in (self._p, self._q))
        r, s = self._p[second], self._q[second]
        factors = self._values[first] * self._doubled[second]
        # Two entries of one row meet in both orders.
        factors[(i == j) & (first != second)] *= 2
        return i, j, (p + r, q + s, p + s, q + r), factors


def _real_form(part: Matrices, piece: Entries) -> Entries:
    rows, columns, signs, ends = _copies(part)
    counts = ends[piece.columns + 1] - ends[piece.columns]
    copies = np.concatenate([np.arange(ends[j], ends[j + 1]) for j in piece.columns])
    return Entries(rows[copies], columns[copies], piece.values.repeat(counts) * signs[copies])


@lru_cache(maxsize=8)
def _copies(part: Matrices) -> tuple[Array, Array, Array, Array]:
    """The row, column and sign of each copy of a coordinate in the real form, and their ranges."""
    labels = part.embed(np.arange(1, part.dim + 1))
    rows, columns = np.nonzero(labels)
    order = np.argsort(abs(labels[rows, columns]), kind="stable")
    rows, columns = rows[order], columns[order]
    signed = labels[rows, columns]
    return rows, columns, np.sign(signed), np.cumsum(np.bincount(abs(signed)))
