"""Where another implementation's iterates first leave the reference, and why."""

import math
from dataclasses import asdict, dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from algebras import FlintReals, InputError, UncomputableError
from algebras.domains.base import Array
from algebras.domains.rationals import QQ
from algebras.numbers import nearest_float
from verify.runs.audit.comparison.diagnosis import wrong_step_causes
from verify.runs.audit.iterates.explanation import TOO_COARSE, rounding_noise
from verify.runs.audit.iterates.geometry import interior_geometry
from verify.runs.audit.iterates.kernel_slips import likely_slips
from verify.runs.audit.iterates.slips import Cause, Slips, slips_between
from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.parameters import Parameters
from verify.runs.trajectories.iterates import Iterates
from verify.runs.trajectories.linear import Constraints, logarithm, size
from verify.runs.trajectories.reading import Trajectory
from verify.runs.trajectories.records import Header, Point, Unreadable
from verify.support.progress import Progress
from verify.support.status import ExitStatus

_DRIFT = Cause(
    "rounding",
    "drift by rounding: a reference step from your own iterate gives your next one, "
    "as nearly as its conditioning allows",
)
_UNJUDGED = "unjudged"
_MOST_REREADINGS = 3


@dataclass(frozen=True)
class Agreement:
    """Digits at iterate k. `step` compares it with a reference step from its own predecessor."""

    k: int
    x: float
    s: float
    y: float
    step: float | None = None

    @property
    def digits(self) -> float:
        return min(self.x, self.s, self.y)


@dataclass
class Comparison:
    """`departure` is the first iterate that agrees to fewer than `digits` digits."""

    digits: int
    rows: list[Agreement]
    departure: int | None = None
    causes: list[Cause] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def verdict(self) -> str:
        if self.departure is None:
            return "agrees"
        if [cause.name for cause in self.causes] == [_UNJUDGED]:
            return "undecided"
        return "drifts" if self.causes == [_DRIFT] else "departs"

    @property
    def exit_status(self) -> ExitStatus:
        statuses = {"departs": ExitStatus.FAILED, "undecided": ExitStatus.UNDECIDED}
        return statuses.get(self.verdict, ExitStatus.OK)

    def to_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "digits": self.digits,
            "departure": self.departure,
            "causes": [asdict(cause) for cause in self.causes],
            "notes": self.notes,
            "iterates": [{**asdict(row), "digits": row.digits} for row in self.rows],
        }


def compare_trajectories(
    reference: str | Path,
    other: str | Path,
    *,
    digits: int | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Compare anybody's iterates with a file that `iipm -o` wrote.

    They must agree to `digits`, by default half of those that the coarser file holds.
    """
    trajectory = Trajectory(reference)
    header, ours = trajectory.header, [record.point for record in trajectory.records()]
    iterates = Iterates(other, header.problem)
    theirs, broken, total = _usable(iterates, header, len(ours))
    if not theirs:
        cause = broken.cause if broken else f"no iterate has its counterpart in {reference}"
        raise InputError(f"{other}: {cause}")
    held = theirs[0].digits
    if digits is not None and digits > held:
        raise InputError(f"the files hold {held} digits, so they cannot agree to {digits}")
    comparison = Comparison(digits or max(held // 2, 1), _agreements(ours, theirs))
    if total != len(ours):
        comparison.notes.append(f"The reference has {len(ours)} iterates, and the other {total}.")
    if not trajectory.seen_end:
        comparison.notes.append(f"{reference} is incomplete.")
    if iterates.cut_short:
        comparison.notes.append(f"{other} is incomplete: its last line was cut short.")
    comparison.departure = _departure(comparison.rows, comparison.digits)
    if comparison.departure is not None:
        if iterates.method:
            text = f"these are iterates of {iterates.method}, whose steps are not the paper's"
            comparison.causes.append(Cause("other-method", text))
        _diagnose(comparison, header, ours, theirs, progress, own_method=not iterates.method)
    if broken is not None:
        comparison.causes.append(Cause("not-finite", f"at iterate {broken.k}, {broken.cause}"))
        if comparison.departure is None:
            comparison.departure = broken.k
    return comparison


def _usable(
    iterates: Iterates, header: Header, count: int
) -> tuple[list[Point], Unreadable | None, int]:
    """The points that have a counterpart, up to any that is broken, and the number of all."""
    items = list(iterates)
    broken = next((item for item in items if isinstance(item, Unreadable)), None)
    end = min(count, broken.k) if broken else count
    points = [item for item in items if isinstance(item, Point) and item.k < end]
    held = min(header.digits, max((point.digits for point in points), default=0))
    return [replace(point, digits=held) for point in points], broken, len(items)


def _diagnose(
    comparison: Comparison,
    header: Header,
    ours: list[Point],
    theirs: list[Point],
    progress: Progress | None,
    *,
    own_method: bool,
) -> None:
    departure, causes = comparison.departure, comparison.causes
    for _ in range(_MOST_REREADINGS):
        early = [point for point in theirs if departure is not None and point.k <= departure]
        if not early:
            break
        slips = slips_between([ours[p.k] for p in early], early, 10.0 ** -min(comparison.digits, 6))
        if slips == Slips():
            break
        causes += slips.causes()
        theirs = [slips.undo(point) for point in theirs]
        departure = _departure(_agreements(ours, theirs), comparison.digits)
    if departure != comparison.departure:
        reach = "at every iterate" if departure is None else f"before iterate {departure}"
        if departure is None or departure > theirs[0].k + 1:
            comparison.notes.append(f"With the slip undone, the two agree {reach}.")
    if departure is None:
        return
    if own_method and departure == theirs[0].k:
        if (shift := _shift(ours, theirs[0], comparison.digits)) is not None:
            text = f"iterate {departure} is the reference's iterate {shift}; the start is iterate 0"
            causes.append(Cause("numbering", text))
            return
        causes.append(_other_start(theirs[0]))
    if found := likely_slips(Constraints(header.problem), theirs):
        named = {cause.name for cause in causes}
        causes += [cause for cause in found if cause.name not in named]
    elif own_method:
        found = _follow_steps(comparison, header, theirs, departure, progress)
        causes += found or ([] if causes else [_DRIFT])


def _follow_steps(
    comparison: Comparison,
    header: Header,
    theirs: list[Point],
    departure: int,
    progress: Progress | None,
) -> list[Cause]:
    """Step from each of their own iterates; the causes of the first step that is wrong."""
    if "custom" in (header.scaling, header.step_lengths) or any(
        point.k != k for k, point in enumerate(theirs)
    ):
        text = "one step cannot be repeated: that needs every iterate, and no custom rule"
        return [Cause("unknown", text)]
    names = ("scaling", "sigma", "beta", "gamma", "step_lengths")
    parameters = Parameters(**{name: getattr(header, name) for name in names})
    domain = FlintReals(4 * theirs[0].digits + 30)
    method = IIPM(header.problem, parameters, domain)
    state = Iterate.first(theirs[0].x, theirs[0].s, theirs[0].y)
    for point, after in pairwise(theirs):
        if progress:
            progress(f"a step from iterate {point.k}", point.k / len(theirs))
        if (geometry := interior_geometry(point.x, point.s, point.digits)) is None:
            return _unjudged(comparison, point, departure, "it is not in the interior of the cone")
        try:
            step = method.step(replace(state, x=point.x, s=point.s, y=point.y))
        except UncomputableError as error:
            return _unjudged(comparison, point, departure, str(error))
        state = step.next.to(QQ)
        found = _agreement(Point(state.k, state.x, state.s, state.y), after, point).digits
        comparison.rows[after.k] = replace(comparison.rows[after.k], step=found)
        noise = rounding_noise(geometry, after)
        if found >= -logarithm(min(noise, TOO_COARSE)):
            continue
        if noise > TOO_COARSE:
            reason = f"it is too near the boundary for {point.digits} digits"
            return _unjudged(comparison, point, departure, reason)
        alpha = float(domain.to_rational(step.alpha))
        return wrong_step_causes(header, theirs[point.k :], alpha, step.condition)
    return []


def _unjudged(comparison: Comparison, point: Point, departure: int, reason: str) -> list[Cause]:
    """Past the departure this is a remark. Before it, drift cannot be told from a wrong step."""
    text = f"from iterate {point.k} on, no step can be judged: {reason}"
    if point.k < departure:
        return [Cause(_UNJUDGED, text)]
    comparison.notes.append(f"{text[0].upper()}{text[1:]}.")
    return []


def _agreements(ours: list[Point], theirs: list[Point]) -> list[Agreement]:
    return [_agreement(ours[point.k], point, ours[max(point.k - 1, 0)]) for point in theirs]


def _agreement(ours: Point, theirs: Point, before: Point) -> Agreement:
    """An element that is zero has no digits, and is measured by the iterate before."""

    def digits(expected: Array, found: Array, *fallback: Array) -> float:
        error, scale = size(expected - found), size(expected) or size(*fallback)
        value = logarithm(scale / error) if error else theirs.digits
        return math.floor(10 * max(0, min(value, theirs.digits))) / 10

    return Agreement(
        theirs.k,
        digits(ours.x.coords, theirs.x.coords, before.x.coords, before.s.coords),
        digits(ours.s.coords, theirs.s.coords, before.x.coords, before.s.coords),
        digits(ours.y, theirs.y, before.y, before.s.coords),
    )


def _departure(rows: list[Agreement], digits: int) -> int | None:
    return next((row.k for row in rows if row.digits < digits), None)


def _other_start(first: Point) -> Cause:
    rho = first.x.coords[0]
    polynomial = first.x == first.s == first.x.algebra.one() * rho and not first.y.any()
    option = f"--rho {nearest_float(rho)!r}" if polynomial else "your start, with --start"
    return Cause("start", f"the first iterates differ; give `iipm` {option}")


def _shift(ours: list[Point], first: Point, digits: int) -> int | None:
    near = ours[max(first.k - 1, 0) : first.k + 2]
    return next((p.k for p in near if _agreement(p, first, p).digits >= digits), None)
