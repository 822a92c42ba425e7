"""Derived constraints, each with its derivation and the hypotheses that it still needs."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from verify.lemmas.tactics.arithmetic.formulas import Constraint, Disjunction, Literal, literal
from verify.lemmas.tactics.arithmetic.polynomials import ONE, Polynomial, multiply, scaled


class Fact:
    """`rule` is "assumed", "sum", "have", "cases" or "z3"; a contradiction is a false literal."""

    __slots__ = ("claim", "data", "needs", "rule")

    def __init__(self, claim: Any, rule: str, data: Any, needs: frozenset[Constraint]) -> None:
        self.claim = claim
        self.rule = rule
        self.data = data
        self.needs = needs


class Deferred(Fact):
    """A fact that is derived only if it is used, as most of what propagation finds is not."""

    __slots__ = ("derive",)

    def __init__(self, claim: Literal, derive: Callable[[], Fact]) -> None:
        self.claim = claim
        self.derive = derive

    def force(self) -> None:
        fact = self.derive()
        self.rule, self.data, self.needs = fact.rule, fact.data, fact.needs

    def __getattr__(self, name: str) -> Any:
        self.force()
        return object.__getattribute__(self, name)


# A coefficient, facts, and a polynomial: as it is beside an equation, and otherwise squared.
Term = tuple[int, Sequence[Fact], Polynomial]


def assume(claim: Constraint) -> Fact:
    return Fact(claim, "assumed", None, frozenset((claim,)))


def expand(term: Term) -> Polynomial:
    coefficient, facts, p = term
    if p is not ONE and not any(fact.claim.equation for fact in facts):
        p = multiply(p, p)
    p = scaled(p, coefficient)
    for fact in facts:
        p = multiply(fact.claim.poly, p)
    return p


def is_strict(term: Term) -> bool:
    return all(fact.claim.strict for fact in term[1]) and list(term[2]) == [1]


def add_up(terms: Iterable[Term]) -> Fact:
    terms = [term for term in terms if term[0] and term[2]]
    total: Polynomial = {}
    for term in terms:
        for m, c in expand(term).items():
            total[m] = total.get(m, 0) + c
    if all(any(fact.claim.equation for fact in facts) for _, facts, _ in terms):
        relation = "=="
    else:
        relation = ">" if any(map(is_strict, terms)) else ">="
    claim = literal(relation, {m: c for m, c in total.items() if c})
    needs = frozenset().union(*(fact.needs for _, facts, _ in terms for fact in facts))
    return Fact(claim, "sum", terms, needs)


def clash(first: Fact, second: Fact) -> Fact:
    """The contradiction between two facts about one polynomial."""
    if first.claim.equation:
        first, second = second, first
    sign = -1 if second.claim.equation and first.claim.frozen == second.claim.frozen else 1
    return add_up([(1, [first], ONE), (sign, [second], ONE)])


def deny(hypotheses: Sequence[Literal], contradiction: Fact) -> Fact:
    """One of these inequalities fails, since together they lead to the contradiction."""
    # The checker knows p >= 0 once it knows p > 0.
    strict = {hypothesis.frozen for hypothesis in hypotheses if hypothesis.strict}
    parts = [h.negation for h in hypotheses if h.strict or h.frozen not in strict]
    claim = parts[0] if len(parts) == 1 else Disjunction([[part] for part in parts])
    needs = contradiction.needs.difference(hypotheses)
    return Fact(claim, "have", [(hypotheses, contradiction)], needs)


def by_cases(disjunction: Fact, contradictions: Sequence[Fact]) -> Fact:
    boxes = list(zip(disjunction.claim.cases, contradictions, strict=True))
    needs = disjunction.needs.union(*(end.needs.difference(case) for case, end in boxes))
    return Fact(literal(">", {}), "cases", (disjunction, boxes), needs)


def establish(claim: Literal, contradict: Callable[[Fact], Fact]) -> Fact:
    """A literal, from a way to contradict each of its opposites."""
    ends = [contradict(assume(opposite)) for opposite in claim.opposites]
    if not claim.equation:
        return deny(claim.opposites, ends[0])
    unequal = Disjunction([[opposite] for opposite in claim.opposites])
    end = by_cases(assume(unequal), ends)
    return Fact(claim, "have", [([unequal], end)], end.needs - {unequal})


def squeeze(above: Fact, below: Fact) -> Fact:
    """p == 0, from p >= 0 and −p >= 0."""
    return establish(
        literal("==", above.claim.poly),
        lambda strict: clash(strict, below if strict.claim.poly == above.claim.poly else above),
    )


def sides(equation: Fact) -> list[Fact]:
    """p >= 0 and −p >= 0, which the checker knows once it knows p == 0."""
    return [
        Fact(claim, "sum", [(side, [equation], ONE)], equation.needs)
        for side in (1, -1)
        for claim in [literal(">=", scaled(equation.claim.poly, side))]
    ]


def divide(fact: Fact, positive: Sequence[Fact], quotient: Polynomial) -> Fact:
    """What a fact says of the quotient of its polynomial by those of strict facts."""

    def contradict(opposite: Fact) -> Fact:
        return clash(add_up([(1, [opposite, *positive], ONE)]), fact)

    return establish(literal(fact.claim.relation, quotient), contradict)


def split(hypothesis: Literal, refute: Callable[[Fact], Fact]) -> Fact:
    """A contradiction with an inequality, and then, if that was of use, with its negation."""
    first = refute(assume(hypothesis))
    return refute(deny([hypothesis], first)) if hypothesis in first.needs else first
