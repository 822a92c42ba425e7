"""A preset's σ and step lengths at one iterate. Call inside `with domain.working():`."""

from typing import TypeAlias

from flint import fmpq

from algebras.domains.base import Array, Scalar
from verify.runs.methods.mehrotra.preset import Preset
from verify.runs.methods.mehrotra.system import Move, Side, System
from verify.runs.methods.scalars import largest, settled, tie

Lengths: TypeAlias = tuple[Scalar, Scalar]

_BACKTRACK = fmpq(19, 20)
_SHORTEST = fmpq(1, 10**6)


class Rules:
    def __init__(self, preset: Preset, system: System, kappa: Scalar) -> None:
        """`kappa` is κ/τ, and zero without the embedding."""
        self._preset, self._system, self._kappa = preset, system, kappa
        self._domain = domain = system.domain
        self.gap = settled(domain, system.iterate.gap + kappa)
        self._noise = settled(domain, tie(domain) * self.gap)
        below = preset.feasible.below
        self._feasible = [
            below is not None and bool(largest(domain, residual) <= domain.scalar(below))
            for residual in (system.primal_residual, system.dual_residual)
        ]

    @property
    def predictor_sigma(self) -> Scalar:
        preset = self._preset
        both = all(self._feasible)
        return self._exact(preset.feasible.predictor_sigma if both else preset.predictor.sigma)

    def share(self, sigma: Scalar) -> Scalar:
        """How much of the residuals a full step removes."""
        return 1 - sigma if self._preset.residuals == "one-minus-sigma" else self._exact(1)

    @property
    def drops_dual_residual(self) -> bool:
        return self._feasible[1] and self._preset.feasible.drop_dual_residual

    def side(self, sigma: Scalar, target: Array) -> Side:
        side = self._system.side(self.share(sigma), target - self._system.identity)
        return side._replace(dual=side.dual * 0) if self.drops_dual_residual else side

    def predictor_lengths(self, predictor: Move) -> Lengths:
        if (fixed := self._preset.predictor.length) is not None:
            return self._exact(fixed), self._exact(fixed)
        return self._lengths(predictor, fmpq(1), [fmpq(1)] * 2)

    def sigma(self, predictor: Move, lengths: Lengths) -> Scalar:
        rule = self._preset.sigma
        left = (
            1 - min(lengths) if rule.rule == "step" else self._gap_at(predictor, lengths) / self.gap
        )
        # A predictor of fixed length may leave the cone, and the gap there may be negative.
        sigma, exponent = self._settled(left), rule.exponent
        if sigma < 1 and exponent.q == 1:
            sigma **= int(exponent)
        elif 0 < sigma < 1:
            sigma **= self._exact(exponent)
        least, most = rule.least, rule.most
        if all(self._feasible):
            least, most = self._preset.feasible.least_sigma, most or fmpq(1)
        sigma = max(self._settled(sigma), self._exact(least))
        return sigma if most is None else min(sigma, self._exact(most))

    def corrector_weight(self, lengths: Lengths) -> Scalar:
        rule = self._preset.corrector
        damping = min(lengths) if rule.damp_first and self._system.iterate.k == 0 else 1
        return self._settled(self._exact(rule.weight) * damping)

    def lengths(self, move: Move) -> Lengths:
        preset, system = self._preset, self._system
        rule, (primal_feasible, dual_feasible) = preset.step, self._feasible
        limits = [preset.feasible.longest if own else rule.longest for own in self._feasible]
        primal, dual = self._lengths(move, rule.fraction, limits)
        # A feasible side whose objective gets worse goes no further than the other.
        noise, longest = self._noise, self._exact(rule.longest)
        if primal_feasible and system.cost(move.dx) > noise:
            primal = min(primal, dual, longest)
        if dual_feasible and system.yield_of(move.dy) < -noise:
            dual = min(dual, primal, longest)
        if primal_feasible and dual_feasible:
            return self._short_of_crossing(move, (primal, dual))
        return self._guarded(move, (primal, dual))

    def _lengths(self, move: Move, fraction: fmpq, limits: list[fmpq]) -> Lengths:
        """`fraction` of the way to the boundary, up to each side's limit."""
        system = self._system
        rates = [system.to_boundary(move.u), system.to_boundary(system.relative(move.v))]
        if self._preset.homogeneous:
            rates += [self._settled(-move.dtau), self._settled(-move.dkappa / self._kappa)]
        if not self._preset.step.separate:
            rates, limits = [max(rates)] * 2, [min(limits)] * 2
        primal, dual = (
            self._settled(
                1 / max(self._settled(rate / self._exact(fraction)), self._exact(1 / limit))
            )
            for rate, limit in zip(rates, limits, strict=True)
        )
        return primal, dual

    def _guarded(self, move: Move, lengths: Lengths) -> Lengths:
        """Shortened while the gap would fall much faster than the squares of the residuals."""
        if (guard := self._preset.step.gap_guard) is None:
            return lengths
        iterate = self._system.iterate
        while (longer := max(lengths)) >= self._exact(_SHORTEST):
            shares = iterate.phi_p * (1 - lengths[0]), iterate.phi_d * (1 - lengths[1])
            floor = max(map(self._settled, shares)) ** 2 * iterate.initial_gap
            if self._settled(floor - self._gap_at(move, lengths) * self._exact(guard)) <= 0:
                break
            limit = self._settled(longer * self._exact(_BACKTRACK))
            lengths = min(lengths[0], limit), min(lengths[1], limit)
        return lengths

    def _short_of_crossing(self, move: Move, lengths: Lengths) -> Lengths:
        """Shortened if the two objectives would pass each other."""
        system, (primal, dual) = self._system, lengths
        now = system.duality_gap(system.iterate.x.coords, system.iterate.y)
        fall = self._settled(system.yield_of(move.dy) * dual - system.cost(move.dx) * primal)
        if not self._noise < now < fall:
            return lengths
        return self._settled(primal * now / fall), self._settled(dual * now / fall)

    def _gap_at(self, move: Move, lengths: Lengths) -> Scalar:
        frame, (primal, dual) = self._system.frame, lengths
        x, s = self._system.identity + move.u * primal, frame.diagonal(frame.values) + move.v * dual
        return frame.inner(x, s) + (1 + move.dtau * primal) * (self._kappa + move.dkappa * dual)

    def _exact(self, value: fmpq | int) -> Scalar:
        return self._domain.scalar(value)

    def _settled(self, value: Scalar) -> Scalar:
        return settled(self._domain, value)
