"""Where on the line of one variable a constraint holds, once the earlier ones have values.

Numbers are placed on a grid so fine that only equal ones share a place. Places are even, and
their odd neighbours stand for open ends, so a subset of the line is a list of closed ranges.
A mistake here can lose a proof but cannot make one.
"""

from math import inf, lcm
from typing import Any

from flint import ctx, fmpz_poly
from gmpy2 import isqrt, mpq

from verify.lemmas.tactics.arithmetic.budget import Budget, GiveUp
from verify.lemmas.tactics.arithmetic.formulas import Constraint, Disjunction, Literal
from verify.lemmas.tactics.arithmetic.polynomials import Polynomial, powers

Ranges = list[tuple[Any, Any]]
EVERYWHERE: Ranges = [(-inf, inf)]

_GRID_BITS = 100
_ROOT_BITS = 260
_MAX_BITS = 3000
_NOISE = mpq(1, 1 << 150)


def place(value: Any) -> int:
    return int(((value.numerator << (_GRID_BITS + 1)) // value.denominator + 1) >> 1 << 1)


def intersect(first: Ranges, second: Ranges) -> Ranges:
    if second is EVERYWHERE:
        return first
    return [
        (a if a > c else c, b if b < d else d)
        for a, b in first
        for c, d in second
        if a <= d and c <= b
    ]


def _unite(ranges: Ranges) -> Ranges:
    merged: Ranges = []
    for a, b in sorted(ranges):
        if merged and a <= merged[-1][1] + 1:
            merged[-1] = merged[-1][0], max(b, merged[-1][1])
        else:
            merged.append((a, b))
    return EVERYWHERE if merged == EVERYWHERE else merged


class Point:
    """Rational values of variables. An irrational one is approximated, and then noise is 0."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.values: dict[int, Any] = {}
        self.rounded: set[int] = set()
        self._roots: dict[int, tuple[Any, bool]] = {}

    def sign(self, p: Polynomial) -> int:
        self.budget.spend(2 + 2 * len(p))
        total = 0
        for m, c in p.items():
            for y, e in powers(m):
                c = c * self.values[y] ** e
            total += c
        if self.rounded and abs(total) < _NOISE:
            return 0
        return (total > 0) - (total < 0)

    def ranges(self, claim: Constraint, x: int) -> Ranges:
        if isinstance(claim, Disjunction):
            found: Ranges = []
            for case in claim.cases:
                common = EVERYWHERE
                for part in case:
                    own = self.ranges(part, x)
                    common = own if common is EVERYWHERE else intersect(common, own)
                if common is EVERYWHERE:
                    return common
                found += common
            return _unite(found)
        line = self._restrict(claim, x)
        if len(line) == 1:
            return EVERYWHERE if claim.admits(line[0]) else []
        roots = self._real_roots(line, not self.rounded.isdisjoint(claim.degrees))
        if claim.equation:
            return [(root, root) for root, _ in roots]
        gap = int(claim.strict)
        if len(line) == 2:
            return [(roots[0][0] + gap, inf) if line[1] > 0 else (-inf, roots[0][0] - gap)]
        found = [] if gap else [(root, root) for root, _ in roots]
        positive, upper = line[-1] > 0, inf
        for root, multiplicity in reversed(roots):
            if positive and root < upper:
                found.append((root + gap, upper))
            positive ^= bool(multiplicity & 1)
            upper = root - gap
        return _unite([*found, (-inf, upper)] if positive else found)

    def choose(self, x: int, ranges: Ranges) -> bool:
        """Give x a value in the ranges, inside one if possible. Says whether it changed."""
        old = self.values.get(x)
        wide = [(a, b) for a, b in ranges if b - 4 > a]
        if old is not None and x not in self.rounded:
            here = place(old)
            if any(a < here < b for a, b in wide):
                return False
        if wide:
            value, exact = _inside(*wide[-1], x), True
        else:
            roots = [
                self._roots.get(a + (a & 1), (mpq(a, 2 << _GRID_BITS), False)) for a, _ in ranges
            ]
            value, exact = max(roots, key=lambda root: (root[1], root[0]))
        if value.numerator.bit_length() + value.denominator.bit_length() > _MAX_BITS:
            raise GiveUp
        self.values[x] = value
        (self.rounded.discard if exact else self.rounded.add)(x)
        return value != old

    def _restrict(self, claim: Literal, x: int) -> list[Any]:
        self.budget.spend(5 + len(claim.terms) * (1 + claim.total_degree // 2))
        line: list[Any] = [0] * (claim.degrees.get(x, 0) + 1)
        values = self.values
        for c, monomial in claim.terms:
            power = 0
            for y, e in monomial:
                if y == x:
                    power = e
                else:
                    c = c * (values[y] if e == 1 else values[y] ** e)
            line[power] += c
        if self.rounded:
            self.budget.spend(3 * len(claim.terms) * claim.total_degree)
            line = [0 if abs(c) < _NOISE else c for c in line]
        while len(line) > 1 and not line[-1]:
            line.pop()
        return line

    def _real_roots(self, line: list[Any], noisy: bool) -> list[tuple[int, int]]:
        """The places of the roots, in order, with their multiplicities."""
        if len(line) == 2:
            roots = [(mpq(-line[0]) / line[1], True, 1)]
        elif len(line) == 3:
            self.budget.spend(15)
            roots = _quadratic_roots(line, noisy)
        else:
            size = max(c.numerator.bit_length() + c.denominator.bit_length() for c in line)
            self.budget.spend(len(line) ** 2 * (20 + size // 16))
            roots = _higher_roots(line)
        found: dict[int, int] = {}
        for value, exact, multiplicity in roots:
            here = place(value)
            found[here] = found.get(here, 0) + multiplicity
            if noisy:
                rounded = mpq((value.numerator << _ROOT_BITS) // value.denominator, 1 << _ROOT_BITS)
                self._roots.setdefault(here, (rounded, False))
            else:
                self._roots[here] = value, exact
        return sorted(found.items())


def _quadratic_roots(line: list[Any], noisy: bool) -> list[tuple[Any, bool, int]]:
    middle = mpq(-line[1]) / (2 * line[2])
    square = middle * middle - mpq(line[0]) / line[2]
    if not square or (noisy and abs(square) < _NOISE):
        return [(middle, True, 2)]
    if square < 0:
        return []
    scaled = (square.numerator * square.denominator) << (2 * _ROOT_BITS)
    root = isqrt(scaled)
    radius, exact = mpq(root, square.denominator << _ROOT_BITS), root * root == scaled
    return [(middle - radius, exact, 1), (middle + radius, exact, 1)]


def _higher_roots(line: list[Any]) -> list[tuple[Any, bool, int]]:
    scale = lcm(*(int(c.denominator) for c in line))
    roots = []
    for factor, multiplicity in fmpz_poly([int(c * scale) for c in line]).factor()[1]:
        short = [int(c) for c in factor.coeffs()]
        if len(short) == 2:
            roots.append((mpq(-short[0], short[1]), True, multiplicity))
        elif len(short) == 3:
            roots += [(root, False, multiplicity) for root, _, _ in _quadratic_roots(short, False)]
        else:
            with ctx.workprec(_ROOT_BITS):
                for root, _ in factor.complex_roots():
                    if root.imag.is_zero():
                        mantissa, exponent = root.real.mid().man_exp()
                        roots.append((int(mantissa) * mpq(2) ** int(exponent), False, multiplicity))
    return roots


def _inside(lower: Any, upper: Any, x: int) -> Any:
    """A short number, different for each variable: a coincidence would cost a lemma of its own."""
    unit = 2 << _GRID_BITS
    if lower == -inf:
        lower = 0 if upper > 0 else upper - 2 * max(unit, -upper)
    if upper == inf:
        upper = lower + 2 * max(unit, abs(lower))
    width = upper - lower
    shift = max(width.bit_length() - 9, 0)
    return mpq((lower + width * (40 + x * 37 % 53) // 128) >> shift << shift, unit)
