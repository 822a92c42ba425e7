"""Why no value of x will do: a contradiction from signs that hold at the earlier variables.

Constraints are divided by one another until x is gone, as in Euclid's algorithm. For linear
ones that is Fourier-Motzkin elimination, and for a quadratic and its derivative it completes the
square. Both are complete. Where higher degrees resist, Bernstein's expansion on pieces of the
line takes over.
"""

from collections.abc import Callable
from fractions import Fraction
from math import comb

from verify.lemmas.tactics.arithmetic.budget import GiveUp
from verify.lemmas.tactics.arithmetic.cells.line import EVERYWHERE, Point, Ranges, intersect
from verify.lemmas.tactics.arithmetic.facts import (
    Fact,
    Term,
    add_up,
    assume,
    by_cases,
    clash,
    divide,
    sides,
    split,
    squeeze,
)
from verify.lemmas.tactics.arithmetic.formulas import Constraint, Disjunction, Literal, literal
from verify.lemmas.tactics.arithmetic.polynomials import (
    ONE,
    Polynomial,
    add,
    coefficients,
    content,
    derivative,
    factors,
    multiply,
    product,
    scaled,
)
from verify.lemmas.tactics.arithmetic.signs import Knowledge

_MAX_TERMS = 600
_MAX_DEGREE = 60
_MAX_DEPTH = 70
_MAX_DIVISORS = 3

# The pairs of a dividend and a divisor that a branch has already used.
Tried = frozenset[tuple[Literal, Literal]]
# An end of a piece of the line, with the fact that says so; None if there is no end.
End = tuple[Fraction, Fact] | None


class Projection:
    def __init__(
        self,
        point: Point,
        x: int,
        knowledge: Knowledge,
        ranges: dict[Constraint, Ranges],
        squares: Callable[[Fact, list[Fact]], list[Fact]],
    ) -> None:
        self.squares = squares
        self.point = point
        self.budget = point.budget
        self.x = x
        self.knowledge = knowledge
        self.ranges = ranges
        self.depth = 0

    def refute(self, facts: list[Fact], tried: Tried = frozenset()) -> Fact:
        """The facts leave x no value. What the contradiction assumes is true at the point."""
        self.budget.spend(25)
        self.depth += 1
        if self.depth > _MAX_DEPTH:
            raise GiveUp
        contradiction = self._reduce(self._core(facts), tried)
        if not contradiction.claim.false:
            # Only an approximate point can mislead so.
            raise GiveUp
        self.depth -= 1
        return contradiction

    def _reduce(self, core: list[Fact], tried: Tried) -> Fact:
        *rest, last = core
        claim = last.claim
        if isinstance(claim, Disjunction):
            return self._cases(rest, last, tried)
        if self.x not in claim.degrees:
            return self._false_here(last)
        for fact in rest:
            if any(fact.claim in opposite.stronger for opposite in claim.opposites):
                return clash(fact, last)
        for fact in reversed(core):
            others = [other for other in core if other is not fact]
            if end := self._factor(others, fact, tried) or self._shorten(others, fact, tried):
                return end
        for fact in rest:
            if fact.claim.equation:
                return self.refute([*rest, self._remainder(last, fact)], tried)
        if claim.equation:
            if rest and self._degree(rest[-1]) == self._degree(last):
                return self.refute([*rest[:-1], last, self._remainder(rest[-1], last)], tried)
            return self.refute([*rest, *sides(last)], tried)
        return self._lower_degree(rest, last, tried)

    def _degree(self, fact: Fact) -> int:
        return fact.claim.degrees.get(self.x, 0)

    def _where(self, fact: Fact) -> Ranges:
        found = self.ranges.get(fact.claim)
        if found is None:
            found = self.ranges[fact.claim] = self.point.ranges(fact.claim, self.x)
        return found

    def _common(self, facts: list[Fact]) -> Ranges:
        common = EVERYWHERE
        for fact in facts:
            common = intersect(common, self._where(fact))
        return common

    def _core(self, facts: list[Fact]) -> list[Fact]:
        """A minimal subset that leaves no value, of facts as simple as can be, in that order."""

        def cost(fact: Fact) -> tuple[int, int, bool]:
            claim = fact.claim
            if isinstance(claim, Disjunction):
                return 1, len(claim.cases), False
            return 0, self._degree(fact), not claim.equation

        candidates = sorted(facts, key=cost)
        core: list[Fact] = []
        kept = EVERYWHERE
        while kept:
            self.budget.spend(2 * len(candidates))
            common = kept
            for k, fact in enumerate(candidates):
                common = intersect(common, self._where(fact))
                if not common:
                    core.append(fact)
                    kept = intersect(kept, self._where(fact))
                    del candidates[k:]
                    break
            else:
                raise GiveUp
        return core[::-1]

    def _cases(self, rest: list[Fact], disjunction: Fact, tried: Tried) -> Fact:
        ends = []
        for case in disjunction.claim.cases:
            end = self.refute([*rest, *map(assume, case)], tried)
            if end.needs.isdisjoint(case):
                return end
            ends.append(end)
        return by_cases(disjunction, ends)

    def _granted(self, relation: str, p: Polynomial) -> Fact:
        """What holds at the point: a known fact if there is one, or else an assumption."""
        if relation == "==":
            known = self.knowledge.show(literal("==", p))
            return known or squeeze(assume(literal(">=", p)), assume(literal(">=", scaled(p, -1))))
        claim = literal(relation, p)
        known = self.knowledge.show(claim)
        if known and not known.claim.equation:
            return known
        return self._from_factors(claim) or assume(claim)

    def _factors(self, claim: Literal) -> tuple[tuple[Polynomial, int], ...]:
        """None at all if it is irreducible."""
        if claim.total_degree <= 1:
            return ()
        if len(claim.frozen) > _MAX_TERMS or claim.total_degree > _MAX_DEGREE:
            raise GiveUp
        self.budget.spend(len(claim.frozen) * (4 + claim.total_degree * len(claim.degrees) // 2))
        found = factors(claim.frozen)
        return () if len(found) == 1 and found[0][1] == 1 else found

    def _from_factors(self, claim: Literal) -> Fact | None:
        """Assumptions about factors are simpler, recur, and are often known."""
        found = self._factors(claim)
        if not found:
            return None
        signs: list[Fact] = []
        root = ONE
        for f, power in found:
            side = self.point.sign(f)
            if not claim.strict:
                root = product([root, *[f] * (power // 2)])
                power %= 2
            if power:
                if not side:
                    return None
                signs += [self._granted(claim.relation, scaled(f, side))] * power
        shown = add_up([(1, signs, root)])
        return shown if shown.claim in claim.stronger else None

    def _positive(self, p: Polynomial, relation: str = ">") -> list[Fact]:
        """As factors of a term, of which a constant needs none."""
        return [] if list(p) == [1] else [self._granted(relation, p)]

    def _false_here(self, fact: Fact) -> Fact:
        claim = fact.claim
        if claim.false:
            return fact
        opposite = claim.opposites[claim.equation and self.point.sign(claim.poly) < 0]
        return clash(fact, self._granted(opposite.relation, opposite.poly))

    def _factor(self, rest: list[Fact], fact: Fact, tried: Tried) -> Fact | None:
        """Split on the sign of a factor, and divide by it."""
        claim = fact.claim
        found = self._factors(claim)
        if not found:
            return None
        x = self.x
        (f, power), *others = sorted(
            found, key=lambda pair: (len(coefficients(pair[0], x)), len(pair[0]))
        )
        quotient = product(g for g, e in others for _ in range(e))
        top = max(claim.poly)
        if claim.poly[top] * f[max(f)] ** power * quotient[max(quotient)] < 0:
            quotient = scaled(quotient, -1)

        def given(sign: Fact) -> Fact:
            if not sign.claim.equation:
                flipped = power & 1 and sign.claim.poly != f
                shorter = divide(fact, [sign] * power, scaled(quotient, -1 if flipped else 1))
                return self.refute([*rest, sign, shorter], tried)
            if claim.strict:
                cofactor = product([quotient, *[f] * (power - 1)])
                return clash(fact, add_up([(1, [sign], cofactor)]))
            return self.refute([*rest, sign], tried)

        if not any(m % x == 0 for m in f):
            side = self.point.sign(f)
            return given(self._granted(">", scaled(f, side)) if side else self._granted("==", f))
        for side in (1, -1):
            if known := self.knowledge.show(literal(">", scaled(f, side))):
                return given(known)
        return self._trichotomy(f, given)

    def _trichotomy(self, f: Polynomial, given: Callable[[Fact], Fact]) -> Fact:
        def unless_positive(below: Fact) -> Fact:
            if below.claim.strict:
                return given(below)
            return split(
                literal(">", scaled(f, -1)),
                lambda sign: given(sign if sign.claim.strict else squeeze(sign, below)),
            )

        return split(literal(">", f), unless_positive)

    def _shorten(self, rest: list[Fact], fact: Fact, tried: Tried) -> Fact | None:
        """Drop a leading term that vanishes at the point."""
        parts = coefficients(fact.claim.poly, self.x)
        if self.point.sign(parts[-1]):
            return None
        zero = self._granted("==", parts[-1])
        m, c = zero.claim.frozen[0]
        leading = {self.x ** (len(parts) - 1): -parts[-1][m] // c}
        return self.refute([*rest, add_up([(1, [fact], ONE), (1, [zero], leading)])], tried)

    def _pseudo_divide(self, p: Polynomial, q: Polynomial) -> tuple[Polynomial, int, Polynomial]:
        """c, k and s, where c is positive at the point and cᵏp − sq has lower degree than q."""
        x = self.x
        divisor = coefficients(q, x)
        side = self.point.sign(divisor[-1])
        c = scaled(divisor[-1], side)
        k = 0
        s: Polynomial = {}
        while len(parts := coefficients(p, x)) >= len(divisor):
            self.budget.spend(20 + len(p) * len(c) + len(parts[-1]) * len(q))
            lead = scaled(parts[-1], side, x ** (len(parts) - len(divisor)))
            p = add(multiply(p, c), multiply(lead, q), -1)
            s = add(multiply(s, c), lead)
            k += 1
        self.budget.spend(30 + 4 * len(p))
        return c, k, s

    def _times(self, fact: Fact, c: Polynomial, k: int) -> Term:
        return content(c) ** k, [fact, *self._positive(c) * k], ONE

    def _remainder(self, fact: Fact, equation: Fact) -> Fact:
        c, k, s = self._pseudo_divide(fact.claim.poly, equation.claim.poly)
        return add_up([self._times(fact, c, k), (-1, [equation], s)])

    def _lower_degree(self, rest: list[Fact], fact: Fact, tried: Tried) -> Fact:
        claim, degree = fact.claim, self._degree(fact)
        # Division is complete for quadratics, but with many variables its cases multiply.
        hard = len(claim.degrees) > (1 if degree > 2 else 4) and degree > 1
        if hard and (claim, claim) not in tried:
            tried |= {(claim, claim)}
            lemmas = self.squares(fact, rest)
            if not self._common([*rest, *lemmas]):
                return self.refute([*rest, *lemmas], tried)
        if degree == 2 and not rest:
            return self._complete_square(fact, tried)
        if degree <= 2 or (
            len(claim.degrees) > 1 and sum(pair[0] is claim for pair in tried) < _MAX_DIVISORS
        ):
            for other in sorted(rest, key=lambda other: self._degree(other) != degree):
                pair = claim, other.claim
                if pair not in tried and (
                    degree == 1 or claim.poly != scaled(other.claim.poly, -1)
                ):
                    return self._divide(rest, fact, other, tried | {pair})
        return self._pieces(rest, fact, None, None, tried, 0)

    def _complete_square(self, fact: Fact, tried: Tried) -> Fact:
        """−4a·(ax² + bx + c) + (2ax + b)² = b² − 4ac."""
        p = fact.claim.poly
        self.budget.spend(len(p) ** 2)
        a = scaled(coefficients(p, self.x)[2], -4)
        slope = derivative(p, self.x)
        return self.refute([add_up([self._times(fact, a, 1), (1, [], slope)])], tried)

    def _divide(self, rest: list[Fact], fact: Fact, divisor: Fact, tried: Tried) -> Fact:
        """With cᵏp = sq + r: where s ≤ 0, p ≥ 0 and q ≥ 0 give r ≥ 0."""
        p, q = fact.claim, divisor.claim
        c, k, s = self._pseudo_divide(p.poly, q.poly)
        first, minus = self._times(fact, c, k), scaled(s, -1)
        relation = ">" if q.strict and not p.strict else ">="

        def remainder(sign: list[Fact]) -> Fact:
            return add_up([first, (content(s), [divisor, *sign], ONE)])

        if self._degree(fact) > self._degree(divisor):
            falling = literal(relation, minus)

            def given(sign: Fact) -> Fact:
                new = [remainder([sign])] if sign.claim is falling else []
                return self.refute([*rest, fact, sign, *new], tried)

            return split(falling, given)
        if self.point.sign(s) < 0:
            return self.refute([*rest, fact, remainder(self._positive(minus, relation))], tried)
        # Both lead with one sign, so on each side of r = 0 one of them implies the other.
        r = add(multiply(p.poly, c), multiply(s, q.poly), -1)
        rising = literal(">" if p.strict and not q.strict else ">=", r)
        others = [other for other in rest if other is not divisor]
        return split(
            rising,
            lambda sign: self.refute(
                [*others, divisor if sign.claim is rising else fact, sign], tried
            ),
        )

    def _pieces(
        self, rest: list[Fact], fact: Fact, lower: End, upper: End, tried: Tried, depth: int
    ) -> Fact:
        """Refute the facts where lower ≤ x < upper."""
        bounds = [end[1] for end in (lower, upper) if end]
        if not self._common([*rest, *bounds]):
            return self.refute([*rest, *bounds], tried)
        if bounds and (end := self._bernstein(fact, lower, upper)):
            return end
        if depth > 24:
            raise GiveUp
        cut = self._cut(rest, lower and lower[0], upper and upper[0])

        def given(side: Fact) -> Fact:
            if side.claim.strict:
                return self._pieces(rest, fact, lower, (cut, side), tried, depth + 1)
            return self._pieces(rest, fact, (cut, side), upper, tried, depth + 1)

        return split(literal(">", add({self.x: -cut.denominator}, ONE, cut.numerator)), given)

    def _cut(self, rest: list[Fact], a: Fraction | None, b: Fraction | None) -> Fraction:
        for fact in rest:
            p = fact.claim.poly
            if p.keys() <= {1, self.x}:
                root = Fraction(-p.get(1, 0), p[self.x])
                if (a is None or a < root) and (b is None or root < b):
                    return root
        if a is None:
            return Fraction(0) if b is None else b - max(Fraction(1), abs(b))
        return a + max(Fraction(1), abs(a)) if b is None else (a + b) / 2

    def _bernstein(self, fact: Fact, lower: End, upper: End) -> Fact | None:
        """Write p in products of u = x − lower and v = upper − x, and find no positive term."""
        x = self.x
        parts = coefficients(fact.claim.poly, x)
        n = len(parts) - 1
        self.budget.spend(50 + n * n * (n + len(fact.claim.poly)) // 2)
        u, v = (end[1].claim.poly if end else ONE for end in (lower, upper))
        u0, u1, v0, v1 = u.get(1, 0), u.get(x, 0), v.get(1, 0), v.get(x, 0)
        # With d = u1·v0 − u0·v1 > 0:  d·x = v0·u − u0·v  and  d = u1·v − v1·u.
        weights: list[Polynomial] = [{} for _ in parts]
        for k, part in enumerate(parts):
            if part:
                row = [0] * (n + 1)
                for i in range(k + 1):
                    left = comb(k, i) * v0**i * (-u0) ** (k - i)
                    for j in range(n - k + 1):
                        row[i + j] += left * comb(n - k, j) * (-v1) ** j * u1 ** (n - k - j)
                weights = [add(w, part, -c) for w, c in zip(weights, row, strict=True)]
        signs = [self.point.sign(weight) for weight in weights]
        if min(signs) < 0 or not (signs[0] or fact.claim.strict):
            return None
        us, vs = ([end[1]] if end else [] for end in (lower, upper))
        terms: list[Term] = [((u1 * v0 - u0 * v1) ** n, [fact], ONE)]
        for i, weight in enumerate(weights):
            if weight:
                sign = self._positive(weight, ">=" if i or fact.claim.strict else ">")
                terms.append((content(weight), [*sign, *us * i, *vs * (n - i)], ONE))
        return add_up(terms)
