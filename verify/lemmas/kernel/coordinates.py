"""An identity of rational terms, as one of FLINT's polynomials in generic coordinates."""

import math
import random
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from algebras import Algebra, Element, Polynomials, algebra
from algebras.domains.base import Array
from verify.lemmas.kernel.checker.nodes import UNITS, Node, node, number, parts, variable
from verify.lemmas.kernel.checker.normal_form import Forms, TooLarge
from verify.lemmas.language.values.evaluation import SCALARS

MAX_SYMBOLS = 600
MAX_RANK = 30
MAX_WORK = 200_000_000
_MAX_PRODUCT_BYTES = 600_000_000
_RATIONAL = ("number", "e", "I", "add", "sub", "neg", "mul", "div", "inv", "pow", "L", "Q", "apply")
_OF_ONE_ALGEBRA = ("r", "dim", "trace", "inner", "det")

Quotient = tuple[Element, Element]
"""A numerator over a scalar denominator, which is not zero wherever the term is defined."""


@lru_cache(maxsize=256)
def vanishes(term: Node, scope: str) -> bool:
    """Whether the term is shown to be zero wherever it is defined."""
    if term.sort == "o":
        longer_than_all = "_".join(["y", *(v.value for v in term.variables)])
        term = node("apply", term, variable(longer_than_all, "e"))
    try:
        if scope not in ("every", "special"):
            return _vanishes_on(algebra(scope), _rational(term, _RATIONAL + _OF_ONE_ALGEBRA))
        # With its scalars as unknowns, an identity splits over a direct sum, and so does its trace.
        if (element := _traced(term) if term.sort == "s" else term) is None:
            return False
        generic = _rational(element, _RATIONAL)
        generic = node("trace", generic) if term.sort == "s" else generic
        return not Forms("special")(generic) and _vanishes_on(algebra("O3"), generic)
    except TooLarge:
        return False


def _rational(root: Node, kept: tuple[str, ...]) -> Node:
    """With a new variable for all that is not kept, and uⁿ for what has an n-th root taken."""
    forms, done = Forms("every"), {}
    degrees: dict[Node, int] = {}
    for term in parts([root]):
        if term.sort != "o" and (exponent := forms.exponent(term)) and exponent % 1:
            degrees[term.args[0]] = math.lcm(degrees.get(term.args[0], 1), exponent.denominator)
    letters: dict[Node, Node] = {}

    def letter(term: Node) -> Node:
        return letters.setdefault(term, variable(f"_{len(letters)}", term.sort))

    def rational(term: Node) -> Node:
        if term not in done:
            done[term] = by_parts(term)
        return done[term]

    def by_parts(term: Node) -> Node:
        exponent = forms.exponent(term)
        if term in degrees:
            return node("pow", letter(term), number(degrees[term]))
        if exponent is not None:
            base = term.args[0]
            if base in degrees:
                return node("pow", letter(base), number(exponent * degrees[base]))
            return node("pow", rational(base), number(exponent))
        if term.op == "apply":
            return applied(term.args[0], term.args[1], term)
        if term.op == "div":
            return rational(term.args[0] * node("inv", term.args[1]))
        if term.op == "inner" and term.op in kept:
            return node("trace", rational(term.args[0] * term.args[1]))
        if term.op not in kept or term.op == "pow":
            return letter(term)
        return node(term.op, *map(rational, term.args)) if term.args else term

    def applied(operator: Node, y: Node, whole: Node) -> Node:
        def on(a: Node, z: Node = y) -> Node:
            return node("apply", a, z)

        match operator.op, operator.args:
            case "I", _:
                return rational(y)
            case "L", [x]:
                return rational(x * y)
            case "Q", [x, *other]:
                z = other[0] if other else x
                return rational(x * (z * y) + z * (x * y) - (x * z) * y)
            case "add" | "sub" | "neg", args:
                return rational(node(operator.op, *map(on, args)))
            case "mul", [a, b] if a.sort == b.sort:
                return rational(on(a, on(b)))
            case "mul" | "div", [a, b]:
                return rational(a * on(b) if a.sort == "s" else node(operator.op, on(a), b))
            case "inv", [a] if a.op == "Q" and len(a.args) == 1:
                return rational(on(node("Q", node("inv", a.args[0]))))
            case "pow", [a, n] if n.op == "number" and n.value in range(1, 9):
                for _ in range(int(n.value)):
                    y = on(a, y)
                return rational(y)
        return letter(whole)

    return rational(root)


def _traced(term: Node) -> Node | None:
    """An element whose trace is this scalar, where the scalar is linear in traces."""
    match term.op, term.args:
        case "trace" | "inner", [x, *y]:
            return x * y[0] if y else x
        case "add" | "sub" | "neg", args:
            inside = [part for arg in args if (part := _traced(arg))]
            return node(term.op, *inside) if len(inside) == len(args) else None
        case "mul", [a, b] if part := _traced(b):
            return a * part
        case "mul" | "div", [a, b] if part := _traced(a):
            return node(term.op, part, b)
        case "pow", [base, power] if base.op == "norm" and power is number(2):
            return base.args[0] * base.args[0]
    return UNITS["e"] if term.op == "r" else term * UNITS["e"] if term is number(0) else None


def _vanishes_on(space: Algebra, term: Node) -> bool:
    unknowns = [part for part in parts([term]) if part.op == "var"]
    # An automorphism takes any one element to the diagonal. The busiest saves the most.
    elements = [unknown for unknown in unknowns if unknown.sort == "e"]
    diagonal = max(elements, key=_weights(term).__getitem__, default=None)
    sizes = {
        u: 1 if u.sort == "s" else space.rank if u is diagonal else space.dim for u in unknowns
    }
    count = sum(sizes.values())
    if count > MAX_SYMBOLS or space.rank > MAX_RANK:
        raise TooLarge

    def is_zero(domain: Polynomials, coordinate: Callable[[int], Any]) -> bool:
        supply = map(coordinate, range(count))
        generic = {}
        for unknown, size in sizes.items():
            coords = np.fromiter(supply, object, size)
            coords = space.diagonal(domain, coords) if unknown is diagonal else coords
            generic[unknown] = Element(SCALARS if unknown.sort == "s" else space, domain, coords)
        numerator, _ = _Expansion(space, domain, generic).run(term)
        return all(entry.is_zero() for entry in numerator.coords)

    # Most false identities fail at one random point, which costs nothing.
    dice, numbers = random.Random(0), Polynomials([])
    if not is_zero(numbers, lambda _: numbers.scalar(dice.randint(-1000, 1000))):
        return False
    symbols = Polynomials(range(count))
    return is_zero(symbols, symbols.ring.gen)


class _Expansion:
    def __init__(self, space: Algebra, domain: Polynomials, generic: dict[Node, Element]) -> None:
        self.space, self.domain, self.generic = space, domain, generic
        self.one, self.work = SCALARS.one(domain), 0

    def run(self, root: Node) -> Quotient:
        values: dict[Node, Quotient] = {}
        for term in parts([root]):
            values[term] = self._step(term, [values[arg] for arg in term.args])
        return values[root]

    def _spend(self, work: int) -> None:
        self.work += work
        if self.work > MAX_WORK:
            raise TooLarge

    def _step(self, term: Node, args: list[Quotient]) -> Quotient:
        match term.op, args:
            case "number" | "r" | "dim", _:
                sizes = {"r": self.space.rank, "dim": self.space.dim}
                return self.one * sizes.get(term.op, term.value), self.one
            case "e", _:
                return self.space.one(self.domain), self.one
            case "var", _:
                return self.generic[term], self.one
            case "pow", [base, _]:
                count = int(term.args[1].value)
                top, bottom = self._inverse(base) if count < 0 else base
                return self._power(top, abs(count)), self._power(bottom, abs(count))
            case "neg", [(a, p)]:
                return -a, p
            case "add" | "sub", [(a, p), (b, q)]:
                self._spend(_size(a.coords) + _size(b.coords))
                if p != q:
                    a, b, p = self._times(a, q), self._times(b, p), self._times(p, q)
                return (a + b if term.op == "add" else a - b), p
            case "mul", [(a, p), (b, q)]:
                return self._times(a, b), self._times(p, q)
            case "trace", [(a, p)]:
                return self._trace(a), p
            case "det", [(a, p)]:
                return self._adjugate_and_det(a)[1], self._power(p, self.space.rank)
        raise TooLarge

    def _inverse(self, quotient: Quotient) -> Quotient:
        adjugate, det = self._adjugate_and_det(quotient[0])
        if det.coords[0].is_zero():
            raise TooLarge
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
        result = x.algebra.one(self.domain)
        for _ in range(count):
            result = self._times(result, x)
        return result

    def _times(self, a: Element, b: Element) -> Element:
        """The only costly operation, charged before it is done."""
        pairs = _size(a.coords) * _size(b.coords)
        if pairs * (len(self.domain.symbols) + 24) > _MAX_PRODUCT_BYTES:
            raise TooLarge
        height = max(_height(a.coords), _height(b.coords))
        self._spend((pairs + 30 * a.algebra.dim * b.algebra.dim) * (1 + height // 256))
        if a.algebra == b.algebra:
            return a * b
        return (b if a.algebra == SCALARS else a).like(a.coords * b.coords)


def _size(coords: Array) -> int:
    return sum(map(len, coords))


def _height(coords: Array) -> int:
    """Bits in a typical coefficient."""
    return max((entry.leading_coefficient().height_bits() for entry in coords if entry), default=0)


def _weights(root: Node) -> Counter[Node]:
    """Roughly, the degree of the term in each variable."""
    found: dict[Node, Counter[Node]] = {}
    for term in parts([root]):
        total = Counter([term] * (term.op == "var"))
        for arg in term.args:
            total = total + found[arg] if term.op == "mul" else total | found[arg]
        found[term] = total + total + total + total if term.op == "pow" else total
    return found[root]
