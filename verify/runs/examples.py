"""Problems whose answers are known without solving them."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_mat

from algebras import Algebra, Element, Sampler, algebra
from algebras.domains.rationals import QQ
from algebras.errors import InputError
from algebras.families.hermitian import Hermitian
from verify.runs.problem import Problem


@dataclass(frozen=True, eq=False)
class Planted:
    problem: Problem
    x: Element
    s: Element
    y: tuple[fmpq, ...]
    """With x and s, an optimal solution, strictly complementary."""
    optimum: fmpq
    interior: tuple[Element, Element, tuple[fmpq, ...]]
    """A strictly feasible (x, s, y) on the central path, to use as a start."""


def planted(space: str | Algebra, seed: int | str = 0, constraints: int | None = None) -> Planted:
    """A random problem, strictly feasible on both sides, around a chosen optimal solution.

    It has half as many constraints as coordinates unless told otherwise, and at most four.
    """
    space = algebra(space)
    count = max(1, min(4, space.dim // 2)) if constraints is None else constraints
    fewest, most = (1, space.dim - 1) if space.rank > 1 else (0, 1)
    if not fewest <= count <= most:
        raise InputError(f"a planted problem on {space} has {fewest} to {most} constraints")
    sampler, choices = Sampler(space, seed), random.Random(f"planted {seed}")
    frame = sampler.frame()
    support = choices.randint(1, space.rank - 1) if space.rank > 1 else count

    def spectrum(start: int, stop: int) -> list[fmpq]:
        return [fmpq(choices.randint(4, 16), 8) * (start <= i < stop) for i in range(space.rank)]

    x = sampler.with_eigenvalues(spectrum(0, support), frame)
    s = sampler.with_eigenvalues(spectrum(support, space.rank), frame)
    inner_x, inner_s = _central_pair(sampler, x, s)
    # Rows orthogonal to inner_x − x, and spanning inner_s − s, make both points feasible.
    primal_move = inner_x - x
    rows = [inner_s - s][:count]
    while len(rows) < count:
        row = sampler.general()
        row = row - primal_move * (row.inner(primal_move) / primal_move.inner(primal_move))
        candidates = [*rows, row]
        # Dependence is a coincidence that only a small space makes likely.
        if space.dim > 64 or fmpq_mat([list(a.coords) for a in candidates]).rank() > len(rows):
            rows = candidates
    y = tuple(fmpq(choices.randint(-8, 8), 8) for _ in rows)
    c = sum((row * value for row, value in zip(rows, y, strict=True)), s)
    problem = _problem(c, rows, [row.inner(x) for row in rows], f"planted-{space}-{seed}")
    inner_y = tuple(value - (i == 0) for i, value in enumerate(y))
    return Planted(problem, x, s, y, c.inner(x), (inner_x, inner_s, inner_y))


def _central_pair(sampler: Sampler, x: Element, s: Element) -> tuple[Element, Element]:
    """(w, μ·w⁻¹) whose differences from x and s are orthogonal, as those of feasible points are."""
    space = x.algebra
    if space.rank == 1:
        return (x, space.one()) if x.trace() else (space.one(), s)
    frame = sampler.frame()
    values = [fmpq(2 + i % 3, 4) for i in range(space.rank)]
    shape = sampler.with_eigenvalues(values, frame)
    inverse = sampler.with_eigenvalues([1 / value for value in values], frame)
    # ⟨w − x, μ·w⁻¹ − s⟩ = 0 asks for μ·(r − ⟨x, w⁻¹⟩) = ⟨w, s⟩, so w must be large enough.
    size = (2 * x.inner(inverse) / space.rank).ceil()
    point, inverse = shape * size, inverse / size
    return point, inverse * (point.inner(s) / (space.rank - x.inner(inverse)))


def least_eigenvalue_problem(c: Element, name: str = "") -> Problem:
    """min ⟨c, x⟩ at trace 1, whose optimum is λmin(c)."""
    return _problem(c, [c.algebra.one()], [1], name)


def lovasz_theta_problem(size: int, edges: Sequence[tuple[int, int]], name: str = "") -> Problem:
    """The largest sum of entries of an x ⪰ 0 of trace 1 that is zero on the edges."""
    space = algebra(f"S{size}")
    assert isinstance(space, Hermitian)
    rows = [dict.fromkeys(range(size), fmpq(1))]
    rows += [{space.position(i, j): fmpq(1)} for i, j in edges]
    c = Element(space, QQ, QQ.array([-1] * space.dim))
    return Problem(space, c, tuple(rows), (fmpq(1),) + (fmpq(0),) * len(edges), -1, name=name)


def _problem(c: Element, rows: Sequence[Element], b: Sequence[Any], name: str) -> Problem:
    sparse = tuple({j: value for j, value in enumerate(row.coords) if value} for row in rows)
    return Problem(c.algebra, c, sparse, tuple(map(QQ.scalar, b)), name=name)


def _path(space_name: str, name: str) -> Problem:
    """c has 2 on its diagonal and units beside it, so it is similar to the second difference."""
    space = algebra(space_name)
    assert isinstance(space, Hermitian)
    coordinates = (space.one() * 2).coords.copy()
    for i in range(space.rank - 1):
        coordinates[space.position(i, i + 1) + (space.components - 1 - i) % space.components] = (
            fmpq(1)
        )
    return least_eigenvalue_problem(Element(space, QQ, coordinates), name)


def _petersen(name: str) -> Problem:
    outer = [(i, (i + 1) % 5) for i in range(5)]
    inner = [(5 + i, 5 + (i + 2) % 5) for i in range(5)]
    return lovasz_theta_problem(10, outer + inner + [(i, i + 5) for i in range(5)], name)


@dataclass(frozen=True)
class Example:
    builder: Callable[[str], Problem]
    optimum: str
    """In closed form, as sympy reads it."""
    description: str

    def build(self, name: str = "") -> Problem:
        return self.builder(name)


NAMED = {
    "theta-c5": Example(
        lambda name: lovasz_theta_problem(5, [(i, (i + 1) % 5) for i in range(5)], name),
        "sqrt(5)",
        "the Lovász number of the 5-cycle, on S5",
    ),
    "theta-petersen": Example(_petersen, "4", "the Lovász number of the Petersen graph, on S10"),
    "lmin-orthant": Example(
        lambda name: least_eigenvalue_problem(algebra("R4")([3, "1/3", 2, 1]), name),
        "1/3",
        "the least entry of a vector, on R4",
    ),
    "lmin-spin": Example(
        lambda name: least_eigenvalue_problem(algebra("E4")([2, 1, 1, 1]), name),
        "2 - sqrt(3)",
        "a least eigenvalue, on E4",
    ),
    "lmin-complex": Example(
        lambda name: _path("H4", name), "(3 - sqrt(5))/2", "a least eigenvalue, on H4"
    ),
    "lmin-quaternion": Example(
        lambda name: _path("Q3", name), "2 - sqrt(2)", "a least eigenvalue, on Q3"
    ),
    "lmin-albert": Example(
        lambda name: _path("O3", name), "2 - sqrt(2)", "a least eigenvalue, on the Albert algebra"
    ),
}


def named_problem(name: str) -> Problem:
    if name not in NAMED:
        raise InputError(
            f"no built-in problem is named {name[:40]!r}; there are {', '.join(NAMED)}"
        )
    return NAMED[name].build(name)
