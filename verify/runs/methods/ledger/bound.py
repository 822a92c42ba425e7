"""The end of the argument: Ψ, ω, α* and the iteration bound, and the relations that need them."""

from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq

from algebras import Element, FlintReals
from algebras.domains.rationals import QQ
from algebras.numbers import decimal_text
from verify.runs.methods.ledger.entries import Ledger, Page
from verify.runs.methods.ledger.reference_point import ReferencePoint
from verify.runs.methods.ledger.theory import Constants

SHOWN_DIGITS = 6
_DOMAIN = FlintReals(bits=192)
# An accurate iterate stands for the optimal pair, and may be as far off as the root of its gap.
_TOLERANCE = fmpq(1, 10**15)


@dataclass(frozen=True)
class Improved:
    """The constants of `theorem-3.11.improved`, which docs/reference/theorem.md states."""

    omega: fmpq
    tau: fmpq
    """No ᾱ is smaller."""
    rate: fmpq
    """Each step takes at least this share off ⟨s, x⟩."""
    iterations: int

    @classmethod
    def of(cls, constants: Constants, xi: fmpq, kappa: fmpq, eps: fmpq) -> "Improved":
        given, h = constants.parameters, constants.h_bound
        omega = (xi + _sqrt(h)) ** 2 + xi**2
        decrease = 4 * (given.beta - given.sigma) / h
        tau = min(fmpq(1), 2 * _guaranteed_steps(constants, omega, kappa)[0], decrease)
        rate = (1 - given.beta) * tau
        if given.step_lengths == "equal":
            rate = min((1 - given.sigma) * tau - h * tau**2 / 4, (1 - given.beta) * decrease)
        return cls(omega, tau, rate, _count(rate, eps))

    def count(self, eps: fmpq) -> int:
        return _count(self.rate, eps)

    def check(self, ledger: Ledger, iterations: int) -> None:
        id = "theorem-3.11.improved"
        for at in ledger.series:
            page = Page(ledger, QQ, at.k, max(at.tolerance, _TOLERANCE))
            page.at_most(id, "t² ≤ ω′⟨s,x⟩", at.t_squared, self.omega * at.gap)
            page.at_most(id, "τ ≤ ᾱ", self.tau, at.alpha)
        page = Page(ledger, QQ, None, fmpq(0))
        page.at_most(id, "iterations ≤ the improved bound", iterations, self.iterations)


@dataclass(frozen=True)
class Bound:
    psi: fmpq | None
    """max(‖x*‖₂, ‖s*‖₂)/ρ for the optimal pair that was found; None without a polynomial start."""
    xi: fmpq
    chi: fmpq
    omega: fmpq
    kappa: fmpq
    alpha_star: fmpq
    iterations: int
    improved: Improved

    @classmethod
    def of(
        cls,
        constants: Constants,
        reference: ReferencePoint,
        optimum: tuple[Element, Element],
        rho: fmpq | None,
        kappa: fmpq,
        eps: fmpq,
    ) -> "Bound":
        xi = _sqrt(constants.spread) * reference.bracket_limit(*optimum)
        chi = constants.chi(reference.overlap)
        omega = _omega(xi, chi)
        alpha_star = min(fmpq(1), *_guaranteed_steps(constants, omega, kappa))
        psi = None
        if rho is not None:
            psi = max(_DOMAIN.to_rational(point.to(_DOMAIN).norm2()) for point in optimum) / rho
        feasible = not (reference.primal_excess.coords.any() or reference.dual_excess.coords.any())
        sharp = constants.sharp_kappa or kappa
        improved = Improved.of(constants, fmpq(0) if feasible else xi, sharp, eps)
        iterations = iterations_for(constants, alpha_star, eps)
        return cls(psi, xi, chi, omega, kappa, alpha_star, iterations, improved)

    def to_json(self) -> dict[str, Any]:
        named = {"psi": self.psi, "omega": self.omega, "kappa": self.kappa}
        named["alpha_star"] = self.alpha_star
        return {
            name: None if value is None else decimal_text(value, SHOWN_DIGITS)
            for name, value in named.items()
        }

    def check(self, ledger: Ledger, constants: Constants, iterations: int) -> None:
        guaranteed = _guaranteed_steps(constants, self.omega, self.kappa)
        half_root = _sqrt(self.kappa) / 2
        for at in ledger.series:
            page = Page(ledger, QQ, at.k, max(at.tolerance, _TOLERANCE))
            allowed = self.omega * at.gap
            page.at_most("eq-3.11", "δₓδₛ ≤ ω√κ⟨s,x⟩/2", at.delta, allowed * half_root)
            page.at_most("eq-3.16", "ξ ≤ ξ̄", at.xi, self.xi)
            page.at_most("eq-3.17", "(ξ + √(ξ² + χ̄))² ≤ ω", _omega(at.xi, self.chi), self.omega)
            page.at_most("proposition-3.7", "t² ≤ ω⟨s,x⟩", at.t_squared, allowed)
            ids = "eq-3.18", "eq-3.19", "eq-3.20"
            for id, step, hat in zip(ids, guaranteed, at.alpha_hat, strict=True):
                if hat is None:
                    page.at_most(id, "α̂ is infinite: 1/α̂ ≤ 1/ᾱᵢ", 0, 1 / step)
                else:
                    page.at_most(id, "ᾱᵢ ≤ α̂ᵢ", step, hat)
            page.at_most("eq-3.21", "α* ≤ ᾱ", self.alpha_star, at.alpha)
        page = Page(ledger, QQ, None, _TOLERANCE)
        if self.psi is not None:
            xi_limit = _sqrt(constants.spread) * (5 + 4 * self.psi)
            page.at_most("eq-3.23", "ξ̄ ≤ √(r/(1−γ))(5 + 4Ψ)", self.xi, xi_limit)
            chi_limit = 9 + 1 / (1 - constants.parameters.gamma)
            page.at_most("eq-3.23", "χ̄ ≤ 9 + 1/(1−γ)", self.chi, chi_limit)
        page = Page(ledger, QQ, None, fmpq(0))
        page.at_most("theorem-3.11", "iterations ≤ the bound", iterations, self.iterations)
        self.improved.check(ledger, iterations)


def bound_text(iterations: int) -> str:
    """Whole while the optimal pair, good to the root of its gap, settles the last digit."""
    return str(iterations) if iterations < 10**10 else decimal_text(fmpq(iterations), SHOWN_DIGITS)


def iterations_for(constants: Constants, alpha: fmpq, eps: fmpq) -> int:
    """Theorem 3.3, as corrected: ⌈ln(1/ε*)/((1 − β)·α)⌉."""
    return _count((1 - constants.parameters.beta) * alpha, eps)


def _count(rate: fmpq, eps: fmpq) -> int:
    """Step 5 comes after the first step."""
    domain = FlintReals(bits=192 + int((1 / rate).ceil()).bit_length())
    with domain.working():
        logarithm = domain.to_rational(arb(1 / eps).log())
    return max(1, int((logarithm / rate).ceil()))


def _guaranteed_steps(constants: Constants, omega: fmpq, kappa: fmpq) -> list[fmpq]:
    """(3.18), (3.19) and (3.20)."""
    return [2 * factor / (omega * _sqrt(kappa)) for factor in constants.step_factors]


def _omega(xi: fmpq, chi: fmpq) -> fmpq:
    """(3.17)."""
    return (xi + _sqrt(xi * xi + chi)) ** 2


def _sqrt(value: fmpq) -> fmpq:
    with _DOMAIN.working():
        return _DOMAIN.to_rational(arb(value).sqrt())
