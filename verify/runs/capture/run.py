"""A solver's iterates, one run for each: none of these solvers hands them out as it goes."""

import json
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from algebras import InputError
from verify.runs.capture.clarabel_client import Clarabel
from verify.runs.capture.client import Answer, Client
from verify.runs.capture.cvxopt_client import Cvxopt
from verify.runs.capture.sdpa_client import Sdpa
from verify.runs.formats.document import problem_to_document
from verify.runs.problem import Problem
from verify.runs.trajectories.linear import nearest_floats
from verify.runs.trajectories.records import ITERATES_FORMAT, VERSION
from verify.runs.trajectories.stream import require_fitting_name
from verify.support.files import require_writable, write_text
from verify.support.progress import Progress
from verify.support.status import ExitStatus
from verify.support.text import quoted

SOLVERS: dict[str, Callable[[Problem], Client]] = {
    "cvxopt": Cvxopt,
    "clarabel": Clarabel,
    "sdpa": Sdpa,
}


@dataclass(frozen=True)
class Capture:
    """`status` is the solver's own last word, or the error that it raised.

    `concluded` is whether it holds the problem for solved, infeasible or unbounded.
    """

    solver: str
    version: str
    status: str
    concluded: bool
    iterates: int
    output: str | None
    """None if the solver gave no iterate, so that nothing was written."""

    @property
    def exit_status(self) -> ExitStatus:
        return ExitStatus.OK if self.concluded and self.output else ExitStatus.UNDECIDED

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def capture_iterates(
    solver: str, problem: Problem, output: str | Path, *, progress: Progress | None = None
) -> Capture:
    """Run "cvxopt", "clarabel" or "sdpa" on a problem, and save its iterates for the audit."""
    if solver.lower() not in SOLVERS:
        raise InputError(f"cannot capture {quoted(solver)}: choose from {', '.join(SOLVERS)}")
    _require_fitting(problem)
    require_fitting_name(output)
    require_writable(output)
    client = SOLVERS[solver.lower()](problem)
    final = _answer(client, None)
    points = list(_points(client, final, progress or (lambda text, fraction: None)))
    header = {
        "format": ITERATES_FORMAT,
        "version": VERSION,
        "solver": f"{client.name} {client.version}",
        "status": final.status,
        "problem": problem_to_document(problem),
    }
    if points:
        write_text(output, "".join(json.dumps(line) + "\n" for line in (header, *points)))
    written = str(output) if points else None
    return Capture(client.name, client.version, final.status, final.concluded, len(points), written)


def _points(client: Client, final: Answer, progress: Progress) -> Iterator[dict[str, Any]]:
    previous = None
    for k in count():
        progress(f"iterate {k}", k / final.iterations if final.iterations > 0 else None)
        answer = final if k == final.iterations else _answer(client, k)
        # A solver that fails in a step counts it, and returns the iterate before.
        if answer.iterations != k or answer.point in (None, previous):
            return
        previous = answer.point
        yield {"k": k, **(answer.point or {})}
        if answer is final:
            return


def _answer(client: Client, limit: int | None) -> Answer:
    try:
        return client.solve(limit)
    except (MemoryError, OSError):
        raise
    except Exception as error:  # Whatever a solver raises is its answer.
        return Answer(f"{type(error).__name__}: {error}", False, -1, None)


def _require_fitting(problem: Problem) -> None:
    if not isinstance(problem, Problem):
        raise InputError("the problem must come from verify.load_problem")
    if not problem.rows:
        raise InputError("these solvers need at least one constraint, and the problem has none")
    data = [*problem.c.coords, *problem.b, *(a for row in problem.rows for a in row.values())]
    if not np.isfinite(nearest_floats(data)).all():
        raise InputError("the problem has numbers past the range of float64")
