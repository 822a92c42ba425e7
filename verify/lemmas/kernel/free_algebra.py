"""Route 1: expansion in non-commuting letters, with x∘y = (xy + yx)/2.

What expands to zero vanishes on every special algebra. `transfers` and `trace_transfers` say
when a theorem carries that over to the Albert algebra.
"""

from collections.abc import Iterable
from fractions import Fraction

from verify.lemmas.kernel.letters import letters_of
from verify.lemmas.kernel.scope import Budget, OutOfReach
from verify.lemmas.language.terms import Sort, Term, subterms

Word = tuple[tuple[int, Fraction | int], ...]
"""Powers of numbered letters, no two neighbours alike."""
Polynomial = dict[tuple[Word, Word], Fraction]
"""From (sorted word of scalars, word of elements) to its coefficient, which is never zero."""
Shape = frozenset[tuple[Term, bool]]
"""The letters of one Jordan monomial, each with whether the monomial is linear in it."""

_MAX_SHAPES = 2000


class FreeAlgebra:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.bases: list[Term] = []
        self._numbers: dict[Term, int] = {}
        self._expanded: dict[Term, Polynomial] = {}

    def expand(self, lettered: Term) -> Polynomial:
        if lettered not in self._expanded:
            for term in subterms([lettered]):
                if term not in self._expanded:
                    self._expanded[term] = self._step(term, [self._expanded[a] for a in term.args])
        return self._expanded[lettered]

    def trace(self, lettered: Term) -> Polynomial:
        """The trace, in which a word equals its rotations and its reverse."""
        terms = self.expand(lettered).items()
        self.budget.spend(sum(len(word) for (_, word), _ in terms))
        return _collect(((scalars, _necklace(word)), value) for (scalars, word), value in terms)

    def _step(self, term: Term, args: list[Polynomial]) -> Polynomial:
        self.budget.spend(sum(map(len, args)) // 8)
        match term.op, args:
            case "number", _:
                return _collect([(((), ()), term.value)])
            case "e", _:
                return {((), ()): Fraction(1)}
            case "letter", _:
                base, exponent = term.value
                word = ((self._number(base), int(exponent) if exponent % 1 == 0 else exponent),)
                return {(word, ()) if term.sort is Sort.SCALAR else ((), word): Fraction(1)}
            case "add", [a, b]:
                return _collect([*a.items(), *b.items()])
            case "sub", [a, b]:
                return _collect([*a.items(), *((key, -value) for key, value in b.items())])
            case "neg", [a]:
                return {key: -value for key, value in a.items()}
            case "mul", [a, b]:
                self.budget.spend(len(a) * len(b))
                return _collect(_symmetrised_products(a, b))
        raise OutOfReach(f"{term.op} is not polynomial")

    def _number(self, base: Term) -> int:
        if base not in self._numbers:
            self._numbers[base] = len(self.bases)
            self.bases.append(base)
        return self._numbers[base]


def transfers(lettered: Term) -> str | None:
    """The theorem by which an identity of special algebras holds in all, if one applies.

    Degrees are read from the Jordan term, since its expansion can cancel a letter.
    """
    shapes = _shapes(lettered)
    if shapes is None:
        return None
    letters = {letter for shape in shapes for letter, _ in shape}
    if len(letters) <= 2:
        return "shirshov-cohn"
    nonlinear = {letter for shape in shapes for letter, linear in shape if not linear}
    if len(letters) == 3 and letters - nonlinear:
        return "macdonald"
    # Without roots and inverses, the parts of each multidegree are identities of their own.
    polynomial = all(n == 1 for base, n in letters_of(lettered) if base.sort is Sort.ELEMENT)
    return "macdonald" if polynomial else None


def trace_transfers(lettered: Term) -> bool:
    """Whether the necklaces of this trace have a meaning on the Albert algebra too.

    A word w in two letters gives the element (w + w*)/2 of the special algebra they generate.
    Its trace, or its inner product with one more letter, is the value of the necklace.
    """
    return _shapes(lettered) is not None


def _shapes(lettered: Term) -> set[Shape] | None:
    """None unless each monomial has at most two letters, or three and is linear in one."""
    found: dict[Term, set[Shape]] = {}
    for term in subterms([lettered]):
        args = [found[arg] for arg in term.args]
        if term.sort is Sort.SCALAR or term.op == "e":
            shapes: set[Shape] = {frozenset()}
        elif term.op == "letter":
            shapes = {frozenset([(term.value[0], term.value[1] == 1)])}
        elif term.op == "mul":
            if len(args[0]) * len(args[1]) > 50 * _MAX_SHAPES:
                return None
            shapes = {_merged(a, b) for a in args[0] for b in args[1]}
        else:
            shapes = set().union(*args)
        if len(shapes) > _MAX_SHAPES or not all(map(_is_small, shapes)):
            return None
        found[term] = shapes
    return found[lettered]


def _is_small(shape: Shape) -> bool:
    return len(shape) <= 2 or (len(shape) == 3 and any(linear for _, linear in shape))


def _merged(a: Shape, b: Shape) -> Shape:
    shared = {letter for letter, _ in a} & {letter for letter, _ in b}
    return frozenset((letter, linear and letter not in shared) for letter, linear in a | b)


def _symmetrised_products(
    a: Polynomial, b: Polynomial
) -> Iterable[tuple[tuple[Word, Word], Fraction]]:
    for (left_scalars, left), left_value in a.items():
        for (right_scalars, right), right_value in b.items():
            scalars = _reduced(sorted(left_scalars + right_scalars))
            half = left_value * right_value / 2
            yield (scalars, _reduced(left + right)), half
            yield (scalars, _reduced(right + left)), half


def _reduced(powers: Iterable[tuple[int, Fraction | int]]) -> Word:
    word: list[tuple[int, Fraction | int]] = []
    for letter, exponent in powers:
        if word and word[-1][0] == letter:
            exponent += word.pop()[1]
        if exponent:
            word.append((letter, exponent))
    return tuple(word)


def _necklace(word: Word) -> Word:
    while len(word) > 1 and word[0][0] == word[-1][0]:
        word = _reduced(word[-1:] + word[:-1])
    return min((w[k:] + w[:k] for w in (word, word[::-1]) for k in range(len(w))), default=())


def _collect(terms: Iterable[tuple[tuple[Word, Word], Fraction]]) -> Polynomial:
    total: Polynomial = {}
    for key, value in terms:
        total[key] = total[key] + value if key in total else value
    return {key: value for key, value in total.items() if value}
