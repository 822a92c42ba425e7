"""Verifying a paper: prove, test, refute the false twins, and run the algorithm."""

from collections import defaultdict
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
from verify.lemmas.hunt.trial import (
    ENOUGH_SAMPLES,
    Coverage,
    Trial,
    admissible_point,
    counted_trial,
    require_digits,
)
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.values.decision import Finding, decide
from verify.lemmas.sample.ladder import STANDARD
from verify.lemmas.tactics.prover import MAX_SEARCHED_VARIABLES, Library
from verify.lemmas.tactics.result import Proof
from verify.lemmas.tactics.written import in_citation_order
from verify.lemmas.witness.points import load_point
from verify.lemmas.witness.witness import Witness
from verify.papers.catalogue import Experiment, Paper, Statement
from verify.papers.folders import load_paper
from verify.papers.iterates import IterateEvidence, evaluate_on_run, runs_for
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
    jobs: list[tuple[str, Callable[[], Any]]] = [("proofs", partial(_prove, paper, chosen, effort))]
    jobs += [(statement.id, partial(_test, statement, effort)) for statement in chosen]
    for own_seed, family, scaling in product(seeds, FAMILIES, SCALINGS):
        jobs.append(
            (
                f"{scaling} run on {family}",
                partial(make_run, family, scaling, own_seed, digits, thorough),
            )
        )
    placed, first = [own for statement in chosen for own in statement.iterates], len(jobs)
    for run in runs_for(seed, thorough) if placed else ():
        job = partial(evaluate_on_run, placed, run, digits, thorough)
        jobs.append((f"iterates on {run[0]}", job))
    done: list[Any] = []
    with executor(workers) as pool:
        # The proofs are one long job, which the others must not wait for.
        outcomes = pool.map(call, (job for _, job in jobs), ahead=len(jobs))
        for (label, _), outcome in zip(jobs, outcomes, strict=True):
            done.append(outcome)
            progress(label, len(done) / len(jobs))
    proofs, tests, runs = done[0], done[1 : 1 + len(chosen)], tuple(done[1 + len(chosen) : first])
    met: dict[str, IterateEvidence] = defaultdict(IterateEvidence)
    for name, evidence in (item for found in done[first:] for item in found.items()):
        met[name] += evidence
    results = []
    for statement, (tested, twin, experiment) in zip(chosen, tests, strict=True):
        claims = [
            cautioned(
                _judge(
                    c, proofs[c.name], t or _on_iterates(c, proofs[c.name], met[c.name], effort)
                ),
                digits,
                seed,
            )
            for c, t in zip(statement.parsed, tested, strict=True)
        ]
        ledger = ledger_evidence(statement.ledger, runs) if statement.ledger else None
        iterates = {own.claim.name: met[own.claim.name] for own in statement.iterates}
        results.append(
            StatementResult(statement, tuple(claims), twin, ledger, experiment, iterates)
        )
    return PaperReport(paper, tuple(results), runs, digits, seed)


def _prove(paper: Paper, chosen: list[Statement], effort: _Effort) -> dict[str, Proof]:
    library = Library(in_citation_order([c for s in paper.statements for c in s.parsed]))
    wanted = {claim.name for statement in chosen for claim in statement.parsed}
    # A search for a proof of what has a witness would spend its whole budget.
    false = {
        claim.name
        for statement in chosen
        for claim in statement.parsed
        if statement.expected == "refuted"
        and not effort.thorough
        and _refute(claim, statement.witness, effort)
    }
    return {
        claim.name: library.quickly(claim) if claim.name in false else library.prove(claim)
        for claim in library.claims
        if claim.name in wanted
    }


def _test(
    statement: Statement, effort: _Effort
) -> tuple[list[_Tested | None], Witness | None, bool | None]:
    """Random points seldom make a whole iterate, so real ones are the samples of such claims."""
    left_to_runs = {own.claim.name for own in statement.iterates if own.moves}
    printed_false = statement.expected == "refuted"
    tested: list[_Tested | None] = []
    for claim in statement.parsed:
        witness = None
        if claim.name in left_to_runs and not printed_false:
            tested.append(None)
            continue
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
    admissible = trial.verdict is Verdict.TESTED or admissible_point(claim, seed=effort.seed)
    return _Tested(trial.witness, trial, admissible)


def _on_iterates(claim: Claim, proof: Proof, evidence: IterateEvidence, effort: _Effort) -> _Tested:
    """Real iterates lie far from the worst case, so without a proof the claim is also searched."""
    affordable = effort.thorough or len(claim.variables) <= MAX_SEARCHED_VARIABLES
    if not proof.complete and affordable and (witness := _refute(claim, None, effort)):
        return _Tested(witness)
    coverage = tuple(Coverage(name, count, None) for name, count in evidence.points.items())
    trial = Trial(effort.digits, coverage, ENOUGH_SAMPLES, doubt=evidence.failure)
    return _Tested(None, trial, admissible=bool(trial.valid))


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
        reason = f"on {proof.covers}" + f"; by induction, the four parts prove {proof.run}" * bool(
            proof.run
        )
        return Result(claim, Verdict.PROVED, reason, proof=proof, trial=tested.trial)
    return Result(claim, tested.trial.verdict, tested.trial.reason, proof=proof, trial=tested.trial)
