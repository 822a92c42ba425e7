"""Predictor–corrector steps at two precisions side by side, which rise when the two part."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from algebras.domains.base import MAX_BITS, Array, Scalar
from algebras.element import convert
from algebras.errors import UncomputableError
from verify.runs.methods.iterate import Iterate, polynomial_start
from verify.runs.methods.mehrotra.method import CorrectedStep, Mehrotra, State
from verify.runs.methods.mehrotra.preset import Preset
from verify.runs.methods.parameters import Options
from verify.runs.methods.scalars import largest
from verify.runs.problem import Problem
from verify.runs.reference.confirmation import first_bits
from verify.support.progress import Progress

_TWIN_BITS = 64
_MOST_RAISES = 5


class _Walker(NamedTuple):
    method: Mehrotra
    state: State


class Pair:
    """`state` is reported, and `twin` confirms it, unless the bits are fixed."""

    def __init__(
        self, problem: Problem, preset: Preset, options: Options, given: Iterate | None
    ) -> None:
        self._problem, self._preset, self._options, self._given = problem, preset, options, given
        self._tolerance = fmpq(10) ** -(options.target_digits + 1)
        self.raises = 0
        self.bits = first_bits(problem, options, given or polynomial_start(problem, 1))
        if options.bits is None:  # Long steps near the boundary lose more than the paper's.
            self.bits += _TWIN_BITS
        for _ in self._attempts(lambda text, fraction: None):
            try:
                self._walkers = self._replayed(0)
            except UncomputableError:
                continue
            if self.twin is None or self._states_agree(self.state, self.twin, None):
                return
        raise UncomputableError("no precision in reach confirms the start")

    @property
    def method(self) -> Mehrotra:
        return self._walkers[0].method

    @property
    def state(self) -> State:
        return self._walkers[0].state

    @property
    def twin(self) -> State | None:
        return self._walkers[1].state if len(self._walkers) > 1 else None

    def advance(self, progress: Progress) -> tuple[CorrectedStep, CorrectedStep | None]:
        """The next step and its twin. Raises `UncomputableError` once the precision is spent."""
        k = self.state.iterate.k
        for is_raised in self._attempts(progress):
            try:
                walkers = self._replayed(k) if is_raised else self._walkers
                steps = [method.step(state) for method, state in walkers]
            except UncomputableError:
                continue
            if len(steps) == 1 or self._steps_agree(*steps):
                pairs = zip(walkers, steps, strict=True)
                self._walkers = [_Walker(walker.method, step.next) for walker, step in pairs]
                return steps[0], steps[1] if len(steps) > 1 else None
        raise UncomputableError(f"no precision in reach confirms step {k}")

    def _attempts(self, progress: Progress) -> Iterator[bool]:
        yield False
        while self._options.bits is None and self.raises < _MOST_RAISES:
            if (bits := 64 * math.ceil(self.bits * 1.5 / 64)) > MAX_BITS // 2:
                return
            self.bits, self.raises = bits, self.raises + 1
            progress(f"raising the precision to {bits} bits", None)
            yield True

    def _replayed(self, count: int) -> list[_Walker]:
        walkers = []
        for bits in [self.bits] + [self.bits - _TWIN_BITS] * (self._options.bits is None):
            method = Mehrotra(self._problem, self._preset, self._options.domain(bits))
            state = method.start(self._given)
            for _ in range(count):
                state = method.step(state).next
            walkers.append(_Walker(method, state))
        return walkers

    def _steps_agree(self, step: CorrectedStep, twin: CorrectedStep) -> bool:
        now, then = step.state.iterate, twin.state.iterate
        pairs = [(getattr(step, a), getattr(twin, a), 0) for a in ("alpha_p", "alpha_d", "weight")]
        pairs += [(step.sigma, twin.sigma, 1), (step.centrality, twin.centrality, 1)]
        moves = (step.predictor, twin.predictor), (step.move, twin.move)
        kappa = now.domain.to_rational(step.state.kappa)
        for own, other in moves:
            pairs += [(own.dtau, other.dtau, 1), (own.dkappa, other.dkappa, kappa)]
        return (
            all(self._close(now, then, *pair) for pair in pairs)
            and all(
                self._near(now, then, (a.dx, a.ds, a.dy), (b.dx, b.ds, b.dy), now) for a, b in moves
            )
            and self._states_agree(step.next, twin.next, now)
        )

    def _states_agree(self, state: State, twin: State, before: Iterate | None) -> bool:
        now, then = state.iterate, twin.iterate
        scalars = (now.mu, then.mu), (state.kappa, twin.kappa), (state.tau, twin.tau)
        vectors = [(own.x.coords, own.s.coords, own.y) for own in (now, then)]
        return all(self._close(now, then, *pair) for pair in scalars) and self._near(
            now, then, vectors[0], vectors[1], before or now
        )

    def _close(
        self, now: Iterate, then: Iterate, value: Scalar, other: Scalar, floor: fmpq | int = 0
    ) -> bool:
        value, other = now.domain.to_rational(value), then.domain.to_rational(other)
        return bool(abs(value - other) <= self._tolerance * max(abs(value), fmpq(floor)))

    def _near(
        self,
        now: Iterate,
        then: Iterate,
        vectors: tuple[Array, ...],
        others: tuple[Array, ...],
        beside: Iterate,
    ) -> bool:
        """A vector that is zero but for rounding is measured by the iterate `beside` it."""
        domain, exact = now.domain, now.domain.to_rational
        with domain.working():
            x, s, y = (
                exact(largest(domain, v)) for v in (beside.x.coords, beside.s.coords, beside.y)
            )
            for own, other, size in zip(vectors, others, (x, s, max(s, y)), strict=True):
                distance = exact(largest(domain, own - convert(other, then.domain, domain)))
                if (
                    distance
                    > (exact(largest(domain, own)) + size * self._tolerance) * self._tolerance
                ):
                    return False
        return True
