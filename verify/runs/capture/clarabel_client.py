"""Clarabel, without the steps that would make it iterate on another problem."""

import math

from scipy.sparse import csc_matrix

from verify.runs.capture.client import Answer, Packing, installed, require_families
from verify.runs.problem import Problem

_CONCLUSIONS = ("Solved", "PrimalInfeasible", "DualInfeasible")


class Clarabel:
    name = "Clarabel"

    def __init__(self, problem: Problem) -> None:
        require_families(self.name, problem, "RES")
        self._package = package = installed("clarabel")
        self.version = str(package.__version__)
        self._packing = Packing(problem, _triangle)
        q, g, h = self._packing.data()
        kinds = package.NonnegativeConeT, package.SecondOrderConeT, package.PSDTriangleConeT
        pairs = zip(kinds, "RES", strict=True)
        cones = [kind(n) for kind, letter in pairs for n in self._packing.sizes(letter)]
        self._data = csc_matrix((len(q), len(q))), q, csc_matrix(g), h, cones

    def solve(self, limit: int | None) -> Answer:
        settings = self._package.DefaultSettings()
        settings.verbose = False
        settings.max_threads = 1
        settings.equilibrate_enable = False
        settings.presolve_enable = False
        settings.chordal_decomposition_enable = False
        if limit is not None:
            settings.max_iter = limit
        try:
            result = self._package.DefaultSolver(*self._data, settings).solve()
        except BaseException as error:
            if type(error).__name__ == "PanicException":  # Rust's, which is no `Exception`.
                raise ArithmeticError(f"panic: {error}") from None
            raise
        status = str(result.status)
        # With a certificate it divides by κ, and not by τ.
        point = (
            None if "Infeasible" in status else self._packing.point(result.x, result.s, result.z)
        )
        return Answer(status, status in _CONCLUSIONS, result.iterations, point)


def _triangle(n: int) -> list[tuple[int, int, float]]:
    return [(i, j, 1 if i == j else math.sqrt(2)) for j in range(n) for i in range(j + 1)]
