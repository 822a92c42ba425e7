"""Walking through a file, with two iterates in memory at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, pairwise
from typing import Any, TypeVar

from verify.runs.audit.iterates.checks import Checks, CommonChecks, Faults, stated_accuracy
from verify.runs.audit.iterates.ending import ending, feasible_pair
from verify.runs.audit.iterates.geometry import interior_geometry
from verify.runs.audit.iterates.like_checks import LikeChecks
from verify.runs.audit.iterates.result import Audit, Failure, Row
from verify.runs.trajectories.like_files import LikeHeader, LikeRecord, LikeTrajectory
from verify.runs.trajectories.reading import End, Entry, Trajectory
from verify.runs.trajectories.records import Header, Record, Unreadable
from verify.support.progress import Progress

_Item = TypeVar("_Item")

_CHANGED = "its digest does not match, so it was changed after it was written"


def audit_stored(trajectory: Trajectory | LikeTrajectory, progress: Progress) -> Audit:
    """Of a file that `iipm -o` wrote."""
    header = trajectory.header
    accuracy = stated_accuracy(header)
    audit = Audit("exact" if accuracy.exact else "rounded", accuracy.digits)
    if not trajectory.header_intact:
        audit.failures.append(Failure(None, "digest", f"the header: {_CHANGED}"))
    if header.bits is not None:
        audit.notes.append("A run with --bits promises no digits; it is held to half of them.")
    if header.scaling == "custom":
        audit.notes.append("With a custom scaling, κ_G and the third equation go unchecked.")
    if isinstance(header, LikeHeader):
        audit.kind = "like"
    checks: Any = None  # Those of the header's kind of run.
    last, links = None, []
    entries: Iterator[Entry[Any]] = trajectory.entries()
    for k, (entry, following) in enumerate(with_next(entries)):
        progress(f"iterate {k}", None)
        item, after = entry.item, following.item if following else None
        if entry.is_end:
            _audit_end(audit, checks, last, entry, is_last=following is None)
            break
        if not entry.intact:
            audit.failures.append(Failure(k, "digest", _CHANGED))
        last = item if isinstance(item, Record | LikeRecord) else None
        if isinstance(item, Unreadable):
            audit.failures.append(Failure(k, "record", item.cause))
        elif last is not None and k == 0:
            checks = (
                Checks(header, last.point)
                if isinstance(header, Header)
                else LikeChecks(header, last.point)
            )
        if last is not None and checks is not None:
            successor = after if isinstance(after, Record | LikeRecord) else None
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
    audit: Audit, checks: Checks | LikeChecks, k: int, record: Any, after: Any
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
    row = Row.of(checks.constraints, checks.accuracy, replace(point, k=k), geometry)
    if after is not None and geometry is not None and checks.can_judge(geometry):
        row = replace(row, step=checks.explanation(record, geometry, after.point))
    audit.rows.append(row)


def _audit_end(
    audit: Audit,
    checks: CommonChecks | None,
    last: Record | LikeRecord | None,
    entry: Entry[Any],
    *,
    is_last: bool,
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


def _failures(k: int, faults: Faults) -> list[Failure]:
    return [Failure(k, check, text) for check, text in faults]


def with_next(items: Iterable[_Item]) -> Iterator[tuple[_Item, _Item | None]]:
    for item, following in pairwise(chain(items, [None])):
        assert item is not None
        yield item, following
