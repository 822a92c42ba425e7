"""By how much each relation holds, relative to the size of its terms. A hint, and never a verdict.

A margin is negative where the relation fails, and zero where an equality holds.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import reduce

import numpy as np

from algebras import Algebra, Element, Operator
from algebras.domains.base import Array, Domain, Scalar
from algebras.domains.float64 import FLOAT64
from verify.lemmas.language.indices import FOLDS
from verify.lemmas.language.lowering import atoms, is_closed
from verify.lemmas.language.terms import Sort, Term, is_zero, scalar, subterms
from verify.lemmas.language.values.evaluation import (
    Value,
    as_scalar,
    compute,
    evaluate,
    fixed_number,
    folded,
    is_diagonal,
    rounded_rank,
)

_SIZE_OF_ARGUMENT = ("neg", "trace", "lmin", "lmax", "eig", "norm", "norm2", "abs", "pos", "L")


def is_strict(atom: Term) -> bool:
    return atom.op != "iff" and not is_closed(atom)


class Margins:
    """Every result is an array with one last axis of length 1, after those of the batch."""

    def __init__(
        self,
        space: Algebra,
        domain: Domain,
        point: Mapping[Term, Value],
        tolerance: Scalar,
        *,
        rough: bool = False,
    ) -> None:
        """With `rough`, a least eigenvalue that is plainly positive is found to a few digits."""
        self.rough = rough
        self.space, self.domain, self.tolerance = space, domain, tolerance
        self.values = dict(point)
        self._slacks: dict[Term, Array] = {}
        self._sizes: dict[tuple[Term, bool], Array] = {}

    def compute(self, terms: Iterable[Term]) -> None:
        """Terms in `subterms` order."""
        self.values = evaluate(terms, self.space, self.domain, self.values, self._operation)

    def _operation(self, term: Term, args: list[Value], space: Algebra, domain: Domain) -> Value:
        if term.op != "rank":
            return compute(term, args, space, domain)
        with domain.working():  # What cancels to zero has rank 0, whatever rounding leaves.
            return as_scalar(domain, rounded_rank(args[0], self.size(term.args[0])))

    def value(self, term: Term) -> Value:
        if term not in self.values:
            self.compute(subterms([term]))
        return self.values[term]

    def slack(self, atom: Term) -> Array:
        """The margin before it is scaled."""
        if atom not in self._slacks:
            with self.domain.working():
                self._slacks[atom] = self.domain.settle(self._slack(atom))
        return self._slacks[atom]

    def margin(self, atom: Term, deep: bool = True) -> Array:
        """A deep size bounds what rounding can do; a shallow one sees violations below that."""
        if atom.op == "iff":
            return self.slack(atom)
        if atom.op == "or":
            return self._either(atom, lambda inner: self.margin(inner, deep))
        with self.domain.working():
            size = self.domain.settle(sum(self.size(side, deep) for side in atom.args))
            return self.domain.settle(self.slack(atom) / np.where(size == 0, 1, size))

    def holds(self, atom: Term) -> Array:
        if atom.op == "or":
            return self._either(atom, self.holds)
        margin = self.margin(atom)
        with self.domain.working():
            return margin > self.tolerance if is_strict(atom) else margin >= -self.tolerance

    def _either(self, atom: Term, measure: Callable[[Term], Array]) -> Array:
        """The best of the sides, each as good as the worst of its parts."""
        sides = (reduce(np.minimum, map(measure, atoms(side))) for side in atom.args)
        return reduce(np.fmax if self.domain.dtype is float else np.maximum, sides)

    def size(self, term: Term, deep: bool = True) -> Array:
        """What the term would come to if nothing in it cancelled."""
        if (term, deep) not in self._sizes:
            with self.domain.working():
                self._sizes[term, deep] = self._size(term, deep)
        return self._sizes[term, deep]

    def norm(self, value: Value) -> Array:
        if isinstance(value, Operator):
            squares = (value.matrix * value.matrix).sum(axis=-1) / value.algebra.dim
        elif value.algebra.dim == 1:
            return abs(self.domain.settle(value.coords))
        elif self.domain.dtype is float:
            return np.sqrt((value.coords * value.coords) @ value.algebra.weights)[..., None]
        else:
            squares = value.coords * value.coords * value.algebra.weights
        return np.sqrt(self.domain.settle(squares.sum(axis=-1, keepdims=True)))

    def _slack(self, atom: Term) -> Array:
        if atom.op == "iff":
            return self._agreement(*map(atoms, atom.args))
        if atom.op == "or":
            return self.margin(atom)
        low, high = atom.args
        difference = self.value(high) if is_zero(low) else self.value(high) - self.value(low)
        if atom.op in ("==", "!="):
            return self.norm(difference) * (1 if atom.op == "!=" else -1)
        if low.sort is Sort.SCALAR:
            return difference.coords
        if low.sort is Sort.OPERATOR:  # As a term, it is checked to be self-adjoint.
            return self.value(scalar("lmin", high - low)).coords
        if not self.rough or is_diagonal(difference):
            return difference.eigenvalues()[..., -1:]
        rows = difference.coords.reshape(-1, self.space.dim)
        spectra = Element(self.space, FLOAT64, rows.astype(float)).eigenvalues()
        plain = spectra[:, -1] > np.maximum(spectra[:, 0] * 1e-9, 1e-100)
        least = self.domain.array(np.where(plain, spectra[:, -1], 0))
        if not plain.all():
            least[~plain] = difference.like(rows[~plain]).eigenvalues()[:, -1]
        return least.reshape(*difference.coords.shape[:-1], 1)

    def _agreement(self, *sides: list[Term]) -> Array:
        left, right = (reduce(np.minimum, map(self.margin, side)) for side in sides)
        truths = [reduce(np.logical_and, map(self.holds, side)) for side in sides]
        nearer, further = np.minimum(abs(left), abs(right)), np.maximum(abs(left), abs(right))
        return np.where(truths[0] == truths[1], nearer, -further)

    def _size(self, term: Term, deep: bool) -> Array:
        def of(place: int) -> Array:
            return self.size(term.args[place], deep)

        if term.op in ("add", "sub"):
            return of(0) + of(1)
        if term.op in FOLDS:
            self.value(term)
            return folded(term, self.values, lambda part: self.size(part, deep)).coords
        if term.op in _SIZE_OF_ARGUMENT:
            return of(0)
        if term.op == "div":
            return of(0) / self.norm(self.value(term.args[1]))
        if term.op == "mul" and (deep or Sort.SCALAR in (term.args[0].sort, term.args[1].sort)):
            return of(0) * of(1)
        if term.op == "inner" and not deep:
            x, y = (self.value(arg).coords for arg in term.args)
            return (abs(x * y) * self.space.weights).sum(axis=-1, keepdims=True)
        match term.op if deep else "":
            case "apply" if term.args[0].sort is Sort.SUBSPACE:
                return of(1)
            case "inner" | "eiginner" | "apply":
                return of(0) * of(1)
            case "quad" | "triple":
                return of(0) * of(-2) * of(-1)
            case "Q":
                return of(0) * of(-1)
            case "det":
                return (of(0) / self.domain.scalar(self.space.rank**0.5)) ** self.space.rank
            case "log":
                return self.norm(self.value(term)) + 1
            case "pow" if (power := fixed_number(term.args[1], self.space)) and power in range(9):
                return of(0) ** power.numerator
        return self.norm(self.value(term))
