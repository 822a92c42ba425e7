"""One step of the predictor–corrector.

The homogeneous embedding asks for Ax = bτ, A*y + s = cτ and ⟨c, x⟩ − bᵀy + κ = 0. Its steps commute
with scaling all five unknowns, so each iterate is kept divided by its τ.
"""

from dataclasses import dataclass, field, replace

from algebras.domains.base import Domain, Scalar
from algebras.errors import UncomputableError, UndefinedError
from verify.runs.methods.constraints import Constraints
from verify.runs.methods.frame import Layout
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.mehrotra.conventions import central_values, degree
from verify.runs.methods.mehrotra.preset import Preset
from verify.runs.methods.mehrotra.rules import Rules
from verify.runs.methods.mehrotra.start import first_iterate
from verify.runs.methods.mehrotra.system import Move, System
from verify.runs.methods.scalars import settled
from verify.runs.methods.scaling import scale
from verify.runs.problem import Problem


@dataclass(frozen=True, eq=False)
class State:
    """`iterate` and `kappa` are divided by `tau`. Without the embedding, τ is 1 and κ is 0."""

    iterate: Iterate
    kappa: Scalar
    tau: Scalar


@dataclass(frozen=True, eq=False)
class CorrectedStep:
    state: State
    predictor_sigma: Scalar
    predictor: Move
    sigma: Scalar
    weight: Scalar
    """Of the predictor's second-order term."""
    move: Move
    alpha_p: Scalar
    alpha_d: Scalar
    centrality: Scalar
    drops_dual_residual: bool
    next: State = field(repr=False)


class Mehrotra:
    """The method for one problem, at one precision. A must be surjective.

    A step raises `UncomputableError` where the precision does not reach.
    """

    def __init__(self, problem: Problem, preset: Preset, domain: Domain) -> None:
        self.problem, self.preset, self.domain = problem, preset, domain
        self._degree = degree(problem.algebra, preset.second_order) + preset.homogeneous
        with domain.working():
            self.constraints = Constraints(problem, domain)
            self.layout = Layout(self.constraints)
            self._central = central_values(self.layout, preset.second_order)

    def start(self, given: Iterate | None = None) -> State:
        """From the preset's own first iterate, unless one is given."""
        domain = self.domain
        with domain.working():
            try:
                first = given or first_iterate(self.constraints, self.layout, self.preset)
            except UndefinedError:
                raise UncomputableError(f"{domain.bits} bits do not reach the start") from None
        return State(
            first.to(domain), domain.scalar(int(self.preset.homogeneous)), domain.scalar(1)
        )

    def step(self, state: State, system: System | None = None) -> CorrectedStep:
        """`system` is that of the iterate under the preset's scaling, if the caller has it."""
        try:
            with self.domain.working():
                if system is None:
                    scaled = scale(self.layout, state.iterate, self.preset.scaling)
                    system = System(self.constraints, state.iterate, scaled)
                return self._step(state, system)
        except (UndefinedError, ZeroDivisionError):
            raise UncomputableError(
                f"at {self.domain.bits} bits, iterate {state.iterate.k} is not inside the cone, "
                "or its Newton equations are singular"
            ) from None

    def _step(self, state: State, system: System) -> CorrectedStep:
        preset, kappa = self.preset, state.kappa
        rules = Rules(preset, system, kappa)
        mu, centre = rules.gap / self._degree, system.centring(self._central)

        # The predictor aims at the optimum, or nearly so.
        aim = rules.predictor_sigma
        side = rules.side(aim, centre * (aim * mu))
        predictor, *along_tau = system.solve(side, *[system.along_tau] * preset.homogeneous)
        if along_tau:
            predictor = _embedded(
                system, kappa, predictor, along_tau[0], rules.share(aim), aim * mu
            )

        # How far it gets decides σ.
        reach = rules.predictor_lengths(predictor)
        sigma, weight = rules.sigma(predictor, reach), rules.corrector_weight(reach)

        # The corrector aims at σμ, less the predictor's second-order term.
        target = centre * (sigma * mu) - system.second_order(predictor.u, predictor.v) * weight
        (move,) = system.solve(rules.side(sigma, target))
        if along_tau:
            term = predictor.dtau * predictor.dkappa * weight if preset.corrector.tau_kappa else 0
            move = _embedded(
                system, kappa, move, along_tau[0], rules.share(sigma), sigma * mu - term
            )

        # The step stops short of the boundary.
        alpha_p, alpha_d = rules.lengths(move)
        following = self._moved(state, move, rules.share(sigma), alpha_p, alpha_d)
        return CorrectedStep(
            state=state,
            predictor_sigma=aim,
            predictor=predictor,
            sigma=sigma,
            weight=weight,
            move=move,
            alpha_p=alpha_p,
            alpha_d=alpha_d,
            centrality=system.frame.centrality,
            drops_dual_residual=rules.drops_dual_residual,
            next=following,
        )

    def _moved(
        self, state: State, move: Move, share: Scalar, alpha_p: Scalar, alpha_d: Scalar
    ) -> State:
        domain, old = self.domain, state.iterate
        shrink = 1 / (1 + move.dtau * alpha_p)
        iterate = Iterate(
            old.k + 1,
            old.x.like(domain.settle((old.x.coords + move.dx * alpha_p) * shrink)),
            old.s.like(domain.settle((old.s.coords + move.ds * alpha_d) * shrink)),
            domain.settle((old.y + move.dy * alpha_d) * shrink),
            settled(domain, abs(old.phi_p * (1 - share * alpha_p) * shrink)),
            settled(domain, abs(old.phi_d * (1 - share * alpha_d) * shrink)),
            old.initial_gap,
        )
        kappa = (state.kappa + move.dkappa * alpha_d) * shrink
        return State(iterate, settled(domain, kappa), settled(domain, state.tau / shrink))


def _embedded(
    system: System, kappa: Scalar, move: Move, along_tau: Move, share: Scalar, aim: Scalar
) -> Move:
    """`move` has Δτ = 0. The last two equations give Δτ and Δκ:

    ⟨c, Δx⟩ − bᵀΔy + Δκ = −share·(⟨c, x⟩ − bᵀy + κ),     κ·Δτ + Δκ = aim − κ.
    """
    domain, gap = system.domain, system.duality_gap
    residual = gap(system.iterate.x.coords, system.iterate.y) + kappa
    excess = share * residual + gap(move.dx, move.dy) + aim - kappa
    dtau = settled(domain, excess / settled(domain, kappa - gap(along_tau.dx, along_tau.dy)))
    parts = {
        name: domain.settle(getattr(move, name) + getattr(along_tau, name) * dtau)
        for name in ("dx", "ds", "dy", "u", "v")
    }
    return replace(move, **parts, dtau=dtau, dkappa=settled(domain, aim - kappa - kappa * dtau))
