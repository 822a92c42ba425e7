"""Which signs the eigenvalues of a term can have, by its form and the hypotheses.

It speaks of the points where the term is defined, and of operators that are self-adjoint.
"""

from collections import Counter
from collections.abc import Iterable
from functools import reduce
from itertools import product
from operator import mul

from verify.lemmas.language.terms import (
    ONE,
    RANK,
    E,
    Sort,
    Term,
    constant,
    is_zero,
    operator,
    relation,
    scalar,
    subterms,
)

Signs = frozenset[int]
ANY, POSITIVE, NON_NEGATIVE, NON_ZERO = map(frozenset, ([-1, 0, 1], [1], [0, 1], [-1, 1]))
_MAX_WORDS = 256
_Word = tuple[Term, ...]


class SignAnalysis:
    def __init__(self, hypotheses: Iterable[Term]) -> None:
        self.given: dict[Term, Signs] = {}
        self.floors: dict[Term, list[tuple[Term, bool]]] = {}
        self.commuting: set[frozenset[Term]] = set()
        self.found: dict[Term, Signs] = {}
        for hypothesis in hypotheses:
            self._learn(hypothesis)

    def _learn(self, fact: Term) -> None:
        match fact.op, fact.args:
            case "in_cone" | "in_interior", [x]:
                self._narrow(x, NON_NEGATIVE if fact.op == "in_cone" else POSITIVE)
                if x.op == "sub":
                    self._learn(relation(">=" if fact.op == "in_cone" else ">", *x.args))
            case "neighbourhood", [x, s, gamma]:
                for term in x, s, gamma, ONE - gamma:
                    self._narrow(term, POSITIVE)
            case "index", [k, low, high]:
                self._learn(relation("<=", low, k))
                self._learn(relation("<=", k, high))
            case ">" | ">=", [a, b]:
                self._learn(relation(fact.op.replace(">", "<"), b, a))
            case "==", [a, b]:
                self._learn(relation("<=", a, b))
                self._learn(relation("<=", b, a))
                self._learn_centre(a, b)
                self._learn_centre(b, a)
            case "<" | "<=", [a, b]:
                signs = POSITIVE if fact.op == "<" else NON_NEGATIVE
                self._narrow(b - a, signs)
                self._narrow(a - b, _negated(signs))
                self.floors.setdefault(b, []).append((a, fact.op == "<"))
                if is_zero(b):
                    self._narrow(a, _negated(signs))
                if a.op in ("norm", "norm2") and a.args[0].op == "sub" and E in a.args[0].args:
                    radius, (left, right) = constant(b), a.args[0].args
                    if radius is not None and (radius < 1 or (radius == 1 and fact.op == "<")):
                        self._narrow(right if left is E else left, POSITIVE)
                if b.op == "lmin":
                    self.floors.setdefault(b.args[0], []).append((a, fact.op == "<"))
                if b.op == "det" and fact.op == "<" and is_zero(a):
                    self._narrow(b.args[0], NON_ZERO)
            case "!=", [a, b] if a.sort is Sort.SCALAR:
                self._narrow(a - b, NON_ZERO)
                self._narrow(b - a, NON_ZERO)
                if is_zero(b):
                    self._narrow(a.args[0] if a.op == "det" else a, NON_ZERO)
            case "!=", [a, b] if a.sort is Sort.ELEMENT and is_zero(b):
                self._narrow(scalar("norm", a), POSITIVE)
            case "commute", pair:
                self.commuting.add(frozenset(pair))

    def _learn_centre(self, pair: Term, multiple: Term) -> None:
        """x∘s = μe gives μ the sign of ⟨x, s⟩."""
        if pair.op == multiple.op == "mul" and multiple.args[1] is E:
            (x, s), mu = pair.args, multiple.args[0]
            if x.sort is s.sort is Sort.ELEMENT and mu.sort is Sort.SCALAR:
                self.floors.setdefault(mu, []).append((scalar("inner", x, s), False))

    def _narrow(self, term: Term, signs: Signs) -> None:
        self.given[term] = self.given.get(term, ANY) & signs

    def signs(self, term: Term) -> Signs:
        if term not in self.found:
            self.found[term] = self.given.get(term, ANY)  # Hypotheses may bound in a circle.
            signs = self.found[term] & self._by_form(term)
            for floor, is_strict in self.floors.get(term, ()):
                if (below := self.signs(floor)) <= NON_NEGATIVE:
                    signs &= POSITIVE if is_strict or below <= POSITIVE else NON_NEGATIVE
            self.found[term] = signs
        return self.found[term]

    def _by_form(self, term: Term) -> Signs:
        if (value := constant(term)) is not None:
            return frozenset([(value > 0) - (value < 0)])
        if term.op in ("e", "I", "r", "dim", "exp", "nt", "cond"):
            return POSITIVE
        if term.sort is Sort.OPERATOR and not all(map(self.is_self_adjoint, term.args)):
            return ANY
        if term.op == "apply":
            return self._of_image(*term.args)
        match term.op, [self.signs(arg) for arg in term.args]:
            case "var", _ if term.sort is Sort.OPERATOR:
                return POSITIVE
            case "neg", [a]:
                return _negated(a)
            case "add", [a, b]:
                return _sum(a, b)
            case "sub", [a, b] if term.args[0].op == "add" and term.sort is Sort.SCALAR:
                (first, second), last = term.args[0].args, term.args[1]
                return _sum(a, _negated(b)) & _sum(self.signs(first), self.signs(second - last))
            case "sub", [a, b]:
                return _sum(a, _negated(b))
            case "mul", [a, _] if term.args[0] is term.args[1]:
                return _squared(a)
            case "mul", [a, b] if term.sort is Sort.OPERATOR or self.commute(*term.args):
                return _product(a, b)  # A self-adjoint product has factors that commute.
            case "div", [a, b]:
                return _product(a, b - {0})
            case "inv", [a]:
                return a - {0}
            case "pow", [a, _]:
                return _power(a, term.args[1])
            case "sqrt", [a]:
                return a - {-1}
            case "abs" | "norm" | "norm2" | "rank", [a]:
                return _squared(a)
            case "pos", [a]:
                return frozenset(max(sign, 0) for sign in a)
            case "lmin" | "lmax" | "eig", [a, *_]:
                return a
            case "trace" | "L", [a]:
                return a if _is_one_sided(a) else ANY
            case "det", [a]:
                return a if a <= NON_NEGATIVE else a | NON_ZERO
            case "Q", [a]:
                return _squared(a) if _is_one_sided(a) else a | NON_ZERO
            case "inner" | "eiginner", [a, _] if term.args[0] is term.args[1]:
                return _squared(a)
            case "inner" | "eiginner", [a, b] if _is_one_sided(a) and _is_one_sided(b):
                return _product(a, b)
            case "inner", _:
                return self._of_form(*term.args) & self._of_form(*term.args[::-1])
            case "min" | "max", parts:
                pick = min if term.op == "min" else max
                return frozenset(range(pick(map(_least, parts)), pick(map(_most, parts)) + 1))
            case "sum" | "prod", [a, *_] if a <= NON_NEGATIVE:
                low, high = term.args[2:]
                has_terms = low is ONE and (
                    high is RANK or (ONE, False) in self.floors.get(high, ())
                )
                return a if has_terms else a | {int(term.op == "prod")}
        return ANY

    def _of_image(self, operator: Term, y: Term) -> Signs:
        """Q(x) keeps the cone, and for an invertible x also the signs of any element."""
        if operator.op != "Q" or len(operator.args) > 1:
            return ANY
        if 0 not in self.signs(operator.args[0]):
            return self.signs(y) if _is_one_sided(self.signs(y)) else self.signs(y) | NON_ZERO
        return self.signs(y) | {0} if _is_one_sided(self.signs(y)) else ANY

    def _of_form(self, u: Term, image: Term) -> Signs:
        """⟨u, G(u)⟩ has the sign of a semidefinite G."""
        maps = []
        while image is not u:
            if image.op not in ("apply", "mul") or image.args[0].sort is Sort.SCALAR:
                return ANY
            first, image = image.args
            maps.append(first if first.sort is Sort.OPERATOR else operator("L", first))
        whole = reduce(mul, maps)
        signs = self.signs(whole) if self.is_self_adjoint(whole) else ANY
        return signs | {0} if _is_one_sided(signs) else ANY

    def is_invertible(self, term: Term) -> bool:
        if term.op in ("mul", "neg", "inv") and term.sort is Sort.OPERATOR:
            return term.op == "inv" or all(map(self.is_invertible, term.args))
        return self.is_self_adjoint(term) and 0 not in self.signs(term)

    def commute(self, a: Term, b: Term) -> bool:
        """Functions of commuting elements commute, and so do their L and Q."""
        if Sort.SCALAR in (a.sort, b.sort):
            return True
        pairs = product(generators(a), generators(b))
        return all(x is y or frozenset([x, y]) in self.commuting for x, y in pairs)

    def is_self_adjoint(self, term: Term) -> bool:
        if term.sort is not Sort.OPERATOR or not any(a.sort is Sort.OPERATOR for a in term.args):
            return True
        if term.op not in ("add", "sub", "mul"):
            return all(map(self.is_self_adjoint, term.args))
        if all(map(self.is_self_adjoint, term.args)) and (
            term.op != "mul" or self.commute(*term.args)
        ):
            return True
        words = _words(term)
        letters = {letter for _, _, word in words for letter in word}
        if not words or term in letters or not all(map(self.is_self_adjoint, letters)):
            return False
        balance: Counter[tuple[frozenset[tuple[Term, int]], _Word]] = Counter()
        for sign, scalars, word in words:
            weight = frozenset(Counter(scalars).items())
            balance[weight, word] += sign
            balance[weight, word[::-1]] -= sign
        return not any(balance.values())


def _words(term: Term) -> list[tuple[int, _Word, _Word]]:
    """An operator as a sum of signs, times scalars, times products of operators."""
    if term.sort is Sort.SCALAR:
        return [(1, (term,), ())]
    parts = [_words(arg) for arg in term.args] if term.op in ("add", "sub", "mul") else []
    if not parts or len(parts[0]) * len(parts[1]) > _MAX_WORDS:
        return [(1, (), (term,))]
    if term.op == "mul":
        return [(a[0] * b[0], a[1] + b[1], a[2] + b[2]) for a, b in product(*parts)]
    flip = -1 if term.op == "sub" else 1
    return parts[0] + [(flip * sign, scalars, word) for sign, scalars, word in parts[1]]


def generators(root: Term) -> set[Term]:
    """The terms of which it is built by sums, products, spectral functions, L and Q."""
    found: dict[Term, set[Term]] = {}
    for term in subterms([root]):
        if term.sort is Sort.SCALAR:
            found[term] = set()
        elif term.op in ("var", "nt", "apply"):
            found[term] = {term}
        else:
            found[term] = set().union(*(found[arg] for arg in term.args))
    return found[root]


def _is_one_sided(signs: Signs) -> bool:
    return not signs >= NON_ZERO


def _negated(signs: Signs) -> Signs:
    return frozenset(-sign for sign in signs)


def _squared(signs: Signs) -> Signs:
    return frozenset(map(abs, signs))


def _least(signs: Signs) -> int:
    return min(signs, default=1)


def _most(signs: Signs) -> int:
    return max(signs, default=-1)


def _product(a: Signs, b: Signs) -> Signs:
    return frozenset(x * y for x, y in product(a, b))


def _sum(a: Signs, b: Signs) -> Signs:
    if not _is_one_sided(a | b):
        return ANY
    return a | b if 0 in a and 0 in b else (a | b) - {0}


def _power(base: Signs, exponent: Term) -> Signs:
    value = constant(exponent)
    if value is None or value == 0:
        return POSITIVE if base <= POSITIVE else NON_NEGATIVE if base <= NON_NEGATIVE else ANY
    signs = base - {-1} if value.denominator > 1 else base if value % 2 else _squared(base)
    return signs - {0} if value < 0 else signs
