"""CVXOPT's `conelp`."""

import math
from typing import Any

from verify.runs.capture.client import Answer, Packing, installed, require_families
from verify.runs.problem import Problem

# It refuses a limit of 0, but these tolerances accept the start. Any `kktreg` rules out its exit
# before the start is shifted, and the default factorisation makes no use of the value.
_STOP_AT_ONCE = {"feastol": math.inf, "abstol": math.inf, "kktreg": 0.0}


class Cvxopt:
    name = "CVXOPT"

    def __init__(self, problem: Problem) -> None:
        require_families(self.name, problem, "RES")
        package, self._solvers = installed("cvxopt"), installed("cvxopt.solvers")
        self.version = str(package.__version__)
        self._packing = Packing(problem, lambda n: ((i, j, 1) for j in range(n) for i in range(n)))
        self._data = [package.matrix(array) for array in self._packing.data()]
        sizes = self._packing.sizes
        self._dims = {"l": sum(sizes("R")), "q": sizes("E"), "s": sizes("S")}

    def solve(self, limit: int | None) -> Answer:
        options: dict[str, Any] = {"show_progress": False}
        if limit is not None:
            options |= {"maxiters": limit} if limit else _STOP_AT_ONCE
        result = self._solvers.conelp(*self._data, self._dims, options=options)
        vectors = [result[key] for key in "xsz"]
        point = None if any(v is None for v in vectors) else self._packing.point(*vectors)
        return Answer(result["status"], result["status"] != "unknown", result["iterations"], point)
