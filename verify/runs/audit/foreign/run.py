"""Walking through another solver's iterates, with two in memory at a time."""

from dataclasses import replace
from itertools import islice

from verify.runs.audit.foreign.progress import lack_of_progress
from verify.runs.audit.foreign.repetition import Repetition
from verify.runs.audit.foreign.residuals import DIVIDED, without_tau
from verify.runs.audit.foreign.sighting import Workbench
from verify.runs.audit.foreign.unaided import MOST_SEARCHES, Finding, Unaided
from verify.runs.audit.iterates.accuracy import Accuracy
from verify.runs.audit.iterates.explanation import TOO_COARSE, Explanation, rounding_noise
from verify.runs.audit.iterates.geometry import interior_geometry
from verify.runs.audit.iterates.kernel_slips import TELLING_ITERATES, likely_slips
from verify.runs.audit.iterates.result import Audit, Failure, Row
from verify.runs.audit.iterates.run import with_next
from verify.runs.audit.iterates.slips import Cause, block_name
from verify.runs.methods.mehrotra.preset import Preset
from verify.runs.trajectories.iterates import Iterates
from verify.runs.trajectories.linear import size
from verify.runs.trajectories.records import SCALINGS, Point, Unreadable
from verify.support.progress import Progress

_TOO_SMALL = "With so few coordinates, some corrector fits any step. --like can judge them all."
_OTHER_METHOD = (
    "If your method is neither the paper's nor a predictor–corrector, name it with --method: "
    "the cone must still hold, and μ and the residuals must fall."
)


def audit_iterates(
    iterates: Iterates, method: str | None, preset: Preset | None, progress: Progress
) -> Audit:
    audit = Audit("iterates", 0, method, like=preset.name if preset else None)
    audit.solver, audit.solver_status = iterates.solver, iterates.status
    walk = _Walk(audit, Workbench(iterates.problem), preset)
    points, is_divided = without_tau(walk.bench.exact, iterates)
    for point, after in with_next(points):
        progress(f"iterate {point.k}", None)
        if isinstance(point, Unreadable):
            audit.failures.append(Failure(point.k, "finite", point.cause))
        else:
            walk.visit(
                point, after if isinstance(after, Point) and after.k == point.k + 1 else None
            )
    audit.complete = not iterates.cut_short
    audit.digits = min((row.digits for row in audit.rows), default=0)
    audit.notes += [DIVIDED] * is_divided
    if isinstance(walk.judge, Unaided) and walk.judge.too_small:
        audit.notes.append(_TOO_SMALL)
    if isinstance(walk.judge, Repetition):
        audit.own_start = walk.judge.own_start
        audit.estimated, audit.unruled = walk.judge.estimated, walk.judge.unruled
    if (audit.excused or audit.failures) and not is_divided:
        first = [point for point in islice(iterates, TELLING_ITERATES) if isinstance(point, Point)]
        audit.slips = likely_slips(walk.bench.exact, first, walk.block) if first else []
    if audit.excused and not audit.is_still:
        audit.failures += lack_of_progress(audit.rows)
        audit.failures += [Failure(None, "slip", slip.text) for slip in audit.slips[:1]]
        audit.failures.sort(key=lambda failure: (failure.k is None, failure.k))
    elif 2 * len(audit.settled) < audit.steps and not audit.failures:
        audit.doubt = next((failure.text for failure in lack_of_progress(audit.rows)), None)
    if len(walk.stalls) > 1:
        audit.doubt = f"the run stalls at iterate {walk.stalls[0]}"
    if not audit.slips and walk.block is None and any(f.check == "step" for f in audit.failures):
        audit.notes.append(_OTHER_METHOD)
    return audit


class _Walk:
    def __init__(self, audit: Audit, bench: Workbench, preset: Preset | None) -> None:
        self._audit, self.bench, self._preset = audit, bench, preset
        self.judge: Unaided | Repetition | None = None
        self._has_departed = False
        self.block: int | None = None
        """The first that a fault was traced to."""
        self.stalls: list[int] = []
        """The still steps whose digits would have shown a move."""

    def visit(self, point: Point, after: Point | None) -> None:
        audit, preset = self._audit, self._preset
        if self.judge is None and preset:
            self.judge = Repetition(self.bench, preset, point)
            where = f"in the step to it from the start of {preset.name}, "
            audit.failures += _failures(point.k, where, self.judge.missing_step(point))
            self._has_departed = bool(audit.failures)
        self.judge = self.judge or Unaided(self.bench)
        geometry = interior_geometry(point.x, point.s, point.digits)
        row = Row.of(self.bench.exact, Accuracy(point.digits), point, geometry)
        sides = {"x": row.x_in_cone, "s": row.s_in_cone}
        outside = [name for name, inside in sides.items() if inside is False]
        audit.failures += [Failure(point.k, "cone", f"{n} lies outside the cone") for n in outside]
        if after is not None and not outside:
            finding = Finding(Explanation(SCALINGS, 0.0, None, 0.0, 0.0))
            if not _is_same(point, after):
                finding = self.judge.judge(point, after, geometry)
            elif geometry and rounding_noise(geometry, point, after) <= TOO_COARSE:
                self.stalls.append(point.k)
            self._enter(point.k, finding)
            row = replace(row, step=finding.step)
        audit.rows.append(row)

    def _enter(self, k: int, finding: Finding) -> None:
        audit = self._audit
        if self.block is None and finding.block is not None:
            self.block = finding.block
            # A slip that reaches the predictor spoils every block, until that term has shrunk.
            if audit.failures and len(audit.departing) < MOST_SEARCHES:
                name = block_name(self.bench.problem.algebra, finding.block)
                audit.notes.append(
                    f"In the step from iterate {k}, most of the misfit lies in {name}."
                )
        if finding.step is None:
            audit.unchecked.append(k)
        elif finding.faults and audit.method:
            audit.excused.append(k)
        elif finding.faults:
            # After the first, departures from a preset say little that is new.
            if not self._has_departed:
                where = "in the step from it, " * bool(self._preset)
                audit.failures += _failures(k, where, finding.faults)
            if self._preset:
                self._has_departed = True
                audit.departing.append(k)


def _failures(k: int, where: str, faults: list[Cause]) -> list[Failure]:
    return [Failure(k, fault.name, where + fault.text) for fault in faults]


def _is_same(point: Point, after: Point) -> bool:
    unit = 10 * Accuracy(min(point.digits, after.digits)).unit
    pairs = (point.x.coords, after.x.coords), (point.s.coords, after.s.coords), (point.y, after.y)
    return all(size(old - new) <= unit * size(old) for old, new in pairs)
