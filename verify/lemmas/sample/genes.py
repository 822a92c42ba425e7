"""The free numbers of a plan on one algebra. Whatever their values, they make a sample."""

from enum import IntEnum

import numpy as np

from algebras import Algebra
from algebras.domains.base import Array
from verify.lemmas.language.terms import Sort, Term
from verify.lemmas.sample.planning.plan import Plan, Step
from verify.lemmas.sample.repeated import multiplicities

_LARGEST_TURN = 64.0


class Kind(IntEnum):
    SIGNED = 0
    NON_NEGATIVE = 1
    POSITIVE = 2
    TURN = 3
    SHARE = 4
    """A place between two bounds, from 0 to 1."""
    CHOICE = 5
    """A whole number: one of the eigenvalues that are allowed, an index, or a count."""


class Layout:
    """Where each variable's genes lie in a row. With `plain`, free elements are coordinates."""

    def __init__(self, plan: Plan, space: Algebra, plain: bool = False) -> None:
        self.plan, self.space = plan, space
        self.values: dict[Term, slice] = {}
        self.turns: dict[Term, slice] = {}
        self.shares: dict[Term, slice] = {}
        self.counts: dict[Term, slice] = {}
        self.plain: set[Term] = set()
        self._kinds: list[Kind] = []
        frames: dict[Term, slice] = {}
        for step in plan.steps:
            if step.formula is None:
                self._place(step, plain, frames)
        self.kinds = np.array(self._kinds, dtype=int)
        self.size = len(self._kinds)

    def legal(self, genes: Array) -> Array:
        """The nearest genes that are within their ranges."""
        kinds = self.kinds
        genes = np.where(kinds == Kind.POSITIVE, np.abs(genes) + (genes == 0), genes)
        low = np.select([kinds == Kind.SIGNED, kinds == Kind.TURN], [-np.inf, -_LARGEST_TURN], 0)
        high = np.select([kinds == Kind.SHARE, kinds == Kind.TURN], [1, _LARGEST_TURN], np.inf)
        return np.clip(genes, low, high)

    def _place(self, step: Step, plain: bool, frames: dict[Term, slice]) -> None:
        unknown, space = step.variable, self.space
        spectral = step.does("sphere", "determinant", "rank")
        if unknown.sort is Sort.SCALAR:
            self.values[unknown] = self._take(Kind.CHOICE if step.does("index") else Kind.SIGNED, 1)
        elif unknown.sort is Sort.SUBSPACE:
            self.values[unknown] = self._take(Kind.SIGNED, space.dim * min(step.spare, space.dim))
            self.counts[unknown] = self._take(Kind.CHOICE, 1)
        elif unknown.sort is Sort.OPERATOR:
            self.values[unknown] = self._take(Kind.POSITIVE, space.dim)
            self.turns[unknown] = self._take(Kind.TURN, space.dim * (space.dim - 1) // 2)
        elif plain and step.sign < 0 and not (step.roots or step.frame or spectral):
            self.values[unknown] = self._take(Kind.SIGNED, space.dim)
            self.plain.add(unknown)
        else:
            kind = Kind.CHOICE if step.roots else Kind(step.sign + 1)
            self.values[unknown] = self._take(kind, eigenvalues := len(multiplicities(space)))
            owner = step.frame or unknown
            if owner not in frames:
                frames[owner] = self._take(Kind.TURN, space.dim - eigenvalues)
            self.turns[unknown] = frames[owner]
        if step.does("between", "scale"):
            self.shares[unknown] = self._take(Kind.SHARE, 1)

    def _take(self, kind: Kind, count: int) -> slice:
        self._kinds += [kind] * count
        return slice(len(self._kinds) - count, len(self._kinds))


def shortened(genes: Array, bits: int) -> Array:
    """Rounded to a few significant bits, so that exact arithmetic on them stays cheap."""
    mantissas, exponents = np.frexp(genes)
    return np.ldexp(np.round(mantissas * 2.0**bits), exponents - bits)
