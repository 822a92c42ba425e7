"""Problem data in a form that stays solvable however a search changes it."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations
from typing import TypeAlias

import numpy as np
from flint import fmpq_mat

from algebras import Algebra, Element, InputError, algebra
from algebras.domains.base import Array
from algebras.domains.rationals import QQ
from algebras.numbers import rational
from verify.runs.formats.conic.sparse import nonzero
from verify.runs.problem import Problem
from verify.runs.study.measuring import Solved

_Table: TypeAlias = list[list[float]]

_SMALLEST = 1e-100


@dataclass(frozen=True)
class Genes:
    """A, and an optimal pair; then b = Ax* and c = s*.

    The pair is diagonal in the standard frame, and y* is zero. That loses no run: an automorphism
    keeps the start ρe, and adding A*y to c changes only y.
    """

    algebra: str
    spectrum: tuple[float, ...]
    """The eigenvalues of x* − s*."""
    rows: tuple[tuple[float, ...], ...]
    """Each holds its diagonal in the standard frame, and then its other coordinates."""

    @classmethod
    def drawn(cls, space: Algebra, chance: random.Random) -> "Genes":
        """Sizes spread over some decades, since layers of scale make the central path turn."""
        count = chance.randint(1, min(space.rank - 1, 16))
        decades, columns = chance.uniform(0, 8), chance.uniform(0, 6)
        spectrum = [_signed(chance, decades) for _ in range(space.rank)]
        spectrum[:count] = map(abs, spectrum[:count])  # The primal interior asks for as many.
        scales = [_signed(chance, columns) for _ in range(space.dim)]
        rows = [[scale * _signed(chance, 2) for scale in scales] for _ in range(count)]
        return _rounded(space.name, spectrum, rows)

    def mutated(self, chance: random.Random) -> "Genes":
        spectrum, rows = list(self.spectrum), [list(row) for row in self.rows]
        for _ in range(chance.choice((1, 1, 2, 3))):
            chance.choice(_MUTATIONS)(spectrum, rows, chance)
        return _rounded(self.algebra, spectrum, rows)

    def repeated(self, space: Algebra, chance: random.Random | None = None) -> "Genes":
        """Copies side by side, to fill a larger member of the same family.

        They share their rows, and whole copies then take the very steps of the original. With
        `chance`, each has its own rows and scale, so that they hold the run up at different times.
        """
        old = algebra(self.algebra)
        column = {place: n for n, place in enumerate(_places(old))}
        copies = space.rank // old.rank if chance else 1
        scales = [1.0, *(10 ** -chance.uniform(0, 1) for _ in range(copies - 1) if chance)]
        rows = [[0.0] * space.dim for _ in range(copies * len(self.rows))]
        for n, (i, j, component) in enumerate(_places(space)):
            copy, first = divmod(i, old.rank)
            if (source := column.get((first, first + j - i, component))) is not None:
                for k, row in enumerate(self.rows, copy % copies * len(self.rows)):
                    rows[k][n] = row[source]
        spectrum = [
            self.spectrum[i % old.rank] * scales[i // old.rank % copies] for i in range(space.rank)
        ]
        return _rounded(space.name, spectrum, rows)

    def solved(self, name: str = "") -> Solved:
        """Raises `InputError` unless both sides are strictly feasible, as the paper assumes."""
        space = algebra(self.algebra)
        spectrum, table = _exact(self.spectrum), np.stack(list(map(_exact, self.rows)))
        _open_dual(space, spectrum, table)
        _require_open_primal(space, spectrum, table)
        beside = ~space.diagonal(QQ, QQ.eye(space.rank)).astype(bool).any(axis=0)

        def element(values: Array) -> Element:
            coordinates = space.diagonal(QQ, values[: space.rank]).copy()
            if len(values) > space.rank:
                coordinates[beside] = values[space.rank :]
            return Element(space, QQ, coordinates)

        x, s = (element((abs(spectrum) + sign * spectrum) / 2) for sign in (1, -1))
        rows = list(map(element, table))
        sparse, b = tuple(nonzero(a.coords) for a in rows), tuple(a.inner(x) for a in rows)
        return Solved(Problem(space, s, sparse, b, name=name), x, s)


def _open_dual(space: Algebra, spectrum: Array, table: Array) -> None:
    """Make Σaᵢ diagonal and positive where s* vanishes, so that s* + tΣaᵢ enters int K."""
    for column, (i, j, _) in zip(table.T, _places(space), strict=True):
        if spectrum[i] < 0 or spectrum[j] < 0:
            continue
        total = column.sum()
        if i != j:
            column[0] -= total
        elif total < 0:
            column *= -1
        elif total == 0:
            raise InputError("the dual problem may have no interior point")


def _require_open_primal(space: Algebra, spectrum: Array, table: Array) -> None:
    """If the coordinates that touch x* can offset any change in Ax, the others can enter int K."""
    touching = [spectrum[i] > 0 or spectrum[j] > 0 for i, j, _ in _places(space)]
    if not any(touching) or fmpq_mat(table[:, touching].tolist()).rank() < len(table):
        raise InputError("the primal problem may have no interior point")


def _exact(values: Sequence[float]) -> Array:
    return QQ.array([rational(repr(value)) for value in values])


def _places(space: Algebra) -> list[tuple[int, int, int]]:
    """For each number of a row: its Peirce space (i, j), and its component there."""
    places, first = [(i, i, 0) for i in range(space.rank)], 0
    for part in space.simple_parts:
        pairs = list(combinations(range(first, first + part.rank), 2))
        components = (part.dim - part.rank) // max(1, len(pairs))
        places += [(i, j, component) for i, j in pairs for component in range(components)]
        first += part.rank
    return places


def _rounded(name: str, spectrum: list[float], rows: _Table) -> Genes:
    """Three digits a number, the largest of each list below ten. Neither scale changes a run."""

    def short(values: list[float]) -> tuple[float, ...]:
        numbers = [Decimal(f"{value:.2e}") for value in values]
        shift = -max(map(abs, numbers)).adjusted()
        shifted = [float(number.scaleb(shift)) for number in numbers]
        return tuple(value if abs(value) >= _SMALLEST else 0.0 for value in shifted)

    return Genes(name, short(spectrum), tuple(map(short, rows)))


def _signed(chance: random.Random, decades: float) -> float:
    return chance.choice((-1, 1)) * 10 ** -chance.uniform(0, decades)


def _factor(chance: random.Random) -> float:
    """From a few per cent to a few decades, either way."""
    return 10 ** chance.gauss(0, 10 ** chance.uniform(-0.9, 0.5))


def _some(count: int, chance: random.Random) -> list[int]:
    """One index about as often as half of them."""
    return chance.sample(range(count), int(count ** chance.random()))


def _scale_eigenvalues(spectrum: list[float], rows: _Table, chance: random.Random) -> None:
    factor = _factor(chance)
    for i in _some(len(spectrum), chance):
        spectrum[i] *= factor


def _change_side(spectrum: list[float], rows: _Table, chance: random.Random) -> None:
    spectrum[chance.randrange(len(spectrum))] *= -1


def _scale_columns(spectrum: list[float], rows: _Table, chance: random.Random) -> None:
    factor = _factor(chance)
    for j in _some(len(rows[0]), chance):
        for row in rows:
            row[j] *= factor


def _change_entries(spectrum: list[float], rows: _Table, chance: random.Random) -> None:
    row, factor = chance.choice(rows), _factor(chance) * chance.choice((1, 1, -1))
    for j in _some(len(row), chance):
        row[j] *= factor


def _copy_entry(spectrum: list[float], rows: _Table, chance: random.Random) -> None:
    """The one change that gives a zero a size."""
    row = chance.choice(rows)
    row[chance.randrange(len(row))] = chance.choice(row) * _signed(chance, 3)


def _copy_column(spectrum: list[float], rows: _Table, chance: random.Random) -> None:
    """Many like coordinates can hold μ up while one is driven to the boundary."""
    source = chance.randrange(len(spectrum))
    for target in _some(len(spectrum), chance):
        for values in (spectrum, *rows):
            values[target] = values[source]


def _change_row_count(spectrum: list[float], rows: _Table, chance: random.Random) -> None:
    if len(rows) > 1 and (
        len(rows) >= min(len(spectrum), len(rows[0]) - 1) or chance.random() < 0.5
    ):
        rows.pop(chance.randrange(len(rows)))
    elif len(rows) < len(rows[0]) - 1:
        rows.append([value * _signed(chance, 4) for value in chance.choice(rows)])


_MUTATIONS = (
    *[_scale_eigenvalues, _scale_columns, _change_entries] * 3,
    *[_change_side, _copy_entry, _copy_column, _change_row_count],
)
