"""Linear reasoning, with each monomial as an unknown: an exact simplex method under case splits."""

from collections.abc import Sequence
from math import lcm
from typing import Any

from gmpy2 import mpq

from verify.lemmas.tactics.arithmetic.budget import Budget, GiveUp
from verify.lemmas.tactics.arithmetic.facts import Fact, add_up, assume, by_cases
from verify.lemmas.tactics.arithmetic.formulas import Constraint, Disjunction, Literal
from verify.lemmas.tactics.arithmetic.polynomials import ONE, degree
from verify.lemmas.tactics.arithmetic.signs import Knowledge

# p > 0 is read as p ≥ this. The exact sum at the end shows whether it was small enough.
_MARGIN = mpq(1, 1 << 60)
_MAX_DEPTH = 40

# A linear form. The key 1 is the constant, a larger one a monomial, and −k the slack of row k.
Form = dict[int, Any]


class Simplex:
    """Each monomial as a form in free monomials and in slacks, all of which stand at 0."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.rows: list[Fact | None] = []
        self.forms: dict[int, Form] = {}
        self.values: dict[int, Any] = {1: 1}
        self.rows_with: dict[int, list[int]] = {}
        self.forms_with: dict[int, set[int]] = {}
        self.unchecked: set[int] = set()

    def push(self, fact: Fact) -> None:
        index = len(self.rows)
        self.rows.append(fact)
        self.unchecked.add(index)
        for m in fact.claim.poly:
            self.rows_with.setdefault(m, []).append(index)

    def drop_from(self, index: int) -> None:
        self.rows[index:] = [None] * (len(self.rows) - index)

    def holds(self, claim: Constraint) -> bool:
        if isinstance(claim, Disjunction):
            return any(all(map(self.holds, case)) for case in claim.cases)
        value, values = 0, self.values
        for m, c in claim.frozen:
            if m in values:
                value += c * values[m]
        return claim.admits(value)

    def contradiction(self) -> Fact | None:
        """Bland's rule picks both the row and the pivot, so that nothing cycles."""
        while self.unchecked:
            index = min(self.unchecked)
            fact = self.rows[index]
            self.budget.spend(3)
            if fact is not None and not self.holds(fact.claim):
                form = self._form(fact.claim)
                side = -1 if form.get(1, 0) > 0 else 1
                pivot = self._pivot(form, side)
                if pivot is None:
                    return self._farkas(fact, form, side)
                self._exchange(index, form, pivot)
            self.unchecked.discard(index)
        return None

    def _form(self, claim: Literal) -> Form:
        total: Form = {1: -_MARGIN} if claim.strict else {}
        for m, c in claim.frozen:
            form = self.forms.get(m)
            if form is None:
                total[m] = total.get(m, 0) + c
            else:
                self.budget.spend(len(form))
                for k, d in form.items():
                    total[k] = total.get(k, 0) + c * d
        return {k: c for k, c in total.items() if c}

    def _pivot(self, form: Form, side: int) -> int | None:
        free, slacks = [], []
        for k, c in form.items():
            if k != 1:
                row = None if k > 1 else self.rows[-k]
                if row is None:
                    free.append(k)
                elif c * side > 0 and not row.claim.equation:
                    slacks.append(k)
        if free:
            return min(free, key=lambda k: len(self.rows_with.get(k, ())))
        return max(slacks, default=None)

    def _exchange(self, index: int, form: Form, pivot: int) -> None:
        scale = mpq(-1) / form.pop(pivot)
        solved = {k: c * scale for k, c in form.items()}
        solved[-index] = -scale
        users = self.forms_with.pop(pivot, set())
        if pivot > 1:
            self.forms[pivot] = {pivot: 1}
            users.add(pivot)
        self.budget.spend(12 + len(users) * (2 + len(solved)))
        for m in users:
            target = self.forms[m]
            if weight := target.pop(pivot, 0):
                for k, c in solved.items():
                    if value := target.get(k, 0) + weight * c:
                        target[k] = value
                    else:
                        del target[k]
                self.values[m] = target.get(1, 0)
                self.unchecked.update(self.rows_with[m])
        for k in solved:
            if k != 1:
                self.forms_with.setdefault(k, set()).update(users)

    def _farkas(self, fact: Fact, form: Form, side: int) -> Fact:
        weights: list[tuple[Any, Any]] = [(side, fact)]
        weights += [(-side * c, self.rows[-k]) for k, c in sorted(form.items()) if k < 1]
        scale = lcm(*(int(c.denominator) for c, _ in weights))
        total = add_up((int(c * scale), [row], ONE) for c, row in weights)
        if not total.claim.false:
            raise GiveUp
        return total


def refute_linearly(
    knowledge: Knowledge, goals: Sequence[Fact], reach: int, budget: Budget
) -> Fact | None:
    simplex = Simplex(budget)
    disjunctions = []
    for fact in _within_reach(knowledge, goals, reach):
        if isinstance(fact.claim, Literal):
            simplex.push(fact)
        else:
            disjunctions.append(fact)
    return _search(simplex, disjunctions, 0)


def _within_reach(knowledge: Knowledge, goals: Sequence[Fact], reach: int) -> list[Fact]:
    """The facts that can cancel a term of a goal, then a term of those, and so on."""
    offering: dict[int, list[Fact]] = {}
    for fact in knowledge.facts():
        for term in fact.claim.signed_monomials:
            offering.setdefault(term, []).append(fact)
    offers: dict[int, Sequence[Fact]] = {}

    def cancelling(term: int) -> Sequence[Fact]:
        if term not in offers:
            offers[term] = offering.get(-term, ())
            sign = degree(abs(term)) > 1 and knowledge.sign_of(abs(term))
            if sign and -term in sign.claim.signed_monomials:
                offers[term] = (sign, *offers[term])
        return offers[term]

    found = list(goals)
    seen = {fact.claim for fact in found}
    wanted = set()
    for fact in found:
        for term in fact.claim.signed_monomials:
            if term in wanted or len(found) > reach:
                continue
            wanted.add(term)
            for offer in cancelling(term):
                claim = offer.claim
                if claim not in seen:
                    seen.add(claim)
                    if isinstance(claim, Disjunction) or all(
                        map(cancelling, claim.signed_monomials)
                    ):
                        found.append(offer)
    return found


def _search(simplex: Simplex, disjunctions: list[Fact], depth: int) -> Fact | None:
    """Split only on what the current solution violates."""
    if contradiction := simplex.contradiction():
        return contradiction
    simplex.budget.spend(4 * len(disjunctions))
    broken = next((fact for fact in disjunctions if not simplex.holds(fact.claim)), None)
    if broken is None or depth > _MAX_DEPTH:
        return None
    ends = []
    for case in broken.claim.cases:
        mark = len(simplex.rows)
        inner = [assume(part) for part in case if isinstance(part, Disjunction)]
        for part in case:
            if isinstance(part, Literal):
                simplex.push(assume(part))
        end = _search(simplex, inner + [d for d in disjunctions if d is not broken], depth + 1)
        simplex.drop_from(mark)
        if end is None or end.needs.isdisjoint(case):
            return end
        ends.append(end)
    return by_cases(broken, ends)
