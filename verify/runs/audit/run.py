"""Which audit a file gets."""

from itertools import islice
from pathlib import Path

from algebras import InputError
from verify.runs.audit.foreign.run import audit_iterates
from verify.runs.audit.iterates.result import Audit, Failure
from verify.runs.audit.iterates.run import audit_stored
from verify.runs.audit.solutions.pair_file import check_pair, stored_pair
from verify.runs.methods.mehrotra.preset import Like, load_preset
from verify.runs.problem import Problem
from verify.runs.trajectories.iterates import Iterates
from verify.runs.trajectories.like_files import open_trajectory
from verify.runs.trajectories.lines import lines
from verify.runs.trajectories.reading import is_array_file
from verify.runs.trajectories.records import FORMAT, LIKE_FORMAT
from verify.support.progress import Progress


def audit_trajectory(
    path: str | Path,
    problem: Problem | None = None,
    *,
    digits: int | None = None,
    method: str | None = None,
    like: Like | None = None,
    progress: Progress | None = None,
) -> Audit:
    """Check a file that `iipm -o` or `certify -o` wrote, or anybody's iterates for `problem`.

    For other people's iterates, `digits` is how many they are good to, and `method` names an
    algorithm whose unexplained steps are no failure. With `like`, each step must be that preset's.
    """
    if problem is not None and not isinstance(problem, Problem):
        raise InputError("the problem must come from verify.load_problem")
    if like is not None and method is not None:
        raise InputError("--like judges every step and --method excuses them: give one of the two")
    preset = None if like is None else load_preset(like)
    progress = progress or (lambda text, fraction: None)
    if (pair := stored_pair(path)) is not None:
        if any(option is not None for option in (digits, method, like)):
            raise InputError(
                f"{path} holds exact points and no step; drop --digits, --method and --like"
            )
        bracket, faults = check_pair(pair, str(path), problem)
        failures = [Failure(None, *fault) for fault in faults]
        return Audit(
            "pair", 0, complete=True, failures=failures, bracket=None if faults else bracket
        )
    if _is_ours(path):
        if digits is not None or method is not None:
            raise InputError(
                f"{path} states its own accuracy and method; drop --digits and --method"
            )
        trajectory = open_trajectory(path)
        if problem is not None and problem != trajectory.header.problem:
            raise InputError(f"{path} holds another problem than the one given")
        audit = audit_stored(trajectory, progress)
        if preset is None or audit.verdict != "passed":
            return audit
        digits = audit.digits
    iterates = Iterates(path, problem, digits)
    return audit_iterates(iterates, None if preset else method or iterates.method, preset, progress)


def _is_ours(path: str | Path) -> bool:
    """Our header over bare iterates makes no file of ours."""
    contents = [] if is_array_file(path) else [line.content for line in islice(lines(path), 2)]
    if not contents or (contents[0] or {}).get("format") not in (FORMAT, LIKE_FORMAT):
        return False
    record = contents[-1] or {}
    return "x" not in record or bool({"phi_p", "predictor", "digest"} & record.keys())
