"""What capturing asks of a solver, and the form in which solvers take a problem."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Protocol

import numpy as np

from algebras import Element, Float64, InputError
from algebras.domains.base import Array
from algebras.families.direct_sum import blocks
from algebras.families.hermitian import Hermitian
from verify.runs.problem import Problem
from verify.runs.trajectories.linear import nearest_floats

MAX_DENSE_ENTRIES = 10**8


@dataclass(frozen=True)
class Answer:
    """`status` is in the solver's own words. `point` is None where it gives no iterate."""

    status: str
    concluded: bool
    """Whether the solver holds the problem for solved, infeasible or unbounded."""
    iterations: int
    point: dict[str, Any] | None


class Client(Protocol):
    name: str
    version: str

    def solve(self, limit: int | None) -> Answer:
        """With the solver's defaults, but for a limit on the iterations."""


class Packing:
    """(D) as min qᵀu with Gu + slack = h, its blocks in the order R, E, S.

    So u is y, G is A*, h is c and q is −b. The slack is our s, and its multiplier our x.
    """

    def __init__(
        self, problem: Problem, matrix_entries: Callable[[int], Iterable[tuple[int, int, float]]]
    ) -> None:
        """`matrix_entries(n)` has the row, column and factor of each place of a packed matrix."""
        self._problem = problem
        self._blocks = sorted(blocks(problem.algebra), key=lambda b: "RES".index(b[0].name[0]))
        entries = []
        for part, span in self._blocks:
            own = [(i, 1.0) for i in range(part.dim)]
            if isinstance(part, Hermitian):
                own = [(part.position(i, j), scale) for i, j, scale in matrix_entries(part.rank)]
            # On a second-order cone ⟨x, s⟩ = 2xᵀs, so their s is twice ours.
            twice = 2 if part.name[0] == "E" else 1
            entries += [(span.start + i, scale, scale * twice) for i, scale in own]
        self._positions, self._primal, self._dual = map(np.array, zip(*entries, strict=True))

    def sizes(self, letter: str) -> list[int]:
        return [int(part.name[1:]) for part, _ in self._blocks if part.name[0] == letter]

    def data(self) -> tuple[Array, Array, Array]:
        """q, G and h."""
        problem = self._problem
        if len(problem.rows) * len(self._positions) > MAX_DENSE_ENTRIES:
            raise InputError(
                f"as a dense matrix, A is past the limit of {MAX_DENSE_ENTRIES} entries"
            )
        a = np.zeros((len(problem.rows), problem.algebra.dim))
        for own, row in zip(a, problem.rows, strict=True):
            own[list(row)] = nearest_floats(row.values())
        h = nearest_floats(problem.c.coords)[self._positions] * self._dual
        return -nearest_floats(problem.b), (a[:, self._positions] * self._dual).T, h

    def point(self, u: Any, slack: Any, multiplier: Any) -> dict[str, Any]:
        x, s = self._unpacked(multiplier, self._primal), self._unpacked(slack, self._dual)
        return {"x": x, "s": s, "y": [repr(value) for value in np.ravel(u).tolist()]}

    def _unpacked(self, vector: Any, scales: Array) -> Any:
        coords = np.zeros(self._problem.algebra.dim)
        coords[self._positions] = np.ravel(vector) / scales
        return Element(self._problem.algebra, Float64(), coords).to_json()


def require_families(name: str, problem: Problem, letters: str) -> None:
    for part in problem.algebra.parts:
        if part.name[0] not in letters:
            raise InputError(f"{name} has no cone for the block {part}")


def installed(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(f'{module} is not installed; pip install "symcone[clients]"') from None
