"""What solving a problem came to, in the terms of its file."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from flint import fmpq

from algebras.domains.rationals import QQ
from algebras.element import convert
from verify.runs.formats.conic.model import Group, grouped
from verify.runs.formats.conic.reduction import Reduction
from verify.runs.methods.iterate import Iterate
from verify.runs.problem import Problem
from verify.runs.reference.outcomes.diagnosis import Diagnosis
from verify.runs.reference.run import Run
from verify.support.digits import vector_texts
from verify.support.status import ExitStatus

if TYPE_CHECKING:
    from verify.runs.reference.like.result import LikeRun
    from verify.runs.trajectories.bracket import Bracket


@dataclass(frozen=True)
class Solution:
    """`run` is None if exact elimination settled the problem before any step.

    `diagnosis` holds the certificates, and `bracket` the bounds of an exact run. `destinations`
    are the files that were asked for, which only a run writes.
    """

    reduction: Reduction
    run: "Run | LikeRun | None"
    diagnosis: Diagnosis | None = None
    bracket: "Bracket | None" = None
    destinations: tuple[str, ...] = ()

    @property
    def problem(self) -> Problem:
        return self.reduction.problem

    @property
    def status(self) -> str:
        """The run's, or else "infeasible", "unbounded" or "infeasible-or-unbounded"."""
        outcome = self.diagnosis or self.run
        assert outcome
        return outcome.status

    @property
    def exit_status(self) -> ExitStatus:
        return (
            ExitStatus(self.run.exit_status)
            if self.run and not self.diagnosis
            else ExitStatus.FAILED
        )

    @property
    def objective(self) -> str | None:
        """At the last iterate, in the file's sign. None once the problem has a certificate."""
        if self.diagnosis or not self.run:
            return None
        return self.run.summary["objective"].json(self.run.options.target_digits)

    @property
    def variables(self) -> dict[str, Any] | None:
        """The last iterate of a converged run under the file's own names, the file's side first."""
        return {group.name: group.arranged(texts) for group, texts in self.numerals()} or None

    def numerals(self) -> list[tuple[Group, list[str]]]:
        """Each group of unknowns, with the digits that are confirmed normwise."""
        if not (run := self.run) or self.status != "converged":
            return []
        values = self._lifted(run.last)
        twins = [own for _, own in self._lifted(run.last_twin)] if run.last_twin else None
        return [
            (group, vector_texts(own, twins[k] if twins else None, run.options.target_digits))
            for k, (group, own) in enumerate(values)
        ]

    def to_json(self) -> dict[str, Any]:
        unrun: dict[str, Any] = {
            "iterations": 0,
            "iteration_bound": None,
            "improved_bound": None,
            "steps": [],
            "ledger": {},
        }
        document = {
            **(self.run.to_json() if self.run else unrun),
            "status": self.status,
            "objective": self.objective,
            "problem": self.problem.name,
            "algebra": self.problem.algebra.name,
            "reduction": list(self.reduction.notes),
            "solution": self.variables,
            "certificate": self.diagnosis.to_json() if self.diagnosis else None,
            "written": list(self.destinations) if self.run else [],
        }
        if self.diagnosis:
            document |= dict.fromkeys(("dual_objective", "iteration_bound", "improved_bound"))
        elif self.bracket:
            document["interval"] = self.bracket.to_json()
        return document

    def _lifted(self, iterate: Iterate) -> list[tuple[Group, list[fmpq]]]:
        reduction, model = self.reduction, self.reduction.model
        multipliers = reduction.multipliers(list(convert(iterate.y, iterate.domain, QQ)))
        primal = grouped(model.primal_side.groups, reduction.variables(iterate.x.to(QQ).coords))
        sign = model.dual_side.solution_sign
        dual = grouped(model.dual_side.groups, [value * sign for value in multipliers])
        if model.reduced_cost:
            dual.append((model.reduced_cost, list(iterate.s.to(QQ).coords)))
        return dual + primal if model.dual_side.own else primal + dual
