"""What a reference run found."""

from dataclasses import dataclass, fields
from typing import Any, Literal, TypeAlias

from flint import fmpq

from verify.runs.methods.iterate import Condition, Iterate
from verify.runs.methods.ledger.bound import Bound, bound_text
from verify.runs.methods.ledger.entries import Ledger
from verify.runs.methods.ledger.reference_point import norm_bound_text
from verify.runs.methods.parameters import Options
from verify.runs.methods.sizes import Sizes
from verify.runs.methods.step import Step
from verify.runs.methods.stopping import measure
from verify.runs.problem import Problem
from verify.support.digits import Earned, confirmed
from verify.support.status import ExitStatus

Status: TypeAlias = Literal[
    "converged", "iteration-limit", "no-optimum-found", "precision-exhausted", "stopped"
]

ROUGH_DIGITS = 6
"""For measures of quality, of which nobody wants fifty digits."""


@dataclass(frozen=True, slots=True)
class Record:
    """The scalars of iterate k, and of the step taken from it."""

    k: int
    mu: fmpq
    alpha: fmpq
    alpha_p: fmpq
    alpha_d: fmpq
    condition: Condition
    phi_p: fmpq
    phi_d: fmpq
    centrality: fmpq
    kappa: fmpq
    errors: dict[str, fmpq] | None = None
    """How far each number is from its twin at the lower precision."""

    @classmethod
    def of(cls, step: Step, twin: Step | None, rounding: fmpq | int = 0) -> "Record":
        values = _scalars(step)
        errors = None
        if twin is not None:
            errors = {name: abs(values[name] - other) for name, other in _scalars(twin).items()}
            # 1 − λmin(z)/μ is a difference, so a zero in both runs is still only a bound.
            errors["centrality"] += rounding * 2 ** (
                step.iterate.domain.bits - twin.iterate.domain.bits
            )
        return cls(step.iterate.k, condition=step.condition, errors=errors, **values)

    def earned(self, name: str) -> Earned:
        return Earned(getattr(self, name), None if self.errors is None else self.errors[name])

    def to_json(self, digits: int) -> dict[str, Any]:
        names = [f.name for f in fields(self) if f.name not in ("k", "condition", "errors")]
        numbers = {name: self.earned(name).json(digits) for name in names}
        return {"k": self.k, **numbers, "condition": self.condition}


@dataclass(frozen=True, eq=False)
class Run:
    problem: Problem
    options: Options
    status: Status
    rho: fmpq | None
    bits: int
    last: Iterate
    last_twin: Iterate | None
    steps: list[Record]
    summary: dict[str, Earned]
    """At the last iterate: the keys of `summarise`."""
    norm_bound: fmpq | None
    """By (3.16), no optimal pair has a smaller spectral norm."""
    notes: list[str]
    ledger: Ledger | None
    bound: Bound | None
    unmet: list[str]
    """Why there is no bound."""

    @property
    def iterations(self) -> int:
        return len(self.steps)

    @property
    def exit_status(self) -> ExitStatus:
        if self.ledger is not None and not self.ledger.holds:
            return ExitStatus.FAILED
        return ExitStatus.OK if self.status == "converged" else ExitStatus.UNDECIDED

    def to_json(self) -> dict[str, Any]:
        options, digits = self.options, self.options.target_digits
        exact = {name: getattr(options, name) for name in ("sigma", "beta", "gamma", "eps")}
        entries = {} if self.ledger is None else self.ledger.entries()
        return {
            "problem": self.problem.name,
            "status": self.status,
            "iterations": self.iterations,
            **summary_json(self.summary, digits),
            "iteration_bound": bound_text(self.bound.iterations) if self.bound else None,
            "improved_bound": bound_text(self.bound.improved.iterations) if self.bound else None,
            "bound": self.bound.to_json() if self.bound else None,
            "assumptions_not_met": self.unmet,
            "norm_bound": None if self.norm_bound is None else norm_bound_text(self.norm_bound),
            "parameters": {
                "scaling": options.scaling_name,
                **{
                    name: None if value is None else str(value)
                    for name, value in {**exact, "rho": self.rho}.items()
                },
                "digits": digits if options.bits is None else None,
                "bits": self.bits,
                "backend": options.backend,
            },
            "notes": self.notes,
            "steps": [record.to_json(digits) for record in self.steps],
            "ledger": {id: entry.to_json() for id, entry in entries.items()},
        }

    def __repr__(self) -> str:
        objective = self.summary["objective"].text(min(20, self.options.target_digits))
        return f"<Run {self.status} after {self.iterations} iterations, objective {objective}>"


def summarise(
    problem: Problem, start: Iterate, last: Iterate, twin: Iterate | None, rounding: fmpq
) -> dict[str, Earned]:
    """The objectives, the gap, the residuals and the ε* reached, each with its error."""

    def measured(iterate: Iterate) -> dict[str, fmpq]:
        found = measure(problem, iterate)
        return {
            "objective": found.primal_objective,
            "dual_objective": found.dual_objective,
            "gap": found.gap,
            "mu": found.gap / problem.algebra.rank,
            "relative_gap": found.relative_gap,
            "primal_residual": found.primal_residual,
            "dual_residual": found.dual_residual,
            "eps": found.gap / start.initial_gap,
        }

    values = measured(last)
    if twin is None:
        return {name: Earned(value) for name, value in values.items()}
    # Both runs may round a term away alike, so that no error is below the rounding of the terms.
    x, s, y = (
        _size([*map(last.domain.to_rational, now), *first])
        for now, first in (
            (last.x.coords, start.x.coords),
            (last.s.coords, start.s.coords),
            (last.y, start.y),
        )
    )
    b, c = _size(problem.b), _size(problem.c.coords)
    a = _size([value for row in problem.rows for value in row.values()])
    sizes = Sizes(problem)
    cost = (values["objective"] - problem.offset) * problem.sign
    terms = {
        "objective": c * x,
        "dual_objective": b * y,
        "gap": x * s,
        "mu": x * s,
        "relative_gap": x * s / min(1, sizes.gap_scale(cost)),
        "primal_residual": (a * x + b) / (sizes.b.unit + b),
        "dual_residual": (a * y + s + c) / (sizes.c.unit + c),
        "eps": x * s / start.initial_gap,
    }
    others = measured(twin)
    return {name: confirmed(values[name], others[name], rounding * terms[name]) for name in values}


def summary_json(summary: dict[str, Earned], digits: int) -> dict[str, str]:
    full = ("objective", "dual_objective", "gap", "mu", "eps")
    texts = {
        name: value.json(digits if name in full else min(digits, ROUGH_DIGITS))
        for name, value in summary.items()
    }
    texts["final_mu"] = texts.pop("mu")
    return texts


def _size(values: Any) -> fmpq:
    return max(map(abs, values), default=fmpq(0))


def _scalars(step: Step) -> dict[str, fmpq]:
    now = step.iterate
    named = {name: getattr(now, name) for name in ("mu", "phi_p", "phi_d")}
    named |= {a: getattr(step, a) for a in ("alpha", "alpha_p", "alpha_d", "centrality", "kappa")}
    return {name: now.domain.to_rational(value) for name, value in named.items()}
