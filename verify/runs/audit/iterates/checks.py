"""Everything that a file of our own states about its iterates and steps.

Each method yields the name and the account of each check that fails.
"""

from collections.abc import Iterator

from flint import fmpq

from algebras import Element
from algebras.numbers import decimal_exponent
from verify.runs.audit.iterates.accuracy import Accuracy
from verify.runs.audit.iterates.explanation import TOO_COARSE, Explanation, explain
from verify.runs.audit.iterates.geometry import Geometry, interior_geometry
from verify.runs.audit.iterates.segment import Segment
from verify.runs.trajectories.like_files import LikeHeader
from verify.runs.trajectories.linear import Constraints, size
from verify.runs.trajectories.records import SCALINGS, Header, Move, Point, Record

Faults = Iterator[tuple[str, str]]

_HALF = fmpq(501, 1000)
_STEP_3 = {
    "neighbourhood": "the pair is not shown to stay in N(γ)",
    "feasibility": "⟨s, x⟩ falls below max(φ_p, φ_d)·(1 − α)·⟨s₀, x₀⟩",
    "decrease": "⟨s, x⟩ exceeds (1 − (1 − β)α) times its value at the iterate",
}


class CommonChecks:
    """What the checks of either kind of run rest on."""

    def __init__(self, header: Header | LikeHeader, first: Point) -> None:
        self.header = header
        self.first = first
        self.constraints = Constraints(header.problem)
        self.accuracy = stated_accuracy(header)
        self.unjudged: list[int] = []
        """The iterates whose step starts or ends too near the boundary for the file's digits."""
        self._algebra = header.problem.algebra

    def noise(self, geometry: Geometry) -> fmpq:
        """The relative error allowed in what is irrational about a pair."""
        if self.accuracy.exact:
            return self.accuracy.unit
        return self._slack(geometry.condition * geometry.spread)

    def can_judge(self, geometry: Geometry) -> bool:
        return self.accuracy.exact or bool(self.noise(geometry) <= TOO_COARSE)

    def _slack(self, condition: fmpq) -> fmpq:
        return self.accuracy.slack(self._algebra.dim, condition)

    def gap_error(self, point: Point) -> fmpq:
        return self._slack(2 * size(point.x.coords) * size(point.s.coords))


class Checks(CommonChecks):
    header: Header

    def explanation(self, record: Record, geometry: Geometry, after: Point) -> Explanation | None:
        noise = self.noise(geometry) * self._algebra.dim
        return explain(self.constraints, geometry, record.point, after, noise)

    def start(self, record: Record) -> Faults:
        point, rho = record.point, self.header.rho
        if (record.phi_p, record.phi_d) != (1, 1):
            yield "start", "φ_p and φ_d do not start at 1"
        if rho is not None:
            start = self._algebra.one() * rho
            if not (self._same(point.x, start) and self._same(point.s, start)) or point.y.any():
                yield "start", "it is not x = s = ρe, y = 0 with the header's ρ"

    def iterate(self, record: Record, geometry: Geometry | None) -> Faults:
        point = record.point
        yield from self._residuals(record)
        if abs(record.mu * self._algebra.rank - point.gap) > self.gap_error(point):
            yield "mu", "μ is not ⟨s, x⟩/r"
        floor = max(record.phi_p, record.phi_d) * self.first.gap
        if point.gap + self.gap_error(point) < floor * (1 - self._slack(fmpq(1))):
            yield "eq-3.7", "⟨s, x⟩ is below max(φ_p, φ_d)·⟨s₀, x₀⟩"
        if geometry is not None:
            yield from self._measures(record, geometry)
        elif not (self.accuracy.in_cone(point.x) and self.accuracy.in_cone(point.s)):
            yield "cone", "x or s lies outside the cone"
        elif self.accuracy.exact and (record.move or point.gap):
            yield "cone", "x or s lies on the boundary of the cone"

    def step(self, record: Record, move: Move, geometry: Geometry | None) -> Faults:
        if not (0 < move.alpha <= 1 and move.alpha_p > 0 and move.alpha_d > 0):
            yield "step-lengths", "a step length is out of range"
            return
        equal = self.header.step_lengths == "equal"
        if equal and not move.alpha == move.alpha_p == move.alpha_d:
            yield "step-lengths", "α_p and α_d should both be α"
        yield from self._linear_equations(record.point, move)
        if geometry is None or not self.can_judge(geometry):
            self.unjudged.append(record.point.k)
            return
        yield from self._third_equation(move, geometry)
        yield from self._step_three(record, move, geometry)

    def link(self, record: Record, move: Move, after: Record) -> Faults:
        """That `after` is where the step from `record` leads."""
        old, new = record.point, after.point
        sums = {
            "x": (old.x.coords, move.dx.coords * move.alpha_p, new.x.coords),
            "s": (old.s.coords, move.ds.coords * move.alpha_d, new.s.coords),
            "y": (old.y, move.dy * move.alpha_d, new.y),
        }
        for name, (before, change, found) in sums.items():
            if not self.accuracy.negligible(before + change - found, size(before, change, found)):
                yield "update", f"{name} of iterate {new.k} is not {name} + α·Δ{name} from {old.k}"
        for phi, alpha, found in (
            (record.phi_p, move.alpha_p, after.phi_p),
            (record.phi_d, move.alpha_d, after.phi_d),
        ):
            if not self.accuracy.negligible([phi * (1 - alpha) - found], abs(phi)):
                yield "phi", f"φ of iterate {new.k} is not φ·(1 − α) from {old.k}"
        ceiling = (1 - (1 - self.header.beta) * move.alpha) * old.gap
        if new.gap - self.gap_error(new) > ceiling + self.gap_error(old):
            yield "step-4", f"⟨s, x⟩ does not fall enough from iterate {old.k} to {new.k}"

    def _residuals(self, record: Record) -> Faults:
        """(3.6)."""
        own, point, first = self.constraints, record.point, self.first
        primal = own.primal_residual(point.x) - own.primal_residual(first.x) * record.phi_p
        scale = own.primal_scale(point.x) + own.primal_scale(first.x) * abs(record.phi_p)
        if not self.accuracy.negligible(primal, scale):
            yield "eq-3.6-primal", "Ax − b is not φ_p·(Ax₀ − b)"
        dual = own.dual_residual(point.s, point.y)
        dual = dual - own.dual_residual(first.s, first.y) * record.phi_d
        scale = own.dual_scale(point.s, point.y)
        scale += own.dual_scale(first.s, first.y) * abs(record.phi_d)
        if not self.accuracy.negligible(dual, scale):
            yield "eq-3.6-dual", "A*y + s − c is not φ_d·(A*y₀ + s₀ − c)"

    def _measures(self, record: Record, geometry: Geometry) -> Faults:
        point, noise, scaling = record.point, self.noise(geometry), self.header.scaling
        if not self.can_judge(geometry):
            return
        standstill = Segment(point.x, point.s, point.x, point.s, fmpq(), self.header.gamma, fmpq())
        if not standstill.holds_at("neighbourhood", fmpq(), self._slack(geometry.condition)):
            yield "eq-3.5", "the pair lies outside N(γ)"
        # An exact file rounds these two to nearest, which leaves even their last digit no room.
        error = noise * _HALF if self.accuracy.exact else noise
        if record.centrality is None or abs(record.centrality - geometry.centrality) > error:
            yield "centrality", "the stated centrality is not 1 − λmin(z)/μ"
        if scaling in SCALINGS:
            kappa = geometry.kappa(scaling)
            error *= fmpq(10) ** (decimal_exponent(kappa) + 1)
            if record.kappa is None or abs(record.kappa - kappa) > error:
                yield "kappa", f"the stated κ_G is not that of the {scaling} scaling"

    def _linear_equations(self, point: Point, move: Move) -> Faults:
        own = self.constraints
        primal = own.primal_residual(point.x + move.dx)
        if not self.accuracy.negligible(primal, own.primal_scale(point.x, move.dx)):
            yield "newton-primal", "A·Δx is not b − Ax"
        dual = own.dual_residual(point.s + move.ds, point.y + move.dy)
        scale = own.dual_scale(point.s, point.y) + own.dual_scale(move.ds, move.dy)
        if not self.accuracy.negligible(dual, scale):
            yield "newton-dual", "A*Δy + Δs is not c − A*y − s"

    def _third_equation(self, move: Move, geometry: Geometry) -> Faults:
        if (scaling := self.header.scaling) not in SCALINGS:
            return
        terms = geometry.third_equation(scaling, move.dx, move.ds)
        residual = sum(terms, self._algebra.one() * (-self.header.sigma * geometry.mu))
        scale = geometry.mu if self.accuracy.exact else size(*(term.coords for term in terms))
        if size(residual.coords) > self.noise(geometry) * scale:
            yield "newton-centring", f"the third equation of (3.4) fails for {scaling} and this σ"

    def _step_three(self, record: Record, move: Move, geometry: Geometry) -> Faults:
        point, header, alpha = record.point, self.header, move.alpha
        slack = fmpq(0)
        if not self.accuracy.exact:
            x, s = point.x + move.dx * alpha, point.s + move.ds * alpha
            if end := interior_geometry(x, s, self.accuracy.digits):
                slack = self._slack(geometry.condition_along(end))
            elif not (self._nearly_in_cone(x, point.x) and self._nearly_in_cone(s, point.s)):
                yield "neighbourhood", "the step leaves the cone"
            if not end or slack > TOO_COARSE:
                self.unjudged.append(point.k)
                return
        floor = max(record.phi_p, record.phi_d) * self.first.gap
        segment = Segment(point.x, point.s, move.dx, move.ds, header.beta, header.gamma, floor)
        for condition, fault in _STEP_3.items():
            if not segment.holds_up_to(condition, alpha, slack):
                yield condition, f"on [0, α], {fault}"
        beyond = alpha * (1 + self.accuracy.unit + self.accuracy.rounding)
        if move.condition == "full-step":
            if beyond < 1:
                yield "largest-step", "α is said to be a full step, and is not 1"
        elif segment.holds_at(move.condition, beyond, -slack):
            yield "largest-step", f"the {move.condition} condition allows a longer step than α"

    def _same(self, found: Element, expected: Element) -> bool:
        return self.accuracy.negligible((found - expected).coords, size(expected.coords))

    def _nearly_in_cone(self, end: Element, origin: Element) -> bool:
        """The end of a step inherits the rounding errors of its origin."""
        return self.accuracy.in_cone(end + self._algebra.one() * self._slack(size(origin.coords)))


def stated_accuracy(header: Header | LikeHeader) -> Accuracy:
    """A run at fixed precision states none. It is held to half of its digits."""
    if header.bits is not None:
        return Accuracy(max(header.digits // 2, 1))
    return Accuracy(header.digits, isinstance(header, Header) and header.exact)
