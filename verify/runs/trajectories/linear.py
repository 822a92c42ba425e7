"""The linear part of (P) and (D), in exact arithmetic."""

import math
from collections.abc import Iterable

import numpy as np
from flint import fmpq

from algebras import Element
from algebras.domains.base import Array
from algebras.domains.rationals import QQ
from algebras.numbers import nearest_float
from verify.runs.formats.conic.sparse import combination, dot, element
from verify.runs.problem import Problem


class Constraints:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.b = QQ.array(problem.b)
        sums = [sum(map(abs, row.values()), fmpq()) for row in problem.rows]
        sizes = [{p: abs(value) for p, value in row.items()} for row in problem.rows]
        self._tallest = size(list(combination([fmpq(1)] * len(sizes), sizes).values()))
        self._widest = max(sums, default=fmpq())

    def apply(self, x: Element) -> Array:
        """A·x."""
        weighted = x.coords * x.algebra.weights
        return np.array([dot(row, weighted) for row in self.problem.rows], dtype=object)

    def adjoint(self, y: Array) -> Element:
        """A*·y."""
        return element(self.problem.algebra, combination(y, self.problem.rows))

    def primal_residual(self, x: Element) -> Array:
        """A·x − b."""
        return self.apply(x) - self.b

    def dual_residual(self, s: Element, y: Array) -> Array:
        """The coordinates of A*·y + s − c."""
        return (self.adjoint(y) + s - self.problem.c).coords

    def primal_scale(self, *xs: Element) -> fmpq:
        """Bounds the terms of a primal residual, and so what relative errors in x do to it."""
        return 2 * self._widest * size(*(x.coords for x in xs)) + size(self.b)

    def dual_scale(self, s: Element, y: Array) -> fmpq:
        return self._tallest * size(y) + size(s.coords) + size(self.problem.c.coords)

    def relative_residuals(self, x: Element, s: Element, y: Array) -> tuple[fmpq, fmpq]:
        """‖Ax − b‖/(1 + ‖b‖) and ‖A*y + s − c‖/(1 + ‖c‖), to about 30 digits."""
        c, primal, dual = self.problem.c, self.primal_residual(x), s.like(self.dual_residual(s, y))
        return (
            root(square(primal)) / (1 + root(square(self.b))),
            root(dual.inner(dual)) / (1 + root(c.inner(c))),
        )

    def bounds(self, x: Element | None, y: Array | None) -> tuple[fmpq | None, fmpq | None]:
        """The lower and upper bound on the user's optimum that a feasible x and y give."""
        problem = self.problem
        primal = None if x is None else problem.sign * problem.c.inner(x) + problem.offset
        dual = None if y is None else problem.sign * sum(self.b * y, fmpq()) + problem.offset
        return (dual, primal) if problem.sign > 0 else (primal, dual)


def size(*arrays: Array) -> fmpq:
    """The largest magnitude of an entry."""
    return max((abs(value) for array in arrays for value in array), default=fmpq())


def square(values: Array) -> fmpq:
    return sum(values * values, fmpq())


def root(value: fmpq, bits: int = 100) -> fmpq:
    """√value, rounded down with a relative error below 2^−bits."""
    return fmpq(math.isqrt(int(value.p * value.q) << 2 * bits), value.q << bits)


def nearest_floats(values: Iterable[fmpq]) -> Array:
    return np.array([nearest_float(value) for value in values])


def logarithm(value: fmpq) -> float:
    """To base 10, of a positive value that may lie far outside the range of float64."""
    return math.log10(int(value.p)) - math.log10(int(value.q))
