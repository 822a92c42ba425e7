"""Verifying a paper: prove, test, refute the false twins, and run the algorithm."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from operator import call
from pathlib import Path
from typing import Any

from algebras import Element, Reals, Sampler, algebra
from verify.lemmas.checking.check import cautioned
from verify.lemmas.checking.result import Result
from verify.lemmas.hunt.survey import hunt
from verify.lemmas.hunt.trial import Trial, admissible_point, counted_trial, require_digits
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.decision import Finding, decide
from verify.lemmas.sample.ladder import STANDARD
from verify.lemmas.tactics.prover import Library
from verify.lemmas.tactics.result import Proof
from verify.lemmas.tactics.written import in_citation_order
from verify.lemmas.witness.points import load_point
from verify.lemmas.witness.witness import Witness
from verify.papers.catalogue import Experiment, Paper, Statement
from verify.papers.folders import load_paper
from verify.papers.results import PaperReport, StatementResult
from verify.papers.runs import FAMILIES, ledger_evidence, make_run
from verify.runs.methods.parameters import SCALINGS
from verify.support.executor import executor
from verify.support.progress import Progress
from verify.support.verdict import Verdict

DEFAULT_PAPER = "rangarajan-2004"


@dataclass(frozen=True)
class _Effort:
    digits: int
    seed: int
    thorough: bool


@dataclass(frozen=True)
class _Tested:
    """What sampling and searching found for one claim."""

    witness: Witness | None
    trial: Trial | None = None
    admissible: bool = False


def verify_paper(
    ids: Sequence[str] = (),
    *,
    paper: Paper | str | Path = DEFAULT_PAPER,
    digits: int = 50,
    seed: int = 0,
    thorough: bool = False,
    workers: int | None = 1,
    progress: Progress = lambda text, fraction: None,
) -> PaperReport:
    """Verify the statements with these ids, or all. `workers=None` uses every core."""
    require_digits(digits)
    paper = load_paper(paper) if isinstance(paper, str | Path) else paper
    chosen, effort = paper.select(ids), _Effort(digits, seed, thorough)
    seeds = range(seed, seed + (4 if thorough else 1)) if any(s.ledger for s in chosen) else ()
    jobs: list[tuple[str, Callable[[], Any]]] = [("proofs", partial(_prove, paper, chosen))]
    jobs += [(statement.id, partial(_test, statement, effort)) for statement in chosen]
    for own_seed, family, scaling in product(seeds, FAMILIES, SCALINGS):
        jobs.append(
            (f"{scaling} run on {family}", partial(make_run, family, scaling, own_seed, digits))
        )
    done: list[Any] = []
    with executor(workers) as pool:
        for (label, _), outcome in zip(jobs, pool.map(call, (job for _, job in jobs)), strict=True):
            done.append(outcome)
            progress(label, len(done) / len(jobs))
    proofs, tests, runs = done[0], done[1 : 1 + len(chosen)], tuple(done[1 + len(chosen) :])
    results = []
    for statement, (tested, twin, experiment) in zip(chosen, tests, strict=True):
        claims = [
            cautioned(_judge(c, proofs[c.name], t), digits, seed)
            for c, t in zip(statement.parsed, tested, strict=True)
        ]
        ledger = ledger_evidence(statement.ledger, runs) if statement.ledger else None
        results.append(StatementResult(statement, tuple(claims), twin, ledger, experiment))
    return PaperReport(paper, tuple(results), runs, digits, seed)


def _prove(paper: Paper, chosen: list[Statement]) -> dict[str, Proof]:
    library = Library(in_citation_order([c for s in paper.statements for c in s.parsed]))
    wanted = {claim.name for statement in chosen for claim in statement.parsed}
    return {claim.name: library.prove(claim) for claim in library.claims if claim.name in wanted}


def _test(
    statement: Statement, effort: _Effort
) -> tuple[list[_Tested], Witness | None, bool | None]:
    printed_false = statement.expected == "refuted"
    tested = []
    for claim in statement.parsed:
        witness = None
        if statement.expected in ("refuted", "holds") or effort.thorough:
            witness = _refute(claim, statement.witness if printed_false else None, effort)
        tested.append(_Tested(witness) if witness else _sample(claim, effort))
    twin, experiment = statement.parsed_twin, statement.experiment
    return (
        tested,
        _refute(twin, None if printed_false else statement.witness, effort) if twin else None,
        _experiment_holds(experiment, effort) if experiment else None,
    )


def _refute(claim: Claim, stored: Mapping[str, Any] | None, effort: _Effort) -> Witness | None:
    if stored is None:
        return hunt(claim, seed=effort.seed)
    space, point = load_point(stored, claim)
    if decide(claim, space, point).finding is not Finding.FAILS:
        return None
    return Witness(claim, space, {v.value: x for v, x in point.items()}, "catalogue")


def _sample(claim: Claim, effort: _Effort) -> _Tested:
    trial = counted_trial(claim, 400 if effort.thorough else 100, effort.digits, effort.seed)
    return _Tested(trial.witness, trial, admissible_point(claim, seed=effort.seed))


def _experiment_holds(experiment: Experiment, effort: _Effort) -> bool:
    reals = Reals(effort.digits + 10)
    for name in STANDARD:
        sampler = Sampler(algebra(name), effort.seed)
        for _ in range(12 if effort.thorough else 1):
            left, right = experiment(sampler, reals)
            gap, size = (
                side.norm() if isinstance(side, Element) else abs(side)
                for side in (left - right, right)
            )
            if not gap * 10**effort.digits <= 1 + size:
                return False
    return True


def _judge(claim: Claim, proof: Proof, tested: _Tested) -> Result:
    if tested.witness:
        reason = tested.witness.reason
        return Result(claim, Verdict.REFUTED, reason, witness=tested.witness, clash=proof.complete)
    assert tested.trial is not None
    if proof.complete and tested.admissible and not tested.trial.doubt:
        return Result(claim, Verdict.PROVED, f"on {proof.covers}", proof=proof, trial=tested.trial)
    return Result(claim, tested.trial.verdict, tested.trial.reason, proof=proof, trial=tested.trial)
