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
from verify.runs.audit.comparison.diagnosis import other_method, wrong_step_causes
from verify.runs.audit.comparison.presets import ideal_points, repeated_steps
from verify.runs.audit.foreign.residuals import DIVIDED, without_tau
from verify.runs.audit.iterates.explanation import TOO_COARSE, rounding_noise
from verify.runs.audit.iterates.geometry import interior_geometry
from verify.runs.audit.iterates.kernel_slips import likely_slips
from verify.runs.audit.iterates.slips import Cause, Slips, slips_between
from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.mehrotra.preset import Like, Preset, load_preset
from verify.runs.methods.parameters import Parameters
from verify.runs.problem import Problem
from verify.runs.trajectories.iterates import Iterates
from verify.runs.trajectories.like_files import LikeHeader, open_trajectory
from verify.runs.trajectories.linear import Constraints, logarithm, size
from verify.runs.trajectories.records import Header, Point, Unreadable
from verify.support.progress import Progress
from verify.support.status import ExitStatus

_DRIFT = Cause(
    "rounding",
    "drift by rounding: a reference step from your own iterate gives your next one, "
    "as nearly as its conditioning allows",
)
_UNJUDGED = "unjudged"
_MISSING = "the step from the start, which the file lacks"
_MOST_REREADINGS = 3
_LONGEST_RUN = 1000


@dataclass(frozen=True)
class Agreement:
    """Digits at iterate k. `step` compares it with a reference step from its own predecessor."""

    k: int
    x: float
    s: float
    y: float
    step: float | None = None
    held: int = 0
    """The digits that the iterate has."""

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
    like: Like | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Compare anybody's iterates with a file that `iipm -o` wrote.

    They must agree to `digits`, by default half of those that the coarser file holds. With
    `like`, the reference gives the problem, and the run to agree with is that preset's.
    """
    trajectory = open_trajectory(reference)
    header, ours = trajectory.header, [record.point for record in trajectory.records()]
    iterates = Iterates(other, header.problem)
    notes = [] if trajectory.seen_end else [f"{reference} is incomplete."]
    stored = load_preset(header.preset) if isinstance(header, LikeHeader) else None
    preset, items = stored if like is None else load_preset(like), list(iterates)
    if preset is not None:
        divided, is_divided = without_tau(Constraints(header.problem), items)
        items, notes = list(divided), notes + [DIVIDED] * is_divided
    most = header.digits
    if preset is not None and preset != stored:
        most = max((item.digits for item in items if isinstance(item, Point)), default=1)
        ours = ideal_points(header.problem, preset, min(items[-1].k + 1, _LONGEST_RUN), most)
        notes = [f"{reference} is no run like {preset.name}, so that run was made anew.", *notes]
    theirs, broken = _usable(items, most, len(ours))
    if not theirs:
        cause = broken.cause if broken else f"no iterate has its counterpart in {reference}"
        raise InputError(f"{other}: {cause}")
    held = max(point.digits for point in theirs)
    if digits is not None and digits > held:
        raise InputError(f"the files hold {held} digits, so they cannot agree to {digits}")
    comparison = Comparison(digits or max(held // 2, 1), _agreements(ours, theirs))
    if items[-1].k + 1 != len(ours):
        counts = f"The reference has {len(ours)} iterates, and the other {len(items)}."
        comparison.notes.append(counts)
    comparison.notes += notes
    if short := [point.k for point in theirs if point.digits <= comparison.digits < held]:
        comparison.notes.append(
            f"{len(short)} iterates, the first being {short[0]}, hold too few digits for that, "
            "and need half of their own."
        )
    if iterates.cut_short:
        comparison.notes.append(f"{other} is incomplete: its last line was cut short.")
    comparison.departure = _departure(comparison.rows, comparison.digits)
    if comparison.departure is not None:
        if stranger := None if preset else iterates.method or iterates.solver:
            comparison.causes.append(other_method(f"these are iterates of {stranger}"))
        _diagnose(comparison, preset or header, header.problem, ours, theirs, progress)
    if broken is not None:
        comparison.causes.append(Cause("not-finite", f"at iterate {broken.k}, {broken.cause}"))
        if comparison.departure is None:
            comparison.departure = broken.k
    return comparison


def _usable(
    items: list[Point | Unreadable], digits: int, count: int
) -> tuple[list[Point], Unreadable | None]:
    """The points that have a counterpart, up to any that is broken."""
    broken = next((item for item in items if isinstance(item, Unreadable)), None)
    end = min(count, broken.k) if broken else count
    points = [item for item in items if isinstance(item, Point) and item.k < end]
    return [replace(point, digits=min(point.digits, digits)) for point in points], broken


def _diagnose(
    comparison: Comparison,
    method: Header | LikeHeader | Preset,
    problem: Problem,
    ours: list[Point],
    theirs: list[Point],
    progress: Progress | None,
) -> None:
    departure, causes = comparison.departure, comparison.causes
    own_method = not causes
    for _ in range(_MOST_REREADINGS):
        early = [point for point in theirs if departure is not None and point.k <= departure]
        if not early:
            break
        slips = slips_between([ours[p.k] for p in early], early, 10.0 ** -min(comparison.digits, 6))
        if slips == Slips():
            break
        causes += slips.causes(problem.algebra)
        theirs = [slips.undo(point) for point in theirs]
        departure = _departure(_agreements(ours, theirs), comparison.digits)
    if departure != comparison.departure:
        reach = "at every iterate" if departure is None else f"before iterate {departure}"
        if departure is None or departure > theirs[0].k + 1:
            comparison.notes.append(f"With the slip undone, the two agree {reach}.")
    if departure is None:
        return
    # A preset computes its start, which rounding alone may part from the reference's.
    first = _agreements(ours, theirs[:1])[0]
    is_near = isinstance(method, Preset) and first.digits >= first.held // 2
    if own_method and departure == theirs[0].k and not is_near:
        if (shift := _shift(ours, theirs[0], comparison.digits)) is not None:
            text = f"iterate {departure} is the reference's iterate {shift}; the start is iterate 0"
            causes.append(Cause("numbering", text))
            return
        causes.append(_other_start(theirs[0]))
    if found := likely_slips(Constraints(problem), theirs):
        named = {cause.name for cause in causes}
        causes += [cause for cause in found if cause.name not in named]
    elif own_method:
        if isinstance(method, Preset):
            found = _follow_preset(comparison, method, problem, theirs, departure)
        else:
            assert isinstance(method, Header)
            found = _follow_steps(comparison, method, theirs, departure, progress)
        if found and (found[0].name == "other-method" or _MISSING in found[0].text):
            causes[:] = [cause for cause in causes if cause.name != "start"]
        causes += found or ([] if causes else [_DRIFT])


def _follow_preset(
    comparison: Comparison, preset: Preset, problem: Problem, theirs: list[Point], departure: int
) -> list[Cause]:
    """The parts of the first step that is not the preset's."""
    places = {row.k: index for index, row in enumerate(comparison.rows)}
    for k, finding in repeated_steps(problem, preset, theirs):
        if finding.faults:
            where = f"in the step from iterate {k}" if k in places else f"in {_MISSING}"
            return [replace(fault, text=f"{where}, {fault.text}") for fault in finding.faults]
        if finding.step is None:
            reason = "noise hides it, or the next iterate is missing"
            return _unjudged(comparison, theirs[places[k]], departure, reason)
        row = comparison.rows[places[k + 1]]
        comparison.rows[places[k + 1]] = replace(row, step=finding.step.agreement)
    return []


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
    domain = FlintReals(4 * max(point.digits for point in theirs) + 30)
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
        noise = rounding_noise(geometry, point, after)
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
        held=theirs.digits,
    )


def _departure(rows: list[Agreement], digits: int) -> int | None:
    """An iterate that is much shorter than the others needs half of its own digits."""
    most = max(row.held for row in rows)
    needed = (row.held // 2 if row.held <= digits < most else digits for row in rows)
    return next((row.k for row, own in zip(rows, needed, strict=True) if row.digits < own), None)


def _other_start(first: Point) -> Cause:
    rho = first.x.coords[0]
    polynomial = first.x == first.s == first.x.algebra.one() * rho and not first.y.any()
    option = f"--rho {nearest_float(rho)!r}" if polynomial else "your start, with --start"
    return Cause("start", f"the first iterates differ; give `iipm` {option}")


def _shift(ours: list[Point], first: Point, digits: int) -> int | None:
    near = ours[max(first.k - 1, 0) : first.k + 2]
    return next((p.k for p in near if _agreement(p, first, p).digits >= digits), None)
