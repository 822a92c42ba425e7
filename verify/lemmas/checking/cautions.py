"""What a result must say so that it does not answer another question in silence."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from algebras import Algebra, InputError
from verify.lemmas.checking.assumptions import SELF_ADJOINT, also_assumed
from verify.lemmas.checking.result import Result
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.doubts.readings import Doubt, beyond_doubt, doubts
from verify.support.verdict import Verdict


def with_cautions(result: Result, judge: Callable[[Claim], Result]) -> Result:
    """The result with its warnings, whose other readings go to `judge`, and what it assumes."""
    claim, reason = result.claim, result.reason
    # The proof of a part of an entry about runs shows that its conclusions are defined.
    is_total = claim.run and result.verdict is Verdict.PROVED
    given = replace(claim, conclusions=(), definitions=()) if is_total else claim
    assumed = also_assumed(given, result.algebra)
    if assumed and result.verdict in (Verdict.PROVED, Verdict.TESTED) and not result.inspection:
        is_skew = any(condition.kind == SELF_ADJOINT for condition in assumed)
        where = "an operator is not self-adjoint" if is_skew else "a term is not defined"
        reason += f"; but it leaves out the points where {where}"
    return replace(
        result,
        reason=reason,
        warnings=tuple(_warning(claim, d, _verdict(d.other, judge)) for d in doubts(claim)),
        also_assumes=tuple(condition.text(claim) for condition in assumed),
    )


def require_plain(claims: Iterable[Claim], space: Algebra | None) -> None:
    """Refuse the first claim that would get a warning, or that assumes more than it says."""
    for claim in claims:
        if found := doubts(claim):
            problem = _warning(claim, found[0], "").replace("\n", "\n  ")
        elif assumed := also_assumed(claim, space):
            conditions = "; ".join(condition.text(claim) for condition in assumed)
            problem = f"it also assumes {conditions}. State that among its hypotheses."
        else:
            continue
        source = claim.source
        place = f"{source.origin}, line {source.first_line}: " if source and source.origin else ""
        raise InputError(f"{place}--strict refuses {claim.name}: {problem}")


def _verdict(other: Claim, judge: Callable[[Claim], Result]) -> str:
    try:
        result = judge(other)
    except InputError:  # It may be past a limit that the claim itself keeps.
        return f" The other reading is {Verdict.UNDECIDED}."
    assumed = "; ".join(c.text(other) for c in also_assumed(other, result.algebra))
    return f" The other reading is {result.verdict}{assumed and ', where '}{assumed}."


def _warning(claim: Claim, doubt: Doubt, verdict: str) -> str:
    return (
        f"{doubt.words}.{verdict}\n"
        f"For the other reading, write: {beyond_doubt(doubt.other)}\n"
        f"For this one, write: {beyond_doubt(claim)}"
    )
