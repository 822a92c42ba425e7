"""What an audit found."""

from dataclasses import asdict, dataclass, field
from typing import Any

from flint import fmpq

from algebras.numbers import decimal_text
from verify.runs.audit.iterates.accuracy import Accuracy
from verify.runs.audit.iterates.explanation import Explanation
from verify.runs.audit.iterates.geometry import Geometry
from verify.runs.audit.iterates.slips import Cause
from verify.runs.trajectories.bracket import Bracket
from verify.runs.trajectories.linear import Constraints
from verify.runs.trajectories.records import Point
from verify.support.status import ExitStatus

_SHOWN_DIGITS = 6


@dataclass(frozen=True)
class Failure:
    """`k` is None for the header and the end of the file."""

    k: int | None
    check: str
    text: str


@dataclass(frozen=True)
class Row:
    """Iterate k as it is written, and what explains the step from it, where that can be told.

    Membership of the cone is None where an element lies outside by no more than its rounding.
    """

    k: int
    x_in_cone: bool | None
    s_in_cone: bool | None
    mu: fmpq
    centrality: fmpq | None
    primal_residual: fmpq
    dual_residual: fmpq
    step: Explanation | None
    digits: int

    @classmethod
    def of(
        cls, own: Constraints, accuracy: Accuracy, point: Point, geometry: Geometry | None
    ) -> "Row":
        x, s = (
            True if geometry is not None or v.in_cone() else None if accuracy.in_cone(v) else False
            for v in (point.x, point.s)
        )
        centrality = None
        if geometry is not None:
            centrality = (geometry.centrality / accuracy.unit).round() * accuracy.unit
        primal, dual = own.relative_residuals(point.x, point.s, point.y)
        mu = point.gap / point.x.algebra.rank
        return cls(point.k, x, s, mu, centrality, primal, dual, None, accuracy.digits)

    def to_json(self) -> dict[str, Any]:
        document = {**vars(self), "step": self.step and asdict(self.step)}
        return {
            key: decimal_text(value, _SHOWN_DIGITS) if isinstance(value, fmpq) else value
            for key, value in document.items()
        }


@dataclass
class Audit:
    """`kind` is "exact", "rounded", "like" or "pair" for our own files, and else "iterates".

    `unchecked` lists the iterates whose step starts or ends too near the boundary for the digits
    of the file. The cone and the linear equations were still checked there. `excused` lists the
    steps that nothing explains and `method` lets pass.

    With a preset, `departing` lists the steps that are not its own; `estimated` those whose lengths
    the solver only estimates; and `unruled` those whose direction fits, but whose σ and lengths the
    noise hides. `own_start` says that the first iterate is none of the preset's.

    `doubt` is why a run in which no step fails does not pass either.
    """

    kind: str
    digits: int
    method: str | None = None
    complete: bool = False
    rows: list[Row] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    unchecked: list[int] = field(default_factory=list)
    slips: list[Cause] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    bracket: Bracket | None = None
    solver: str | None = None
    solver_status: str | None = None
    like: str | None = None
    own_start: bool = False
    excused: list[int] = field(default_factory=list)
    departing: list[int] = field(default_factory=list)
    estimated: list[int] = field(default_factory=list)
    unruled: list[int] = field(default_factory=list)
    doubt: str | None = None

    @property
    def steps(self) -> int:
        """How many lie between the first iterate and the last."""
        return self.rows[-1].k - self.rows[0].k if self.rows else 0

    @property
    def still(self) -> list[int]:
        return [row.k for row in self.rows if row.step and row.step.is_still]

    @property
    def explained(self) -> list[int]:
        found = [row.k for row in self.rows if row.step and row.step.scalings]
        return sorted({*found} - {*self.still, *self.departing})

    @property
    def settled(self) -> list[int]:
        """The explained steps whose σ the digits show."""
        shown = {row.k for row in self.rows if row.step and row.step.sigma is not None}
        return sorted(shown.intersection(self.explained))

    @property
    def is_still(self) -> bool:
        """Whether most steps go nowhere."""
        return self.kind == "iterates" and 2 * len(self.still) > self.steps

    @property
    def verdict(self) -> str:
        if self.failures:
            return "failed"
        if not self.complete:
            return "incomplete"
        if self.kind == "iterates":
            judged = {*self.explained, *self.excused} - {*self.unruled}
            return "passed" if judged and not (self.is_still or self.doubt) else "undecided"
        # An exactly feasible pair is something to judge, even where no step led to it.
        is_judged = len(self.unchecked) < self.steps or (self.bracket and not self.steps)
        return "passed" if is_judged else "undecided"

    @property
    def exit_status(self) -> ExitStatus:
        statuses = {"passed": ExitStatus.OK, "failed": ExitStatus.FAILED}
        return statuses.get(self.verdict, ExitStatus.UNDECIDED)

    def to_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "kind": self.kind,
            "digits": self.digits,
            "method": self.method,
            "like": self.like,
            "solver": self.solver,
            "solver_status": self.solver_status,
            "complete": self.complete,
            "steps": self.steps,
            "explained": len(self.explained),
            "failures": [asdict(failure) for failure in self.failures],
            "unchecked": self.unchecked,
            "excused": self.excused,
            "still": self.still,
            "departing": self.departing,
            "estimated": self.estimated,
            "unruled": self.unruled,
            "own_start": self.own_start,
            "doubt": self.doubt,
            "slips": [asdict(slip) for slip in self.slips],
            "notes": self.notes,
            "interval": self.bracket and self.bracket.to_json(),
            "iterates": [row.to_json() for row in self.rows],
        }
