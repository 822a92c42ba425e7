"""The points (x(α), s(α)) of Step 3, and how far inside the neighbourhood each lies.

All is in the iterate's frame and in units of μ, where x = e and s is well conditioned however
close the iterate is to the boundary. That is what lets float64 show where to look.
"""

import numpy as np

from algebras.domains.base import Array, Scalar
from verify.runs.methods.blocks.base import Blocks
from verify.runs.methods.blocks.crossing import Search
from verify.runs.methods.frame import Frame
from verify.runs.methods.scalars import settled

_FLOAT_NOISE = 1e-15
_FLOAT_RANGE = 1e100


class Segment:
    def __init__(self, frame: Frame, dx: Array, ds: Array) -> None:
        """`dx` and `ds` are T⁻¹(Δx) and T*(Δs)."""
        self.domain = domain = frame.domain
        self._batches = frame.layout.batches
        values, layout = frame.values / frame.mu, frame.layout
        x, s = frame.diagonal(domain.zeros(len(values)) + 1), frame.diagonal(values)
        ds, rank = ds * (1 / frame.mu), layout.algebra.rank
        rates = values * frame.diagonal_of(dx) + frame.diagonal_of(ds)
        self.slope = settled(domain, rates @ layout.shares / rank)
        self.curvature = settled(domain, frame.inner(ds, dx) / rank)
        self.primal_length, self.dual_length = frame.rough_norm(dx), frame.rough_norm(ds)
        self._top = frame.values.max() / frame.mu
        stack = np.stack([x, dx, s, ds])
        self._exact, self._rough = layout.split(stack), layout.split(stack.astype(float))
        self._estimated: dict[tuple[float, float], tuple[Array, ...]] = {}
        self.in_range = max(self.primal_length, self.dual_length) < _FLOAT_RANGE

    def mu(self, alpha: Scalar) -> Scalar:
        """μ(α)/μ."""
        return settled(self.domain, 1 + alpha * (self.slope + alpha * self.curvature))

    def size(self, alpha: Scalar) -> Scalar:
        """A bound on ‖x(α)‖·‖s(α)‖, to which rounding errors are proportional."""
        product = (1 + alpha * self.primal_length) * (self._top + alpha * self.dual_length)
        return settled(self.domain, product)

    def least(self, alpha_p: Scalar, alpha_d: Scalar, against: Scalar | None = None) -> Scalar:
        """λmin(z)/μ at (x(α_p), s(α_d)); at most 0 outside the cone.

        Where only its distance from `against` matters, six digits of that distance may be all
        that is returned.
        """
        if not self.in_range:
            chosen: list[Array] = [np.arange(own.shape[1]) for own in self._exact]
        else:
            estimates = self._estimates(alpha_p, alpha_d)
            estimate = np.concatenate(estimates).min()
            noise = _FLOAT_NOISE * float(self.size(max(alpha_p, alpha_d)))
            if against is not None and abs(estimate - float(against)) > 1e6 * noise:
                return self.domain.scalar(estimate)
            chosen = [np.flatnonzero(~(own > estimate + 1e4 * noise)) for own in estimates]
        return min(
            batch.least(x[own] + dx[own] * alpha_p, s[own] + ds[own] * alpha_d)
            for batch, (x, dx, s, ds), own in zip(self._batches, self._exact, chosen, strict=True)
            if len(own)
        )

    def exit_between(self, level: Scalar, low: Scalar, high: Scalar, guess: float) -> Scalar | None:
        """The first α in a narrow bracket with λmin(z) = level·μ(α), if a shortcut finds it."""
        search = Search(low, guess, high, (level, level * self.slope, level * self.curvature))
        ceiling = float(level * self.mu(high)) + 1e4 * _FLOAT_NOISE * float(self.size(high))
        found: list[Scalar] = []
        pieces = self._batches, self._exact, self._rough, self._estimates(high, high)
        for batch, exact, rough, estimates in zip(*pieces, strict=True):
            for own in np.flatnonzero(~(estimates > ceiling)):
                found.append(batch.crossing(exact[:, own], rough[:, own], search))
                if found[-1] is None:
                    return None
        return min(found, default=None)

    def crossings(self, level: Scalar, limit: Scalar) -> list[float] | None:
        """Roughly, each α in (0, limit] at which level·μ(α) is an eigenvalue of z(α).

        None where float64 cannot tell. The list may hold other points too.
        """
        if not self.in_range:
            return None
        # Any regular point will do as the origin; α = 0 is none after a step to the boundary.
        reach = 1 / max(1.0, float(self.primal_length), float(self.dual_length))
        origin = 0.3819660112501051 * min(float(limit), reach)
        curvature, slope = float(self.curvature), float(self.slope)
        mu = 1 + origin * (slope + origin * curvature), slope + 2 * origin * curvature, curvature
        levels = [float(level) * coefficient for coefficient in mu]
        try:
            with np.errstate(all="ignore"):
                roots = origin + np.concatenate(
                    [
                        _roots(*own, origin, levels)
                        for own in zip(self._batches, self._rough, strict=True)
                    ]
                )
        except np.linalg.LinAlgError:
            return None
        # A multiple root splits into a ring of complex ones.
        real = roots.real[np.isfinite(roots) & (abs(roots.imag) < 1e-2 * abs(roots.real))]
        return sorted(set(real[(real > 0) & (real <= float(limit))].tolist()))

    def foresee(self, lengths: list[tuple[float, float]]) -> None:
        """Estimate λmin(z) at several (α_p, α_d), which on small summands costs as much as one."""
        p, d = np.array(lengths).T[..., None, None]
        with np.errstate(all="ignore"):
            estimates = [
                batch.rough_least(*(u.reshape(-1, x.shape[-1]) for u in (x + dx * p, s + ds * d)))
                for batch, (x, dx, s, ds) in zip(self._batches, self._rough, strict=True)
            ]
        rows = zip(*(own.reshape(len(lengths), -1) for own in estimates), strict=True)
        self._estimated.update(zip(lengths, rows, strict=True))

    def _estimates(self, alpha_p: Scalar, alpha_d: Scalar) -> tuple[Array, ...]:
        """λmin(z)/μ of each summand, in float64."""
        if (lengths := (float(alpha_p), float(alpha_d))) not in self._estimated:
            self.foresee([lengths])
        return self._estimated[lengths]


def _roots(batch: Blocks, elements: Array, origin: float, levels: list[float]) -> Array:
    """The h with det(c₀ + c₁h + c₂h²) = 0, as reciprocal eigenvalues of a companion matrix."""
    x, dx, s, ds = batch.compressed(elements)
    x, s = x + dx * origin, s + ds * origin
    pencils = batch.pencil(x, s), batch.pencil(x, ds) + batch.pencil(dx, s), batch.pencil(dx, ds)
    count, size, _ = pencils[0].shape
    c0, c1, c2 = (p - np.eye(size) * level for p, level in zip(pencils, levels, strict=True))
    companion = np.zeros((count, 2 * size, 2 * size))
    companion[:, :size] = -np.linalg.solve(c0, np.concatenate([c1, c2], axis=-1))
    companion[:, size:, :size] = np.eye(size)
    return 1 / np.linalg.eigvals(companion).ravel().astype(complex)
