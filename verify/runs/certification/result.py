"""What certifying a problem came to, in the sign and units of its file."""

from dataclasses import dataclass
from typing import Any

from flint import fmpq

from verify.runs.audit.solutions.bounds import Bound
from verify.runs.certification.judgement import Judgement
from verify.runs.formats.conic.model import Group, grouped
from verify.runs.formats.conic.reduction import Reduction
from verify.runs.formats.scanner import exact_text
from verify.runs.reference.outcomes.diagnosis import Diagnosis
from verify.runs.trajectories.bracket import Bracket
from verify.support.status import ExitStatus

_EXACT_FIGURES = 30


@dataclass(frozen=True)
class Certification:
    """`bracket` has the exact bounds, and `primal` and `dual` the points that give them.

    `reason` says why a bound is missing, or the interval is wider than was asked. `diagnosis`
    holds the certificates of an infeasible problem, and `judgement` is about a given solution.
    """

    reduction: Reduction
    bracket: Bracket
    primal: Bound
    dual: Bound
    digits: int
    is_complete: bool
    reason: str | None = None
    diagnosis: Diagnosis | None = None
    judgement: Judgement | None = None
    notes: tuple[str, ...] = ()
    estimates: tuple[list[fmpq] | None, list[fmpq] | None] = None, None
    """The search's last iterate in the model's terms, which nothing has checked."""
    written: str | None = None

    @property
    def lower(self) -> str | None:
        """A decimal, rounded down."""
        return self.texts["lower"]

    @property
    def upper(self) -> str | None:
        """A decimal, rounded up."""
        return self.texts["upper"]

    @property
    def texts(self) -> dict[str, str | None]:
        return self.bracket.to_json(self.figures)

    @property
    def figures(self) -> int:
        """How many a bound is shown with where no width sets that."""
        return max(_EXACT_FIGURES, self.digits + 3)

    @property
    def right_digits(self) -> int | None:
        """How many digits of the given solution's objective are proved right."""
        return self.judgement.right_digits if self.judgement else None

    @property
    def status(self) -> str:
        if self.diagnosis:
            return self.diagnosis.status
        if self.judgement and self.judgement.fault:
            return "wrong-solution"
        if self.is_complete:
            return "certified"
        found = 2 - [self.bracket.lower, self.bracket.upper].count(None)
        return ("undecided", "one-sided", "wide")[found]

    @property
    def exit_status(self) -> ExitStatus:
        if self.diagnosis or self.status == "wrong-solution":
            return ExitStatus.FAILED
        return ExitStatus.OK if self.is_complete else ExitStatus.UNDECIDED

    @property
    def variables(self) -> dict[str, Any] | None:
        """The exactly feasible points under the file's own names, as exact numerals."""
        found = {
            group.name: group.arranged([exact_text(value) for value in values])
            for group, values in self._points()
        }
        return found or None

    def to_json(self) -> dict[str, Any]:
        lower, upper = self.bracket.lower, self.bracket.upper
        unjudged: dict[str, Any] = {
            "right_digits": None,
            "objectives": [],
            "dimacs": None,
            "fault": None,
        }
        return {
            "status": self.status,
            **self.texts,
            "exact": exact_text(lower) if lower is not None and lower == upper else None,
            "reason": self.reason,
            **(self.judgement.to_json() if self.judgement else unjudged),
            "notes": list(self.notes),
            "problem": self.reduction.problem.name,
            "algebra": self.reduction.problem.algebra.name,
            "reduction": list(self.reduction.notes),
            "certificate": self.diagnosis.to_json() if self.diagnosis else None,
            "written": self.written,
            "solution": self.variables,
        }

    def _points(self) -> list[tuple[Group, list[fmpq]]]:
        model, primal, dual = self.reduction.model, [], []
        if self.primal.point is not None:
            primal = grouped(model.primal_side.groups, self.primal.point)
        if (multipliers := self.dual.point) is not None:
            sign = model.dual_side.solution_sign
            dual = grouped(model.dual_side.groups, [value * sign for value in multipliers])
            if model.reduced_cost:
                dual.append((model.reduced_cost, self.dual.model.slacks(multipliers)))
        return dual + primal if model.dual_side.own else primal + dual
