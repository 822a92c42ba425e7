"""What follows at a glance: the signs of variables, and disjunctions with one case left."""

from collections.abc import Sequence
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
        # The facts that have a monomial with a sign, by that signed monomial.
        self.offering: dict[int, tuple[Fact, ...]] = {}
        # The facts to look at again on news of a variable, or of a polynomial with some support.
        self._watching: dict[int | tuple[int, ...], tuple[Fact, ...]] = {}
        self._pending: dict[Fact, None] = {}

    def extended(self, parts: Sequence[Constraint]) -> "Knowledge":
        new = Knowledge()
        vars(new).update({k: v.copy() if isinstance(v, dict) else v for k, v in vars(self).items()})
        new.given = self.given.union(parts)
        for part in parts:
            new._learn(assume(part))
        while new._pending and not new.contradiction:
            fact = next(iter(new._pending))
            del new._pending[fact]
            if isinstance(fact.claim, Literal):
                new._propagate(fact)
            elif fact.claim in new.disjunctions and not new._is_open(fact):
                del new.disjunctions[fact.claim]
        return new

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
        elif isinstance(claim, Disjunction):
            self.disjunctions[claim] = fact
            self._watch(fact, [*claim.degrees, *(part.support for part in claim.literals())])
        elif claim not in self.literals:
            if len(claim.frozen) > 1 or claim.total_degree > 1:
                cofactors = [tuple(p) for _, p in _inverses(claim)]
                self._watch(fact, [*claim.degrees, *cofactors])
                self._wake(claim.support)
            elif other := self._against(claim):
                self.contradiction = self.contradiction or clash(fact, other)
            else:
                self.table = _with_sign(self.table, fact)
                self._watch(fact, None)
                self._wake(claim.support[0])
            self.literals[claim] = fact

    def _watch(self, fact: Fact, keys: list[int | tuple[int, ...]] | None) -> None:
        for term in fact.claim.signed_monomials:
            self.offering[term] = (*self.offering.get(term, ()), fact)
        if keys is not None:
            self._pending[fact] = None
            for key in keys:
                self._watching[key] = (*self._watching.get(key, ()), fact)

    def _wake(self, key: int | tuple[int, ...]) -> None:
        self._pending.update(dict.fromkeys(self._watching.get(key, ())))

    def _propagate(self, fact: Fact) -> None:
        """If a single term can be positive, then it must outweigh the others."""
        claim, table = fact.claim, self.table
        signs = [_signs(table, c, monomial) for c, monomial in claim.terms]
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
        for v, cofactor in _inverses(claim):
            self._invert(fact, v, cofactor)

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


def _inverses(claim: Literal) -> list[tuple[int, Polynomial]]:
    """The ways to read a literal as v·p + c == 0, where p has several terms."""
    p = claim.poly
    if not (claim.equation and len(p) > 2 and 1 in p):
        return []
    common = powers(gcd(*claim.support[1:]))
    return [(v, {m // v: c for m, c in p.items() if m != 1}) for v, _ in common]


def _contradict_inverse(equation: Fact, positive: Fact, opposite: Fact) -> Fact:
    product = add_up([(1, [opposite, positive], ONE)])
    m, c = product.claim.frozen[-1]
    d = equation.claim.poly[m]
    return add_up([(abs(d), [product], ONE), (-c if d > 0 else c, [equation], ONE)])
