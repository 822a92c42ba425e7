"""Step 3's largest step, and Step 4's choice of two lengths."""

from collections.abc import Iterator
from itertools import chain, islice, pairwise
from typing import NamedTuple

from algebras.domains.base import Scalar
from algebras.errors import InputError, UncomputableError
from verify.runs.methods.iterate import Condition, Direction, Iterate
from verify.runs.methods.parameters import Parameters
from verify.runs.methods.roots import Sample, falling_root
from verify.runs.methods.scalars import settled, sqrt, tie
from verify.runs.methods.segment import Segment

# Probes lie this close to a crossing: as far as its neighbours allow, so that float64 can tell.
_NARROWEST, _WIDEST = 1e-12, 1e-6
_USUAL_PROBES = 4
# What `separate` leaves to spare in Step 4. It is fixed, so that each precision chooses alike.
_ROOM = 2.0**-30


class LargestStep(NamedTuple):
    alpha: Scalar
    condition: Condition
    solved: bool = False


class StepLengths:
    """The conditions of Steps 3 and 4 along one direction, each divided by ⟨s, x⟩."""

    def __init__(self, parameters: Parameters, iterate: Iterate, segment: Segment) -> None:
        self._rule, self._iterate, self._segment = parameters.step_lengths, iterate, segment
        self._domain = domain = segment.domain
        self._one = domain.scalar(1)
        self._level = domain.scalar(1 - parameters.gamma)
        self._decrease = domain.scalar(1 - parameters.beta)
        self._inward_slope = domain.scalar(parameters.gamma * parameters.sigma)
        self._rounding = domain.epsilon * 2**12

    def largest(self) -> LargestStep:
        """The largest ᾱ ≤ 1 such that all three conditions hold on the whole of [0, ᾱ]."""
        # Two precisions that both lose the iterate beside Δx or Δs could agree on a wrong step.
        if max(self._segment.primal_length, self._segment.dual_length) * self._rounding > 1:
            raise UncomputableError("the direction is so long that rounding hides the iterate")
        limit = LargestStep(self._one, "full-step")
        for candidate in (self._feasibility_limit(), self._decrease_limit()):
            if candidate.alpha < settled(self._domain, limit.alpha * (1 - self._rounding)):
                limit = candidate
        if not limit.alpha > 0:
            raise UncomputableError("no positive step meets the conditions on ⟨s, x⟩")
        end = limit.alpha
        if self._segment.mu(end) <= self._rounding * self._segment.size(end):
            # μ vanishes there, and λmin(z)/μ is 0/0: look from just before.
            end = settled(self._domain, end * (1 - tie(self._domain)))
            limit = limit._replace(solved=True)
        leaving = self._first_exit(end)
        return limit if leaving is None else LargestStep(leaving, "neighbourhood")

    def chosen(self, direction: Direction, largest: LargestStep) -> tuple[Scalar, Scalar]:
        """(α_p, α_d)."""
        domain, alpha = self._domain, largest.alpha
        if largest.solved or self._rule == "equal":
            return alpha, alpha
        if callable(self._rule):
            where = f"at iterate {self._iterate.k}, the step lengths"
            given = self._rule(self._iterate, direction, alpha)
            try:
                alpha_p, alpha_d = map(domain.scalar, given)
            except (TypeError, ValueError, InputError):
                raise InputError(f"{where} must be two numbers") from None
            if fault := self._step_4_fault(direction, alpha, alpha_p, alpha_d, tie(domain)):
                raise InputError(f"{where} {fault}")
            return alpha_p, alpha_d
        for halvings in range(4 if alpha < 1 else 0):
            longer = settled(domain, 1 - (1 - alpha) * (1 - 0.5**halvings))
            for pair in ((longer, alpha), (alpha, longer)):
                if not self._step_4_fault(direction, alpha, *pair, -_ROOM):
                    return pair
        return alpha, alpha

    def _feasibility_limit(self) -> LargestStep:
        """⟨s(α), x(α)⟩ ≥ max(φ_p, φ_d)·(1 − α)·⟨s₀, x₀⟩."""
        domain, iterate = self._domain, self._iterate
        share = max(iterate.phi_p, iterate.phi_d) * iterate.initial_gap / iterate.gap
        a = self._segment.curvature
        if self._segment.mu(self._one) >= 0 or a >= 0:
            return LargestStep(self._one, "feasibility")
        b = settled(domain, self._segment.slope + share)
        c = max(settled(domain, 1 - share), domain.scalar(0))
        radical = sqrt(domain, b * b - 4 * a * c)
        root = (b + radical) / (-2 * a) if b >= 0 else 2 * c / (radical - b)
        return LargestStep(settled(domain, root), "feasibility")

    def _decrease_limit(self) -> LargestStep:
        """⟨s(α), x(α)⟩ ≤ (1 − (1 − β)α)·⟨s, x⟩."""
        segment = self._segment
        if segment.curvature <= 0:
            return LargestStep(self._one, "decrease")
        root = -(self._decrease + segment.slope) / segment.curvature
        return LargestStep(settled(self._domain, root), "decrease")

    def _first_exit(self, end: Scalar) -> Scalar | None:
        """Where the segment first leaves N(γ), if it does so before `end`."""
        inside: Sample | None = None
        risen = False
        probes = self._probes(end)
        first = list(islice(probes, _USUAL_PROBES))
        if self._segment.in_range:
            self._segment.foresee([(float(alpha),) * 2 for alpha in first])
        for alpha in chain(first, probes):
            margin, noise = self._margin(alpha), self._noise(alpha)
            if margin >= -noise:
                inside, risen = (alpha, margin), risen or margin > noise
            elif inside is not None:
                # Until the margin has risen, one that is zero to rounding is the root at α = 0.
                above = inside if risen else self._clearly_inside(inside[0], alpha)
                return self._root(above, (alpha, margin))
        if inside is None:
            raise UncomputableError("no positive step stays in the neighbourhood")
        return None

    def _root(self, above: Sample, below: Sample) -> Scalar:
        (low, rise), (high, fall) = above, below
        if rise > 0 and 0 < float(high) - float(low) < 3 * _WIDEST * float(high):
            guess = float(low + (high - low) * rise / (rise - fall))
            if (found := self._segment.exit_between(self._level, low, high, guess)) is not None:
                return found
        return falling_root(self._domain, self._margin, self._noise, above, below)

    def _clearly_inside(self, tied: Scalar, outside: Scalar) -> Sample:
        while 100 * outside > 101 * tied:
            alpha = sqrt(self._domain, tied * outside)
            margin, noise = self._margin(alpha), self._noise(alpha)
            if margin > noise:
                return alpha, margin
            tied, outside = (alpha, outside) if margin >= -noise else (tied, alpha)
        raise UncomputableError("rounding hides every step that stays in the neighbourhood")

    def _probes(self, end: Scalar) -> Iterator[Scalar]:
        """Ascending points, with one between any two at which the margin can change sign."""
        domain, segment = self._domain, self._segment
        # The margin rises from α = 0, where it may be zero, at a slope of at least γσ.
        bend = 1 + segment.primal_length * segment.dual_length
        first = settled(domain, min(end, settled(domain, self._inward_slope / bend)) / 64)
        yield first
        marks = segment.crossings(self._level, end)
        if marks is None:
            ratio = 2 ** max(1, int(domain.to_rational(end / first).floor()).bit_length() // 64)
            while (first := settled(domain, first * ratio)) < end:
                yield first
        else:
            previous = float(first)
            # Equal summands cross together.
            marks = [b for a, b in pairwise([0, *marks]) if b > a * (1 + _NARROWEST)]
            for mark, following in zip(marks, [*marks[1:], float(end)], strict=False):
                room = min(mark - previous, following - mark) / (4 * mark)
                straddle = max(_NARROWEST, min(room, _WIDEST))
                before, after = mark * (1 - straddle), mark * (1 + straddle)
                if previous < before and after < end:
                    yield from map(domain.scalar, ((previous + before) / 2, before, after))
                    previous = after
            if 0 < previous < end:
                yield settled(domain, (domain.scalar(previous) + end) / 2)
        yield end

    def _margin(self, alpha: Scalar) -> Scalar:
        """λmin(z(α))/μ(α) − (1 − γ)."""
        mu = self._segment.mu(alpha)
        if not mu > 0:
            return -self._one
        least = self._segment.least(alpha, alpha, against=self._level * mu)
        return settled(self._domain, least / mu - self._level)

    def _noise(self, alpha: Scalar) -> Scalar:
        domain, mu = self._domain, self._segment.mu(alpha)
        if not mu > 0:
            return domain.scalar(0)
        noise = settled(domain, domain.epsilon * 16 * self._segment.size(alpha) / mu)
        return min(noise, settled(domain, self._level / 2**10))

    def _step_4_fault(
        self, direction: Direction, alpha: Scalar, alpha_p: Scalar, alpha_d: Scalar, slack: Scalar
    ) -> str:
        """The first condition of Step 4 that the lengths break, within a relative slack."""
        if not (0 < alpha_p <= 1 and 0 < alpha_d <= 1):
            return "must lie in (0, 1]"
        domain, now = self._domain, self._iterate
        moved = now.moved(direction, alpha_p, alpha_d)
        floor = self._level * moved.gap / now.gap
        least = self._segment.least(alpha_p, alpha_d, against=floor)
        infeasibility = max(moved.phi_p, moved.phi_d) * now.initial_gap
        for smaller, larger, fault in (
            (floor, least if least > 0 else -abs(floor) - 1, "leave the neighbourhood N(gamma)"),
            (infeasibility, moved.gap, "let <s, x> fall faster than the infeasibility"),
            (moved.gap, (1 - self._decrease * alpha) * now.gap, "decrease <s, x> too little"),
        ):
            if settled(domain, smaller - larger - slack * abs(larger)) > 0:
                return f"{fault}, against Step 4"
        return ""
