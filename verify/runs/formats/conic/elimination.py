"""Exact Gaussian elimination on sparse rows, which chooses its pivots to keep them sparse."""

import heapq
import random
from collections import defaultdict
from collections.abc import Iterable, Mapping, MutableSequence, Sequence

from flint import fmpq, fmpq_mat

from verify.runs.formats.conic.sparse import Vector, combination, dot
from verify.support.memory import require_memory

Rows = Sequence[Mapping[int, fmpq]]

# With the copies that FLINT makes of a matrix.
_BYTES_AN_ENTRY = 100


class Elimination:
    """`active` holds the rows that have not served as pivots, by their original index."""

    def __init__(self, rows: Rows, *, passive: int = -1, constant: int = -1) -> None:
        """The row `passive` is updated but never a pivot. The column `constant` is no fill-in."""
        self.active = {i: {j: a for j, a in row.items() if a} for i, row in enumerate(rows)}
        self.pivots: list[tuple[int, int, Vector]] = []
        self._passive, self._constant = passive, constant
        self._turn: dict[int, int] = {}
        self._added: dict[int, list[tuple[int, fmpq]]] = defaultdict(list)
        self._holders: dict[int, set[int]] = defaultdict(set)
        for i, row in self.active.items():
            for column in row:
                self._holders[column].add(i)

    def eliminate(self, columns: Iterable[int], budget: float = float("inf")) -> None:
        """Clear these columns, rarest first, until `budget` operations have been spent."""
        wanted = set(columns)
        queue = sorted((len(self._holders[column]), column) for column in wanted)
        while queue:
            count, column = heapq.heappop(queue)
            holders = self._holders[column]
            if len(holders) != count:
                if len(holders) > count:
                    heapq.heappush(queue, (len(holders), column))
                continue
            if not (candidates := holders - {self._passive}):
                continue
            index = min(candidates, key=self._merit)
            row = self.active[index]
            length = 1 + max(value.height_bits() for value in row.values()) // 256
            if (budget := budget - (count - 1) * len(row) * length) < 0:
                return
            self._pivot(index, column)
            for other in row.keys() & wanted:
                heapq.heappush(queue, (len(self._holders[other]), other))

    def simplify(self) -> None:
        """Eliminate while that stays cheap. What is left is work for dense algebra."""
        size = sum(map(len, self.active.values()))
        self.eliminate(list(self._holders), 2 * size + 20 * len(self.active) ** 1.5 + 10_000)

    def back_substitute(self, values: MutableSequence[fmpq]) -> None:
        """Set the eliminated unknowns so that every pivot row vanishes on `values`."""
        for _, column, row in reversed(self.pivots):
            values[column] -= dot(row, values) / row[column]

    def original(self, factors: Mapping[int, fmpq]) -> Vector:
        """A combination of active rows, as one of the rows that were given."""
        total = dict(factors)
        queue = [(-len(self.pivots), i) for i in sorted(total)]
        while queue:
            _, index = heapq.heappop(queue)
            for source, factor in self._added.get(index, ()):
                if source not in total:
                    heapq.heappush(queue, (-self._turn[source], source))
                total[source] = total.get(source, 0) + factor * total[index]
        return {index: factor for index, factor in total.items() if factor}

    def _merit(self, index: int) -> tuple[int, int]:
        row = self.active[index]
        return len(row) - (self._constant in row), index

    def _pivot(self, index: int, column: int) -> None:
        row = self.active.pop(index)
        for own in row:
            self._holders[own].discard(index)
        for other in sorted(self._holders[column]):
            target = self.active[other]
            factor = -target[column] / row[column]
            self._added[other].append((index, factor))
            for own, value in row.items():
                if total := target.get(own, 0) + factor * value:
                    target[own] = total
                    self._holders[own].add(other)
                else:
                    del target[own]
                    self._holders[own].discard(other)
        self._turn[index] = len(self.pivots)
        self.pivots.append((index, column, row))


def dependencies(rows: Rows) -> dict[int, Vector]:
    """The rows to drop so that the rest are independent.

    Each comes with a vanishing combination of itself, taken once, and of rows that stay.
    """
    elimination = Elimination(rows)
    elimination.simplify()
    found = _dense_dependencies(elimination.active)
    return {index: elimination.original(found[index]) for index in sorted(found)}


class Kernel:
    """The solutions of rows·v = 0."""

    def __init__(self, rows: Rows) -> None:
        self._elimination = Elimination(rows)
        self._elimination.simplify()
        dependent = _dense_dependencies(self._elimination.active)
        rest = [row for i, row in self._elimination.active.items() if i not in dependent]
        self._columns = sorted({column for row in rest for column in row})
        self._dense = _matrix(rest, {column: k for k, column in enumerate(self._columns)})
        self._gram = self._dense * self._dense.transpose()

    def near(self, values: Sequence[fmpq]) -> list[fmpq]:
        """An exact solution, which is close to `values` if they nearly are one."""
        result = list(values)
        if self._columns:
            v = fmpq_mat(len(self._columns), 1, [result[column] for column in self._columns])
            v -= self._dense.transpose() * self._gram.solve(self._dense * v)
            for column, value in zip(self._columns, v.entries(), strict=True):
                result[column] = value
        self._elimination.back_substitute(result)
        return result


def _dense_dependencies(active: Mapping[int, Vector]) -> dict[int, Vector]:
    found = {index: {index: fmpq(1)} for index, row in active.items() if not row}
    indices = [index for index in active if index not in found]
    rows = [active[index] for index in indices]
    columns = sorted({column for row in rows for column in row})
    # Folding the columns onto a few more than there are rows keeps the matrix small. It can
    # only add dependencies, so each is checked on the rows themselves.
    width = len(rows) * 5 // 4 + 16
    while True:
        relations = _relations(_folded(rows, columns, width))
        if not any(combination(r.values(), (rows[k] for k in r)) for r in relations.values()):
            break
        width *= 2
    for k, relation in relations.items():
        found[indices[k]] = {indices[i]: factor for i, factor in relation.items()}
    return found


def _folded(rows: Rows, columns: Sequence[int], width: int) -> fmpq_mat:
    if len(columns) <= width:
        return _matrix(rows, {column: k for k, column in enumerate(columns)})
    chance = random.Random(width)
    images = {
        column: {chance.randrange(width): fmpq(chance.randrange(1, 1000)) for _ in range(3)}
        for column in columns
    }
    folded = [combination(row.values(), map(images.__getitem__, row)) for row in rows]
    return _matrix(folded, {k: k for k in range(width)})


def _relations(matrix: fmpq_mat) -> dict[int, Vector]:
    """For each row that depends on earlier ones, the combination that vanishes."""
    echelon, rank = matrix.transpose().rref()
    basis: list[int] = []
    relations = {}
    for k in range(matrix.nrows()):
        if len(basis) < rank and echelon[len(basis), k]:
            basis.append(k)
        else:
            earlier = {index: -echelon[i, k] for i, index in enumerate(basis) if echelon[i, k]}
            relations[k] = {**earlier, k: fmpq(1)}
    return relations


def _matrix(rows: Rows, place: Mapping[int, int]) -> fmpq_mat:
    what = f"exact elimination on {len(rows):,} dense rows"
    require_memory(_BYTES_AN_ENTRY * len(rows) * len(place), what)
    matrix = fmpq_mat(len(rows), len(place))
    for i, row in enumerate(rows):
        for column, value in row.items():
            matrix[i, place[column]] = value
    return matrix
