"""What a claim assumes by being defined, beyond what its hypotheses give."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

from algebras import Algebra
from verify.lemmas.checking.signs import NON_NEGATIVE, POSITIVE, SignAnalysis, generators
from verify.lemmas.hunt.survey import glance
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.printing import show
from verify.lemmas.language.terms import (
    DIM,
    ONE,
    RANK,
    ZERO,
    Sort,
    Term,
    constant,
    is_zero,
    relation,
    scalar,
    substitute,
    subterms,
    variable,
    zero,
)
from verify.lemmas.tactics.prover import Library

MAX_PROOFS = 12
"""For one claim. Past them, what the signs do not give is reported."""
SELF_ADJOINT = "is self-adjoint"
_POSITIVE, _NON_NEGATIVE, _INVERTIBLE = "is positive", "is non-negative", "is invertible"
_INTEGER, _AT_LEAST_ONE, _AT_MOST_RANK = "is an integer", ">= 1", "<= r"


@dataclass(frozen=True)
class Condition:
    kind: str
    subject: Term
    ranges: tuple[Term, ...] = ()
    """Those of the sums that it stands in."""

    @property
    def relation(self) -> Term | None:
        """The condition in the language, if that can state it."""
        x = self.subject
        if self.kind in (_POSITIVE, _NON_NEGATIVE):
            if x.sort is Sort.ELEMENT:
                return relation("in_interior" if self.kind == _POSITIVE else "in_cone", x)
            return relation(">" if self.kind == _POSITIVE else ">=", x, zero(x.sort))
        if self.kind == _INVERTIBLE and x.sort is not Sort.OPERATOR:
            return relation("!=", x if x.sort is Sort.SCALAR else scalar("det", x), ZERO)
        bounds = {_AT_LEAST_ONE: relation(">=", x, ONE), _AT_MOST_RANK: relation("<=", x, RANK)}
        return bounds.get(self.kind)

    def at_any_index(self) -> "Condition":
        """With a variable for the index of each sum."""
        indices = [each.args[0] for each in self.ranges]
        free = {index: variable(f"{index.value} of a sum", Sort.SCALAR) for index in indices}
        ranges = tuple(substitute(each, free) for each in self.ranges)
        return Condition(self.kind, substitute(self.subject, free), ranges)

    def text(self, claim: Claim) -> str:
        stated, names = self.relation, claim.names
        words = show(stated, names) if stated else f"{show(self.subject, names)} {self.kind}"
        ranges = ", ".join(show(each, names) for each in self.ranges)
        return f"{words}, for {ranges}" if ranges else words


def also_assumed(claim: Claim, space: Algebra | None = None) -> list[Condition]:
    """A hypothesis counts only once its own terms are accounted for, so nothing gives itself."""
    needs = {root: list(_conditions(root, (), space, set())) for root in claim.roots}
    pending = list(dict.fromkeys(c for conditions in needs.values() for c in conditions))
    assumed: list[Condition] = []
    tried: set[tuple[Condition, tuple[Term, ...]]] = set()
    while pending:
        known = [h for h in claim.hypotheses if not set(needs[h]).intersection(pending)]
        known += [c.relation for c in assumed if c.relation and not c.ranges]
        ready = [c for c in pending if not set(_inner(c, space)).intersection(pending)] or pending
        given = [c for c in ready if _follows_by_signs(c, known, space)]
        for condition in [] if given else ready:
            attempt = condition, tuple(known)
            if attempt not in tried and len(tried) < MAX_PROOFS:
                tried.add(attempt)
                if _is_proved(condition, known, space):
                    given = [condition]
                    break
        assumed += [] if given else ready[:1]
        pending = [c for c in pending if c not in (given or ready[:1])]
    stronger = {(c.subject, c.ranges) for c in assumed if c.kind == _POSITIVE}
    implied = (_NON_NEGATIVE, _INVERTIBLE)
    return [c for c in assumed if c.kind not in implied or (c.subject, c.ranges) not in stronger]


def _inner(condition: Condition, space: Algebra | None) -> Iterator[Condition]:
    """The conditions under which it has a meaning."""
    yield from _conditions(condition.subject, condition.ranges, space, set())
    if condition.kind in (_POSITIVE, _NON_NEGATIVE):
        yield replace(condition, kind=SELF_ADJOINT)


def _conditions(
    term: Term, ranges: tuple[Term, ...], space: Algebra | None, seen: set[tuple[Term, ...]]
) -> Iterator[Condition]:
    if (term, *ranges) in seen:
        return
    seen.add((term, *ranges))
    if term.op in ("sum", "prod"):
        body, index, low, high = term.args
        yield from _conditions(relation("index", ONE, low, high), ranges, space, seen)
        yield from _conditions(body, (*ranges, relation("index", index, low, high)), space, seen)
        return
    for arg in term.args:
        yield from _conditions(arg, ranges, space, seen)
    for kind, subject in _requirements(term, space):
        is_indexed = any(part.op == "bound" for part in subterms([subject] if ranges else []))
        if kind != SELF_ADJOINT or subject.sort is Sort.OPERATOR:
            yield Condition(kind, subject, ranges if is_indexed else ())


def _requirements(term: Term, space: Algebra | None) -> list[tuple[str, Term]]:
    match term.op, term.args:
        case ("inv", [x]) | ("div", [_, x]):
            return [(_INVERTIBLE, x)]
        case "sqrt", [x]:
            return [(SELF_ADJOINT, x), (_NON_NEGATIVE, x)]
        case "log" | "cond" | "nt", args:
            return [(kind, x) for x in args for kind in (SELF_ADJOINT, _POSITIVE)]
        case "pow", [x, exponent]:
            return [(kind, x) for kind in _of_base(exponent, space)]
        case "eig", [_, index]:
            return [(kind, index) for kind in (_INTEGER, _AT_LEAST_ONE, _AT_MOST_RANK)]
        case "abs" | "pos" | "exp" | "lmin" | "lmax", [x]:
            return [(SELF_ADJOINT, x)]
        case "<=" | "<" | ">=" | ">", [a, b] if a.sort is Sort.OPERATOR:
            return [(SELF_ADJOINT, a if is_zero(b) else b if is_zero(a) else a - b)]
    return []


def _of_base(exponent: Term, space: Algebra | None) -> list[str]:
    """An exponent that depends on a variable needs the logarithm."""
    indices = [part for part in subterms([exponent]) if part.op == "bound"]
    exponent = substitute(exponent, dict.fromkeys(indices, RANK))
    sizes = [(space.rank, space.dim)] if space and not indices else product(range(1, 13), (27, 28))
    values = [constant(exponent, {RANK: rank, DIM: dim}) for rank, dim in sizes]
    if not (fixed := [value for value in values if value is not None]):
        return [SELF_ADJOINT, _POSITIVE]
    if any(value.denominator > 1 for value in fixed):
        return [SELF_ADJOINT, _POSITIVE if min(fixed) < 0 else _NON_NEGATIVE]
    return [_INVERTIBLE] * (min(fixed) < 0)


def _follows_by_signs(condition: Condition, known: list[Term], space: Algebra | None) -> bool:
    condition = condition.at_any_index()
    facts = [*known, *condition.ranges]
    analysis, x = SignAnalysis(facts), condition.subject
    if condition.kind == _INTEGER:
        return _is_integer(x, facts)
    if condition.kind == SELF_ADJOINT:
        return analysis.is_self_adjoint(x)
    if condition.kind == _INVERTIBLE:
        return analysis.is_invertible(x)
    if condition.kind in (_POSITIVE, _NON_NEGATIVE):
        return analysis.signs(x) <= (POSITIVE if condition.kind == _POSITIVE else NON_NEGATIVE)
    low, high = (ONE, x) if condition.kind == _AT_LEAST_ONE else (x, RANK)
    gap = constant(high - low, {RANK: space.rank, DIM: space.dim} if space else None)
    return _is_below(low, high, facts) if gap is None else gap >= 0


def _is_below(low: Term, high: Term, facts: list[Term]) -> bool:
    """By a chain of the hypotheses' own bounds."""
    steps: list[tuple[Term, ...]] = [(ONE, RANK)]
    steps += [f.args if f.op[0] == "<" else f.args[::-1] for f in _linear(facts) if f.op[0] in "<>"]
    reached = {low}
    while new := {b for a, b in steps if a in reached} - reached:
        reached |= new
    return high in reached


def _is_integer(term: Term, facts: list[Term]) -> bool:
    if (value := constant(term)) is not None:
        return value.denominator == 1
    if term.op in ("r", "dim", "rank"):
        return True
    if any(fact.op == "index" and fact.args[0] is term for fact in facts):
        return True
    closed = term.op in ("add", "sub", "neg", "mul", "min", "max", "abs", "pos")
    return closed and all(_is_integer(arg, facts) for arg in term.args)


def _linear(facts: list[Term]) -> list[Term]:
    """With ranges as inequalities, and a strict one between integers as a gap of 1."""
    found = []
    for fact in facts:
        if fact.op == "index":
            k, low, high = fact.args
            found += [relation("<=", low, k), relation("<=", k, high)]
        elif fact.op in ("<", ">") and all(_is_integer(side, facts) for side in fact.args):
            low, high = fact.args if fact.op == "<" else fact.args[::-1]
            found += [fact, relation("<=", low + ONE, high)]
        else:
            found.append(fact)
    return found


def _is_proved(condition: Condition, known: list[Term], space: Algebra | None) -> bool:
    condition = condition.at_any_index()
    goals, x = [condition.relation], condition.subject
    facts = [*known, *condition.ranges]
    if condition.kind == SELF_ADJOINT:
        goals = [relation("==", x, _adjoint(x))]
        pair = [term for term in subterms([x]) if term in generators(x)]
        if [term.sort for term in pair] == [Sort.ELEMENT] * 2:  # As a scaled x and s are.
            commuting = relation("commute", *pair)
            if SignAnalysis([*facts, commuting]).is_self_adjoint(x):
                goals = [relation("==", *pair), commuting, *goals]
    if condition.kind in (_AT_LEAST_ONE, _AT_MOST_RANK):
        facts = [f for f in _linear(facts) if all(_is_integer(side, facts) for side in f.args)]
    claims = (Claim(tuple(facts), (goal,)) for goal in goals if goal)
    return any(
        not glance(claim, space, 0) and Library([], space, effort=0.15).prove(claim).complete
        for claim in claims
    )


def _adjoint(term: Term) -> Term:
    if term.sort is not Sort.OPERATOR or not term.args:
        return term
    args = [_adjoint(arg) for arg in term.args]
    is_composition = term.op == "mul" and args[0].sort is args[1].sort
    return Term(term.op, term.sort, args[::-1] if is_composition else args)
