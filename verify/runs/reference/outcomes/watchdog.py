"""When to break off a run and look for a certificate instead."""

from collections import deque

from flint import fmpq

from verify.runs.formats.conic.reduction import Reduction
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.step import Step
from verify.runs.reference.outcomes.diagnosis import Diagnosis, Inquiry
from verify.support.progress import Progress

# A look in mid-run is short, as most runs that stumble do recover.
_SHORT_DEPTH = 16
_FULL_DEPTH = 60
_STALL_STEPS = 15
_LARGE = fmpq(1, 10)


class Watchdog:
    """A run's `watch`. It looks once, when the run restarts or strays, and stops it on a find."""

    def __init__(self, reduction: Reduction, progress: Progress | None) -> None:
        self.diagnosis: Diagnosis | None = None
        self._inquiry = Inquiry(reduction, progress)
        self._has_looked = False
        self._first: Iterate | None = None
        self._recent: deque[fmpq] = deque(maxlen=_STALL_STEPS)

    def __call__(self, step: Step, twin: Step | None) -> bool:
        if not self._has_looked and self._is_suspicious(step.iterate):
            self._has_looked = True
            self.diagnosis = self._inquiry.look(_SHORT_DEPTH)
        return self.diagnosis is not None

    def look_thoroughly(self) -> None:
        if self.diagnosis is None or self.diagnosis.status == "infeasible-or-unbounded":
            self.diagnosis = self._inquiry.look(_FULL_DEPTH)

    def _is_suspicious(self, iterate: Iterate) -> bool:
        """A stall alone says little: sound problems stall too, at the edge of N(γ)."""
        if (first := self._first) and iterate.k == 0:
            return True
        self._first = first = first or iterate
        recent = self._recent
        recent.append(iterate.domain.to_rational(iterate.mu))
        stalled = len(recent) == _STALL_STEPS and 2 * recent[-1] > recent[0]
        return stalled and _has_strayed(iterate, first.to(iterate.domain))


def _has_strayed(now: Iterate, first: Iterate) -> bool:
    """Whether every optimal pair, if there is one, must be large beside the start.

    By (3.6) and (3.7), φ_p⟨x₀, s⟩ + φ_d⟨x, s₀⟩ − φ_p·φ_d⟨x₀, s₀⟩ is at most ⟨x, s⟩ times
    1 + (⟨x₀, s*⟩ + ⟨x*, s₀⟩)/⟨x₀, s₀⟩.
    """
    exact = now.domain.to_rational
    phi_p, phi_d = exact(now.phi_p), exact(now.phi_d)
    crossed = phi_p * exact(first.x.inner(now.s)) + phi_d * exact(now.x.inner(first.s))
    return bool(crossed - phi_p * phi_d * exact(first.gap) > exact(now.gap) * (1 + _LARGE))
