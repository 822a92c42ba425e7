"""Route 2: an identity in one algebra, as an identity of polynomials in generic coordinates."""

import math
import random
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from algebras import Algebra, Element, Polynomials
from algebras.domains.base import Array
from verify.lemmas.kernel.letters import letters_of
from verify.lemmas.kernel.scope import Budget, OutOfReach
from verify.lemmas.language.evaluation import SCALARS
from verify.lemmas.language.terms import Sort, Term, subterms

MAX_SYMBOLS = 600
MAX_RANK = 30
_MAX_PRODUCT_BYTES = 600_000_000

Quotient = tuple[Element, Element]
"""A numerator over a scalar denominator, which is not zero wherever the term is defined."""


def vanishes_on(space: Algebra, lettered: Term, budget: Budget) -> bool:
    """Whether the term is zero throughout the algebra."""
    powers = letters_of(lettered)
    roots = dict.fromkeys((base for base, _ in powers), 1)
    for base, exponent in powers:
        roots[base] = math.lcm(roots[base], exponent.denominator)
    # An automorphism takes any one element to the diagonal. The busiest saves the most.
    weight = _weights(lettered)
    diagonal = max(
        (b for b in roots if b.sort is Sort.ELEMENT), key=weight.__getitem__, default=None
    )
    sizes = {
        base: 1 if base.sort is Sort.SCALAR else space.rank if base is diagonal else space.dim
        for base in roots
    }
    count = sum(sizes.values())
    if count > MAX_SYMBOLS or space.rank > MAX_RANK:
        raise OutOfReach("the algebra is too large for generic coordinates")

    def is_zero(domain: Polynomials, coordinate: Callable[[int], Any]) -> bool:
        supply = map(coordinate, range(count))
        generic = {}
        for base, size in sizes.items():
            coords = np.fromiter(supply, object, size)
            coords = space.diagonal(domain, coords) if base is diagonal else coords
            generic[base] = Element(SCALARS if base.sort is Sort.SCALAR else space, domain, coords)
        numerator, _ = _Expansion(space, domain, generic, roots, budget).run(lettered)
        return all(entry.is_zero() for entry in numerator.coords)

    # Most false identities fail at one random point, which costs nothing.
    dice, numbers = random.Random(0), Polynomials([])
    if not is_zero(numbers, lambda _: numbers.scalar(dice.randint(-1000, 1000))):
        return False
    symbols = Polynomials(range(count))
    return is_zero(symbols, symbols.ring.gen)


class _Expansion:
    """A letter base^(p/q) is u^(np/q), for a generic u that stands for base^(1/n)."""

    def __init__(
        self,
        space: Algebra,
        domain: Polynomials,
        generic: dict[Term, Element],
        roots: dict[Term, int],
        budget: Budget,
    ) -> None:
        self.space, self.domain, self.budget = space, domain, budget
        self.generic, self.roots = generic, roots
        self.one = SCALARS.one(domain)

    def run(self, lettered: Term) -> Quotient:
        values: dict[Term, Quotient] = {}
        for term in subterms([lettered]):
            values[term] = self._step(term, [values[arg] for arg in term.args])
        return values[lettered]

    def _step(self, term: Term, args: list[Quotient]) -> Quotient:
        match term.op, args:
            case "number" | "r" | "dim", _:
                sizes = {"r": self.space.rank, "dim": self.space.dim}
                return self.one * sizes.get(term.op, term.value), self.one
            case "e", _:
                return self.space.one(self.domain), self.one
            case "letter", _:
                base, exponent = term.value
                count = int(exponent * self.roots[base])
                root = self.generic[base], self.one
                top, bottom = self._inverse(root) if count < 0 else root
                return self._power(top, abs(count)), self._power(bottom, abs(count))
            case "neg", [(a, p)]:
                return -a, p
            case "add" | "sub", [(a, p), (b, q)]:
                self.budget.spend(_size(a.coords) + _size(b.coords))
                if p != q:
                    a, b, p = self._times(a, q), self._times(b, p), self._times(p, q)
                return (a + b if term.op == "add" else a - b), p
            case "mul", [(a, p), (b, q)]:
                return self._times(a, b), self._times(p, q)
            case "inv", [quotient]:
                return self._inverse(quotient)
            case "trace", [(a, p)]:
                return self._trace(a), p
            case "det", [(a, p)]:
                return self._adjugate_and_det(a)[1], self._power(p, self.space.rank)
        raise OutOfReach(f"{term.op} is not rational")

    def _inverse(self, quotient: Quotient) -> Quotient:
        adjugate, det = self._adjugate_and_det(quotient[0])
        if det.coords[0].is_zero():
            raise OutOfReach("an inverse exists nowhere")
        return self._times(adjugate, quotient[1]), det

    def _adjugate_and_det(self, x: Element) -> Quotient:
        """The Faddeev–LeVerrier recurrence."""
        adjugate = identity = x.algebra.one(self.domain)
        for k in range(1, x.algebra.rank + 1):
            product = self._times(x, adjugate)
            invariant = self._trace(product) / k
            if k < x.algebra.rank:
                adjugate = self._times(identity, invariant) - product
        return adjugate, invariant

    def _trace(self, x: Element) -> Element:
        return self.one.like(self.domain.column(x.trace()))

    def _power(self, x: Element, count: int) -> Element:
        result = x
        for _ in range(count - 1):
            result = self._times(result, x)
        return result

    def _times(self, a: Element, b: Element) -> Element:
        """The only costly operation, charged before it is done."""
        pairs = _size(a.coords) * _size(b.coords)
        if pairs * (len(self.domain.symbols) + 24) > _MAX_PRODUCT_BYTES:
            raise OutOfReach("a product would not fit in memory")
        height = max(_height(a.coords), _height(b.coords))
        self.budget.spend((pairs + 30 * a.algebra.dim * b.algebra.dim) * (1 + height // 256))
        if a.algebra == b.algebra:
            return a * b
        return (b if a.algebra == SCALARS else a).like(a.coords * b.coords)


def _size(coords: Array) -> int:
    return sum(map(len, coords))


def _height(coords: Array) -> int:
    """Bits in a typical coefficient."""
    return max((entry.leading_coefficient().height_bits() for entry in coords if entry), default=0)


def _weights(lettered: Term) -> Counter[Term]:
    """Roughly, the degree of the term in each base."""
    found: dict[Term, Counter[Term]] = {}
    for term in subterms([lettered]):
        total: Counter[Term] = Counter()
        if term.op == "letter":
            total[term.value[0]] = 1 if term.value[1] == 1 else 4
        for arg in term.args:
            total = total + found[arg] if term.op == "mul" else total | found[arg]
        found[term] = total
    return found[lettered]
