"""z3's word, for a few small facts that are contradictory though no evidence was found."""

from collections.abc import Sequence

from verify.lemmas.tactics.arithmetic.facts import Fact
from verify.lemmas.tactics.arithmetic.formulas import Constraint, Disjunction, literal

# z3's count of work does not reach inside its resultants. Six variables of degree two and three
# times this count have kept it busy indefinitely.
_RLIMIT = 100_000
_MAX_VARIABLES = 5
_MAX_DEGREE = 8
_MAX_TERMS = 120
_MAX_BITS = 256
_MAX_DEGREE_PRODUCT = 300


def refute_by_z3(facts: Sequence[Fact]) -> Fact | None:
    parts = [part for fact in facts for part in fact.claim.literals()]
    variables = sorted({x for part in parts for x in part.degrees})
    degree_product = 1
    for x in variables:
        degree_product *= max(part.degrees.get(x, 0) for part in parts)
    if (
        len(variables) > _MAX_VARIABLES
        or degree_product > _MAX_DEGREE_PRODUCT
        or any(part.total_degree > _MAX_DEGREE for part in parts)
        or any(c.bit_length() > _MAX_BITS for part in parts for c, _ in part.terms)
        or sum(len(part.terms) for part in parts) > _MAX_TERMS
    ):
        return None
    import z3

    solver = z3.Tactic("qfnra-nlsat", z3.Context()).solver()
    solver.set(rlimit=_RLIMIT)
    solver.from_string(
        "".join(f"(declare-const x{x} Real)" for x in variables)
        + "".join(f"(assert {_text(fact.claim)})" for fact in facts)
    )
    if solver.check() != z3.unsat:
        return None
    needs = frozenset().union(*(fact.needs for fact in facts))
    return Fact(literal(">", {}), "z3", list(facts), needs)


def _text(claim: Constraint) -> str:
    if isinstance(claim, Disjunction):
        cases = (f"(and true {' '.join(map(_text, case))})" for case in claim.cases)
        return f"(or false {' '.join(cases)})"
    terms = (
        f"(* {c if c > 0 else f'(- {-c})'} 1{''.join(f' x{x}' * e for x, e in monomial)})"
        for c, monomial in claim.terms
    )
    return f"({'=' if claim.equation else claim.relation} (+ 0 0 {' '.join(terms)}) 0)"
