"""A claim at one given point."""

from collections.abc import Mapping

from algebras import Algebra, UncomputableError, UndefinedError
from algebras.domains.base import working_bits
from verify.lemmas.checking.result import Result
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.lowering import atoms, is_closed
from verify.lemmas.language.terms import Term
from verify.lemmas.language.values.decision import PRECISIONS, Decision, Finding, decide
from verify.lemmas.language.values.evaluation import Value
from verify.lemmas.witness.observations import Inspection, Observation
from verify.lemmas.witness.readings import readings
from verify.lemmas.witness.witness import Witness
from verify.support.verdict import Verdict


def inspected(claim: Claim, space: Algebra, point: Mapping[Term, Value], digits: int) -> Result:
    """`tested` here means one valid sample, the point itself."""
    last = max(PRECISIONS[-1], 2 * working_bits(digits, None))
    decision = decide(claim, space, point, (*PRECISIONS[:-1], last))
    exact = decision.point.algebraic
    observations = tuple(
        Observation(r, given, _truth(decision, r), readings(r, space, point, digits, exact))
        for given, relations in ((True, claim.hypotheses), (False, claim.conclusions))
        for r in relations
    )
    inspection = Inspection(claim, space, point, decision.finding, observations)
    verdict, reason, witness = Verdict.UNDECIDED, decision.reason, None
    doubtful = [seen.relation for seen in observations if seen.truth is None]
    closed = all(is_closed(a) for r in doubtful for a in atoms(r))
    if decision.finding is Finding.FAILS:
        witness = Witness(claim, space, {v.value: x for v, x in point.items()}, "given")
        verdict, reason = Verdict.REFUTED, f"it fails at this point of {space}"
    elif decision.finding is Finding.HOLDS:
        verdict, reason = Verdict.TESTED, "it holds at this one point"
    elif decision.finding is Finding.EXCLUDED:
        reason = f"the claim says nothing of this point, where {decision.reason}"
    elif decision.finding is Finding.UNDEFINED:
        reason = f"a term is undefined at this point: {decision.reason}"
    elif decision.admissible and closed:
        verdict = Verdict.TESTED
        reason = f"no violation at this one point, where balls of {last} bits show a tie"
    return Result(claim, verdict, reason, space, witness, inspection=inspection)


def _truth(decision: Decision, statement: Term) -> bool | None:
    try:
        return decision.point.truth(statement)
    except (UndefinedError, UncomputableError):
        return None
