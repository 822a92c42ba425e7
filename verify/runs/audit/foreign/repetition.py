"""Repeating each step under a preset, from the solver's own iterate."""

from dataclasses import replace

from flint import fmpq

from algebras import FlintReals
from algebras.domains.rationals import QQ
from algebras.element import convert
from algebras.errors import UncomputableError, UndefinedError
from algebras.numbers import nearest_float, rational
from verify.runs.audit.foreign.departures import departures
from verify.runs.audit.foreign.fitting import Fit, Form
from verify.runs.audit.foreign.forms import Search, explanation
from verify.runs.audit.foreign.residuals import broken_equations, leeway, shrinking
from verify.runs.audit.foreign.sighting import Sighting, Workbench
from verify.runs.audit.foreign.unaided import Finding, relative_kappa
from verify.runs.audit.iterates.accuracy import Accuracy
from verify.runs.audit.iterates.explanation import EVIDENT, Explanation
from verify.runs.audit.iterates.geometry import Geometry, interior_geometry
from verify.runs.audit.iterates.slips import Cause, block_name
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.mehrotra.method import CorrectedStep, Mehrotra, State
from verify.runs.methods.mehrotra.preset import Preset
from verify.runs.trajectories.linear import logarithm, size
from verify.runs.trajectories.records import Point

# κ is not in the file, and the next one is a difference: it may be this much worse than the step.
_KAPPA_ERROR_GROWTH = 1000
_ESTIMATE = 0.25
"""How far from the rule's length an estimated one may be."""
_MOST_MISSING = 3


class Repetition:
    """Give it the steps in order, since κ/τ is carried from each to the next."""

    def __init__(self, bench: Workbench, preset: Preset, first: Point) -> None:
        self._bench, self._preset = bench, preset
        self._method: Mehrotra | None = None
        self._kappa: tuple[int, fmpq, fmpq] | None = None
        """An iterate's number, its κ/τ, and the relative error of that."""
        self._origin, self._offset = first, 0
        self._first = first.k
        self._start: Point | None = None
        self.own_start = not self._finds_start(first)
        """Whether the first iterate is none of the preset's."""
        self.estimated: list[int] = []
        """The steps whose lengths the solver only estimates."""
        self.unruled: list[int] = []
        """The steps whose direction fits, but whose σ and lengths the noise hides."""

    def missing_step(self, first: Point) -> list[Cause]:
        """What is wrong with the step to the first iterate, if that is one from the preset's start.

        Some solvers cannot be stopped before their first step, so their files begin after it.
        """
        if not self.own_start or self._start is None or first.k > 1:
            return []
        start = replace(self._start, digits=first.digits)
        if size(first.y - start.y) <= leeway(first.digits) * size(start.y, start.s.coords):
            return []  # Only the shift into the cone differs.
        other = Repetition(self._bench, self._preset, start)
        geometry = interior_geometry(start.x, start.s, start.digits)
        finding = other.judge(start, replace(first, k=1), geometry)
        # Another κ or an unknown direction may come of another start, which is no fault.
        if not {fault.name for fault in finding.faults} - {
            "kappa",
            "direction",
            "linear-equations",
        }:
            return []
        self.own_start, self._offset = False, 1 - first.k
        if other._kappa is not None:
            self._kappa = first.k, *other._kappa[1:]
        return finding.faults

    def judge(self, point: Point, after: Point, geometry: Geometry | None) -> Finding:
        if broken := broken_equations(shrinking(self._bench.exact, point, after)):
            return Finding(Explanation((), 1.0), [Cause("linear-equations", broken)])
        if geometry is None:
            return Finding()
        try:
            return self._judged(self._bench.sighting(point, after, geometry, self._preset.scaling))
        except (UndefinedError, UncomputableError, ZeroDivisionError):
            return Finding()

    def _judged(self, sighting: Sighting) -> Finding:
        point, preset = sighting.point, self._preset
        kappa, error = self._known_kappa(point)
        step = None if kappa is None else self._repeated(sighting, kappa)
        noise = sighting.noise + error * max(sighting.length, fmpq(1))
        if step and (agreed := self._agreement(sighting, step, noise)):
            return agreed

        # The step is not the preset's at this κ, so see what it is.
        allowed = sighting.fitted_within(noise)
        search = Search(sighting, allowed, self._form(step), [preset.scaling])
        relative = relative_kappa(kappa, sighting)
        found = search.best(relative, lambda fit: True)
        self._kappa = None
        if found is None:
            return self._unexplained(sighting, search, relative, noise)
        fit, seen = found[0], explanation(*found, allowed / nearest_float(sighting.length))
        if fit.form.homogeneous:
            self._carry(sighting, fit)
        is_free = kappa is None or (point.k == self._first and self.own_start)
        if preset.homogeneous and fit.form.homogeneous and fit.form.is_searched and is_free:
            step = self._repeated(sighting, rational(fit.values["kappa"]) * sighting.mu)
            noise += rational(min(fit.errors["kappa"] / fit.values["kappa"], 1000 * allowed))
            if agreed := self._agreement(sighting, step, noise):
                return agreed
        step = step or self._repeated(sighting, fmpq(1))
        faults = departures(preset, step, *found)
        if [fault.name for fault in faults] in ([], ["step-length"]) and self._estimates(step, fit):
            self.estimated.append(point.k)
            return Finding(seen)
        if not sighting.is_decisive(noise) or self._hides_feasibility(sighting):
            self.unruled.append(point.k)
            return Finding(seen)
        text = "the direction is near the preset's, but further from it than rounding would leave"
        return Finding(seen, faults or [Cause("inexact-direction", text)])

    def _agreement(self, sighting: Sighting, step: CorrectedStep, noise: fmpq) -> Finding | None:
        distance = sighting.distance(step.next.iterate)
        if distance > sighting.allowed(noise):
            return None
        if not self._has_y(sighting, step, noise):
            text = "x and s are those of the preset's step, but y is not"
            return Finding(Explanation((), 1.0), [Cause("linear-equations", text)])
        exact, homogeneous = sighting.domain.to_rational, self._preset.homogeneous
        self._kappa = sighting.after.k, exact(step.next.kappa), distance * _KAPPA_ERROR_GROWTH
        misfit = max(distance / sighting.length, Accuracy(sighting.digits).unit)
        sigma, alpha_p, alpha_d, weight, aim = (
            nearest_float(exact(getattr(step, name)))
            for name in ("sigma", "alpha_p", "alpha_d", "weight", "predictor_sigma")
        )
        seen = Explanation((self._preset.scaling,), nearest_float(misfit), sigma, alpha_p, alpha_d)
        return Finding(
            replace(
                seen,
                embedding=self._preset.embedding,
                corrector=weight,
                predictor_sigma=aim,
                tau_kappa=weight * self._preset.corrector.tau_kappa if homogeneous else None,
                agreement=int(-10 * logarithm(misfit)) / 10,
            )
        )

    def _has_y(self, sighting: Sighting, step: CorrectedStep, noise: fmpq) -> bool:
        """No direction of x or s depends on y, which shows only in the dual residual."""
        own, side = self._bench.exact, sighting.sides[1]
        found, meant = (own.dual_residual(p.s, p.y) for p in (sighting.after, as_point(step.next)))
        share = 10 * max(sighting.allowed(noise), EVIDENT)
        return bool(size(found - meant) <= side.allowed + share * max(side.before, size(meant)))

    def _unexplained(
        self, sighting: Sighting, search: Search, kappa: float | None, noise: fmpq
    ) -> Finding:
        if not sighting.is_decisive(noise):
            return Finding()
        block = search.spoiling_block(kappa)
        where = "the scaling and the third Newton equation"
        if block is not None:
            where = f"the kernels of {block_name(sighting.algebra, block)}"
        text = f"the direction is of no form that the audit knows; look at {where}"
        return Finding(Explanation((), 1.0), [Cause("direction", text)], block)

    def _repeated(self, sighting: Sighting, kappa: fmpq) -> CorrectedStep:
        domain, point, origin, own = (
            sighting.domain,
            sighting.point,
            self._origin,
            self._bench.exact,
        )
        if self._method is None or self._method.domain != domain:
            self._method = Mehrotra(self._bench.problem, self._preset, domain)
        primal, dual = (
            size(now) / size(first) if size(first) > (self._preset.feasible.below or 0) else fmpq(0)
            for now, first in (
                (own.primal_residual(point.x), own.primal_residual(origin.x)),
                (own.dual_residual(point.s, point.y), own.dual_residual(origin.s, origin.y)),
            )
        )
        k = point.k + self._offset
        iterate = Iterate(k, point.x, point.s, point.y, primal, dual, origin.gap).to(domain)
        state = State(iterate, domain.scalar(kappa * self._preset.homogeneous), domain.scalar(1))
        return self._method.step(state, sighting.system(self._preset.scaling, iterate))

    def _known_kappa(self, point: Point) -> tuple[fmpq | None, fmpq]:
        """κ/τ if it is known, and its relative error."""
        if not self._preset.homogeneous:
            return fmpq(0), fmpq(0)
        if point.kappa is not None and point.kappa > 0:
            return point.kappa, fmpq(0)
        if self._kappa is not None and self._kappa[0] == point.k and self._kappa[1] > 0:
            return self._kappa[1:]
        return fmpq(1) if point.k + self._offset == 0 else None, fmpq(0)

    def _carry(self, sighting: Sighting, fit: Fit) -> None:
        value, error = fit.values["next_kappa"], fit.errors["next_kappa"]
        if error < value / 1000:
            self._kappa = sighting.after.k, rational(value) * sighting.mu, rational(error / value)

    def _form(self, step: CorrectedStep | None) -> Form:
        preset = self._preset
        weight = float(step.weight if step else preset.corrector.weight)
        return Form(
            preset.homogeneous,
            preset.second_order,
            preset.residuals == "one-minus-sigma",
            weight,
            "weight" if preset.corrector.tau_kappa else 0.0,
            predictor_sigma=float(step.predictor_sigma) if step else 0.0,
        )

    def _hides_feasibility(self, sighting: Sighting) -> bool:
        """Whether the digits leave open on which side of the preset's threshold a residual lies."""
        below, unit = self._preset.feasible.below, Accuracy(sighting.digits).unit
        return below is not None and any(
            abs(side.before - below) <= 10 * unit * side.scale for side in sighting.sides
        )

    def _estimates(self, step: CorrectedStep, fit: Fit) -> bool:
        """Whether the solver only estimates the boundary here, and came near enough."""
        limit, parts = self._preset.step.estimated_above, self._bench.problem.algebra.parts
        if limit is None or not any(limit < part.rank < part.dim for part in parts):
            return False
        lengths = ("alpha_p", "alpha_d")
        return all(abs(fit.values[n] / float(getattr(step, n)) - 1) < _ESTIMATE for n in lengths)

    def _finds_start(self, first: Point) -> bool:
        """Looks for the first iterate among the preset's own. A file may lack the start."""
        method = Mehrotra(self._bench.problem, self._preset, FlintReals(2 * first.digits + 40))
        try:
            state = method.start()
            self._start = start = as_point(state)
            for k in range(min(max(first.k, 1), _MOST_MISSING) + 1):
                state = method.step(state).next if k else state
                if _is_near(as_point(state), first):
                    self._origin, self._offset = start, k - first.k
                    error = leeway(first.digits) * bool(k)
                    self._kappa = first.k, method.domain.to_rational(state.kappa), error
                    return True
        except UncomputableError:
            return False
        self._origin = start if first.k else first
        return False


def as_point(state: State) -> Point:
    own = state.iterate
    return Point(own.k, own.x.to(QQ), own.s.to(QQ), convert(own.y, own.domain, QQ))


def _is_near(ours: Point, theirs: Point) -> bool:
    tolerance = max(leeway(theirs.digits), Accuracy(theirs.digits).rounding)
    pairs = (ours.x.coords, theirs.x.coords), (ours.s.coords, theirs.s.coords)
    return all(size(a - b) <= tolerance * size(a) for a, b in pairs)
