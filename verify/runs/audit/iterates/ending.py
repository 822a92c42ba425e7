"""What the last line of a file of our own states: why the run stopped, and the optimum."""

from flint import fmpq

from verify.runs.audit.iterates.checks import CommonChecks, Faults
from verify.runs.trajectories.bracket import Bracket
from verify.runs.trajectories.like_files import LikeRecord
from verify.runs.trajectories.linear import Constraints
from verify.runs.trajectories.reading import End
from verify.runs.trajectories.records import Point, Record

# The stopping rule was applied to the iterate before it was rounded.
_LEEWAY = fmpq(101, 100)


def ending(checks: CommonChecks, last: Record | LikeRecord, end: End) -> Faults:
    if last.move is not None or end.iterations != last.point.k:
        yield "count", f"it counts {end.iterations} iterations, and the records do not end there"
    if end.status == "converged" and not _has_converged(checks, last.point):
        yield "stopping", "the last iterate does not meet the stopping rule"


def feasible_pair(constraints: Constraints, bracket: Bracket) -> Faults:
    """Exact in any file: nothing less bounds an optimum."""
    x, s, y = bracket.x, bracket.s, bracket.y
    if x is not None and (constraints.primal_residual(x).any() or not x.in_cone()):
        yield "primal-feasible", "the final x is not exactly feasible"
    if s is not None and (constraints.dual_residual(s, y).any() or not s.in_cone()):
        yield "dual-feasible", "the final (s, y) is not exactly feasible"
    if (bracket.lower, bracket.upper) != constraints.bounds(x, y):
        yield "interval", "the bounds are not the objectives of the final pair"


def _has_converged(checks: CommonChecks, point: Point) -> bool:
    header = checks.header
    gap = point.gap - checks.gap_error(point)
    if header.eps is not None:
        return bool(gap < header.eps * checks.first.gap * _LEEWAY)
    own = checks.constraints
    primal, dual = own.relative_residuals(point.x, point.s, point.y)
    errors = own.primal_scale(point.x), own.dual_scale(point.s, point.y)
    rounding = checks.accuracy.rounding * (header.problem.algebra.dim + len(point.y))
    measures = (
        gap / (1 + abs(header.problem.c.inner(point.x))),
        primal - rounding * errors[0],
        dual - rounding * errors[1],
    )
    # Each is below 10^(−0.6·digits).
    return bool((max(measures) / _LEEWAY) ** 5 < fmpq(10) ** (-3 * header.digits))
