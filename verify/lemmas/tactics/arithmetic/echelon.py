"""Sparse linear equations over the rationals, solved exactly."""

from collections.abc import Callable, Hashable
from typing import Any

from gmpy2 import mpq

from verify.lemmas.tactics.arithmetic.budget import Budget

# The coefficients of a form that is to be 0.
Row = dict[Any, Any]


class Echelon:
    """Rows in triangular form: each gives one unknown from later pivots and free unknowns."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.rows: dict[Hashable, Row] = {}
        self._ranks: dict[Hashable, int] = {}

    def reduce(self, row: Row) -> Row:
        """What is left of a row without the unknowns that the others give."""
        row = {k: mpq(c) for k, c in row.items() if c}
        while pivots := [k for k in row if k in self.rows]:
            pivot = min(pivots, key=self._ranks.__getitem__)
            weight = row.pop(pivot)
            self.budget.spend(2 + len(self.rows[pivot]) // 2 + len(row) // 16)
            for k, c in self.rows[pivot].items():
                if value := row.get(k, 0) + weight * c:
                    row[k] = value
                else:
                    del row[k]
        return row

    def solve_for(self, pivot: Hashable, reduced: Row) -> None:
        scale = -1 / reduced[pivot]
        self._ranks[pivot] = len(self.rows)
        self.rows[pivot] = {k: c * scale for k, c in reduced.items() if k != pivot}

    def complete(self, free: Callable[[Any], Any]) -> Row:
        """The values of the pivots, and of the free unknowns that they depend on."""
        values: Row = {}
        for pivot, row in reversed(self.rows.items()):
            self.budget.spend(1 + len(row))
            for k in row:
                if k not in values:
                    values[k] = free(k)
            values[pivot] = sum((c * values[k] for k, c in row.items()), mpq(0))
        return values
