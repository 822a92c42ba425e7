"""Algorithm IIPM of Rangarajan (2004), step for step."""

from collections.abc import Iterator
from typing import Any

from algebras.domains.base import Domain
from algebras.domains.rounded import Rounded
from algebras.errors import InputError, UncomputableError, UndefinedError
from algebras.numbers import rational
from verify.runs.methods.constraints import Constraints
from verify.runs.methods.frame import Layout
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.newton import newton_direction
from verify.runs.methods.parameters import Parameters
from verify.runs.methods.scaling import scale
from verify.runs.methods.segment import Segment
from verify.runs.methods.step import Step
from verify.runs.methods.step_length import StepLengths
from verify.runs.methods.stopping import reached_eps
from verify.runs.problem import Problem

# How far outside N(γ) rounding, ours or another solver's, may have left an iterate.
_DRIFT = 1e-3


class IIPM:
    """The algorithm for one problem, at one precision. A must be surjective.

    A step raises `UncomputableError` where the precision does not reach.
    """

    def __init__(self, problem: Problem, parameters: Parameters, domain: Domain) -> None:
        if not isinstance(domain, Rounded):
            raise InputError(f"the algorithm runs on Reals or FlintReals, not on {domain}")
        self.problem, self.parameters, self.domain = problem, parameters, domain
        with domain.working():
            self.constraints = Constraints(problem, domain)
            self.layout = Layout(self.constraints)

    def steps(self, start: Iterate, eps: Any = None) -> Iterator[Step]:
        """Every step from `start` until Step 5 stops; without `eps`, until the caller does."""
        # Step 1: the start, with φ_p = φ_d = 1 if it is the first iterate.
        iterate = start
        while True:
            # Steps 2 to 4.
            step = self.step(iterate)
            yield step
            # Step 5: stop once ⟨s, x⟩ < ε*·⟨s₀, x₀⟩.
            iterate = step.next
            if step.solved or (eps is not None and reached_eps(iterate, rational(eps))):
                return

    def step(self, iterate: Iterate) -> Step:
        """One step, which depends on nothing but the iterate."""
        try:
            with self.domain.working():
                return self._step(iterate.to(self.domain))
        except (UndefinedError, ZeroDivisionError):
            raise UncomputableError(
                f"at {self.domain.bits} bits, iterate {iterate.k} is not inside the cone, "
                "or its Newton equations are singular"
            ) from None

    def _step(self, iterate: Iterate) -> Step:
        parameters = self.parameters

        # Step 2: choose p in C(x, s), scale, and solve the Newton equations (3.4).
        scaled = scale(self.layout, iterate, parameters.scaling)
        if not scaled.frame.centrality < float(parameters.gamma) + _DRIFT:
            raise UncomputableError(f"iterate {iterate.k} lies outside the neighbourhood N(gamma)")
        sigma = self.domain.scalar(parameters.sigma)
        direction, dx, ds = newton_direction(self.constraints, iterate, scaled, sigma)

        # Step 3: the largest ᾱ that keeps the neighbourhood and both conditions on ⟨s, x⟩.
        lengths = StepLengths(parameters, iterate, Segment(scaled.frame, dx, ds))
        largest = lengths.largest()

        # Step 4: choose α_p and α_d, move, and update φ_p and φ_d.
        alpha_p, alpha_d = lengths.chosen(direction, largest)
        following = iterate.moved(direction, alpha_p, alpha_d)

        return Step(
            iterate=iterate,
            direction=direction,
            alpha=largest.alpha,
            condition=largest.condition,
            alpha_p=alpha_p,
            alpha_d=alpha_d,
            centrality=scaled.frame.centrality,
            kappa=scaled.kappa,
            next=following,
            solved=largest.solved,
            scaled=scaled,
        )
