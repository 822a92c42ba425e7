"""The checker: a feasible point bounds the optimum, by weak duality.

It works on a file's own data, so it relies neither on the reduction to (P) nor on any solver.
"""

import math
from collections.abc import Sequence

from flint import fmpq

from verify.runs.audit.solutions.membership import in_cones
from verify.runs.formats.conic.model import Model
from verify.runs.formats.conic.sparse import dot


def objective(model: Model, v: Sequence[fmpq]) -> fmpq:
    """In the file's sign and units, which a model and its dual share."""
    return dot(model.cost, v) + model.constant


def _slacks(model: Model, v: Sequence[fmpq]) -> list[fmpq]:
    """A positive multiple of them, since sums of long fractions are slow."""
    common = math.lcm(*{int(value.q) for value in v})
    whole = [value * common for value in v]
    pairs = zip(model.rows, model.shift, strict=True)
    return [dot(row, whole) + shift * common for row, shift in pairs]


class Bound:
    """The best feasible point of one model so far, and its value.

    That is an upper bound on the optimum if the model minimises, and otherwise a lower one.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.point: list[fmpq] | None = None
        self.value: fmpq | None = None

    def offer(self, v: Sequence[fmpq]) -> bool:
        """Keep v if it is exactly feasible and no worse, and tell whether it is feasible."""
        model = self.model
        if not (in_cones(model.variables, v) and in_cones(model.constraints, _slacks(model, v))):
            return False
        value = objective(model, v)
        if self.value is None or (value - self.value) * model.sense <= 0:
            self.point, self.value = list(v), value
        return True


def interval(one: Bound, other: Bound) -> tuple[fmpq | None, fmpq | None]:
    """The lower and the upper bound, from those of a model and of its dual."""
    return (other.value, one.value) if one.model.sense > 0 else (one.value, other.value)
