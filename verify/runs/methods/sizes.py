"""How large a problem's data is: what "small" means for its gap and its residuals."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from algebras.numbers import decimal_exponent
from verify.runs.problem import Problem

MOST_DIGITS = 2_000
"""Precision and budgets follow the data over this many powers of ten, and no further."""

_ONE = fmpq(1)
_ORDINARY_LARGEST, _ORDINARY_LEAST = fmpq(1, 10**2), fmpq(1, 10**4)
_WIDE = 10**8


class Span(NamedTuple):
    """The least and the largest absolute value of some numbers, zeros aside; 1 if all are zero."""

    least: fmpq
    largest: fmpq

    @classmethod
    def of(cls, values: Iterable[fmpq]) -> "Span":
        sizes = [abs(fmpq(value)) for value in values if value] or [_ONE]
        return cls(min(sizes), max(sizes))

    @property
    def spread(self) -> fmpq:
        return self.largest / self.least

    @property
    def unit(self) -> fmpq:
        """What stands for the 1 in a relative error. For data of ordinary size, it is 1."""
        ordinary = self.largest >= _ORDINARY_LARGEST and self.least >= _ORDINARY_LEAST
        return _ONE if ordinary else self.least


class Sizes:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.rows = [Span.of(row.values()) for row in problem.rows]
        sides, costs, widest = problem.before_elimination
        self.b, self.c = Span.of(problem.b), Span.of([*problem.c.coords, *costs])
        pairs = zip(problem.b, self.rows, strict=True)
        self.x = Span.of([*(b / row.largest for b, row in pairs), *sides])
        """The sizes that the rows ask of x."""
        spread = max(row.spread for row in [*self.rows, Span.of(widest)])
        self.row_spread = spread if spread > _WIDE else _ONE
        """The widest spread within a row, if it is beyond the ordinary."""
        least = self.c.least * self.x.least / self.row_spread
        largest = self.c.largest * self.x.largest
        self.cost = Span(min(least, abs(problem.offset) or least), largest)
        """The sizes of the terms of the objective."""
        spread = max(spread, self.x.spread, self.c.spread)
        self.spread = spread if spread > _WIDE else _ONE
        """The same, for the rows, b and c together."""

    def gap_scale(self, cost: fmpq) -> fmpq:
        """1 + |⟨c, x⟩|. On wide data, a constant may cancel all but a tiny part of that."""
        objective = self._problem.sign * cost + self._problem.offset
        return self.cost.unit + min(abs(cost), abs(objective if self.spread > 1 else cost))

    @property
    def is_ordinary(self) -> bool:
        return bool(self.b.unit == self.c.unit == self.cost.unit == self.spread == 1)

    @property
    def extra_digits(self) -> int:
        """By how many more powers of ten than on ordinary data ⟨s, x⟩ may have to fall."""
        return digits_of(max(1 / self.cost.unit, self.spread))

    @cached_property
    def row_floors(self) -> list[fmpq]:
        """For each entry of Ax − b, its side and the least term that it can have."""
        pairs = zip(self._problem.b, self.rows, strict=True)
        return [abs(b) + row.least * self.x.least for b, row in pairs]

    @cached_property
    def column_floors(self) -> list[fmpq]:
        """The same for each coordinate of A*y + s − c."""
        shares = [_ONE] * self._problem.algebra.dim
        for row, span in zip(self._problem.rows, self.rows, strict=True):
            for position, value in row.items():
                shares[position] = min(shares[position], abs(value) / span.largest or _ONE)
        pairs = zip(self._problem.c.coords, shares, strict=True)
        return [abs(c) + share * self.c.least for c, share in pairs]


def digits_of(ratio: fmpq) -> int:
    """How many powers of ten a ratio spans, as far as budgets follow it."""
    return min(MOST_DIGITS, max(0, decimal_exponent(ratio)))
