"""Everything that a stored predictor–corrector run states, but for its choice of σ and lengths."""

from dataclasses import replace

import numpy as np
from flint import fmpq

from algebras.families.spin import Spin
from algebras.numbers import nearest_float
from verify.runs.audit.iterates.checks import CommonChecks, Faults
from verify.runs.audit.iterates.explanation import Explanation
from verify.runs.audit.iterates.geometry import Geometry
from verify.runs.formats.document import within
from verify.runs.trajectories.fields import Fields
from verify.runs.trajectories.like_files import Aim, LikeHeader, LikeMove, LikeRecord
from verify.runs.trajectories.linear import size
from verify.runs.trajectories.records import Point


class LikeChecks(CommonChecks):
    def __init__(self, header: LikeHeader, first: Point) -> None:
        super().__init__(header, first)
        with within("the header's preset"):
            preset = Fields(header.preset)
            cones, corrector, feasible = (
                Fields(preset.raw(key)) for key in ("second_order", "corrector", "feasible")
            )
            self._homogeneous = preset.raw("embedding") == "homogeneous"
            self._damped = preset.raw("residuals") == "one-minus-sigma"
            self._tau_kappa = corrector.raw("tau_kappa") is True
            drops = feasible.raw("drop_dual_residual") is True
            self._dropped_below = feasible.optional("below") if drops else None
            halved = cones.raw("product") == "dot"
            counted = cones.choice("degree", ("rank", "one", "dimension"))
        parts, e = self._algebra.parts, self._algebra.one()
        self._degree = self._homogeneous + sum(
            {"rank": 2, "one": 1, "dimension": p.dim}[counted] if isinstance(p, Spin) else p.rank
            for p in parts
        )
        halves = [2 if halved and isinstance(part, Spin) else 1 for part in parts]
        self._centre = e.like(e.coords / np.repeat(halves, [part.dim for part in parts]))

    def start(self, record: LikeRecord) -> Faults:
        if record.kappa_over_tau != int(self._homogeneous):
            yield "start", "κ does not start at 1 on the embedding, and at 0 without it"

    def iterate(self, record: LikeRecord, geometry: Geometry | None) -> Faults:
        point = record.point
        if abs(record.mu * self._algebra.rank - point.gap) > self.gap_error(point):
            yield "mu", "μ is not ⟨s, x⟩/r"
        if (record.kappa_over_tau > 0) != self._homogeneous or record.kappa_over_tau < 0:
            yield "cone", "κ is not positive on the embedding, and zero without it"
        if geometry is None:
            if not (self.accuracy.in_cone(point.x) and self.accuracy.in_cone(point.s)):
                yield "cone", "x or s lies outside the cone"
        elif record.centrality is not None and self.can_judge(geometry):
            error = abs(record.centrality - geometry.centrality)
            if error > self.noise(geometry):
                yield "centrality", "the stated centrality is not 1 − λmin(z)/μ"

    def step(self, record: LikeRecord, move: LikeMove, geometry: Geometry | None) -> Faults:
        if min(move.alpha_p, move.alpha_d, 1 + move.dtau * move.alpha_p) <= 0:
            yield "step-lengths", "a step length is out of range"
        if self._homogeneous and move.alpha_p != move.alpha_d:
            yield "step-lengths", "the embedding takes one step length"
        judged = geometry is not None and self.can_judge(geometry)
        if not judged:
            self.unjudged.append(record.point.k)
        for name, aim, weight in (
            ("predictor", move.predictor, 0),
            ("corrector", move, move.weight),
        ):
            if not all(self._linear_equations(record.point, aim)):
                yield name, f"the {name} does not reduce the residuals as the preset says"
            if geometry and judged and not self._centres(record, geometry, aim, move, weight):
                yield name, f"the {name} does not meet its third Newton equation"
            if not self._embeds(record, aim, move.predictor, weight * self._tau_kappa):
                yield name, f"the {name} does not meet the equations for Δτ and Δκ"

    def link(self, record: LikeRecord, move: LikeMove, after: LikeRecord) -> Faults:
        old, new, tau = record.point, after.point, 1 + move.dtau * move.alpha_p
        kappas = record.kappa_over_tau, move.dkappa * move.alpha_d, after.kappa_over_tau
        sums = {
            "x": (old.x.coords, move.dx.coords * move.alpha_p, new.x.coords),
            "s": (old.s.coords, move.ds.coords * move.alpha_d, new.s.coords),
            "y": (old.y, move.dy * move.alpha_d, new.y),
            "κ": tuple(np.array([value]) for value in kappas),
        }
        for name, (before, change, found) in sums.items():
            scale = size(before, change, found * (1 + abs(tau)))
            if not self.accuracy.negligible(before + change - found * tau, scale):
                yield (
                    "update",
                    f"{name} of iterate {new.k} is not where the step from {old.k} leads",
                )

    def explanation(
        self, record: LikeRecord, geometry: Geometry, after: Point
    ) -> Explanation | None:
        """What the file states, which the other checks hold it to."""
        if (move := record.move) is None:
            return None
        values = map(nearest_float, (move.sigma, move.alpha_p, move.alpha_d))
        return replace(
            Explanation((self.header.scaling,), 0.0, *values),
            embedding="homogeneous" if self._homogeneous else "none",
            corrector=nearest_float(move.weight),
            predictor_sigma=nearest_float(move.predictor.sigma),
            tau_kappa=nearest_float(move.weight * self._tau_kappa) if self._homogeneous else None,
        )

    def _linear_equations(self, point: Point, aim: Aim) -> tuple[bool, bool]:
        """AΔx − bΔτ and A*Δy + Δs − cΔτ each take a share of their residual away."""
        own, more = self.constraints, 1 + abs(aim.dtau) + abs(aim.sigma)
        primal = own.primal_residual(point.x) * self._share(aim) + own.apply(aim.dx)
        residual = own.dual_residual(point.s, point.y)
        if self._dropped_below is not None and size(residual) <= self._dropped_below:
            residual = residual * 0
        dual = own.adjoint(aim.dy) + aim.ds - own.problem.c * aim.dtau
        dual_scale = own.dual_scale(point.s, point.y) + own.dual_scale(aim.ds, aim.dy)
        return (
            self.accuracy.negligible(
                primal - own.b * aim.dtau, own.primal_scale(point.x, aim.dx) * more
            ),
            self.accuracy.negligible(dual.coords + residual * self._share(aim), dual_scale * more),
        )

    def _centres(
        self, record: LikeRecord, geometry: Geometry, aim: Aim, move: LikeMove, weight: fmpq | int
    ) -> bool:
        scaling, predictor = self.header.scaling, move.predictor
        terms = geometry.third_equation(scaling, aim.dx, aim.ds)
        if weight:
            terms.append(geometry.second_order(scaling, predictor.dx, predictor.ds) * weight)
        residual = sum(terms, self._centre * -(aim.sigma * self._mu(record)))
        scale = size(*(term.coords for term in terms)) + self._mu(record)
        return bool(size(residual.coords) <= self.noise(geometry) * scale)

    def _embeds(self, record: LikeRecord, aim: Aim, predictor: Aim, weight: fmpq | int) -> bool:
        if not self._homogeneous:
            return aim.dtau == aim.dkappa == 0
        point, kappa, own = record.point, record.kappa_over_tau, self.constraints
        c, share, mu = own.problem.c, self._share(aim), self._mu(record)
        x, y = aim.dx + point.x * share, aim.dy + point.y * share
        gap = c.inner(x) - sum(own.b * y, fmpq()) + aim.dkappa + kappa * share
        sizes = (
            size(c.coords) * size(point.x.coords, aim.dx.coords),
            size(own.b) * size(point.y, aim.dy),
        )
        gap_error = self._slack(sum(sizes) + kappa + abs(aim.dkappa)) * (1 + len(y))
        second = predictor.dtau * predictor.dkappa * weight
        terms = [kappa * aim.dtau, aim.dkappa, kappa, second, -aim.sigma * mu]
        error = self._slack(size(terms, [mu, predictor.dkappa])) + self.gap_error(point) * aim.sigma
        return bool(abs(gap) <= gap_error and abs(sum(terms)) <= error)

    def _share(self, aim: Aim) -> fmpq:
        return 1 - aim.sigma * self._damped

    def _mu(self, record: LikeRecord) -> fmpq:
        """As the preset counts it."""
        return (record.point.gap + record.kappa_over_tau) / self._degree
