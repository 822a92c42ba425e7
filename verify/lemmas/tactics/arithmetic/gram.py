"""Exact positive semidefinite matrices that meet linear equations, also if all are singular.

A sharp inequality has cases of equality, which put every Gram matrix on a face of the cone. The
face is recognised from a numerical solution, and the problem restricted to it, until a solution
is definite. Rounding its free parameters then keeps it so, and the equations give the rest.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from gmpy2 import mpq

from verify.lemmas.tactics.arithmetic.budget import Budget, GiveUp
from verify.lemmas.tactics.arithmetic.echelon import Echelon, Row
from verify.lemmas.tactics.arithmetic.semidefinite.centre import Array, Layout, centre
from verify.lemmas.tactics.arithmetic.semidefinite.faces import Basis, faces

Matrix = list[list[Fraction]]
# Σ coefficient·unknown = right side. The unknown (block, i, j) is that entry, counted once, and
# (block, j, i) is the same one. Any key that is not a tuple names a free unknown.
Equation = tuple[Mapping[Any, Fraction | int], Fraction | int]

_MAX_NUMBERS = 12_000_000
_DENOMINATORS = (1, 2, 4, 12, 24, 120, 720, 5040, 1 << 18, 1 << 26, 1 << 36, 1 << 48)


@dataclass
class Solution:
    matrices: list[Matrix]
    free: dict[Hashable, Fraction]


def solve(
    sizes: Sequence[int], equations: Sequence[Equation], work: int | Budget = 3_000_000
) -> Solution | None:
    """Symmetric semidefinite blocks of these sizes, and free values, that meet the equations.

    None means that none were found within the work, of which a unit is about a microsecond.
    """
    # The right sides multiply one more block, which must end up positive.
    unit = len(sizes), 0, 0
    budget = work if isinstance(work, Budget) else Budget(work)
    free = Echelon(budget)
    rows = []
    try:
        for terms, right in sorted(equations, key=lambda equation: len(equation[0])):
            row: Row = {unit: -mpq(right)}
            for key, c in terms.items():
                name = (key[0], *sorted(key[1:])) if isinstance(key, tuple) else key
                row[name] = row.get(name, 0) + mpq(c)
            row = free.reduce(row)
            names = [key for key in row if not isinstance(key, tuple)]
            if names:
                free.solve_for(names[-1], row)
            else:
                rows.append(row)
        blocks = _solve([*sizes, 1], rows, budget)
    except GiveUp:
        return None
    if blocks is None:
        return None
    free.budget = Budget(1 << 60)
    scale = 1 / blocks[-1][0][0]
    values = free.complete(
        lambda k: blocks[k[0]][k[1]][k[2]] * scale if isinstance(k, tuple) else 0
    )
    return Solution(
        [[[_fraction(c * scale) for c in row] for row in block] for block in blocks[:-1]],
        {
            key: _fraction(values.get(key, 0))
            for terms, _ in equations
            for key in terms
            if not isinstance(key, tuple)
        },
    )


def squares(matrix: Sequence[Sequence[Any]]) -> list[tuple[Fraction, list[Fraction]]] | None:
    """Positive weights w and vectors v with Σ w·vvᵀ = matrix, or None if it is not semidefinite."""
    rest = [[mpq(c) for c in row] for row in matrix]
    found = []
    for k, row in enumerate(rest):
        weight = row[k]
        if weight < 0 or (not weight and any(row[k:])):
            return None
        if weight:
            vector = [mpq(0)] * k + [c / weight for c in row[k:]]
            for i in range(k + 1, len(rest)):
                if c := row[i]:
                    rest[i][i:] = [a - c * b for a, b in zip(rest[i][i:], vector[i:], strict=True)]
            found.append((weight, vector))
    return [(_fraction(weight), [_fraction(c) for c in vector]) for weight, vector in found]


def _fraction(value: Any) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))


def _solve(sizes: list[int], rows: list[Row], budget: Budget) -> list[Any] | None:
    """Blocks that meet homogeneous equations, the last of them a positive number."""
    if not sizes[-1]:
        return None
    if bases := _evident_face(sizes, rows, budget):
        return _solve_on(bases, sizes, rows, budget)
    unit = len(sizes) - 1, 0, 0
    echelon = Echelon(budget)
    counts: dict[Any, int] = {unit: len(rows) + 1}
    for row in rows:
        for key in row:
            counts[key] = counts.get(key, 0) + 1
    independent = []
    for row in sorted(rows, key=len):
        if reduced := echelon.reduce(row):
            pivot = min(reduced, key=counts.__getitem__)
            if pivot == unit:
                return None
            echelon.solve_for(pivot, reduced)
            independent.append(row)
    layout = Layout(sizes)
    found = centre(layout, _dense(layout, independent), budget)
    if found is None or found.blocks[-1][0, 0] < 1e-9:
        return None
    approximate = [block / found.blocks[-1][0, 0] for block in found.blocks]
    for denominator in _DENOMINATORS if found.definite else _DENOMINATORS[:4]:
        if blocks := _round(approximate, echelon, denominator, budget):
            return blocks
    if not found.definite:
        for bases in faces(found):
            budget.spend(sum(n**3 for n in sizes) // 2)
            if blocks := _solve_on(bases, sizes, independent, budget):
                return blocks
    return None


def _evident_face(sizes: list[int], rows: list[Row], budget: Budget) -> list[Basis] | None:
    """Diagonal entries with a sum of 0 are 0, and so are their rows and columns."""
    dead: set[tuple[int, int]] = set()
    while True:
        count = len(dead)
        budget.spend(sum(map(len, rows)) // 3)
        for row in rows:
            live = [(k, c) for k, c in row.items() if k[:2] not in dead and k[::2] not in dead]
            if all(k[1] == k[2] and (c > 0) == (live[0][1] > 0) for k, c in live):
                dead.update(k[:2] for k, _ in live)
        if len(dead) == count:
            break
    if not dead:
        return None
    return [
        [[int(i == j) for i in range(n)] for j in range(n) if (block, j) not in dead]
        for block, n in enumerate(sizes)
    ]


def _solve_on(
    bases: list[Basis], sizes: list[int], rows: list[Row], budget: Budget
) -> list[Any] | None:
    """With each block as BᵀYB, where the rows of B are its basis."""
    columns = [
        [[(a, vector[i]) for a, vector in enumerate(basis) if vector[i]] for i in range(n)]
        for basis, n in zip(bases, sizes, strict=True)
    ]
    restricted = []
    for row in rows:
        new: Row = {}
        for (block, i, j), c in row.items():
            budget.spend(1 + len(columns[block][i]) * len(columns[block][j]))
            for a, u in columns[block][i]:
                for b, v in columns[block][j]:
                    key = (block, a, b) if a <= b else (block, b, a)
                    new[key] = new.get(key, 0) + c * (u * v)
        restricted.append({key: c for key, c in new.items() if c})
    inner = _solve([len(basis) for basis in bases], restricted, budget)
    return inner and [
        [
            [sum((y[a][b] * (u * v) for a, u in left for b, v in right), mpq(0)) for right in own]
            for left in own
        ]
        for y, own in zip(inner, columns, strict=True)
    ]


def _dense(layout: Layout, rows: list[Row]) -> Array:
    if len(rows) * layout.length > _MAX_NUMBERS:
        raise GiveUp
    dense = np.zeros((len(rows), layout.length))
    for target, row in zip(dense, rows, strict=True):
        largest = 2 * max(map(abs, row.values()))
        for (block, i, j), c in row.items():
            start, n, half = layout.starts[block], layout.sizes[block], float(c / largest)
            target[start + i * n + j] += half
            target[start + j * n + i] += half
    return dense


def _round(
    approximate: list[Array], echelon: Echelon, denominator: int, budget: Budget
) -> list[Any] | None:
    def nearest(key: tuple[int, int, int]) -> Any:
        return mpq(round(float(approximate[key[0]][key[1:]]) * denominator), denominator)

    values = echelon.complete(nearest)
    blocks = []
    for block, n in enumerate(map(len, approximate)):
        budget.spend(2 + 2 * n * n)
        matrix = [[mpq(0)] * n for _ in range(n)]
        for i in range(n):
            for j in range(i, n):
                key = block, i, j
                matrix[i][j] = matrix[j][i] = values[key] if key in values else nearest(key)
        if squares(matrix) is None:
            return None
        blocks.append(matrix)
    return blocks
