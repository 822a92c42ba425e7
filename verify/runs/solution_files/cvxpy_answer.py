"""What a solved CVXPY problem keeps of its solver's answer."""

import math
from typing import Any

from algebras.numbers import rational
from verify.runs.formats.conic.reduction import Reduction, reduce
from verify.runs.formats.cvxpy_problems import Compiled, oriented
from verify.runs.solution_files.answer import Answer

_DROPPED = (
    "CVXPY does not keep the values of the variables and constraints that it adds, so the DIMACS "
    "errors that need them are left out."
)


def reduction_and_answer(problem: Any) -> tuple[Reduction, Answer | None]:
    """There is no answer unless the last solve gave a finite value."""
    compiled = Compiled(problem)
    reduction = reduce(oriented(compiled.model))
    if problem.value is None or not math.isfinite(problem.value):
        return reduction, None
    x, multipliers = compiled.variables(), compiled.multipliers()
    answer = Answer(
        x,
        multipliers,
        stated={"problem.value": rational(float(problem.value))},
        notes=(_DROPPED,) * (x is None or multipliers is None),
    )
    return reduction, answer if reduction.model.primal_side.own else answer.dual()
