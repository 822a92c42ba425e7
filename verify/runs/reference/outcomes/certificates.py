"""Points and rays in a file's own variables, checked exactly against the file's own data.

Nothing here relies on the reduction or on the search that found them.
"""

import math
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from algebras import UncomputableError
from verify.runs.formats.conic.cones import contains
from verify.runs.formats.conic.model import Model, Side, grouped
from verify.runs.formats.conic.sparse import dot
from verify.runs.formats.scanner import exact_text


def is_feasible(model: Model, v: list[fmpq]) -> bool:
    return contains(model.variables, v) and contains(model.constraints, model.slacks(v))


def is_improving_ray(model: Model, v: list[fmpq]) -> bool:
    """Such a ray shows that the model's dual is infeasible: it is a Farkas certificate."""
    recedes = contains(model.variables, v) and contains(
        model.constraints, model.slacks(v, ray=True)
    )
    return recedes and bool(dot(model.cost, v) * model.sense < 0)


@dataclass(frozen=True)
class Evidence:
    """What is known of one side of the primal-dual pair. It exists only if it is right."""

    model: Model
    point: list[fmpq] | None = None
    ray: list[fmpq] | None = None

    def __post_init__(self) -> None:
        if self.point is not None and not is_feasible(self.model, self.point):
            raise UncomputableError("a feasible point failed its exact check")
        if self.ray is not None and not is_improving_ray(self.model, self.ray):
            raise UncomputableError("a certificate of infeasibility failed its exact check")

    @property
    def side(self) -> Side:
        return self.model.primal_side

    @property
    def unbounded(self) -> bool:
        return self.point is not None and self.ray is not None

    def document(self, values: list[fmpq]) -> dict[str, Any]:
        return {
            group.name: group.arranged([exact_text(value) for value in own])
            for group, own in grouped(self.side.groups, values)
        }


def primitive(ray: list[fmpq]) -> list[fmpq]:
    """The multiple of a ray whose entries are whole numbers without a common factor."""
    scale = math.lcm(*{int(value.q) for value in ray})
    factor = fmpq(scale, math.gcd(*(int((value * scale).p) for value in ray)) or 1)
    return [value * factor for value in ray]
