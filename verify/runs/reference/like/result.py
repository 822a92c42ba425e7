"""What a predictor–corrector run found."""

from dataclasses import dataclass
from typing import Any

from flint import fmpq

from verify.runs.methods.iterate import Iterate
from verify.runs.methods.mehrotra.method import CorrectedStep
from verify.runs.methods.mehrotra.preset import Preset
from verify.runs.methods.parameters import Options
from verify.runs.problem import Problem
from verify.runs.reference.result import summary_json
from verify.support.digits import Earned, confirmed
from verify.support.status import ExitStatus


@dataclass(frozen=True)
class Scalars:
    """Of iterate k, and of the step taken from it. μ is ⟨s, x⟩/r, with x and s divided by τ."""

    k: int
    mu: Earned
    sigma: Earned
    alpha_p: Earned
    alpha_d: Earned
    centrality: Earned
    tau: Earned
    kappa: Earned

    @classmethod
    def of(cls, step: CorrectedStep, twin: CorrectedStep | None, digits: int) -> "Scalars":
        values, others = _values(step), _values(twin) if twin else {}
        # These two come of differences from 1, so their places count and not their digits.
        floors = dict.fromkeys(("sigma", "centrality"), fmpq(10) ** -digits / 4)
        earned = {n: confirmed(v, others.get(n), floors.get(n, 0)) for n, v in values.items()}
        return cls(step.state.iterate.k, **earned)

    @property
    def alpha(self) -> Earned:
        return min(self.alpha_p, self.alpha_d, key=lambda length: length.value)


@dataclass(frozen=True, eq=False)
class LikeRun:
    """`status` is one of a reference run's, or "stalled"."""

    problem: Problem
    options: Options
    preset: Preset
    status: str
    bits: int
    last: Iterate
    last_twin: Iterate | None
    steps: list[Scalars]
    summary: dict[str, Earned]
    notes: list[str]

    @property
    def iterations(self) -> int:
        return len(self.steps)

    @property
    def exit_status(self) -> ExitStatus:
        return ExitStatus.OK if self.status == "converged" else ExitStatus.UNDECIDED

    def to_json(self) -> dict[str, Any]:
        options, digits = self.options, self.options.target_digits
        names = ["mu", "sigma", "alpha", "alpha_p", "alpha_d", "centrality"]
        names += ["tau", "kappa"] * self.preset.homogeneous
        return {
            "problem": self.problem.name,
            "status": self.status,
            "iterations": self.iterations,
            **summary_json(self.summary, digits),
            "iteration_bound": None,
            "improved_bound": None,
            "like": self.preset.to_json(),
            "parameters": {
                "scaling": self.preset.scaling,
                "eps": None if options.eps is None else str(options.eps),
                "digits": digits if options.bits is None else None,
                "bits": self.bits,
                "backend": options.backend,
            },
            "notes": self.notes,
            "steps": [
                {"k": step.k, **{name: getattr(step, name).json(digits) for name in names}}
                for step in self.steps
            ],
            "ledger": {},
        }

    def __repr__(self) -> str:
        return f"<Run like {self.preset.name}, {self.status} after {self.iterations} iterations>"


def _values(step: CorrectedStep) -> dict[str, fmpq]:
    state = step.state
    named = {name: getattr(step, name) for name in ("sigma", "alpha_p", "alpha_d", "centrality")}
    named |= {"mu": state.iterate.mu, "tau": state.tau, "kappa": state.kappa}
    values = {name: state.iterate.domain.to_rational(value) for name, value in named.items()}
    return values | {"kappa": values["kappa"] * values["tau"]}
