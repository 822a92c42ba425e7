"""The reference runs on which statements about the algorithm are tested."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from algebras.numbers import decimal_text
from verify.lemmas.sample.ladder import STANDARD
from verify.runs.examples import planted
from verify.runs.methods.ledger.bound import bound_text
from verify.runs.methods.ledger.entries import Entry, Quantities
from verify.runs.methods.parameters import Options
from verify.runs.reference.run import reference_run

FAMILIES = STANDARD
LARGE = ("Q3", "O3")
"""A step on these costs as much as a whole run on the others."""


@dataclass(frozen=True)
class ReferenceRun:
    """What is kept of one run on a problem with a planted optimum."""

    algebra: str
    scaling: str
    converged: bool
    entries: dict[str, Entry]
    series: tuple[Quantities, ...]
    mu: tuple[fmpq, ...]
    phi: tuple[fmpq, ...]
    alpha_star: fmpq | None
    bound: int | None

    @property
    def iterations(self) -> int:
        return len(self.mu)

    def to_json(self) -> dict[str, Any]:
        return {
            "algebra": self.algebra,
            "scaling": self.scaling,
            "converged": self.converged,
            "iterations": self.iterations,
            "iteration_bound": self.bound and bound_text(self.bound),
        }


@dataclass(frozen=True)
class LedgerEvidence:
    holds: bool
    runs: int
    checks: int
    tightness: fmpq | None
    """The largest ratio of left side to right side; None for equalities."""

    def to_json(self) -> dict[str, Any]:
        tightness = None if self.tightness is None else decimal_text(self.tightness, 2)
        return {
            "holds": self.holds,
            "runs": self.runs,
            "checks": self.checks,
            "tightness": tightness,
        }


def make_run(
    algebra: str, scaling: str, seed: int, digits: int, thorough: bool = False
) -> ReferenceRun:
    backend = "flint" if algebra in LARGE and not thorough else "mpmath"
    options = Options(scaling=scaling, eps="1e-8", bits=int(digits * 3.33) + 32, backend=backend)
    run = reference_run(planted(algebra, seed, constraints=3).problem, options)
    assert run.ledger is not None
    return ReferenceRun(
        algebra,
        scaling,
        run.status == "converged",
        run.ledger.entries(),
        tuple(run.ledger.series),
        tuple(step.mu for step in run.steps),
        tuple(step.phi_p for step in run.steps),
        run.bound.alpha_star if run.bound else None,
        int(run.bound.iterations) if run.bound else None,
    )


def ledger_evidence(ids: Sequence[str], runs: Sequence[ReferenceRun]) -> LedgerEvidence:
    entries = [run.entries[name] for run in runs for name in ids if name in run.entries]
    complete = len(entries) == len(ids) * len(runs) and all(run.converged for run in runs)
    return LedgerEvidence(
        complete and all(entry.holds for entry in entries),
        len(runs),
        sum(entry.count for entry in entries),
        max((entry.tightness for entry in entries if entry.tightness is not None), default=None),
    )
