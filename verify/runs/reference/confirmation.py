"""Steps whose digits are earned: two precisions walk side by side, and rise when they part."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

from flint import fmpq

from algebras.domains.base import MAX_BITS, Array, Scalar
from algebras.element import convert
from algebras.errors import UncomputableError
from algebras.numbers import decimal_exponent
from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.footprint import Footprint
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.parameters import Options
from verify.runs.methods.scalars import largest
from verify.runs.methods.sizes import MOST_DIGITS, Sizes
from verify.runs.methods.step import Step
from verify.runs.problem import Problem
from verify.runs.reference.second_core import Ahead, can_fork
from verify.support.memory import fits
from verify.support.progress import Progress

TakeStep: TypeAlias = Callable[[IIPM, Iterate], Step]

_TWIN_BITS = 64
"""How far the confirming precision lies below the reported one."""
_MOST_RAISES = 5
_MARGIN_DIGITS = 6
_SPARE_DIGITS = 6
"""The precision rises this early, so that twice it can do so without a replay."""


def first_bits(problem: Problem, options: Options, start: Iterate) -> int:
    """The digits asked for, plus one for each that ⟨s, x⟩ is to fall by, and a margin."""
    if options.bits is not None:
        return options.bits
    digits = options.target_digits
    if options.eps is None:
        fall = 0.6 * digits + max(0, decimal_exponent(start.initial_gap))
        fall += Sizes(problem).extra_digits
    else:
        fall = max(0, -decimal_exponent(options.eps))
    # A term that both precisions round away would go unnoticed.
    data = [*problem.c.coords, *problem.b, *(a for row in problem.rows for a in row.values())]
    sigma, beta, gamma = options.sigma, options.beta, options.gamma
    data += [sigma * gamma * (1 - gamma), beta - sigma, 1 - beta]
    sizes = [abs(value.p.bit_length() - value.q.bit_length()) for value in data if value]
    spread = min(MOST_DIGITS, max(0, max(sizes, default=0) * 0.302 - 20))
    return _whole_words((digits + fall + spread + _MARGIN_DIGITS) * math.log2(10) + _TWIN_BITS)


class _Walkers(NamedTuple):
    method: IIPM
    iterate: Iterate
    lower: IIPM | None
    twin: Iterate | None
    first_bits: int
    """The precision at which `iterate` set out."""
    spare: int
    """How many digits beyond the tolerance must agree in μ."""


class Lockstep:
    """`method` and `iterate` are the reported ones; `twin` is the iterate that confirms."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        start: Iterate,
        take_step: TakeStep,
        confirm_vectors: bool,
        footprint: Footprint,
    ) -> None:
        self._problem, self._options, self._start = problem, options, start
        self._take_step, self._confirm_vectors = take_step, confirm_vectors
        self._tolerance = fmpq(10) ** -(options.target_digits + 1)
        self.raises: list[int] = []
        """The iterate at which each raise of the precision came."""
        self._footprint, self._ahead = footprint, list[Ahead]()
        self._now = self._replayed(first_bits(problem, options, start), 0)

    def close(self) -> None:
        """End the second process, if there is one."""
        while self._ahead:
            self._ahead.pop().close()

    @property
    def method(self) -> IIPM:
        return self._now.method

    @property
    def iterate(self) -> Iterate:
        return self._now.iterate

    @property
    def twin(self) -> Iterate | None:
        return self._now.twin

    @property
    def rounding(self) -> fmpq:
        """The relative size of a term that both precisions may have lost on the way here."""
        return fmpq(1, 1 << self._now.first_bits)

    def advance(self, progress: Progress) -> tuple[Step, Step | None]:
        """The next step and its twin. Raises `UncomputableError` once the precision is spent."""
        if self.twin is None:
            step = self._take_step(self.method, self.iterate)
            self._now = self._now._replace(iterate=step.next)
            return step, None
        for prepare in self._attempts(progress):
            try:
                now = prepare()
                assert now.lower is not None and now.twin is not None
                step = self._take_step(now.method, now.iterate)
                twin = self._take_step(now.lower, now.twin)
            except UncomputableError:
                continue
            if self._agree(step, twin, now.spare):
                self._now = now._replace(iterate=step.next, twin=twin.next)
                return step, twin
        raise UncomputableError(f"no precision in reach confirms step {self.iterate.k}")

    def _attempts(self, progress: Progress) -> Iterator[Callable[[], _Walkers]]:
        """Ways to stand at the current iterate, the cheapest first."""
        yield lambda: self._now
        bits, k = self.method.domain.bits, self.iterate.k
        while (
            len(self.raises) < _MOST_RAISES and (bits := _whole_words(bits * 1.4)) <= MAX_BITS // 2
        ):
            if not fits(self._footprint.bytes(bits)):
                return
            self.raises.append(k)
            progress(f"raising the precision to {bits} bits", None)
            if k and self._now.spare:
                yield partial(self._carried, bits)
            yield partial(self._replayed, bits, k)

    def _carried(self, bits: int) -> _Walkers:
        """Each iterate keeps the error that it has, so their distance still measures it.

        That is enough where the Newton equations worsen and the trajectory itself is stable.
        """
        now, method, lower = self._now, self._method(bits), self._twin_method(bits)
        assert now.twin is not None
        iterate, twin = now.iterate.to(method.domain), now.twin.to(lower.domain)
        return _Walkers(
            method, iterate, lower, twin, now.first_bits, now.spare - _SPARE_DIGITS // 2
        )

    def _replayed(self, bits: int, count: int) -> _Walkers:
        def walk(method: IIPM) -> tuple[IIPM, Iterate]:
            iterate = self._start.to(method.domain)
            for _ in range(count):
                iterate = self._take_step(method, iterate).next
            return method, iterate

        reported = walk(self._method(bits))
        if self._options.bits is not None:
            return _Walkers(*reported, None, None, bits, 0)
        return _Walkers(*reported, *walk(self._twin_method(bits)), bits, _SPARE_DIGITS)

    def _method(self, bits: int) -> IIPM:
        return IIPM(self._problem, self._options, self._options.domain(bits))

    def _twin_method(self, bits: int) -> IIPM:
        """On the second core, if it fits there."""
        self.close()
        options, lower = self._options, bits - _TWIN_BITS
        if not can_fork(options, 2 * self._footprint.bytes(bits)):
            return self._method(lower)
        self._ahead.append(Ahead(self._problem, options, options.domain(lower)))
        return self._ahead[-1]

    def _agree(self, step: Step, twin: Step, spare: int) -> bool:
        if twin.solved and not step.solved:
            return False
        now, then = step.iterate, twin.iterate
        exact, rough = now.domain.to_rational, then.domain.to_rational

        def close(value: Scalar, other: Scalar, floor: fmpq | int = 0, more: int = 0) -> bool:
            size = max(abs(exact(value)), fmpq(floor))
            return bool(abs(exact(value) - rough(other)) <= self._tolerance * size / 10**more)

        # φ is at most ⟨s, x⟩/⟨s₀, x₀⟩, and is zero but for rounding after a tie with ᾱ = 1.
        least_phi = exact(now.gap) / exact(now.initial_gap) * self._tolerance
        scalars = (
            close(now.mu, then.mu)
            and all(
                close(getattr(step, a), getattr(twin, a)) for a in ("alpha", "alpha_p", "alpha_d")
            )
            and close(step.kappa, twin.kappa)
            and close(step.centrality, twin.centrality, 1)
            and close(now.phi_p, then.phi_p, least_phi)
            and close(now.phi_d, then.phi_d, least_phi)
            and (step.solved or close(step.next.mu, twin.next.mu, more=spare))
        )
        return scalars and (not self._confirm_vectors or self._vectors_agree(step, twin))

    def _vectors_agree(self, step: Step, twin: Step) -> bool:
        domain, now = step.iterate.domain, step.iterate

        def vectors(of: Step) -> tuple[Array, ...]:
            move, after = of.direction, of.next
            return after.x.coords, move.dx.coords, after.s.coords, move.ds.coords, after.y, move.dy

        with domain.working():
            tolerance = domain.scalar(self._tolerance)
            primal, dual = largest(domain, now.x.coords), largest(domain, now.s.coords)
            sizes = (primal,) * 2 + (dual,) * 2 + (max(dual, largest(domain, now.y)),) * 2
            for own, other, size in zip(vectors(step), vectors(twin), sizes, strict=True):
                # A vector that is zero but for rounding has no digits of its own to confirm.
                scale = domain.to_rational(largest(domain, own) + size * tolerance)
                distance = largest(domain, own - convert(other, twin.iterate.domain, domain))
                if domain.to_rational(distance) > scale * self._tolerance:
                    return False
        return True


def _whole_words(bits: float) -> int:
    return 64 * math.ceil(bits / 64)
