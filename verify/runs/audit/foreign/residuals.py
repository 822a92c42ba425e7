"""What a step does to the residuals. A Newton-like step multiplies each by a number."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice, pairwise

import numpy as np
from flint import fmpq

from algebras.domains.base import Array
from algebras.domains.rationals import QQ
from algebras.errors import UndefinedError
from verify.runs.audit.iterates.accuracy import Accuracy
from verify.runs.audit.iterates.explanation import EVIDENT
from verify.runs.trajectories.linear import Constraints, size, square
from verify.runs.trajectories.records import Point, Unreadable

DIVIDED = "The iterates are a homogeneous embedding's own; each was divided by the τ that fits it."
_TELLING_ITERATES = 3
_NEGLIGIBLE = fmpq(1, 10**7)
# A feasible side gathers the errors of the linear solves, which grow over a run.
_NOISE_GROWTH = 1000


@dataclass(frozen=True, eq=False)
class Shrinking:
    """The residual after a step is `factor` times the one before, plus `defect`.

    `scale` bounds the terms of the residual, and `before` is its own size.
    """

    factor: fmpq
    defect: Array
    before: fmpq
    scale: fmpq
    digits: int

    @classmethod
    def of(cls, before: Array, after: Array, scale: fmpq, digits: int) -> "Shrinking":
        is_zero = Accuracy(digits).negligible(before, scale)
        factor = fmpq(0) if is_zero else before @ after / square(before)
        return cls(factor, after - before * factor, size(before), scale, digits)

    @property
    def allowed(self) -> fmpq:
        """The error that a sound solver may leave in the residual."""
        return max(Accuracy(self.digits).rounding, leeway(self.digits)) * self.scale

    @property
    def is_newtons(self) -> bool:
        return bool(size(self.defect) <= self.allowed)

    @property
    def is_neglected(self) -> bool:
        """An infeasible method may stop working on a residual that it holds for zero."""
        change = abs(self.factor - 1) * self.before
        return bool(self.before <= _NEGLIGIBLE and change < EVIDENT * self.before + self._error)

    @property
    def factor_error(self) -> fmpq | None:
        """None where the residual is zero or stays mere noise, and so shows no factor."""
        rounding = Accuracy(self.digits).rounding * self.scale
        is_noise = self.before <= max(self._error, _NOISE_GROWTH * rounding)
        stays = max(abs(self.factor), 1) * self.before <= self.allowed
        return (
            None if self.before <= rounding or (is_noise and stays) else self._error / self.before
        )

    @property
    def _error(self) -> fmpq:
        """What the solver is seen to leave in the residual."""
        return Accuracy(self.digits).rounding * self.scale + 10 * size(self.defect)


def leeway(digits: int) -> fmpq:
    """The error that a sound solver may make anywhere: a double root alone halves the digits."""
    return fmpq(10) ** -(2 * digits // 5) * fmpq(2, 5)


def shrinking(own: Constraints, point: Point, after: Point) -> tuple[Shrinking, Shrinking]:
    """Of the primal residual, and of the dual one."""
    digits, ends = min(point.digits, after.digits), (point, after)
    primal = [own.primal_residual(end.x) for end in ends]
    dual = [own.dual_residual(end.s, end.y) for end in ends]
    return (
        Shrinking.of(primal[0], primal[1], own.primal_scale(point.x, after.x), digits),
        Shrinking.of(dual[0], dual[1], max(own.dual_scale(end.s, end.y) for end in ends), digits),
    )


def broken_equations(sides: tuple[Shrinking, Shrinking]) -> str:
    """Empty where both residuals behave."""
    return " and ".join(
        f"the {name} residual is no multiple of the one before"
        for name, side in zip(("primal", "dual"), sides, strict=True)
        if not side.is_newtons
    )


def without_tau(
    own: Constraints, items: Iterable[Point | Unreadable]
) -> tuple[Iterator[Point | Unreadable], bool]:
    """The iterates, divided by τ if they are a homogeneous embedding's own; and whether they are.

    There (Ax, A*y + s) is τ·(b, c) plus a multiple of the first residuals, and τ starts at 1.
    """
    rest = iter(items)
    opening = list(islice(rest, _TELLING_ITERATES))
    points, everything = [item for item in opening if isinstance(item, Point)], chain(opening, rest)

    def behave(points: list[Point]) -> bool:
        return not any(broken_equations(shrinking(own, *step)) for step in pairwise(points))

    if behave(points):
        return everything, False
    data = np.concatenate([own.b, own.problem.c.coords])

    def residuals(point: Point) -> Array:
        return np.concatenate([own.primal_residual(point.x), own.dual_residual(point.s, point.y)])

    first = residuals(points[0])
    is_feasible = Accuracy(points[0].digits).negligible(first, size(data))
    basis = np.stack([data] if is_feasible else [data, first])

    def divided(point: Point) -> Point:
        try:
            tau = 1 + QQ.solve(basis @ basis.T, basis @ residuals(point)[:, None])[0, 0]
        except (UndefinedError, ZeroDivisionError):
            return point
        unit = Accuracy(point.digits + 3).unit * tau
        return point.over(_short(tau, unit)) if tau > 0 else point

    if len(data) <= len(basis) + 1 or not behave([divided(point) for point in points]):
        return everything, False
    return (divided(item) if isinstance(item, Point) else item for item in everything), True


def _short(value: fmpq, error: fmpq) -> fmpq:
    scale = fmpq(2) ** (error.q.bit_length() - error.p.bit_length())
    return (value * scale).round() / scale
