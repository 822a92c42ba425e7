"""From genes to a point, by the same steps in float64 and on fractions."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import arb, fmpq

from algebras import Algebra, Element, FlintReals, Operator, UncomputableError
from algebras.domains.base import Array, Domain, transpose
from algebras.domains.rationals import QQ
from algebras.functions import Function
from algebras.numbers import nearest_float
from verify.lemmas.language.terms import Sort, Term, subterms
from verify.lemmas.language.values.evaluation import SCALARS, Value, ceiling, compute, evaluate
from verify.lemmas.language.values.rigorous import entries
from verify.lemmas.sample.frames import assemble
from verify.lemmas.sample.genes import Layout
from verify.lemmas.sample.newton import System
from verify.lemmas.sample.planning.plan import Move, Step, sides_of
from verify.lemmas.sample.projection import projection
from verify.lemmas.sample.repeated import multiplicities
from verify.lemmas.witness.subspaces import projector

_MAX_BINARY_EXPONENT = 20_000
_SPECTRAL_MOVES = ("rank", "sphere", "determinant")


class Construction:
    """Over ℚ, an irrational term is rounded to `bits` bits, and `rounded` says that one was."""

    def __init__(self, layout: Layout, domain: Domain, genes: Array, bits: int = 64) -> None:
        self.layout, self.space, self.domain, self.genes = layout, layout.space, domain, genes
        self.bits = bits
        self.rounded = False
        self.values: dict[Term, Value] = {}
        with domain.working():
            for step in layout.plan.steps:
                made = self._value(step.formula) if step.formula else self._drawn(step)
                self.values[step.variable] = made.like(domain.settle(entries(made)))

    def _drawn(self, step: Step) -> Value:
        unknown, layout = step.variable, self.layout
        coords = self.genes[..., layout.values[unknown]]
        if unknown.sort is Sort.OPERATOR:
            return self._operator(coords, self.genes[..., layout.turns[unknown]])
        if unknown.sort is Sort.SUBSPACE:
            return self._span(step, coords, self.genes[..., layout.counts[unknown]])
        if step.roots:
            places = np.round(np.abs(coords.astype(float))).astype(int)
            coords = self.domain.array(list(step.roots))[np.minimum(places, len(step.roots) - 1)]
        for move in step.moves:
            if move.kind == "rank":
                coords = self._rank(move.relations[0], unknown, coords)
            elif move.kind in _SPECTRAL_MOVES:
                target = self._value(move.relations[0].args[1]).coords
                coords = getattr(self, f"_{move.kind}")(coords, target)
        if unknown in layout.turns:
            turns = self.genes[..., layout.turns[unknown]]
            coords = assemble(self.space, self.domain, coords, turns)
        value = Element(SCALARS if unknown.sort is Sort.SCALAR else self.space, self.domain, coords)
        for move in step.moves:
            if move.kind not in _SPECTRAL_MOVES:
                value = value.like(getattr(self, f"_{move.kind}")(move, unknown, value))
        return value

    def _operator(self, pivots: Array, turns: Array) -> Operator:
        dim = self.space.dim
        factor = np.broadcast_to(self.domain.eye(dim), (*pivots.shape[:-1], dim, dim)).copy()
        factor[(..., *np.tril_indices(dim, -1))] = turns
        form = self.domain.matmul(factor * pivots[..., None, :], transpose(factor))
        return Operator(self.space, self.domain, form / self.space.weights[:, None])

    def _span(self, step: Step, drawn: Array, count: Array) -> Operator:
        """Of what must lie in it, and of some drawn elements, made orthogonal to what must not."""
        space, domain = self.space, self.domain
        inside, outside = (
            [self._value(member).coords for member in side]
            for side in sides_of(step.moves[0].relations)
        )
        barred = projector(space, domain, outside)
        for k, vector in enumerate(np.split(drawn, drawn.shape[-1] // space.dim, axis=-1)):
            allowed = vector - barred(Element(space, domain, vector)).coords
            lost = _total(abs(allowed)) <= _total(abs(vector)) * domain.epsilon * 2**20
            inside.append(np.where((count > k) & ~lost, allowed, allowed * 0))
        return projector(space, domain, inside)

    # Moves on the eigenvalues.

    def _rank(self, statement: Term, unknown: Term, eigenvalues: Array) -> Array:
        limit = self._value(next(t for t in statement.args if unknown not in t.variables)).coords
        order = np.argsort(-abs(eigenvalues), axis=-1, kind="stable")
        totals = multiplicities(self.space)[order].cumsum(axis=-1)
        places = np.take_along_axis(totals, np.argsort(order, axis=-1), axis=-1)
        kept = places < limit if statement.op == "<" else places <= limit
        return np.where(kept, eigenvalues, eigenvalues * 0)

    def _sphere(self, eigenvalues: Array, radius: Array) -> Array:
        """The mirror image of a pole is a rational unit vector, even if the mirror is rounded."""
        eigenvalues = _over(eigenvalues, abs(eigenvalues).max(axis=-1, keepdims=True))
        counts = multiplicities(self.space)
        length = _total(eigenvalues * eigenvalues * counts)
        if self.domain.exact:
            roots = (Fraction(math.sqrt(nearest_float(square))) for square in length.flat)
            short = [root.limit_denominator(2 ** (self.bits // 8)) for root in roots]
            length = QQ.array(short).reshape(length.shape)
        else:
            length = np.sqrt(length)
        simple = np.where(counts == 1, abs(eigenvalues), -1)
        largest = np.argmax(simple, axis=-1)[..., None] == np.arange(len(counts))
        pole = np.where(largest, np.where(eigenvalues > 0, -1, 1), 0)
        normal = eigenvalues - length * pole
        share = _over(_total(normal * pole) * 2, _total(normal * normal * counts))
        return (pole - normal * share) * radius

    def _determinant(self, eigenvalues: Array, target: Array) -> Array:
        others = (eigenvalues ** multiplicities(self.space))[..., 1:].prod(axis=-1, keepdims=True)
        return np.concatenate(
            [_over(target + eigenvalues[..., :1] * 0, others), eigenvalues[..., 1:]], -1
        )

    # Moves on the value.

    def _index(self, move: Move, unknown: Term, value: Element) -> Array:
        """The genes 0, 1, 2, 3, … count in from each end of the range by turns."""
        low, high = (self._value(bound) for bound in move.relations[0].args[1:])
        first, last = ceiling(low), -ceiling(-high)
        gene = np.round(value.coords.astype(float))
        steps = np.where(gene % 2, -(gene + 1) // 2, gene // 2)
        with np.errstate(all="ignore"):
            return self.domain.array(np.nan_to_num(first + steps % np.maximum(last - first + 1, 1)))

    def _shift(self, move: Move, unknown: Term, value: Element) -> Array:
        side, target = self._sides(move.relations[0], unknown, value)
        return value.coords + (target - side) * self.space.identity(self.domain)

    def _scale(self, move: Move, unknown: Term, value: Element) -> Array:
        statement = move.relations[0]
        left, right = self._sides(statement, unknown, value)
        ratio = _over(right, left)
        movable = (ratio > 0) & (left != 0)
        one = self.domain.array([1])
        factor = self._power(np.where(movable, ratio, one), 1 / move.degree)
        if statement.op != "==":
            share = self._share(unknown, True, statement.op == "<")
            shrinking = (left > 0) == (move.degree > 0)
            factor = np.where(shrinking, factor * share, factor / share)
        return value.coords * np.where(movable, factor, one)

    def _secant(self, move: Move, unknown: Term, value: Element) -> Array:
        """Any other scalar equation, along a line that keeps the frame and the cone."""
        free = all(step.sign < 0 for step in self.layout.plan.steps if step.variable is unknown)
        line = value.algebra.identity(self.domain) if free else value.coords

        def excess(distance: Array) -> Array:
            moved = value.like(value.coords + line * distance)
            left, right = self._sides(move.relations[0], unknown, moved)
            return left - right

        here = value.coords[..., :1] * 0
        stride, residual = here + self.domain.scalar(fmpq(1, 8)), excess(here)
        grid = fmpq(2) ** self.bits
        for _ in range(24 + self.bits.bit_length()):
            if not (abs(residual) > 0).any() or not (abs(stride) > 0).any():
                break
            here, before = here + stride, residual
            residual = excess(here)
            stride = np.where(
                residual == before, here * 0, _over(stride * residual, before - residual)
            )
            stride = np.clip(stride, -(abs(here) + 1), abs(here) + 1)
            if self.domain.exact:
                self.rounded = True
                stride = QQ.map(lambda number: (number * grid).round() / grid, stride)
        return value.coords + line * here

    def _newton(self, move: Move, unknown: Term, value: Element) -> Array:
        differences = [equation.args[0] - equation.args[1] for equation in move.relations]
        others = {v for term in differences for v in term.variables} - {unknown}
        system = System(differences, unknown, self.space, {v: self.values[v] for v in others})
        if not self.domain.exact:
            return system.solution(value, self.domain)
        reals = FlintReals(bits=self.bits)
        return self._rational(Element(self.space, reals, system.solution(value, reals))).coords

    def _between(self, move: Move, unknown: Term, value: Element) -> Array:
        """Inside the interval that inequalities leave for a scalar."""
        gene = value.coords
        bounds, present = [gene, gene], [np.zeros(gene.shape, bool)] * 2
        strict: list[Array] = [False, False]
        for statement in move.relations:
            matrix, excess = self._linear((statement,), unknown, value)
            slope = matrix[..., 0]
            bound = _over(-excess, slope)
            for side, limits in enumerate((slope < 0, slope > 0)):
                tighter = bound < bounds[side] if side else bound > bounds[side]
                tighter = limits & (tighter | ~present[side])
                bounds[side] = np.where(tighter, bound, bounds[side])
                strict[side] = np.where(tighter, statement.op == "<", strict[side])
                present[side] = present[side] | limits
        low, high = bounds
        step = np.where((gene == 0) & (strict[0] | strict[1]), gene + 1, abs(gene))
        step = step + (abs(low) + abs(high)) * self._fuzz()
        inside = low + (high - low) * self._share(unknown, *strict)
        one_sided = np.where(present[0], low + step, np.where(present[1], high - step, gene))
        return np.where(present[0] & present[1], inside, one_sided)

    def _reflect(self, move: Move, unknown: Term, value: Element) -> Array:
        """Into a half-space: onto its boundary if that is allowed, and otherwise across it."""
        matrix, offset = self._linear(move.relations, unknown, value)
        row = matrix[..., 0, :]
        excess = _total(row * value.coords) + offset
        normal = row / value.algebra.weights
        distance = _over(np.where(excess > 0, excess, excess * 0), _total(row * normal))
        return value.coords - normal * distance * (1 + (move.relations[0].op == "<") + self._fuzz())

    def _project(self, move: Move, unknown: Term, value: Element) -> Array:
        matrix, offset = self._linear(move.relations, unknown, value)
        return projection(self.domain, matrix, offset, value.coords, value.algebra.weights)

    # Terms.

    def _share(self, unknown: Term, open_below: Array, open_above: Array) -> Array:
        share = self.genes[..., self.layout.shares[unknown]]
        edge = self.domain.scalar(fmpq(1, 2))
        share = np.where((share == 0) & open_below, share + edge, share)
        share = np.where((share == 1) & open_above, share - edge, share)
        return share * (1 - 2 * self._fuzz()) + self._fuzz()

    def _fuzz(self) -> fmpq | int:
        """How far to keep from a bound that may have been rounded."""
        return fmpq(1, 2) ** (self.bits * 3 // 4) if self.rounded else 0

    def _sides(self, statement: Term, unknown: Term, value: Element) -> list[Array]:
        known = self._known(statement.args, {**self.values, unknown: value})
        return [known[side].coords + value.coords[..., :1] * 0 for side in statement.args]

    def _linear(self, statements: tuple[Term, ...], unknown: Term, value: Element) -> list[Array]:
        """A and b such that the left sides minus the right are A·unknown + b."""
        domain, dim = self.domain, value.algebra.dim
        differences = tuple(statement.args[0] - statement.args[1] for statement in statements)
        terms = _program(differences)
        known = self._known([t for t in terms if unknown not in t.variables], self.values)
        trials = np.concatenate([domain.zeros((1, dim)), domain.eye(dim)])
        trials = trials.reshape(dim + 1, *[1] * (value.coords.ndim - 1), dim)
        images = evaluate(terms, self.space, domain, {**known, unknown: value.like(trials)})
        spread = domain.zeros((dim + 1, *value.coords.shape[:-1], 1))
        rows = np.concatenate([images[term].coords + spread for term in differences], axis=-1)
        return [np.moveaxis(rows[1:] - rows[0], 0, -1), rows[0]]

    def _value(self, term: Term) -> Value:
        value = self._known([term], self.values)[term]
        return value.like(value.coords + self.domain.zeros((*self.genes.shape[:-1], 1)))

    def _known(self, roots: Iterable[Term], known: dict[Term, Value]) -> dict[Term, Value]:
        if missing := tuple(root for root in roots if root not in known):
            known |= evaluate(_program(missing), self.space, self.domain, known, self._operation)
        return known

    def _operation(self, term: Term, args: list[Value], space: Algebra, domain: Domain) -> Value:
        try:
            return compute(term, args, space, domain)
        except UncomputableError:
            if not domain.exact:
                raise
        reals = FlintReals(bits=self.bits)
        return self._rational(compute(term, [arg.to(reals) for arg in args], space, reals))

    def _power(self, values: Array, exponent: Fraction) -> Array:
        if exponent.denominator == 1:
            return values**exponent.numerator
        root = Function("root", exponent)
        try:
            return self.domain.apply(root, values)
        except UncomputableError:
            near = Element(SCALARS, QQ, values).to(FlintReals(bits=self.bits))
            return self._rational(near.function(root)).coords

    def _rational(self, near: Value) -> Value:
        if not all(map(is_moderate, entries(near).flat)):
            raise UncomputableError("a term is too large or too small to write as a fraction")
        self.rounded = True
        return near.to(QQ)


@lru_cache(maxsize=1024)
def _program(roots: tuple[Term, ...]) -> list[Term]:
    return subterms(roots)


def point_of(space: Algebra, variable: Term, domain: Domain, numbers: Array) -> Value:
    """A variable's value from its entries in a row, or from a batch of such rows."""
    if variable.sort in (Sort.OPERATOR, Sort.SUBSPACE):
        return Operator(space, domain, numbers.reshape(*numbers.shape[:-1], space.dim, space.dim))
    return Element(SCALARS if variable.sort is Sort.SCALAR else space, domain, numbers)


def is_moderate(number: arb) -> bool:
    """Whether it can be written as a fraction of a reasonable length."""
    return number.is_finite() and abs(number.mid().man_exp()[1]) < _MAX_BINARY_EXPONENT


def _total(values: Array) -> Array:
    return values.sum(axis=-1, keepdims=True)


def _over(top: Array, bottom: Array) -> Array:
    """A quotient that does no harm where the divisor is zero: the sample is judged later."""
    return top / np.where(bottom == 0, 1, bottom)
