"""The relations of Section 3.2 and the appendix that one step can be held to.

They are worked out from the step's own x, s, y and direction. Of the solver's work only the frame
is taken, and that is checked first: it must carry x and s to diagonal x̃ and s̃.
"""

from functools import lru_cache

from flint import fmpq

from algebras.domains.base import Array, Scalar
from algebras.functions import SQRT
from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.constraints import Constraints
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.ledger.entries import Page, Quantities
from verify.runs.methods.ledger.reference_point import ReferencePoint
from verify.runs.methods.ledger.theory import Constants
from verify.runs.methods.scalars import length, rough_length, settled, sqrt
from verify.runs.methods.scaling import scale
from verify.runs.methods.segment import Segment
from verify.runs.methods.step import Step


class Yardstick:
    """The start and the reference point, in one method's precision."""

    def __init__(self, method: IIPM, reference: ReferencePoint) -> None:
        self.method, self.reference = method, reference
        self.constants = Constants(method.problem.algebra.rank, method.parameters)
        domain, data = method.domain, method.constraints
        start = reference.start.to(domain)
        self.primal_excess = reference.primal_excess.to(domain)
        self.dual_excess = reference.dual_excess.to(domain)
        with domain.working():
            self.first_residuals = data.primal_residual(start), data.dual_residual(start)
            self._size, self._b, self._c = (
                length(domain, u) for u in (data.entries.values, data.b, data.c)
            )
            self._first_scales = self._scales(data, start)
        self.scales = lru_cache(maxsize=2)(self._all_scales)

    def _all_scales(self, iterate: Iterate) -> tuple[Scalar, Scalar]:
        """The size of the terms in the primal residual, and in the dual one."""
        primal, dual = self._scales(self.method.constraints, iterate)
        return primal + self._first_scales[0], dual + self._first_scales[1]

    def _scales(self, data: Constraints, iterate: Iterate) -> tuple[Scalar, Scalar]:
        vectors = iterate.x.coords, iterate.s.coords, iterate.y
        x, s, y = (rough_length(data.domain, u) for u in vectors)
        return self._size * x + self._b, self._size * y + s + self._c


def check_iterate(
    page: Page, yardstick: Yardstick, iterate: Iterate, centrality: Scalar | None, tied: bool
) -> None:
    """(3.5), (3.6) and (3.7). `tied`: the step to here ended on the boundary of N(γ)."""
    data, gamma = yardstick.method.constraints, yardstick.method.parameters.gamma
    if centrality is not None:
        page.at_most("eq-3.5", "1 − λmin(z)/μ ≤ γ", centrality, gamma, 1)
        if tied:
            page.equal("step-3", "the step ended on the boundary of N(γ)", centrality, gamma, 1)
        floor = max(iterate.phi_p, iterate.phi_d) * iterate.initial_gap
        page.at_most("eq-3.7", "max(φ_p, φ_d)⟨s₀,x₀⟩ ≤ ⟨s,x⟩", floor, iterate.gap)
    residuals = data.primal_residual(iterate), data.dual_residual(iterate)
    for label, residual, first, phi, size in zip(
        ("Ax − b = φ_p(Ax₀ − b)", "A*y + s − c = φ_d(A*y₀ + s₀ − c)"),
        residuals,
        yardstick.first_residuals,
        (iterate.phi_p, iterate.phi_d),
        yardstick.scales(iterate),
        strict=True,
    ):
        page.equal("eq-3.6", label, rough_length(data.domain, residual - first * phi), 0, size)


class StepRelations:
    """A name that ends in an underscore is the paper's symbol with a tilde."""

    def __init__(self, page: Page, yardstick: Yardstick, step: Step) -> None:
        self.page, self.yardstick, self.step = page, yardstick, step
        method, now = yardstick.method, step.iterate
        self.domain, self.constants = method.domain, yardstick.constants
        self.scaled = step.scaled or scale(method.layout, now, method.parameters.scaling)
        self.frame = frame = self.scaled.frame
        self.sigma, self.beta, self.gamma = (
            self.domain.scalar(getattr(method.parameters, name))
            for name in ("sigma", "beta", "gamma")
        )
        self.gap, self.mu = now.gap, now.mu
        self.cross = step.direction.ds.inner(step.direction.dx)
        self.gap_slope = now.s.inner(step.direction.dx) + step.direction.ds.inner(now.x)

        self.root_x = frame.square(self.domain.apply(SQRT, self.scaled.x_values))
        self.inverse_root_x = 1 / self.root_x
        self.of_x, self.of_s = frame.mean(self.scaled.x_values), frame.mean(self.scaled.s_values)
        self.g = self.of_x / self.of_s
        self.x_ = frame.diagonal(self.scaled.x_values)
        moves = (
            frame.scaled_primal(step.direction.dx.coords),
            frame.scaled_dual(step.direction.ds.coords),
        )
        self.segment = Segment(frame, *moves)
        self.dx_ = frame.multiply(self.root_x, moves[0])
        self.ds_ = frame.multiply(self.inverse_root_x, moves[1])
        self.delta = frame.norm(self.dx_) * frame.norm(self.ds_)
        self.t_squared = self._form(self.g, self.ds_) + self._form(1 / self.g, self.dx_)

    def check(self) -> Quantities:
        self._newton_equations()
        self._step_3()
        hats = self._safe_steps()
        self._size_of_the_direction()
        xi = self._appendix()
        exact, step = self.page.exact, self.step
        return Quantities(
            k=step.iterate.k,
            alpha=exact(step.alpha),
            alpha_hat=hats,
            delta=exact(self.delta),
            t_squared=exact(self.t_squared),
            gap=exact(self.gap),
            xi=exact(xi),
            kappa=exact(self.scaled.kappa),
            tolerance=self.page.tolerance,
        )

    def _newton_equations(self) -> None:
        """(3.4) and Lemma 3.4."""
        page, frame, step, scaled = self.page, self.frame, self.step, self.scaled
        now, move, data = step.iterate, step.direction, self.yardstick.method.constraints
        x_ = frame.multiply(self.root_x, frame.scaled_primal(now.x.coords))
        s_ = frame.multiply(self.inverse_root_x, frame.scaled_dual(now.s.coords))
        self._same("eq-3.4", "x̃ is diagonal in the frame", x_, self.x_)
        self._same("eq-3.4", "s̃ is diagonal in the frame", s_, frame.diagonal(scaled.s_values))
        whole = now.moved(move, 1, 1)
        for label, residual, size in zip(
            ("AΔx = b − Ax", "A*Δy + Δs = c − A*y − s"),
            (data.primal_residual(whole), data.dual_residual(whole)),
            map(sum, zip(self.yardstick.scales(now), self.yardstick.scales(whole), strict=True)),
            strict=True,
        ):
            page.equal("eq-3.4", label, rough_length(self.domain, residual), 0, size)
        target = frame.diagonal(frame.values * 0 + self.sigma * self.mu)
        products = frame.diagonal(scaled.x_values * scaled.s_values)
        left = frame.multiply(self.of_s, self.dx_) + frame.multiply(self.of_x, self.ds_)
        self._same("eq-3.4", "s̃∘Δx̃ + Δs̃∘x̃ = σμe − s̃∘x̃", left, target - products, self.gap)

        alpha, rank = step.alpha, self.constants.rank
        x_, s_, inner = x_ + self.dx_ * alpha, s_ + self.ds_ * alpha, frame.inner(s_, x_)
        expansion = products * (1 - alpha) + target * alpha
        expansion = expansion + frame.product(self.ds_, self.dx_) * alpha**2
        self._same("lemma-3.4", "s̃(α)∘x̃(α)", frame.product(s_, x_), expansion, self.gap)
        page.equal("lemma-3.4", "⟨s̃,x̃⟩ = ⟨s,x⟩", inner, self.gap)
        mu = self.mu * (1 - alpha + self.sigma * alpha) + alpha**2 * self.cross / rank
        page.equal("lemma-3.4", "μ̃(α)", frame.inner(s_, x_) / rank, mu, self.mu)

    def _step_3(self) -> None:
        page, step = self.page, self.step
        gap, floor, ceiling = self._gap_conditions(step.alpha)
        feasibility = page.equal if step.condition == "feasibility" else page.at_most
        decrease = page.equal if step.condition == "decrease" else page.at_most
        feasibility("step-3", "φ(1 − ᾱ)⟨s₀,x₀⟩ ≤ ⟨s(ᾱ),x(ᾱ)⟩", floor, gap, self.gap)
        decrease("step-3", "⟨s(ᾱ),x(ᾱ)⟩ ≤ (1 − (1−β)ᾱ)⟨s,x⟩", gap, ceiling, self.gap)
        (page.equal if step.condition == "full-step" else page.at_most)(
            "step-3", "ᾱ ≤ 1", step.alpha, 1
        )
        page.at_most("step-3", "Step 4 keeps the decrease of ᾱ", step.next.gap, ceiling)

    def _safe_steps(self) -> tuple[fmpq | None, ...]:
        """Lemma 3.6, with the α ≤ 1 that it needs, and (3.8) to (3.10)."""
        page, gap, mu = self.page, self.gap, self.mu
        reach = page.exact(self.delta / gap)
        hats = tuple(
            f / reach if reach > f * page.tolerance else None for f in self.constants.step_factors
        )
        first, second, third = (self.domain.scalar(min(1, hat or 1)) for hat in hats)

        level, rank = 1 - self.gamma, self.constants.rank
        wanted = level * self._gap_conditions(first)[0] / rank
        lower = (1 - first) * level * mu + first * self.sigma * mu - first**2 * self.delta
        upper = level * (mu * (1 - first + self.sigma * first) + first**2 * self.delta / rank)
        nearest = max(settled(self.domain, bound / mu) for bound in (wanted, lower))
        least = self.segment.least(first, first, against=nearest) * mu
        page.at_most("lemma-3.6", "(1−γ)μ(α) ≤ λmin(z(α))", wanted, least, mu)
        page.at_most("eq-3.8", "the lower bound on λmin(z(α))", lower, least, mu)
        page.at_most("eq-3.8", "the upper bound on (1−γ)μ(α)", wanted, upper, mu)
        page.at_most("eq-3.8", "the upper bound ≤ the lower", upper, lower, mu)
        reached, floor, _ = self._gap_conditions(second)
        page.at_most("eq-3.9", "φ(1 − α)⟨s₀,x₀⟩ ≤ ⟨s(α),x(α)⟩", floor, reached, gap)
        reached, _, ceiling = self._gap_conditions(third)
        page.at_most("eq-3.10", "⟨s(α),x(α)⟩ ≤ (1 − (1−β)α)⟨s,x⟩", reached, ceiling, gap)
        page.at_most("alpha-hat", "min(1, α̂) ≤ ᾱ", min(first, second, third), self.step.alpha)
        return hats

    def _size_of_the_direction(self) -> None:
        """Lemmas 3.8 and 3.9, and (3.12)."""
        page, frame, gap = self.page, self.frame, self.gap
        g = self.domain.settle(self.g)
        kappa_g = g.max() / g.min()
        bound = self.t_squared * sqrt(self.domain, kappa_g) / 2
        page.at_most("lemma-3.8", "δₓδₛ ≤ t²√κ_G/2", self.delta, bound)
        page.equal("lemma-3.9", "κ_G is as reported", kappa_g, self.step.kappa)
        if self.constants.kappa is not None:
            page.at_most("lemma-3.9", "κ_G ≤ κ", kappa_g, self.constants.kappa)
        shortfall = frame.values * -1 + self.sigma * self.mu
        h_squared = self._form(1 / (self.of_x * self.of_s), frame.diagonal(shortfall))
        spectral = (shortfall * shortfall / frame.values * frame.layout.shares).sum()
        expanded = self.t_squared + 2 * self.cross
        page.equal("eq-3.12", "‖h‖² = t² + 2⟨Δs,Δx⟩", h_squared, expanded, self.t_squared)
        page.equal("eq-3.12", "‖h‖² = Σ(σμ − λᵢ)²/λᵢ", h_squared, spectral)
        bound = self.domain.scalar(self.constants.h_bound) * gap
        page.at_most("eq-3.12", "‖h‖² ≤ (1 − 2σ + σ²/(1−γ))⟨s,x⟩", h_squared, bound)

    def _appendix(self) -> Scalar:
        """(3.13) to (3.15), Claim 3.10 and its proof. Returns ξ."""
        page, frame, domain, gap = self.page, self.frame, self.domain, self.gap
        now, move, yardstick = self.step.iterate, self.step.direction, self.yardstick
        x_less_u, s_less_v = yardstick.primal_excess * now.phi_p, yardstick.dual_excess * now.phi_d
        self._companions(x_less_u.coords)
        t = sqrt(domain, self.t_squared)
        across = s_less_v.inner(move.dx), move.ds.inner(x_less_u)
        terms = self.cross, s_less_v.inner(x_less_u), *across
        page.equal("eq-5.1", "the expansion is zero", sum(terms), 0, gap + sum(map(abs, terms)))

        q = frame.scaled_dual(s_less_v.coords)
        q_ = frame.multiply(self.inverse_root_x, q)
        rooted = frame.norm(frame.multiply(domain.apply(SQRT, self.g), q_))
        form = self._form(self.g, q_)
        top = domain.settle(self.g * self.inverse_root_x * self.inverse_root_x).max()
        page.at_most("eq-5.2", "⟨s−v, Δx⟩ ≤ ‖√G(s̃−ṽ)‖t", across[0], rooted * t, gap)
        page.equal("eq-5.3", "‖√G(s̃−ṽ)‖² = ⟨s̃−ṽ, G(s̃−ṽ)⟩", rooted**2, form, gap)
        q_squared = frame.inner(q, q)
        page.at_most("eq-5.4", "the Rayleigh bound", form, top * q_squared, gap)
        page.equal("lemma-5.1.a", "λmax(Q(x̃)⁻¹G) = 1/λmin(z)", top, 1 / frame.values.min())

        along = s_less_v.inner(now.x)
        spread = sqrt(domain, domain.scalar(self.constants.spread))
        xi = spread * (now.s.inner(x_less_u) + along) / gap
        if yardstick.reference.unmet:
            return xi
        page.at_most("lemma-5.1.b", "‖Q(√x̃)q̃‖ ≤ ⟨q,x⟩", sqrt(domain, q_squared), along, gap)
        inner = frame.inner(q_, self.x_)
        page.equal("lemma-5.1.b", "⟨q̃,x̃⟩ = ⟨q,x⟩", inner, along, gap)
        reach, overlap = xi * t * sqrt(domain, gap), yardstick.reference.overlap
        page.at_most("eq-3.14", "⟨s−v, Δx⟩ + ⟨Δs, x−u⟩ ≤ ξt√⟨s,x⟩", sum(across), reach, gap)
        bound = gap * domain.scalar(overlap) + reach
        page.at_most("claim-3.10", "−⟨Δs,Δx⟩ ≤ its bound", -self.cross, bound, gap)
        bound = gap * domain.scalar(self.constants.chi(overlap)) + 2 * reach
        page.at_most("eq-3.15", "t² ≤ χ̄⟨s,x⟩ + 2ξt√⟨s,x⟩", self.t_squared, bound)
        return xi

    def _companions(self, x_less_u: Array) -> None:
        """(3.13). With x − u and s − v as multiples of the first, its recursion is that of φ."""
        page, step, now = self.page, self.step, self.step.iterate
        data = self.yardstick.method.constraints
        for side, before, after, alpha in (
            ("x − u", now.phi_p, step.next.phi_p, step.alpha_p),
            ("s − v", now.phi_d, step.next.phi_d, step.alpha_d),
        ):
            page.equal("eq-3.13", f"{side} shrinks by 1 − α", after, before * (1 - alpha), before)
            if not self.yardstick.reference.unmet:
                page.at_most("eq-3.13", f"{side} stays in K, as φ ≥ 0", -after, 0)
        residual = rough_length(self.domain, data.apply(now.x.coords - x_less_u) - data.b)
        page.equal("eq-3.13", "Au = b", residual, 0, self.yardstick.scales(now)[0])

    def _gap_conditions(self, alpha: Scalar) -> tuple[Scalar, Scalar, Scalar]:
        """⟨s(α), x(α)⟩, with the floor and the ceiling that Step 3 sets on it."""
        now = self.step.iterate
        floor = max(now.phi_p, now.phi_d) * (1 - alpha) * now.initial_gap
        ceiling = (1 - (1 - self.beta) * alpha) * self.gap
        reached = self.gap + alpha * (self.gap_slope + alpha * self.cross)
        return settled(self.domain, reached), floor, ceiling

    def _form(self, multiplier: Array, u: Array) -> Scalar:
        return self.frame.inner(u, self.frame.multiply(multiplier, u))

    def _same(self, id: str, label: str, left: Array, right: Array, size: Scalar = 0) -> None:
        distance = self.frame.rough_norm(left - right)
        self.page.equal(id, label, distance, 0, self.frame.rough_norm(right) + size)
