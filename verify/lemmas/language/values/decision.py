"""What a claim does at one exact point. Nothing else may say that a claim fails."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

from algebras import (
    Algebra,
    Balls,
    Element,
    InputError,
    Operator,
    UncomputableError,
    UndefinedError,
)
from algebras.domains.algebraics import AA
from algebras.domains.rationals import QQ
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.indices import valued
from verify.lemmas.language.lowering import atoms, is_closed
from verify.lemmas.language.printing import show
from verify.lemmas.language.terms import Sort, Term, relation, subterms, zero
from verify.lemmas.language.values.evaluation import SCALARS, Value, evaluate
from verify.lemmas.language.values.rigorous import RigorousPoint, entries

_MAX_FINENESS = 900
_MAX_ALGEBRAIC_DIM = 6
_MAX_ALGEBRAIC_BITS = 40

PRECISIONS = (192, 768, 3072)


class Finding(StrEnum):
    HOLDS = "holds"
    FAILS = "fails"
    EXCLUDED = "a hypothesis fails"
    UNDEFINED = "undefined"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Decision:
    finding: Finding
    reason: str
    relation: Term | None
    """The conclusion that fails, the hypothesis that excludes the point, or the one in doubt."""
    point: RigorousPoint
    """Gives the value of any term there, exactly or as balls."""
    admissible: bool = False
    """Every term is certainly defined, and every hypothesis certainly holds."""


def decide(
    claim: Claim,
    space: Algebra,
    values: Mapping[Term, Value],
    precisions: tuple[int, ...] = PRECISIONS,
) -> Decision:
    """`values` gives each variable an exact value; a scalar's is an element of R1."""
    for variable in claim.variables:
        if variable not in values or values[variable].domain not in (QQ, AA):
            raise InputError(f"the point gives no exact value for {variable.value}")
        home = SCALARS if variable.sort is Sort.SCALAR else space
        kind = Operator if variable.sort in (Sort.OPERATOR, Sort.SUBSPACE) else Element
        if not isinstance(values[variable], kind) or values[variable].algebra != home:
            raise InputError(f"the value of {variable.value} is no {variable.sort} for {space}")
    # A value given for a compound term would be believed, so those are computed afresh.
    given = {term: value for term, value in values.items() if term.op == "var"}
    for bits in precisions:
        decision = _decide(claim, RigorousPoint(space, given, bits))
        if decision.finding is Finding.UNKNOWN and bits == precisions[0]:
            decision = _with_algebraic_numbers(claim, given, decision)
        if decision.finding is not Finding.UNKNOWN:
            break
    return decision


def _with_algebraic_numbers(claim: Claim, given: Mapping[Term, Value], doubt: Decision) -> Decision:
    """They are dear, and so are kept for short points of small algebras, at ties that matter."""
    space = doubt.point.space
    small = all(part.dim <= _MAX_ALGEBRAIC_DIM for part in space.simple_parts)
    harmless = doubt.admissible and all(is_closed(a) for c in claim.conclusions for a in atoms(c))
    if all(value.domain == QQ for value in given.values()):
        heights = (number.height_bits() for x in given.values() for number in entries(x).flat)
        if harmless or not small or max(heights, default=0) > _MAX_ALGEBRAIC_BITS:
            return doubt
    return _decide(claim, RigorousPoint(space, given, doubt.point.balls.bits, algebraic=True))


def _decide(claim: Claim, point: RigorousPoint) -> Decision:
    def judged(statements: tuple[Term, ...], finding: Finding, admissible: bool) -> Decision | None:
        doubt = None
        for statement in statements:
            truth = point.truth(statement)
            if truth is False:
                reason = f"{show(statement, claim.names)} is false"
                return Decision(finding, reason, statement, point, admissible)
            if truth is None and doubt is None:
                reason = f"{show(statement, claim.names)} is too close to call in ball arithmetic"
                doubt = Decision(Finding.UNKNOWN, reason, statement, point, admissible)
        return doubt

    operators = [variable for variable in claim.variables if variable.sort is Sort.OPERATOR]
    try:
        for variable in claim.variables:
            value = point.value(variable)
            if isinstance(value, Operator) and value != value.adjoint():
                return Decision(Finding.EXCLUDED, f"{variable} is not self-adjoint", None, point)
            if variable.sort is Sort.SUBSPACE and value != value * value:
                return Decision(Finding.EXCLUDED, f"{variable} is no projector", None, point)
        definite = tuple(relation(">", variable, zero(Sort.OPERATOR)) for variable in operators)
        if excluded := judged((*definite, *claim.hypotheses), Finding.EXCLUDED, False):
            return excluded
        for term in valued(claim.program):
            point.value(term)
        for term in claim.program:
            if term.op[0] in "<>" and term.args[0].sort is Sort.OPERATOR:
                point.truth(term)  # The order is undefined without a self-adjoint difference.
        failure = judged(claim.conclusions, Finding.FAILS, True)
        return failure or Decision(Finding.HOLDS, "every conclusion holds", None, point, True)
    except UndefinedError as error:
        return Decision(Finding.UNDEFINED, str(error), None, point)
    except UncomputableError as error:
        return Decision(Finding.UNKNOWN, str(error), None, point)


@lru_cache(maxsize=256)
def fineness(claim: Claim) -> int:
    """How many digits the claim's constants take, if float64 may lose them; otherwise 0."""
    bits = 0
    for term in valued(claim.program):
        if term.op == "number":
            bits = max(bits, term.value.numerator.bit_length(), term.value.denominator.bit_length())
        elif term.sort is Sort.SCALAR and not term.variables:
            try:
                value = evaluate(subterms([term]), SCALARS, Balls(bits=64), {})[term].coords[0]
            except (UndefinedError, UncomputableError):
                continue
            if value.is_finite() and not value.contains(0):
                mantissa, exponent = value.mid().man_exp()
                bits = max(bits, abs(int(mantissa.bit_length() + exponent)))
    return min(bits * 3 // 10 + 1, _MAX_FINENESS) if bits > 26 else 0
