"""What CVXOPT or Clarabel returned for a problem that was imported from its arguments."""

from collections.abc import Mapping
from typing import Any

from verify.runs.formats.arrays import Imported
from verify.runs.formats.document import within
from verify.runs.solution_files.answer import Answer


def imported_answer(problem: Imported, result: Any) -> Answer | None:
    """None unless the result has their x and z, as keys or as attributes."""
    x, y, z = (
        result.get(name) if isinstance(result, Mapping) else getattr(result, name, None)
        for name in "xyz"
    )
    if x is None or z is None:
        return None
    with within("the solution"):
        variables, multipliers = problem.answer(x, z, y)
    return Answer(variables, multipliers).dual()
