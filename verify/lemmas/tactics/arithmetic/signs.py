"""What follows at a glance: the signs of variables, and disjunctions with one case left."""

from collections.abc import Sequence
from copy import copy
from functools import partial
from math import gcd

from verify.lemmas.tactics.arithmetic.facts import (
    Deferred,
    Fact,
    Term,
    add_up,
    assume,
    by_cases,
    clash,
    establish,
    squeeze,
)
from verify.lemmas.tactics.arithmetic.formulas import Constraint, Disjunction, Literal, literal
from verify.lemmas.tactics.arithmetic.polynomials import ONE, Frozen, Polynomial, powers, scaled

# A set of possible signs is a sum of these.
NEGATIVE, ZERO, POSITIVE = 1, 2, 4
ANY = 7
_FLIPPED = (0, 4, 2, 6, 1, 5, 3, 7)
_SQUARED = (0, 4, 2, 6, 4, 4, 6, 6)
_TIMES = [
    [
        (b if a & POSITIVE else 0) | (_FLIPPED[b] if a & NEGATIVE else 0) | (a & ZERO)
        for b in range(8)
    ]
    for a in range(8)
]
_UNKNOWN = (ANY, None)
# Deferred facts are derived recursively, so a long chain of them would exhaust the stack.
_MAX_DEFERRED = 48

# The possible signs of each variable, and the fact that says so. Never changed in place.
Table = dict[int, tuple[int, Fact]]


def _signs(table: Table, coefficient: int, monomial: Frozen) -> int:
    signs = POSITIVE if coefficient > 0 else NEGATIVE
    for x, exponent in monomial:
        own = table.get(x, _UNKNOWN)[0]
        signs = _TIMES[signs][own if exponent & 1 else _SQUARED[own]]
    return signs


def _term(table: Table, coefficient: int, monomial: int) -> Term:
    """A term that is not negative, as a product of signs and a square."""
    facts: list[Fact] = []
    root = 1
    for x, _ in powers(monomial):
        if x in table and table[x][0] == ZERO:
            return coefficient, [table[x][1]], {monomial // x: 1}
    for x, exponent in powers(monomial):
        if x in table and not table[x][0] & ZERO:
            facts += [table[x][1]] * exponent
        else:
            root *= x ** (exponent // 2)
            if exponent & 1:
                facts.append(table[x][1])
    return abs(coefficient), facts, {root: 1}


def _termwise(table: Table, claim: Literal) -> Fact:
    return add_up(_term(table, c, m) for m, c in claim.frozen)


def _with_sign(table: Table, fact: Fact) -> Table:
    """The table with one more fact of the form ±x ~ 0, which does not contradict it."""
    ((x, c),) = fact.claim.frozen
    signs = ZERO if fact.claim.equation else POSITIVE if c > 0 else NEGATIVE
    if not fact.claim.strict:
        signs |= ZERO
    old = table.get(x, _UNKNOWN)[0]
    if signs & old == old:
        return table
    if signs & old != signs:
        fact = Deferred(literal("==", {x: 1}), partial(squeeze, fact, table[x][1]))
    return {**table, x: (signs & old, fact)}


class Knowledge:
    """Facts, closed under the propagation of signs and of disjunctions."""

    def __init__(self) -> None:
        self.given: frozenset[Constraint] = frozenset()
        self.table: Table = {}
        self.literals: dict[Literal, Fact] = {}
        # Those that are still open.
        self.disjunctions: dict[Disjunction, Fact] = {}
        self.contradiction: Fact | None = None
        # What a disjunction has left behind, by that disjunction.
        self.units: dict[Constraint, list[Fact]] = {}
        # The variables of what was learnt in this round.
        self._news: set[int] = set()
        self._deferred: tuple[Deferred, ...] = ()

    def extended(self, parts: Sequence[Constraint]) -> "Knowledge":
        new = copy(self)
        new.given = self.given.union(parts)
        new.literals, new.disjunctions = dict(self.literals), dict(self.disjunctions)
        new.units, new._news = dict(self.units), set()
        for part in parts:
            new._learn(assume(part))
        while new._news and not new.contradiction:
            new._round()
        return new

    def _round(self) -> None:
        news, self._news = self._news, set()
        for claim, fact in list(self.literals.items()):
            if claim.size > (1, 1) and not news.isdisjoint(claim.degrees):
                self._propagate(fact)
        for disjunction, fact in list(self.disjunctions.items()):
            if not news.isdisjoint(disjunction.degrees) and not self._is_open(fact):
                del self.disjunctions[disjunction]

    def facts(self) -> list[Fact]:
        return [*self.literals.values(), *self.disjunctions.values()]

    def show(self, claim: Literal) -> Fact | None:
        """A fact that says this or more of the same polynomial, if that is evident."""
        for stronger in claim.stronger:
            if stronger in self.literals:
                return self.literals[stronger]
        table, seen = self.table, 0
        strict = False
        for c, monomial in claim.terms:
            signs = _signs(table, c, monomial)
            if signs & NEGATIVE:
                return None
            seen |= signs
            strict = strict or signs == POSITIVE
        if seen & POSITIVE if claim.equation else claim.strict and not strict:
            return None
        relation = ">" if strict else ">=" if seen & POSITIVE else "=="
        shown = claim if relation == claim.relation else literal(relation, claim.poly)
        return Deferred(shown, partial(_termwise, table, claim))

    def sign_of(self, monomial: int) -> Fact | None:
        signs = _signs(self.table, 1, powers(monomial))
        if signs & NEGATIVE and signs & POSITIVE:
            return None
        return self.show(literal(">=", {monomial: -1 if signs & NEGATIVE else 1}))

    def _against(self, claim: Literal) -> Fact | None:
        for opposite in claim.opposites:
            if fact := self.show(opposite):
                return fact
        return None

    def _learn(self, fact: Fact) -> None:
        claim = fact.claim
        if not claim.degrees:
            self.contradiction = self.contradiction or _if_false(fact)
        elif claim not in self.literals:
            self._news.update(claim.degrees)
            if isinstance(claim, Disjunction):
                self.disjunctions[claim] = fact
                return
            if claim.size == (1, 1):
                if claim.support[0] in self.table and (other := self._against(claim)):
                    self.contradiction = self.contradiction or clash(fact, other)
                    return
                self.table = _with_sign(self.table, fact)
            self.literals[claim] = fact
            if isinstance(fact, Deferred):
                self._deferred += (fact,)
                if len(self._deferred) > _MAX_DEFERRED:
                    for earlier in self._deferred:
                        earlier.force()
                    self._deferred = ()

    def _propagate(self, fact: Fact) -> None:
        """If a single term can be positive, then it must outweigh the others."""
        claim, table = fact.claim, self.table
        signs = []
        undecided = 0
        for c, monomial in claim.terms:
            signs.append(_signs(table, c, monomial))
            undecided += signs[-1] >= POSITIVE
            if undecided > 1 and not claim.equation:
                return
        for side in (1, -1) if claim.equation else (1,):
            up, down = (POSITIVE, NEGATIVE) if side > 0 else (NEGATIVE, POSITIVE)
            rising = [k for k, own in enumerate(signs) if own & up]
            if len(rising) > 1:
                continue
            strict = claim.strict or down in signs
            if rising:
                if signs[rising[0]] != up:
                    self._isolate(fact, side, rising[0], strict)
            elif strict:
                other = _termwise(table, literal(">=", scaled(claim.poly, -side)))
                self.contradiction = self.contradiction or clash(fact, other)
        if claim.equation and len(signs) > 2 and 1 in claim.poly:
            for v, _ in powers(gcd(*claim.support[1:])):
                self._invert(fact, v, {m // v: c for m, c in claim.frozen[1:]})

    def _isolate(self, fact: Fact, side: int, index: int, strict: bool) -> None:
        table = self.table
        c, monomial = fact.claim.terms[index]
        unsure = [(x, e) for x, e in monomial if table.get(x, _UNKNOWN)[0] & ZERO]
        if len(unsure) != 1:
            return
        ((x, exponent),) = unsure
        own = table.get(x, _UNKNOWN)[0]
        if exponent & 1:
            rest = _signs(table, c * side, tuple(power for power in monomial if power[0] != x))
            direction = 1 if rest == POSITIVE else -1
        elif own != ANY:
            direction = 1 if own & POSITIVE else -1
        else:
            return
        if not strict and own != ANY:
            return

        def contradict(opposite: Fact) -> Fact:
            reverse = literal(">=", scaled(fact.claim.poly, -side))
            return clash(fact, _termwise(_with_sign(table, opposite), reverse))

        claim = literal(">" if strict else ">=", {x: direction})
        self._learn(Deferred(claim, partial(establish, claim, contradict)))

    def _invert(self, fact: Fact, v: int, cofactor: Polynomial) -> None:
        """v·p = 1 gives v the sign of p."""
        for side in (1, -1):
            if positive := self.show(literal(">", scaled(cofactor, side))):
                claim = literal(">", {v: -side * fact.claim.poly[1]})
                contradict = partial(_contradict_inverse, fact, positive)
                self._learn(Deferred(claim, partial(establish, claim, contradict)))

    def _is_open(self, fact: Fact) -> bool:
        reasons: list[tuple[Literal, Fact] | None] = []
        for case in fact.claim.cases:
            reason = None
            for part in case:
                if isinstance(part, Literal) and (other := self._against(part)):
                    reason = part, other
                    break
            reasons.append(reason)
        alive = [case for case, why in zip(fact.claim.cases, reasons, strict=True) if not why]
        if len(alive) > 1:
            return not any(
                all(isinstance(part, Literal) and self.show(part) for part in case)
                for case in alive
            )

        def close(last: Fact | None) -> Fact:
            ends = [clash(assume(why[0]), why[1]) if why else last for why in reasons]
            return by_cases(fact, [end for end in ends if end])

        def derive(part: Literal) -> Fact:
            return establish(part, lambda opposite: close(clash(assume(part), opposite)))

        if not alive:
            self.contradiction = self.contradiction or close(None)
            return False
        units: list[Fact] = [
            Deferred(part, partial(derive, part)) for part in alive[0] if isinstance(part, Literal)
        ]
        self.units[fact.claim] = units
        for unit in units:
            self._learn(unit)
        return len(units) < len(alive[0])


def _if_false(fact: Fact) -> Fact | None:
    """The contradiction in a fact without variables, if there is one."""
    if isinstance(fact.claim, Literal):
        return fact if fact.claim.false else None
    ends = [next(filter(None, map(_if_false, map(assume, c))), None) for c in fact.claim.cases]
    return None if None in ends else by_cases(fact, [end for end in ends if end])


def _contradict_inverse(equation: Fact, positive: Fact, opposite: Fact) -> Fact:
    product = add_up([(1, [opposite, positive], ONE)])
    m, c = product.claim.frozen[-1]
    d = equation.claim.poly[m]
    return add_up([(abs(d), [product], ONE), (-c if d > 0 else c, [equation], ONE)])
