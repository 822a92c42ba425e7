"""Recognising the rational subspace that holds the range of a singular solution."""

from collections.abc import Iterator

import numpy as np
from flint import fmpz_mat

from verify.lemmas.tactics.arithmetic.semidefinite.centre import Array, Centre

# Integer vectors that span a subspace.
Basis = list[list[int]]


def faces(centre: Centre) -> Iterator[list[Basis]]:
    """Guesses at a basis for the range of each block, the likeliest first.

    Eigenvalues of the order of the gap surely belong to the kernel. Those near its square root
    or above may too, and then they spoil the accuracy of the rest, so each reading is offered.
    """
    spectra = [np.linalg.eigh(block) for block in centre.blocks]
    gap = max(centre.gap, 1e-14)
    seen = []
    for cut, error in ((0.7, 0.7), (0.35, 0.4), (0.7, 0.4), (0.35, 0.25), (0.2, 0.2), (0.7, 0.2)):
        bases = []
        for values, vectors in spectra:
            nullity = int((values < gap**cut).sum())
            basis = _range(vectors[:, :nullity], vectors[:, nullity:], gap**error)
            bases.append(basis if basis is not None else _whole(len(values)))
        if bases not in seen and sum(map(len, bases)) < sum(map(len, centre.blocks)):
            seen.append(bases)
            yield bases


def _whole(n: int) -> Basis:
    return [[int(i == j) for i in range(n)] for j in range(n)]


def _range(kernel: Array, image: Array, error: float) -> Basis | None:
    n, nullity = kernel.shape
    if nullity in (0, n):
        return [] if nullity else _whole(n)
    if 2 * nullity <= n:
        # The smaller side has more conditions on each vector, and so fewer accidents.
        vectors = _orthogonal_to(image, error)
        if len(vectors) == nullity:
            return _complement(vectors)
    # Of an irrational range, a rational solution can use only the rational part.
    return _orthogonal_to(kernel, error) or None


def _orthogonal_to(columns: Array, error: float) -> Basis:
    """Short integer vectors that are orthogonal to the columns, more nearly than by chance."""
    n, k = columns.shape
    unit = 1 << 10
    scaled = np.rint(columns * (unit / error))
    lattice = [
        [unit * c for c in row] + [int(c) for c in scaled[i]] for i, row in enumerate(_whole(n))
    ]
    found = []
    for row in fmpz_mat(lattice).lll().tolist():
        vector = np.array([int(c) // unit for c in row[:n]], dtype=float)
        length, miss = np.linalg.norm(vector), np.linalg.norm(vector @ columns)
        by_chance = (1 / error) ** (k / n)
        if miss < error * length and (length < by_chance / 2 or miss < error / 100):
            found.append([int(c) for c in vector])
    return found[: n - k]


def _complement(vectors: Basis) -> Basis:
    n = len(vectors[0])
    weight = 1 << 40
    lattice = [row + [weight * v[i] for v in vectors] for i, row in enumerate(_whole(n))]
    rows = fmpz_mat(lattice).lll().tolist()
    return [[int(c) for c in row[:n]] for row in rows if not any(row[n:])]
