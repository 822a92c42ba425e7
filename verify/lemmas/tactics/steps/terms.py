"""Building the checker's terms, matching them, and reading them back from normal forms."""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

from verify.lemmas.kernel.checker.formulas import neighbourhood
from verify.lemmas.kernel.checker.nodes import (
    ONE,
    UNITS,
    Node,
    node,
    number,
    parts,
    signed,
    variable,
)
from verify.lemmas.kernel.checker.normal_form import (
    Forms,
    Poly,
    Word,
    as_number,
    merged,
    symbol,
    text,
)

E, RANK = node("e"), node("r")
ORDERS = ("<=", "<", ">=", ">")
Binding = dict[Node, Node]


class Unnamed(Exception):
    """A normal form holds something for which no term is at hand."""


def zero(sort: str) -> Node:
    return signed(UNITS[sort], "==").args[1]


def quad(x: Node, y: Node) -> Node:
    return node("apply", node("Q", x), y)


def power(base: Node, exponent: Any) -> Node:
    if exponent in (1, -1, Fraction(1, 2)):
        return base if exponent == 1 else node("inv" if exponent < 0 else "sqrt", base)
    return node("pow", base, number(exponent))


def negated(term: Node) -> Node:
    if term.op == "sub":
        return term.args[1] - term.args[0]
    return (
        term.args[0] if term.op == "neg" else number(-term.value) if term.op == "number" else -term
    )


def difference(a: Node, b: Node) -> Node:
    return a if b is zero(b.sort) else negated(b) if a is zero(a.sort) else a - b


def multiple(factor: Node, term: Node) -> Node:
    return term if factor is ONE else factor if term is ONE else factor * term


def total(terms: Iterable[Node], sort: str) -> Node:
    return reduce(Node.__add__, terms) if (terms := list(terms)) else zero(sort)


def squared(term: Node) -> Node:
    """The square of a scalar, taken factor by factor."""
    if term.op in ("mul", "div"):
        return node(term.op, *map(squared, term.args))
    if term.op in ("neg", "abs", "sqrt"):
        return term.args[0] if term.op == "sqrt" else squared(term.args[0])
    return number(term.value**2) if term.op == "number" else power(term, 2)


def gap(relation: Node) -> Node:
    """What a comparison says is positive, not negative, or zero."""
    a, b = relation.args
    return difference(b, a) if "<" in relation.op else difference(a, b)


def is_strict(relation: Node) -> bool:
    return relation.op in ("<", ">")


def opposite(relation: Node) -> Node:
    """The negation, moved inwards where it can be."""
    op, args = relation.op, relation.args
    flips = {"==": "!=", "!=": "==", "and": "or", "or": "and"}
    if op in ORDERS and args[0].sort == "s":
        return node({"<=": ">", "<": ">=", ">=": "<", ">": "<="}[op], *args)
    if op in flips:
        return node(flips[op], *(map(opposite, args) if args[0].sort == "b" else args))
    return args[0] if op == "not" else node("not", relation)


def conjuncts(relation: Node) -> list[Node]:
    if relation.op == "N":
        return neighbourhood(*relation.args)
    if relation.op == "not" and (inner := opposite(relation.args[0])).op != "not":
        return conjuncts(inner)
    if relation.op == "and":
        return [part for arg in relation.args for part in conjuncts(arg)]
    return [relation]


@lru_cache(maxsize=20_000)
def size(term: Node) -> int:
    return 1 + sum(map(size, term.args))


@lru_cache(maxsize=20_000)
def bulk(term: Node) -> int:
    """About how many terms the normal form of its bulkiest element or measure has."""
    own = [bulk(arg) for arg in term.args]
    if all(arg.sort in "sb" for arg in term.args) or term.sort == "b":
        return max(own, default=1)
    if term.op in ("add", "sub", "pos"):
        return own[0] + own[-1]
    if term.op in ("mul", "inner", "apply", "norm", "Q"):
        return own[0] * own[-1]
    if term.op == "pow" and term.args[1].op == "number" and 1 < term.args[1].value < 9:
        return int(own[0] ** term.args[1].value)
    return max(own, default=1)


def match(pattern: Node, term: Node, binding: Binding) -> Binding | None:
    """The binding, extended so that the pattern becomes the term."""
    if pattern.op == "var":
        fits = pattern.sort == term.sort and binding.get(pattern, term) is term
        return binding | {pattern: term} if fits else None
    if (pattern.op, pattern.value, len(pattern.args)) != (term.op, term.value, len(term.args)):
        return None
    found: Binding | None = binding
    for own, other in zip(pattern.args, term.args, strict=True):
        found = None if found is None else match(own, other, found)
    return found


def atoms_of(poly: Poly) -> set[str]:
    return {atom for monomial, _ in poly for atom, _ in monomial}


def letters_of(poly: Poly) -> list[str]:
    return list(dict.fromkeys(letter for _, word in poly for letter, _ in word))


def coefficients(poly: Poly) -> dict[Word, Poly]:
    """The scalar that multiplies each word."""
    found: dict[Word, Poly] = {}
    for (monomial, word), value in poly.items():
        found.setdefault(word, {})[monomial, ()] = value
    return found


def of_word(word: Word) -> Poly:
    return {((), min(word, word[::-1])): Fraction(1)}


def fresh(stem: str, sort: str, taken: Iterable[Node]) -> Node:
    names = {term.value for term in parts(taken) if term.op == "var"}
    return variable(next(n for k in range(1, 999) if (n := f"{stem}{k}") not in names), sort)


class NamedForms(Forms):
    """Normal forms that remember where their atoms and letters came from."""

    def __init__(self, scope: str) -> None:
        super().__init__(scope)
        self.origins: dict[str, tuple[str, tuple[Any, ...]]] = {}
        self.traced: dict[str, Word] = {}
        self._shortest: dict[tuple[str, str], Node] = {}

    def name(self, op: str, *args: Node | Poly) -> str:
        found = super().name(op, *args)
        self.origins.setdefault(found, (op.rstrip("'"), args))
        return found

    def _necklace(self, word: Word) -> Poly:
        found = super()._necklace(word)
        for atom in atoms_of(found) if len(found) == 1 else ():
            if atom.startswith("trace["):
                self.traced.setdefault(atom, word)
        return found

    def apply(self, operator: Node, y: Poly) -> Poly:
        found = super().apply(operator, y)
        for (_, image), (_, word) in zip(found, y, strict=False):
            if len(image) == 1 and image[0][0].startswith("apply[") and image != word:
                self.origins.setdefault(image[0][0], ("apply", (operator, of_word(word))))
        return found

    def remember(self, term: Node) -> None:
        """Prefer this term for its normal form, if it is the shortest so far."""
        place = term.sort, text(self(term))
        if place not in self._shortest or size(term) < size(self._shortest[place]):
            self._shortest[place] = term

    def term(self, poly: Poly, sort: str, *, plain: bool = False) -> Node:
        """A term with this normal form. A `plain` one is built from the words."""
        if sort == "s" and (value := as_number(poly)) is not None:
            return number(value)
        if not plain and (known := self._shortest.get((sort, text(poly)))):
            return known
        signed_parts: list[tuple[Fraction | int, Node]] = []
        for word, scalars in coefficients(poly).items() if sort == "e" else ():
            lead = -1 if all(value < 0 for value in scalars.values()) else 1
            factor = self.term({key: lead * value for key, value in scalars.items()}, "s")
            signed_parts.append((lead, multiple(factor, self.word(word))))
        for (monomial, _), value in poly.items() if sort == "s" else ():
            above = [self._power(a, n) for a, n in monomial if n > 0]
            below = [self._power(a, -n) for a, n in monomial if n < 0]
            below += [number(value.denominator)] * (value.denominator > 1)
            product = reduce(multiple, above, number(abs(value.numerator)))
            signed_parts.append((value, reduce(Node.__truediv__, below, product)))
        if sort == "o":
            raise Unnamed
        result = zero(sort)
        for count, (sign, part) in enumerate(sorted(signed_parts, key=lambda pair: pair[0] < 0)):
            if count:
                result = result + part if sign > 0 else result - part
            else:
                result = part if sign > 0 else -part
        return result

    def _power(self, atom: str, exponent: Any) -> Node:
        known = exponent % 1 and self._shortest.get(("s", text(symbol(atom, "s", exponent))))
        return known or power(self.symbol(atom, "s"), exponent)

    def symbol(self, name: str, sort: str) -> Node:
        if name in self.traced:
            word = self.traced[name]
            if len(word) == 1 and word[0][1] == 2:
                return power(node("norm", self.symbol(word[0][0], "e")), 2)
            if len(word) == 1:
                return node("trace", self.word(word))
            return node("inner", self.word(word[:1]), self.word(word[1:]))
        if "[" not in name:
            return node(name) if name in ("r", "dim") else variable(name, sort)
        if name in self._factors:
            return node("mul", *map(self.word, self._factors[name]))
        key = ((name, 1),)
        if known := self._shortest.get((sort, text({(key, ()) if sort == "s" else ((), key): 1}))):  # type: ignore[dict-item]
            return known
        if name not in self.origins or (name.startswith("lmin[") and "[]" in name):
            raise Unnamed
        op, args = self.origins[name]
        inner = sort if op in ("base", "max") else "e"
        made = [arg if isinstance(arg, Node) else self.term(arg, inner) for arg in args]
        return made[0] if op == "base" else node(op, *made)

    def word(self, word: Word) -> Node:
        """A Jordan term for the mean of a word and its reverse."""
        powers = [power(self.symbol(name, "e"), exponent) for name, exponent in word]
        if len(word) < 3:
            return reduce(Node.__mul__, powers) if word else E
        (first, p), middle, (last, q) = word[0], word[1:-1], word[-1]
        if first == last and (p == q or middle != middle[::-1]):
            outer = min(p, q, key=abs)
            inside = merged([(first, p - outer), *middle, (last, q - outer)])
            return quad(power(self.symbol(first, "e"), outer), self.word(inside))
        triple = node("apply", node("Q", powers[0], powers[-1]), self.word(middle))
        if middle == middle[::-1]:
            return triple
        if len(other := merged([word[0], *middle[::-1], word[-1]])) >= len(word):
            raise Unnamed
        return number(2) * triple - self.word(other)
