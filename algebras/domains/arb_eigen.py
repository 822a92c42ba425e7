"""Symmetric eigensystems on Arb midpoints, at the precision in force.

A float64 start is refined by Newton steps (Ogita and Aishima, 2018) until groups of close
eigenvalues are decoupled. Each group is then solved the same way about its own centre, where its
eigenvalues are far apart again. Small matrices are the most common, so all stays in FLINT's
matrices and plain lists, whose fixed costs are far below numpy's.
"""

from collections.abc import Iterable
from itertools import combinations, cycle, groupby, islice

import flint
import numpy as np
from flint import arb, arb_mat

from algebras.domains.base import Array
from algebras.domains.flint_matrices import pack, unpack
from algebras.errors import UncomputableError

_GROUP_GAP = 1e-6
_RESOLVED_GAP = 1e-11
LARGEST_ROTATED = 4
_MOST_SWEEPS = 60
_GUARD_BITS = 32
_FIRST_BITS = 128


def symmetric_eigensystem(a: Array) -> tuple[Array, Array]:
    """Descending eigenvalues and orthonormal eigenvectors, accurate relative to the norm of a."""
    matrix, precision = pack(arb_mat, a).mid(), flint.ctx.prec
    entries = matrix.entries()
    if not all(map(arb.is_finite, entries)):
        raise UncomputableError("a matrix has an entry that is not finite")
    with flint.ctx.workprec(max(precision + _GUARD_BITS, _FIRST_BITS)):
        noise = _largest(entries) * arb(2) ** -precision
        values, vectors = _eigensystem((matrix + matrix.transpose()) / 2, noise)
    values = [(+value).mid() for value in values]
    order = sorted(range(len(a)), key=values.__getitem__)[::-1]
    return np.fromiter(values, object, len(a))[order], unpack(vectors)[:, order]


def small_eigensystems(batch: Array) -> tuple[Array, Array]:
    """The same for a batch of matrices of an order up to LARGEST_ROTATED, in plain lists."""
    size, precision = batch.shape[-1], flint.ctx.prec
    values, vectors, epsilon = [], [], arb((1, -precision))
    with flint.ctx.workprec(precision + _GUARD_BITS):
        for a in batch.reshape(-1, size, size).tolist():
            for i, j in combinations(range(size), 2):
                a[i][j] = a[j][i] = (a[i][j] + a[j][i]) / 2
            entries = [entry.mid() for i, row in enumerate(a) for entry in row[i:]]
            if not all(map(arb.is_finite, entries)):
                raise UncomputableError("a matrix has an entry that is not finite")
            own, turn = _rotated(a, (_largest(entries) * epsilon).mid())
            order = sorted(range(size), key=own.__getitem__, reverse=True)
            values += [own[k] for k in order]
            vectors += [row[k].mid() for row in turn for k in order]
    rounded = np.fromiter([(+value).mid() for value in values], object, len(values))
    return (
        rounded.reshape(batch.shape[:-1]),
        np.fromiter(vectors, object, batch.size).reshape(batch.shape),
    )


def _eigensystem(a: arb_mat, noise: arb) -> tuple[list[arb], arb_mat]:
    size, rows = a.nrows(), a.mid().tolist()
    identity = arb_mat(size, size, 1)
    if all(abs(rows[i][j]) <= noise for i, j in combinations(range(size), 2)):
        return [rows[i][i] for i in range(size)], identity
    if size <= LARGEST_ROTATED:
        values, columns = _rotated(rows, noise)
        return values, arb_mat(columns).mid()
    centre = (a.trace() / size).mid()
    shifted = (a - identity * centre).mid()
    entries = shifted.entries()
    scale = _largest(entries)
    rough = np.array([float(entry / scale) for entry in entries]).reshape(size, size)
    start_values, start = np.linalg.eigh(rough)
    labels = _labels(start_values)
    vectors, blocks = _decouple((shifted / scale).mid(), arb_mat(start.tolist()), labels)
    values, turn = [], arb_mat(size, size)
    for _, members in groupby(range(size), labels.__getitem__):
        group = list(members)
        if len(group) == 1:
            values.append(blocks[group[0], group[0]])
            turn[group[0], group[0]] = 1
            continue
        block = arb_mat([[blocks[min(i, j), max(i, j)] for j in group] for i in group])
        own_values, own_turn = _eigensystem(block, noise / scale)
        values += own_values
        for i, row in zip(group, own_turn.tolist(), strict=True):
            for j, entry in zip(group, row, strict=True):
                turn[i, j] = entry
    if labels[-1] < size - 1 and turn != identity:
        vectors = (vectors * turn).mid()
    return [value * scale + centre for value in values], vectors


def _rotated(a: list[list[arb]], noise: arb) -> tuple[list[arb], list[list[arb]]]:
    """Jacobi's rotations, which on the smallest matrices cost less than one call of numpy each."""
    size, zero, one = len(a), arb(0), arb(1)
    vectors = [[one if i == j else zero for j in range(size)] for i in range(size)]
    pairs = list(combinations(range(size), 2))
    settled = 0
    for p, q in islice(cycle(pairs), len(pairs) * _MOST_SWEEPS):
        if abs(off := a[p][q].mid()).mid() <= noise:
            if (settled := settled + 1) == len(pairs):
                break
            continue
        settled = 0
        half = ((a[q][q] - a[p][p]) / 2).mid()
        root = (half * half + off * off).sqrt()
        tangent = off / (half - root if half < zero else half + root)
        cosine = (tangent * tangent + one).rsqrt()
        sine, shift = tangent * cosine, tangent * off
        a[p][p], a[q][q], a[p][q], a[q][p] = a[p][p] - shift, a[q][q] + shift, zero, zero
        for k, row in enumerate(a):
            if k != p and k != q:
                left, right = row[p], row[q]
                a[p][k] = row[p] = cosine * left - sine * right
                a[q][k] = row[q] = sine * left + cosine * right
        for row in vectors:
            left, right = row[p], row[q]
            row[p], row[q] = cosine * left - sine * right, sine * left + cosine * right
    if settled < len(pairs):
        raise UncomputableError("an eigenvalue refinement did not converge")
    return [a[i][i].mid() for i in range(size)], vectors


def _labels(values: Array) -> list[int]:
    """The group of each ascending eigenvalue.

    Beside a group the refinement converges only linearly, at a rate set by the gap. So a group
    reaches out to a wide gap, and is formed only where float64 cannot tell two members apart.
    """
    gaps = (values[1:] - values[:-1]) / max(-values[0], values[-1])
    wide = gaps > _GROUP_GAP
    if not wide.all():
        runs = np.cumsum(wide)
        wide |= ~np.isin(runs, runs[gaps < _RESOLVED_GAP])
    return [0, *np.cumsum(wide).tolist()]


def _decouple(
    a: arb_mat, vectors: arb_mat, labels: list[int]
) -> tuple[arb_mat, dict[tuple[int, int], arb]]:
    """Orthonormal V with Vᵀ·a·V block diagonal by label, and the upper halves of those blocks."""
    size, full = len(labels), flint.ctx.prec
    tolerance = arb(2) ** (_GUARD_BITS - 8 - full) / size**2
    bits = _FIRST_BITS // 2
    for _ in range(full):
        # A step about doubles the bits that are right, so the early ones work on a rounded a.
        bits = min(2 * bits, full)
        with flint.ctx.workprec(bits):
            correction, blocks = _newton_step((a * 1).mid(), vectors, labels)
            vectors = (vectors + vectors * correction).mid()
        if bits == full:
            # What is left is of second order: the correction times itself, or times a block.
            moved = _largest(correction.entries())
            within = _largest(entry for (i, j), entry in blocks.items() if i != j)
            if moved * max(moved, within) < tolerance:
                return vectors, blocks
    raise UncomputableError("an eigenvalue refinement did not converge")


def _newton_step(
    a: arb_mat, vectors: arb_mat, labels: list[int]
) -> tuple[arb_mat, dict[tuple[int, int], arb]]:
    """The E that takes V to V + V·E, and to first order the blocks of Vᵀ·a·V after that."""
    across, size = vectors.transpose(), len(labels)
    reduced = (across * (a * vectors).mid()).tolist()
    gram = across * vectors
    correction, gram = ((arb_mat(size, size, 1) - gram) / 2).tolist(), gram.tolist()
    values = [(reduced[i][i] / gram[i][i]).mid() for i in range(size)]
    blocks = {(i, i): value for i, value in enumerate(values)}
    for i, j in combinations(range(size), 2):
        overlap = gram[i][j]
        if labels[i] == labels[j]:
            blocks[i, j] = (reduced[i][j] - overlap * (values[i] + values[j]) / 2).mid()
        else:
            turn = (reduced[i][j] - overlap * values[j]) / (values[j] - values[i])
            correction[i][j], correction[j][i] = turn, -(overlap + turn)
    return arb_mat(correction).mid(), blocks


def _largest(midpoints: Iterable[arb]) -> arb:
    return max(map(abs, midpoints), default=arb(0)).mid()
