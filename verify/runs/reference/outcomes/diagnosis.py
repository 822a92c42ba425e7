"""Which side of a problem is infeasible, and whether the other is then unbounded."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from flint import fmpq

from algebras.families.direct_sum import direct_sum
from algebras.families.orthant import Orthant
from algebras.numbers import decimal_exponent
from verify.runs.formats.conic.model import Side
from verify.runs.formats.conic.reduction import Reduction
from verify.runs.formats.conic.sparse import Vector, combination, nonzero
from verify.runs.methods.sizes import Sizes, Span, digits_of
from verify.runs.reference.outcomes.alternative import Alternative, Witness
from verify.runs.reference.outcomes.certificates import Evidence, primitive
from verify.runs.reference.run import MAX_CONSTRAINTS
from verify.support.progress import Progress

_LARGEST_SEARCH = 100_000
_WIDEST_SEARCH = 500

# A point of one side, or else a ray of the other.
Finding = tuple[list[fmpq] | None, list[fmpq] | None]


@dataclass(frozen=True)
class Diagnosis:
    """The evidence on (P) and on (D). At least one of them has a ray."""

    primal: Evidence
    dual: Evidence

    @property
    def rays(self) -> list[tuple[Side, Evidence]]:
        """Each infeasible side, the file's own first, with the evidence that holds its ray."""
        pairs = [(self.primal.side, self.dual), (self.dual.side, self.primal)]
        return sorted((p for p in pairs if p[1].ray is not None), key=lambda p: not p[0].own)

    @property
    def status(self) -> str:
        side, other = self.rays[0]
        if side.own:
            return "infeasible"
        return "unbounded" if other.unbounded else "infeasible-or-unbounded"

    def to_json(self) -> dict[str, Any]:
        infeasible, unbounded = [], None
        for side, other in self.rays:
            ray = other.document(other.ray or [])
            form = "(P)" if other is self.dual else "(D)"
            infeasible.append({"side": side.title, "form": form, "ray": ray})
            if other.point is not None:
                point = other.document(other.point)
                unbounded = {"side": other.side.title, "point": point, "ray": ray}
        return {"infeasible": infeasible, "unbounded": unbounded}


class Inquiry:
    """The search for a point of each side, or for a ray that shows it has none.

    What one look has found, the next does not seek again.
    """

    def __init__(self, reduction: Reduction, progress: Progress | None = None) -> None:
        self._reduction, self._progress = reduction, progress
        self._primal: Finding = None, reduction.contradiction
        self._dual: Finding = None, None
        self._sizes = Sizes(reduction.problem)
        if reduction.standard.has_ray:
            x = [*[fmpq()] * (reduction.problem.algebra.dim - 1), fmpq(1)]
            self._dual = None, reduction.variables(x, ray=True)

    def look(self, depth: int) -> Diagnosis | None:
        """Search down to μ = 10^−depth, and further on wide data. None means no ray was found."""
        depth += 2 * min(_WIDEST_SEARCH, digits_of(self._sizes.spread))
        model = self._reduction.model
        searches = [(model.primal_side, self._search_primal), (model.dual_side, self._search_dual)]
        for side, search in sorted(searches, key=lambda pair: not pair[0].own):
            # Once the file's problem is infeasible, its dual is not worth a search.
            if side.own or not (found := self._diagnosis()) or found.status != "infeasible":
                search(depth)
        return self._diagnosis()

    def _diagnosis(self) -> Diagnosis | None:
        (x, y_ray), (y, x_ray) = self._primal, self._dual
        if x_ray is None and y_ray is None:
            return None
        model = self._reduction.model
        return Diagnosis(
            Evidence(model, x, x_ray and primitive(x_ray)),
            Evidence(model.dual(), y, y_ray and primitive(y_ray)),
        )

    def _search_primal(self, depth: int) -> None:
        """Ax = τb has a solution with τ > 0, or else −A*y is in K with ⟨b, y⟩ > 0."""
        if self._primal != (None, None):
            return
        reduction, problem = self._reduction, self._reduction.problem
        tau, pairs = problem.algebra.dim, zip(problem.rows, problem.b, strict=True)
        unit = _unit(self._sizes.x.largest)
        rows = [{**row, tau: -b / unit} if b else dict(row) for row, b in pairs]
        witness = self._decide(rows, depth, "(P)")
        if u := witness.solution:
            self._primal = reduction.variables([value * unit / u[-1] for value in u[:-1]]), None
        elif w := witness.separator:
            self._primal = None, reduction.multipliers([-value for value in w], ray=True)

    def _search_dual(self, depth: int) -> None:
        """Ax = 0 and ⟨c, x⟩ + κ = 0 can hold with κ > 0, or else τc − A*y is in K with τ > 0."""
        if self._dual != (None, None):
            return
        reduction, problem = self._reduction, self._reduction.problem
        unit = _unit(self._sizes.c.largest)
        cost = {**nonzero(problem.c.coords / unit), problem.algebra.dim: fmpq(1)}
        witness = self._decide([*map(dict, problem.rows), cost], depth, "(D)")
        if w := witness.separator:
            self._dual = reduction.multipliers([-value * unit / w[-1] for value in w[:-1]]), None
        elif u := witness.solution:
            self._dual = None, reduction.variables(u[:-1], ray=True)

    def _decide(self, rows: list[Vector], depth: int, side: str) -> Witness:
        cone = self._reduction.problem.algebra
        if len(rows) > MAX_CONSTRAINTS or cone.dim > _LARGEST_SEARCH:
            return Witness()
        report = self._progress or (lambda text, fraction: None)
        units = [_unit(Span.of(row.values()).largest) for row in rows]
        rows = [combination([1 / unit], [row]) for unit, row in zip(units, rows, strict=True)]
        alternative = Alternative(direct_sum([cone, Orthant(1)]), rows)
        found = alternative.decide(depth, partial(report, f"deciding if {side} is feasible"))
        if found.separator is None:
            return found
        return Witness(separator=[w / unit for w, unit in zip(found.separator, units, strict=True)])


def _unit(size: fmpq) -> fmpq:
    """The power of ten that brings a size near 1, unless it is ordinary already."""
    exponent = decimal_exponent(size)
    return fmpq(10) ** (exponent if abs(exponent) > 4 else 0)
