"""A step between two iterates, seen in the frame of the first.

There x and s are both near e however close they lie to the boundary, so that lengths mean the same
all through a run, and float64 is enough to fit the step once it has been brought there.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq

from algebras import FlintReals
from algebras.domains.base import Array, Scalar
from algebras.families.direct_sum import blocks
from algebras.numbers import nearest_float
from verify.runs.audit.foreign.residuals import Shrinking, leeway, shrinking
from verify.runs.audit.iterates.accuracy import Accuracy
from verify.runs.audit.iterates.explanation import EVIDENT, TOO_COARSE
from verify.runs.audit.iterates.geometry import Geometry
from verify.runs.methods.constraints import Constraints
from verify.runs.methods.frame import Layout, join
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.mehrotra.conventions import central_values
from verify.runs.methods.mehrotra.preset import SecondOrder
from verify.runs.methods.mehrotra.system import Move, Side, System
from verify.runs.methods.scaling import scale
from verify.runs.problem import Problem
from verify.runs.trajectories import linear
from verify.runs.trajectories.records import Point

# The predictor's linear solve errs as well, unseen, and a step length magnifies both errors.
_SOLVE_ERROR_GROWTH = 300
# Far from the boundary, a solve that is this much worse than rounding is no excuse.
_WORST_SOLVE = 10**7
# A solver stops refining some digits short of rounding, and the residuals need not show that.
_UNSEEN_GROWTH, _MOST_UNSEEN = 1000, EVIDENT / 5


class Workbench:
    """A problem's data, exact and at the precision that its iterates have needed so far."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.exact = problem, linear.Constraints(problem)
        self.bits = 0

    def sighting(self, point: Point, after: Point, geometry: Geometry, scaling: str) -> "Sighting":
        lost = 3 * int(geometry.condition.ceil()).bit_length()
        needed = min(point.digits, after.digits) * 10 // 3 + lost + 96
        if needed > self.bits:
            self.bits = 64 * math.ceil(needed / 64)
            self.domain = FlintReals(bits=self.bits)
            with self.domain.working():
                self.constraints = Constraints(self.problem, self.domain)
                self.layout = Layout(self.constraints)
        return Sighting(self, point, after, geometry, scaling)


@dataclass(frozen=True, eq=False)
class Terms:
    """The third Newton equation in float64, with a row for each coordinate of the frame.

    The columns are δx, δs, x̃∘s̃, the centre, and the second-order term of the predictor N + t·P by
    powers of t. `gaps` has ⟨c, x⟩ − bᵀy of the iterate, the step, N and P. All is in units of μ.
    """

    columns: Array
    gaps: tuple[float, float, float, float]


class Sighting:
    """Raises `UndefinedError` where the Newton equations are singular."""

    def __init__(
        self, bench: Workbench, point: Point, after: Point, geometry: Geometry, scaling: str
    ) -> None:
        self.point, self.after, self.algebra = point, after, point.x.algebra
        self.domain, self._constraints, self._layout = bench.domain, bench.constraints, bench.layout
        self.digits = min(point.digits, after.digits)
        self.mu = geometry.mu
        self.sides: tuple[Shrinking, Shrinking] = shrinking(bench.exact, point, after)
        self._rounding = Accuracy(self.digits).slack(self.algebra.dim, geometry.condition)
        self._now, self._next = (
            Iterate.first(p.x, p.s, p.y).to(self.domain) for p in (point, after)
        )
        self._systems: dict[str, System] = {}
        self._terms: dict[tuple[str, bool, str], Terms] = {}
        self._first = self.system(scaling)
        self.length = self.distance(self._now)
        # One coordinate that grows vastly must not make room for errors in the others.
        self._modest_length = min(self.length, 2 * linear.root(fmpq(self.algebra.rank)))

    def system(self, scaling: str, iterate: Iterate | None = None) -> System:
        """`iterate` is the step's origin, with the history that a preset's rules look at."""
        with self.domain.working():
            if scaling not in self._systems:
                scaled = scale(self._layout, self._now, scaling)
                self._systems[scaling] = System(self._constraints, self._now, scaled)
            if iterate is None:
                return self._systems[scaling]
            return System(self._constraints, iterate, self._systems[scaling].scaled)

    def distance(self, other: Iterate) -> fmpq:
        """From the step's end, in x or in s."""
        with self.domain.working():
            frame, end = self._first.frame, self._next
            u = frame.scaled_primal(self.domain.settle(end.x.coords - other.x.coords))
            return self._size(
                u, frame.scaled_dual(self.domain.settle(end.s.coords - other.s.coords))
            )

    @cached_property
    def noise(self) -> fmpq:
        """How far a sound solver may end from the exact step.

        That is by rounding, and by the error of its linear solves, which shows in the residuals.
        """
        noise = max(self._rounding, leeway(self.digits)) * max(self.length, fmpq(1))
        if not all(side.is_newtons for side in self.sides):
            return noise
        with self.domain.working():
            primal, dual = (self.domain.array(side.defect) for side in self.sides)
            (move,) = self._first.solve(Side(primal, dual, self._first.identity * 0))
            by_solving = self._size(move.u, move.v) * _SOLVE_ERROR_GROWTH
        by_solving = max(by_solving, min(self._rounding * _UNSEEN_GROWTH, _MOST_UNSEEN))
        return noise + min(by_solving, max(self._rounding * _WORST_SOLVE, EVIDENT))

    def is_decisive(self, noise: fmpq) -> bool:
        return bool(noise <= TOO_COARSE * self.length)

    def allowed(self, noise: fmpq) -> fmpq:
        """Where the noise could hide anything, only close agreement counts."""
        return noise if self.is_decisive(noise) else EVIDENT * self._modest_length

    def fitted_within(self, noise: fmpq) -> float:
        """What a fit is allowed, which names a direction and confirms no rule."""
        return nearest_float(noise if self.is_decisive(noise) else TOO_COARSE * self._modest_length)

    def terms(self, scaling: str, homogeneous: bool, product: str) -> Terms:
        """N is the affine direction. P is that of Δτ on the embedding, and else that of σ."""
        if (key := (scaling, homogeneous, product)) not in self._terms:
            with self.domain.working():
                self._terms[key] = self._measured(self.system(scaling), homogeneous, product)
        return self._terms[key]

    @cached_property
    def owners(self) -> Array:
        """For each row of `terms`, the number of its block, from 0."""
        starts = [span.start for _, span in blocks(self.algebra)]
        return join(
            np.repeat(np.searchsorted(starts, b.positions[:, 0], side="right") - 1, b.scaled.dim)
            for b in self._layout.batches
        )

    @cached_property
    def gap_rounding(self) -> float:
        """What rounding may do to ⟨c, x⟩ − bᵀy, in units of μ."""
        point, exact = self.point, self.domain.to_rational
        b, c = (
            max(map(abs, map(exact, v)), default=0)
            for v in (self._constraints.b, self._constraints.c)
        )
        terms = c * linear.size(point.x.coords) + b * linear.size(point.y)
        return nearest_float(Accuracy(self.digits).rounding * terms / self.mu)

    def _measured(self, system: System, homogeneous: bool, product: str) -> Terms:
        frame, now, end, settle = system.frame, self._now, self._next, self.domain.settle
        centre = system.centring(central_values(self._layout, SecondOrder(product))) * frame.mu
        other = system.along_tau if homogeneous else system.side(0, centre)
        primal, dual = (int(homogeneous or not side.is_neglected) for side in self.sides)
        affine = Side(
            system.primal_residual * -primal, system.dual_residual * -dual, -system.identity
        )
        n, p = system.solve(affine, other)
        dx, ds = settle(end.x.coords - now.x.coords), settle(end.s.coords - now.s.coords)

        def term(first: Move, second: Move) -> Array:
            return system.second_order(first.u, second.v)

        columns = [
            frame.scaled_primal(dx),
            frame.multiply(system.scaled.coupling, frame.scaled_dual(ds)),
            system.identity,
            centre,
            *(term(n, n), term(n, p) + term(p, n), term(p, p)),
        ]
        weights = np.sqrt(self._layout.weights.astype(float))
        pairs = (now.x.coords, now.y), (dx, end.y - now.y), (n.dx, n.dy), (p.dx, p.dy)
        g, g_step, g_n, g_p = (float(system.duality_gap(*pair) / frame.mu) for pair in pairs)
        return Terms(
            np.stack(columns, axis=1).astype(float) * weights[:, None], (g, g_step, g_n, g_p)
        )

    def _size(self, u: Array, v: Array) -> fmpq:
        norms: list[Scalar] = [self._first.frame.norm(own) for own in (u, self._first.relative(v))]
        return max(map(self.domain.to_rational, norms))
