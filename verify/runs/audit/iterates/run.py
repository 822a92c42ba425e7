"""Walking through a file, with two iterates in memory at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import TypeVar

from algebras import InputError
from verify.runs.audit.iterates.accuracy import Accuracy
from verify.runs.audit.iterates.checks import Checks, Faults, stated_accuracy
from verify.runs.audit.iterates.ending import ending, feasible_pair
from verify.runs.audit.iterates.explanation import TOO_COARSE, explain, rounding_noise
from verify.runs.audit.iterates.geometry import Geometry, interior_geometry
from verify.runs.audit.iterates.kernel_slips import TELLING_ITERATES, likely_slips
from verify.runs.audit.iterates.result import Audit, Failure, Row
from verify.runs.problem import Problem
from verify.runs.trajectories.iterates import Iterates
from verify.runs.trajectories.linear import Constraints
from verify.runs.trajectories.lines import lines
from verify.runs.trajectories.reading import End, Entry, Trajectory, is_array_file
from verify.runs.trajectories.records import FORMAT, Point, Record, Unreadable
from verify.support.progress import Progress

_Item = TypeVar("_Item")

_CHANGED = "its digest does not match, so it was changed after it was written"
_NOT_THE_PAPERS = (
    "Methods with a predictor and a corrector, or on a homogeneous embedding as in CVXOPT and "
    "Clarabel, do not take the paper's steps. For one of those, name it with --method: the cone, "
    "centrality and residuals still apply."
)


def audit_trajectory(
    path: str | Path,
    problem: Problem | None = None,
    *,
    digits: int | None = None,
    method: str | None = None,
    progress: Progress | None = None,
) -> Audit:
    """Check a file that `iipm -o` wrote, or anybody's iterates for `problem`.

    For other people's iterates, `digits` is how many they are good to, and `method` names an
    algorithm that is not the paper's, whose unexplained steps are then no failure.
    """
    if problem is not None and not isinstance(problem, Problem):
        raise InputError("the problem must come from verify.load_problem")
    progress = progress or (lambda text, fraction: None)
    if not _is_ours(path):
        iterates = Iterates(path, problem, digits)
        return _audit_iterates(iterates, method or iterates.method, progress)
    if digits is not None or method is not None:
        raise InputError(f"{path} states its own accuracy and method; drop --digits and --method")
    trajectory = Trajectory(path)
    if problem is not None and problem != trajectory.header.problem:
        raise InputError(f"{path} holds another problem than the one given")
    return _audit_ours(trajectory, progress)


def _is_ours(path: str | Path) -> bool:
    """Our header over bare iterates makes no file of ours."""
    contents = [] if is_array_file(path) else [line.content for line in islice(lines(path), 2)]
    if not contents or (contents[0] or {}).get("format") != FORMAT:
        return False
    record = contents[-1] or {}
    return "x" not in record or "phi_p" in record or "digest" in record


def _audit_ours(trajectory: Trajectory, progress: Progress) -> Audit:
    header = trajectory.header
    accuracy = stated_accuracy(header)
    audit = Audit("exact" if accuracy.exact else "rounded", accuracy.digits)
    if not trajectory.header_intact:
        audit.failures.append(Failure(None, "digest", f"the header: {_CHANGED}"))
    if header.bits is not None:
        audit.notes.append("A run with --bits promises no digits; it is held to half of them.")
    if header.scaling == "custom":
        audit.notes.append("With a custom scaling, κ_G and the third equation go unchecked.")
    checks: Checks | None = None
    last, links = None, []
    for k, (entry, following) in enumerate(_with_next(trajectory.entries())):
        progress(f"iterate {k}", None)
        item, after = entry.item, following.item if following else None
        if entry.is_end:
            _audit_end(audit, checks, last, entry, is_last=following is None)
            break
        if not entry.intact:
            audit.failures.append(Failure(k, "digest", _CHANGED))
        last = item if isinstance(item, Record) else None
        if isinstance(item, Unreadable):
            audit.failures.append(Failure(k, "record", item.cause))
        elif last is not None and k == 0:
            checks = Checks(header, last.point)
        if last is not None and checks is not None:
            successor = after if isinstance(after, Record) else None
            _audit_record(audit, checks, k, last, successor)
            if last.move is not None and successor is not None:
                links += _failures(k + 1, checks.link(last, last.move, successor))
        if k == 0 and audit.failures and audit.failures[-1].k == 0:
            checks = None
            audit.notes.append("The other iterates are measured from iterate 0, and are unchecked.")
    audit.failures = _blame(audit.failures, links)
    if checks:
        audit.unchecked = sorted({*checks.unjudged} - {failure.k for failure in audit.failures})
    if audit.failures:
        audit.bracket = None
    return audit


def _audit_record(
    audit: Audit, checks: Checks, k: int, record: Record, after: Record | None
) -> None:
    point = record.point
    geometry = interior_geometry(point.x, point.s, checks.accuracy.digits)
    if point.k != k:
        audit.failures.append(Failure(k, "numbering", f"the record is numbered {point.k}"))
    if k == 0:
        audit.failures += _failures(k, checks.start(record))
    audit.failures += _failures(k, checks.iterate(record, geometry))
    if record.move is not None:
        audit.failures += _failures(k, checks.step(record, record.move, geometry))
    elif after is not None:
        audit.failures.append(Failure(k, "record", "it holds no step, and is not the last"))
    row = _row(checks.constraints, checks.accuracy, replace(point, k=k), geometry)
    if after is not None and geometry is not None and checks.can_judge(geometry):
        noise = checks.noise(geometry) * point.x.algebra.dim
        row = replace(row, step=explain(checks.constraints, geometry, point, after.point, noise))
    audit.rows.append(row)


def _audit_end(
    audit: Audit, checks: Checks | None, last: Record | None, entry: Entry, *, is_last: bool
) -> None:
    audit.complete, end = True, entry.item
    faults = [] if entry.intact else [("digest", _CHANGED)]
    if not is_last:
        faults.append(("record", "more lines follow it"))
    if isinstance(end, Unreadable):
        faults.append(("record", end.cause))
    elif isinstance(end, End) and checks and last:
        faults += ending(checks, last, end)
        if end.bracket is not None:
            faults += feasible_pair(checks.constraints, end.bracket)
            audit.bracket = end.bracket
    elif not audit.failures:
        faults.append(("count", "no iterate comes before it"))
    audit.failures += [Failure(None, check, f"the last line: {text}") for check, text in faults]


def _blame(failures: list[Failure], links: list[Failure]) -> list[Failure]:
    """A broken link from k − 1 to k is laid at the door of k − 1 if only that has other faults."""
    suspects = {failure.k for failure in failures}
    for link in links:
        assert link.k is not None
        if link.k - 1 in suspects and link.k not in suspects:
            link = replace(link, k=link.k - 1)
        suspects.add(link.k)
        failures.append(link)
    return sorted(failures, key=lambda f: (f.k is None, f.k or 0, f.check == "digest"))


def _audit_iterates(iterates: Iterates, method: str | None, progress: Progress) -> Audit:
    audit = Audit("iterates", 0, method)
    constraints = Constraints(iterates.problem)
    for point, after in _with_next(iterates):
        progress(f"iterate {point.k}", None)
        if isinstance(point, Unreadable):
            audit.failures.append(Failure(point.k, "finite", point.cause))
        else:
            successor = after if isinstance(after, Point) and after.k == point.k + 1 else None
            _audit_point(audit, constraints, point, successor)
    audit.complete = not iterates.cut_short
    if any(row.step and not row.step.scalings for row in audit.rows) or audit.failures:
        first = [point for point in islice(iterates, TELLING_ITERATES) if isinstance(point, Point)]
        audit.slips = likely_slips(constraints, first) if first else []
        if not (method or audit.slips) and any(f.check == "step" for f in audit.failures):
            audit.notes.append(_NOT_THE_PAPERS)
    return audit


def _audit_point(audit: Audit, constraints: Constraints, point: Point, after: Point | None) -> None:
    audit.digits = max(audit.digits, point.digits)
    geometry = interior_geometry(point.x, point.s, (after or point).digits)
    row = _row(constraints, Accuracy(point.digits), point, geometry)
    for name, inside in (("x", row.x_in_cone), ("s", row.s_in_cone)):
        if not inside:
            audit.failures.append(Failure(point.k, "cone", f"{name} lies outside the cone"))
    if after is not None and row.x_in_cone and row.s_in_cone:
        if geometry is None or (noise := rounding_noise(geometry, after)) > TOO_COARSE:
            audit.unchecked.append(point.k)
        else:
            step = explain(constraints, geometry, point, after, noise)
            row = replace(row, step=step)
            if not (step.scalings or audit.method):
                text = "no scaling, σ and step lengths explain the step from it"
                audit.failures.append(Failure(point.k, "step", text))
    audit.rows.append(row)


def _row(own: Constraints, accuracy: Accuracy, point: Point, geometry: Geometry | None) -> Row:
    inside = [geometry is not None or accuracy.in_cone(v) for v in (point.x, point.s)]
    centrality = None
    if geometry is not None:
        centrality = (geometry.centrality / accuracy.unit).round() * accuracy.unit
    primal, dual = own.relative_residuals(point.x, point.s, point.y)
    mu = point.gap / point.x.algebra.rank
    return Row(point.k, inside[0], inside[1], mu, centrality, primal, dual, None)


def _failures(k: int, faults: Faults) -> list[Failure]:
    return [Failure(k, check, text) for check, text in faults]


def _with_next(items: Iterable[_Item]) -> Iterator[tuple[_Item, _Item | None]]:
    for item, following in pairwise(chain(items, [None])):
        assert item is not None
        yield item, following
