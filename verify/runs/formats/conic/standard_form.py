"""A model in the form (P), exactly, with the way back to its own variables.

Inequalities get slacks, and free variables are eliminated: splitting one into a difference would
leave (D) without an interior point.
"""

from collections.abc import Mapping, Sequence
from itertools import groupby

from flint import fmpq

from algebras import Algebra, InputError, algebra
from algebras.families.direct_sum import direct_sum
from algebras.families.orthant import Orthant
from algebras.names import MAX_DIM
from verify.runs.formats.conic.cones import Cone, Kind, dimension, spans, weights
from verify.runs.formats.conic.elimination import Elimination
from verify.runs.formats.conic.model import Model
from verify.runs.formats.conic.sparse import Vector, add_multiple, combination, dot, element
from verify.runs.problem import Extremes, Problem


class StandardForm:
    """`problem` is `model` as (P). That is the given model, or its dual if that has fewer rows.

    While they are eliminated, the unknowns are x, then the free variables, then the constant 1.
    """

    def __init__(self, given: Model) -> None:
        self.notes = list(given.notes)
        self.model = model = given
        if _takes_dual(given):
            self.model = model = given.dual()
            self.notes.append("The file's problem is (D) here, and its dual is (P): fewer rows.")
        cones = [*model.variables, *model.constraints]
        parts = [part for cone in cones if (part := cone.image)]
        self._dim = sum(part.dim for part in parts)
        self._one = self._dim + dimension(model.variables, Kind.FREE)
        self._forms: list[Vector] = []
        equations = self._equations()
        self._cost_row = len(equations)
        cost = self._substituted({j: value * model.sense for j, value in model.cost.items()})
        self._elimination = Elimination(
            [*equations, cost], passive=self._cost_row, constant=self._one
        )
        self._elimination.eliminate(range(self._dim, self._one))
        self._extremes = self._measured(equations, cost) if self._elimination.pivots else Extremes()
        rows = self._elimination.active
        cost = rows.pop(self._cost_row)
        free_rows = (span for cone, span in spans(model.constraints) if cone.kind is Kind.FREE)
        for span in free_rows:
            for index in range(span.start, span.stop):
                del rows[index]
        self.sources = list(rows)
        # A free variable that is left has no row. If it has a cost, it is a ray downhill, and
        # stays as one non-negative variable so that (P) is unbounded exactly when the model is.
        self._rays = {j: value for j, value in cost.items() if self._dim <= j < self._one}
        self._describe()
        self.problem = self._problem(parts if _is_standard(model) else _merged(parts), cost, rows)

    @property
    def has_ray(self) -> bool:
        """Whether the last coordinate of x is a ray downhill that elimination has exposed."""
        return bool(self._rays)

    def variables(self, x: Sequence[fmpq], *, ray: bool = False) -> list[fmpq]:
        """The model's variables at the point, or along the ray, with these coordinates."""
        values = [*x[: self._dim], *[fmpq()] * (self._one - self._dim), fmpq(not ray)]
        for k, (column, cost) in enumerate(self._rays.items(), self._dim):
            values[column] = -x[k] if cost > 0 else x[k]
        self._elimination.back_substitute(values)
        return [dot(form, values) for form in self._forms]

    def multipliers(self, y: Sequence[fmpq], *, ray: bool = False) -> list[fmpq]:
        """The model's multipliers at the point, or along the ray, y of (D)."""
        factors = {**dict(zip(self.sources, y, strict=False)), self._cost_row: -fmpq(not ray)}
        total = self._elimination.original(factors)
        return [total.get(i, fmpq()) / w for i, w in enumerate(weights(self.model.constraints))]

    def _equations(self) -> list[Vector]:
        """Write the model's variables in our unknowns, then each constraint as a vanishing form."""
        model, conic, free = self.model, 0, self._dim
        for cone in model.variables:
            self._forms += cone.in_terms_of(free if cone.kind is Kind.FREE else conic)
            free += cone.dim * (cone.kind is Kind.FREE)
            conic += cone.dim * bool(cone.image)
        equations: list[Vector] = []
        for cone, span in spans(model.constraints):
            if cone.kind is Kind.FREE:
                equations += [{} for _ in range(cone.dim)]
                continue
            for index, slack in enumerate(cone.in_terms_of(conic), span.start):
                equations.append(equation := self._substituted(model.rows[index]))
                add_multiple(equation, fmpq(-1), slack)
                add_multiple(equation, model.shift[index], {self._one: fmpq(1)})
            conic += cone.dim * bool(cone.image)
        return equations

    def _substituted(self, row: Mapping[int, fmpq]) -> Vector:
        return combination(row.values(), map(self._forms.__getitem__, row))

    def _problem(self, parts: list[Algebra], cost: Vector, active: dict[int, Vector]) -> Problem:
        rows = list(active.values())
        b = [-row.pop(self._one, fmpq()) for row in rows]
        offset = self.model.constant + cost.pop(self._one, fmpq()) * self.model.sense
        cost = {j: value for j, value in cost.items() if j < self._dim}
        if self._rays:
            parts.append(Orthant(len(self._rays)))
            cost.update(enumerate((-abs(value) for value in self._rays.values()), self._dim))
        if not parts:
            self.notes.append("No cone is left, so (P) has one idle variable, held at 1.")
            parts, rows, b = [algebra("R1")], [*rows, {0: fmpq(1)}], [*b, fmpq(1)]
        cone = direct_sum(parts)
        if cone.dim > MAX_DIM:
            raise InputError(f"with its slacks, (P) has dimension {cone.dim}, past {MAX_DIM}")
        gram = cone.weights.tolist()
        c, *a = ({j: value / gram[j] for j, value in row.items()} for row in (cost, *rows))
        sense, name = self.model.sense, self.model.name
        data = element(cone, c), tuple(a), tuple(b)
        return Problem(cone, *data, sense, offset, name, self._extremes)

    def _measured(self, equations: list[Vector], cost: Vector) -> Extremes:
        def ends(sizes: list[fmpq]) -> tuple[fmpq, ...]:
            return (min(sizes), max(sizes)) if sizes else ()

        costs, *rows = (
            ends([abs(a) for j, a in row.items() if j != self._one]) for row in (cost, *equations)
        )
        pairs = zip(equations, rows, strict=True)
        sides = [abs(row[self._one]) / own[1] for row, own in pairs if own and self._one in row]
        widest = max(filter(None, rows), key=lambda own: own[1] / own[0], default=())
        return Extremes(ends(sides), costs, widest)

    def _describe(self) -> None:
        model = self.model
        cones = [*model.variables, *model.constraints]
        eliminated = len(self._elimination.pivots)
        unused = self._one - self._dim - eliminated - len(self._rays)
        for count, sentence in (
            (_conic(model.constraints), "Added {} slack{}."),
            (sum(cone.kind is Kind.ROTATED for cone in cones), "Mapped {} rotated cone{} to E."),
            (eliminated, "Eliminated {} free or shifted variable{}."),
            (unused, "Set {} undetermined free variable{} to zero."),
            (len(self._rays), "Kept {} unconstrained direction{} of descent as non-negative."),
        ):
            if count:
                self.notes.append(sentence.format(count, "s" * (count > 1)))


def least_rows(model: Model) -> int:
    """The standard form has this many rows or more. Only the model's cones are looked at."""
    return _row_counts(model)[_takes_dual(model)]


def _is_standard(model: Model) -> bool:
    """Equations on variables that all lie in cones."""
    return all(cone.image for cone in model.variables) and not _conic(model.constraints)


def _conic(cones: Sequence[Cone]) -> int:
    return sum(cone.dim for cone in cones if cone.image)


def _row_counts(model: Model) -> tuple[int, int]:
    """Of (P) for the model and for its dual, at full rank. They add up to the cone's dimension."""
    slacks, equations = _conic(model.constraints), dimension(model.constraints, Kind.ZERO)
    rows = slacks + equations - dimension(model.variables, Kind.FREE)
    return rows, slacks + _conic(model.variables) - rows


def _takes_dual(model: Model) -> bool:
    own, dual = _row_counts(model)
    return model.may_dualise and _conic(model.constraints) > 0 and dual < own


def _merged(parts: Sequence[Algebra]) -> list[Algebra]:
    """Neighbouring orthants as one."""
    merged: list[Algebra] = []
    for linear, run in groupby(parts, lambda part: isinstance(part, Orthant)):
        own = list(run)
        merged += [Orthant(sum(part.dim for part in own))] if linear else own
    return merged
