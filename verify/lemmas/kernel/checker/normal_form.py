"""Normal forms. Two terms that are defined and have one normal form are equal.

A polynomial sums coefficient × monomial × word. The monomial multiplies powers of scalar atoms. The
word w, of powers of letters, stands for the element (w + w reversed)/2. Atoms and letters are
texts that say what they stand for. A scalar has only the empty word, and an operator is its value
at a generic letter.
"""

import re
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate
from typing import Any

from verify.lemmas.kernel.checker.nodes import NAME, UNITS, ZERO, Node, node

Word = tuple[tuple[str, Any], ...]
Poly = dict[tuple[Word, Word], Fraction]
MAX_WORK = 400_000


class TooLarge(Exception):
    """The work is past its limit."""


def collected(terms: Iterable[tuple[tuple[Word, Word], Fraction]]) -> Poly:
    total: Poly = {}
    for key, value in terms:
        total[key] = total[key] + value if key in total else value
    return {key: value for key, value in total.items() if value}


def plus(a: Poly, b: Poly, factor: Fraction | int = 1) -> Poly:
    return collected([*a.items(), *((k, v if factor == 1 else v * factor) for k, v in b.items())])


def constant(value: Fraction | int) -> Poly:
    return collected([(((), ()), Fraction(value))])


def as_number(a: Poly) -> Fraction | None:
    return a.get(((), ()), Fraction(0)) if set(a) <= {((), ())} else None


def symbol(name: str, sort: str, exponent: Any = 1) -> Poly:
    power = ((name, exponent),)
    return {(power, ()) if sort == "s" else ((), power): Fraction(1)}


def merged(powers: Iterable[tuple[str, Any]]) -> Word:
    word: list[tuple[str, Any]] = []
    for name, exponent in powers:
        if word and word[-1][0] == name:
            exponent += word.pop()[1]
        if exponent:
            word.append((name, int(exponent) if exponent % 1 == 0 else exponent))
    return tuple(word)


def spelled(word: Word) -> str:
    return " ".join(name if exponent == 1 else f"{name}^{exponent}" for name, exponent in word)


def text(a: Poly) -> str:
    """Different polynomials have different texts, since each name in them `is_atom`."""
    try:
        return " + ".join(f"{a[m, w]} {spelled(m)};{spelled(w)}" for m, w in sorted(a))
    except ValueError:  # Python prints no integer of over 4300 digits.
        raise TooLarge from None


def is_atom(name: str) -> bool:
    """A plain name, or one with a single pair of outer brackets."""
    depths = list(accumulate(1 if mark == "[" else -1 for mark in re.findall(r"[][]", name)))
    return (
        bool(re.fullmatch(rf"{NAME}(\[.*\])?", name)) and all(depths[:-1]) and not any(depths[-1:])
    )


def bulk(a: Poly) -> int:
    """The number of terms, in which one with long numbers or names counts several times."""
    return sum(
        1
        + (c.numerator.bit_length() + c.denominator.bit_length()) // 512
        + sum(len(name) + 20 for name, _ in m + w) // 1000
        for (m, w), c in a.items()
    )


def scaled(a: Poly, *, keep_sign: bool) -> tuple[Fraction, Poly]:
    """A factor, and what it multiplies, whose first coefficient is ±1."""
    factor = a[min(a)] if a else Fraction(1)
    factor = abs(factor) if keep_sign else factor
    return factor, a if factor == 1 else {key: value / factor for key, value in a.items()}


def _both_ways(word: Word) -> list[Word]:
    return [word] if word == word[::-1] else [word, word[::-1]]


def _alone(word: Word) -> Poly:
    return {((), word): Fraction(1)}


GENERIC = symbol("[]", "e")


class Forms:
    """For `every` algebra, the `special` ones, or one that is named."""

    def __init__(self, scope: str) -> None:
        self.scope, self.work, self.limit = scope, 0, MAX_WORK
        self.sizes: dict[str, int] = {}
        self.albert = scope == "every"
        self.bases: dict[str, Poly] = {}
        self._factors: dict[str, tuple[Word, Word]] = {}
        self._done: dict[Node, Poly] = {}
        for part in [] if scope in ("every", "special") else scope.split("+"):
            if not re.fullmatch(r"[RSHQ][1-9][0-9]{0,6}|E([2-9]|[1-9][0-9]{1,6})|O3", part):
                raise ValueError(f"{part!r} is no algebra")
            n, off = int(part[1:]), {"S": 1, "H": 2, "Q": 4, "O": 8}.get(part[0], 0)
            self.sizes["r"] = self.sizes.get("r", 0) + (2 if part[0] == "E" else n)
            self.sizes["dim"] = self.sizes.get("dim", 0) + n + off * n * (n - 1) // 2
            self.albert |= part == "O3"

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > self.limit:
            raise TooLarge

    def __call__(self, term: Node) -> Poly:
        if term not in self._done:
            self._done[term] = self.apply(term, GENERIC) if term.sort == "o" else self._form(term)
            self.spend(1 + bulk(self._done[term]) // 4)
        return self._done[term]

    def name(self, op: str, *args: Node | Poly) -> str:
        """The text of an atom or a letter: an operation on normal forms."""
        return self._named(op, *map(self._key, args))

    def _named(self, op: str, *texts: str) -> str:
        found = f"{op}[{'|'.join(texts)}]"
        self.spend(len(found) // 100)
        return found

    def _key(self, arg: Node | Poly) -> str:
        if isinstance(arg, dict):
            return text(arg)
        return text(self(arg)) if arg.sort in UNITS else self.name(arg.value or arg.op, *arg.args)

    def _form(self, term: Node) -> Poly:
        op, sort, args = term.op, term.sort, term.args
        match op, args:
            case "var", _:
                return symbol(term.value, sort)
            case "number" | "e", _:
                return constant(1 if op == "e" else term.value)
            case "r" | "dim", _:
                return constant(self.sizes[op]) if self.sizes else symbol(op, "s")
            case "add" | "sub", [a, b]:
                return plus(self(a), self(b), 1 if op == "add" else -1)
            case "neg", [a]:
                return plus({}, self(a), -1)
            case "mul", [a, b]:
                return self.product(self(a), self(b))
            case "div", [a, b]:
                return self.product(self(a), self(node("inv", b)))
            case "apply", [a, b]:
                return self.apply(a, self(b))
            case "trace" | "inner", [a, *b]:
                return self.inner(self(a), self(b[0]) if b else constant(1))
            case "norm", [a]:
                return self(node("sqrt", node("inner", a, a)))
            case "lmin", [a]:
                return self.least(self(a), self(UNITS[a.sort]))
            case "lmax", [a]:
                return self(-node("lmin", -a))
            case "norm2", [a]:
                return self(node("max", node("lmax", a), node("lmax", -a)))
            case "cond", [a]:
                return self(node("lmax", a) / node("lmin", a))
            case "min", [a, b]:
                return self(-node("max", -a, -b))
            case "abs" | "pos", [a] if sort == "s":
                return self(node("max", a, -a if op == "abs" else ZERO))
            case "pos", [a]:
                return plus({}, self(a + node("abs", a)), Fraction(1, 2))
            case "abs", [a]:
                factor, rest = scaled(self(a), keep_sign=False)
                return plus({}, symbol(self.name(op, rest), sort), abs(factor))
            case "max" | "eiginner", _:
                return symbol(self.name(op, *sorted(map(self, args), key=text)), sort)
            case "exp" | "log", [a] if as_number(self(a)) == (op == "log"):
                return constant(op == "exp")
        if (exponent := self.exponent(term)) is not None:
            return self.power(self(args[0]), exponent, sort)
        return symbol(self.name(op + "'" * (sort == "e"), *args), sort)

    def exponent(self, term: Node) -> Fraction | None:
        """That of a power, if it is a number."""
        fixed = {"inv": Fraction(-1), "sqrt": Fraction(1, 2)}
        return as_number(self(term.args[1])) if term.op == "pow" else fixed.get(term.op)

    def times(self, a: Poly, b: Poly) -> Poly:
        """The associative product, in which a word stands for itself."""
        self.spend(bulk(a) * bulk(b))
        return collected(
            ((merged(sorted(m + n)), merged(w + v)), c * d)
            for (m, w), c in a.items()
            for (n, v), d in b.items()
        )

    def product(self, a: Poly, b: Poly) -> Poly:
        """The Jordan product."""
        self.spend(bulk(a) * bulk(b))
        terms = []
        for (m, w), c in a.items():
            for (n, v), d in b.items():
                words = self._products(w, v, 3)
                if not words:
                    name = self._named("mul", *map(spelled, sorted([w, v])))
                    self._factors[name], words = (w, v), [((name, 1),)]
                monomial, share = merged(sorted(m + n)), c * d / len(words)
                terms += [((monomial, min(word, word[::-1])), share) for word in words]
        return self._opened(collected(terms))

    def _products(self, w: Word, v: Word, letters: int) -> list[Word]:
        """The words whose mean is w∘v; none, where no theorem says so for the Albert algebra.

        Macdonald's allows two letters at will and a power of a third once. Under a trace, a power
        of a fourth may stand once too, since L is self-adjoint.
        """
        if not w or not v:
            return [w + v]
        counts = Counter(name for name, _ in w + v)
        self.spend(len(w + v))
        if self.albert and (len(counts) > letters or sum(n > 1 for n in counts.values()) > 2):
            return []
        return [merged(a + b) for a in _both_ways(w) for b in _both_ways(v)]

    def _opened(self, a: Poly) -> Poly:
        """Whole powers of a compound atom, or of a compound letter on its own, multiplied out."""
        terms = []
        for (m, w), c in a.items():
            lone = w if len(w) == 1 and w[0][1] % 1 == 0 else ()
            name, exponent = next(
                (p for p in m + lone if p[1] >= 1 and p[0] in self.bases), ("", 0)
            )
            if not name:
                terms.append(((m, w), c))
                continue
            sort, whole = "e" if (name, exponent) in lone else "s", exponent // 1
            rest = self.times({(m, w): c}, symbol(name, sort, -whole))
            terms += self.product(rest, self.power(self.bases[name], whole, sort)).items()
        return collected(terms)

    def power(self, a: Poly, exponent: Fraction | int, sort: str) -> Poly:
        self.spend(abs(int(exponent)))
        whole = exponent % 1 == 0
        if exponent == 0 or as_number(a) == 1:
            return constant(1)
        if not a and exponent > 0:
            return a
        if whole and exponent > 0:
            half = self.power(a, exponent // 2, sort)
            square = self.product(half, half)
            return self.product(square, a) if exponent % 2 else square
        if len(a) == 1:
            (((m, w), c),) = a.items()
            if whole and w == w[::-1]:  # This is Q(u)…Q(v)(z), whose factors are all invertible.
                inverse = {(merged((n, -p) for n, p in m), merged((n, -p) for n, p in w)): 1 / c}
                return self.power(self._opened(inverse), -exponent, sort)
            # An even power would hide the sign of its base from the root.
            if c == 1 and len(m + w) == 1 and (m + w)[0][1] % 2 != 0:
                ((name, own),) = m + w
                power = merged([(name, own * exponent)])
                return self._opened({(power, ()) if m else ((), power): c})
        name = self.name("base" + "'" * (sort == "e"), a)
        self.bases[name] = a
        return self._opened(symbol(name, sort, int(exponent) if whole else exponent))

    def inner(self, a: Poly, b: Poly) -> Poly:
        self.spend(len(a) * len(b))
        terms = []
        for (m, w), c in a.items():
            for (n, v), d in b.items():
                traces = self._traces(w, v)
                scalars: Poly = {(merged(sorted(m + n)), ()): c * d / len(traces)}
                terms += [term for trace in traces for term in self.times(scalars, trace).items()]
        return self._opened(collected(terms))

    def _traces(self, w: Word, v: Word) -> list[Poly]:
        """Polynomials whose mean is ⟨w, v⟩. Under a trace a word may turn and be reversed."""
        found = []
        for word in self._products(w, v, 4):
            while len(word) > 1 and word[0][0] == word[-1][0]:
                word = merged(word[-1:] + word[:-1])
            found.append(self._necklace(word))
        return found or [symbol(self._named("inner", *map(spelled, sorted([w, v]))), "s")]

    def _necklace(self, word: Word) -> Poly:
        self.spend(len(word) ** 2 // 16)
        turns = sorted(u[k:] + u[:k] for u in _both_ways(word) for k in range(len(u)))
        if len(word) == 1 and word[0][1] == 1 and word[0][0] in self._factors:
            return self.inner(*map(_alone, self._factors[word[0][0]]))
        for (name, exponent), *rest in turns:
            is_compound = name in self.bases and name not in dict(rest)
            if is_compound and exponent >= 1 and exponent % 1 == 0:
                return self.inner(self.power(self.bases[name], exponent, "e"), _alone(tuple(rest)))
        return symbol(self._named("trace", spelled(turns[0])), "s") if word else self(node("r"))

    def least(self, a: Poly, unit: Poly) -> Poly:
        """λmin, with a multiple of the unit and a positive number taken out."""
        ((_, one),) = unit
        shift: Poly = {(m, ()): c for (m, w), c in a.items() if w == one}
        factor, rest = scaled({key: c for key, c in a.items() if key[1] != one}, keep_sign=True)
        return plus(shift, symbol(self.name("lmin", rest), "s") if rest else {}, factor)

    def apply(self, operator: Node, y: Poly) -> Poly:
        self.spend(1 + len(y) // 4)
        op, args, exponent = operator.op, operator.args, self.exponent(operator)
        match op, args:
            case "I", _:
                return y
            case "L", [x]:
                return self.product(self(x), y)
            case "Q", [x, *other]:
                u, v, jordan = self(x), self(other[0] if other else x), self.product
                both = plus(jordan(u, jordan(v, y)), jordan(v, jordan(u, y)))
                return plus(both, jordan(jordan(u, v), y), -1)
            case "add" | "sub", [a, b]:
                return plus(self.apply(a, y), self.apply(b, y), 1 if op == "add" else -1)
            case "neg", [a]:
                return plus({}, self.apply(a, y), -1)
            case "mul", [a, b] if a.sort == b.sort:
                return self.apply(a, self.apply(b, y))
            case "mul" | "div", [a, b]:
                a, b = (b, a) if a.sort == "s" else (a, b if op == "mul" else node("inv", b))
                return self.product(self(b), self.apply(a, y))
            case "pow", [a, _] if exponent is not None and exponent % 1 == 0:
                for _ in range(abs(exponent.numerator)):
                    y = self.apply(a if exponent > 0 else node("inv", a), y)
                return y
            case "inv", [a] if self(a) == GENERIC:
                return y
            case "inv", [a] if a.op == "Q" and len(a.args) == 1:
                return self.apply(node("Q", node("inv", a.args[0])), y)
            case "inv", [a] if a.op == "mul":
                return self.apply(node("inv", a.args[1]) * node("inv", a.args[0]), y)
        name = self.name(operator.value or op, *args)
        return {(m, ((self._named("apply", name, spelled(w)), 1),)): c for (m, w), c in y.items()}
