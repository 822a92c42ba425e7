"""Exact iterates: the solver's own step, shortened and rounded until all of it can be proved."""

from collections.abc import Iterator
from dataclasses import replace

from flint import fmpq

from algebras import Element, UncomputableError
from algebras.domains.base import Array, Domain
from algebras.domains.rationals import QQ
from algebras.element import convert
from algebras.numbers import decimal_text, rational
from verify.runs.audit.iterates.checks import Checks
from verify.runs.audit.iterates.geometry import Geometry
from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.parameters import Options
from verify.runs.methods.step import Step
from verify.runs.reference.recording.rounding import Rounding, on_grid
from verify.runs.trajectories.bracket import Bracket
from verify.runs.trajectories.linear import size
from verify.runs.trajectories.records import Header, Move, Point, Record

# How many digits finer than the shortening of α the rounding is, in each attempt at a step.
_MARGINS = (6, 16, 48)
_CLOSING_STEPS = 40


class ExactSteps:
    """`guard` is the number of digits kept beyond the header's, for errors to grow in."""

    def __init__(self, header: Header, options: Options, start: Iterate, guard: int) -> None:
        self._header, self._options = header, options
        self._digits = header.digits + guard
        self._checks = Checks(header, _point(start))
        self._rounding = Rounding(self._checks.constraints, start)
        self._method: IIPM | None = None

    def step(self, iterate: Iterate) -> Record:
        """The record of an exact iterate, once its step has passed the audit."""
        geometry = Geometry(iterate.x, iterate.s, self._header.digits)
        record, fault = self._record(iterate, geometry), ""
        for margin in _MARGINS:
            step = self._solver(self._options, geometry, margin).step(iterate)
            alpha = self._short_length(step, iterate.phi_p, may_be_full=margin == _MARGINS[0])
            if following := self._advance(iterate, step, alpha, margin):
                dx, ds = (following.x - iterate.x) / alpha, (following.s - iterate.s) / alpha
                dy = (following.y - iterate.y) / alpha
                move = Move(dx, ds, dy, alpha, step.condition, alpha, alpha)
                fault = next(self._checks.step(record, move, geometry), ("", ""))[1]
                if not fault:
                    return replace(record, move=move)
        cause = fault or "it ends on the boundary of the cone"
        raise UncomputableError(f"the step from iterate {iterate.k} cannot be certified: {cause}")

    def last(self, iterate: Iterate) -> Record:
        return self._record(iterate, Geometry(iterate.x, iterate.s, self._header.digits))

    def bracket(self, iterate: Iterate) -> Bracket:
        """From the iterate if it is feasible, and otherwise from the first full steps in K."""
        own = self._checks.constraints
        x = None if own.primal_residual(iterate.x).any() else iterate.x
        dual = None if own.dual_residual(iterate.s, iterate.y).any() else (iterate.s, iterate.y)
        steps = self._centring_steps(iterate)
        while (x is None or dual is None) and (step := next(steps, None)):
            full, domain = _along(step, fmpq(1)), step.next.domain
            x = x or self._primal(full, fmpq(0), self._fineness(0), domain)
            dual = dual or self._dual(full, fmpq(0), self._fineness(0), domain)
        s, y = dual or (None, None)
        return Bracket(x, s, y, *own.bounds(x, y))

    def _centring_steps(self, iterate: Iterate) -> Iterator[Step]:
        """With σ near 1 the infeasibility falls much faster than μ, until a full step fits."""
        options = replace(self._options, sigma="9/10", beta="99/100")
        geometry = Geometry(iterate.x, iterate.s, self._header.digits)
        steps = self._solver(options, geometry, _MARGINS[-1]).steps(iterate)
        try:
            yield from (step for _, step in zip(range(_CLOSING_STEPS), steps, strict=False))
        except UncomputableError:
            return

    def _solver(self, options: Options, geometry: Geometry, margin: int) -> IIPM:
        """At a precision that the iterate alone decides, so that a run can resume from it."""
        bits = (self._digits + 2 * margin) * 10 // 3 + 3 * geometry.condition.ceil().bit_length()
        domain = options.domain(128 * (int(bits) // 128 + 2))
        if not (
            self._method and (self._method.domain, self._method.parameters) == (domain, options)
        ):
            self._method = IIPM(self._header.problem, options, domain)
        return self._method

    def _short_length(self, step: Step, phi: fmpq, *, may_be_full: bool) -> fmpq:
        """An α just below ᾱ, for which φ·(1 − α) is a short decimal."""
        if step.condition == "full-step" and may_be_full and not step.solved:
            return fmpq(1)
        largest = step.next.domain.to_rational(step.alpha)
        shortfall, weight = largest * self._fineness(0), phi or fmpq(1)
        remaining = on_grid(QQ.array([weight * (1 - largest + shortfall)]), weight * shortfall / 2)
        return 1 - remaining[0] / weight

    def _advance(self, iterate: Iterate, step: Step, alpha: fmpq, margin: int) -> Iterate | None:
        phi, fineness = iterate.phi_p * (1 - alpha), alpha * self._fineness(margin)
        target, domain = _along(step, alpha), step.next.domain
        x = self._primal(target, phi, fineness, domain, iterate.x)
        dual = self._dual(target, phi, fineness, domain, iterate.s)
        if x is None or dual is None:
            return None
        return Iterate(iterate.k + 1, x, *dual, phi, phi, iterate.initial_gap)

    def _primal(
        self, target: Point, phi: fmpq, fineness: fmpq, domain: Domain, *origin: Element
    ) -> Element | None:
        if (room := _room(domain, target.x, *origin)) <= 0:
            return None
        x = self._rounding.primal(target.x, phi, room * fineness)
        return x if x.in_cone(interior=True) else None

    def _dual(
        self, target: Point, phi: fmpq, fineness: fmpq, domain: Domain, *origin: Element
    ) -> tuple[Element, Array] | None:
        if (room := _room(domain, target.s, *origin)) <= 0:
            return None
        s, y = self._rounding.dual(target.y, phi, room * fineness)
        return (s, y) if s.in_cone(interior=True) else None

    def _fineness(self, margin: int) -> fmpq:
        return fmpq(10) ** -(self._digits + margin)

    def _record(self, iterate: Iterate, geometry: Geometry) -> Record:
        measures = rounded_measures(self._header, geometry)
        return Record(_point(iterate), iterate.mu, iterate.phi_p, iterate.phi_d, *measures, None)


def rounded_measures(header: Header, geometry: Geometry) -> tuple[fmpq, fmpq]:
    """Centrality to `digits` places, and κ_G to `digits` digits."""
    centrality = on_grid(QQ.array([geometry.centrality]), fmpq(10) ** -header.digits)[0]
    return centrality, rational(decimal_text(geometry.kappa(header.scaling), header.digits))


def agrees(exact: Iterate, ideal: Step, digits: int, dual_scale: fmpq) -> bool:
    """Whether an exact iterate has the digits of the one that the ideal step leads to.

    `dual_scale` is the size of A's entries, by which a y of zero is measured against s.
    """
    target = ideal.next.to(QQ)
    # A step that solves the problem may end at zero, which has no digits of its own.
    scale = ideal.iterate.to(QQ) if ideal.solved else target
    pairs = (
        ((exact.x - target.x).coords, size(scale.x.coords)),
        ((exact.s - target.s).coords, size(scale.s.coords)),
        (exact.y - target.y, max(size(scale.y), size(scale.s.coords) / dual_scale)),
        ([exact.gap - target.gap], scale.gap),
    )
    return all(size(error) <= reach * fmpq(10) ** -digits for error, reach in pairs)


def _along(step: Step, alpha: fmpq) -> Point:
    now, direction = step.iterate.to(QQ), step.direction
    dy = convert(direction.dy, step.iterate.domain, QQ)
    x, s = now.x + direction.dx.to(QQ) * alpha, now.s + direction.ds.to(QQ) * alpha
    return Point(now.k + 1, x, s, now.y + dy * alpha)


def _room(domain: Domain, *points: Element) -> fmpq:
    """Errors of this size in every coordinate change the points by no more than themselves."""
    least = min(domain.to_rational(point.to(domain).lmin()) for point in points)
    return least / points[0].algebra.dim


def _point(iterate: Iterate) -> Point:
    return Point(iterate.k, iterate.x, iterate.s, iterate.y)
