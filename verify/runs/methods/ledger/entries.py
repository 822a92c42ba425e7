"""Both sides of each relation of the analysis, at each iterate of a run."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from flint import fmpq

from algebras.domains.base import Domain, Scalar
from algebras.numbers import decimal_text, rational

_EXACT = int, fmpq

STATEMENTS = {
    "eq-3.4": "the direction solves the Newton equations",
    "eq-3.5": "the iterate is in N(γ)",
    "eq-3.6": "the residuals are φ times the first",
    "eq-3.7": "max(φ_p, φ_d)⟨s₀,x₀⟩ ≤ ⟨s,x⟩",
    "step-3": "ᾱ meets each condition, and ties with one",
    "lemma-3.4": "s̃(α)∘x̃(α) and μ(α) expand as stated",
    "lemma-3.6": "(1−γ)μ(α) ≤ λmin(z(α)) at min(1, α̂₁)",
    "eq-3.8": "the bounds behind α̂₁ hold at min(1, α̂₁)",
    "eq-3.9": "feasibility holds at min(1, α̂₂)",
    "eq-3.10": "the decrease holds at min(1, α̂₃)",
    "alpha-hat": "min(1, α̂₁, α̂₂, α̂₃) ≤ ᾱ",
    "lemma-3.8": "δₓδₛ ≤ t²√κ_G/2",
    "lemma-3.9": "κ_G ≤ κ",
    "eq-3.11": "δₓδₛ ≤ ω√κ⟨s,x⟩/2",
    "eq-3.12": "‖h‖² ≤ (1 − 2σ + σ²/(1−γ))⟨s,x⟩",
    "eq-3.13": "u and v stay feasible, x−u and s−v in K",
    "eq-5.1": "⟨Δs + s − v, Δx + x − u⟩ = 0",
    "eq-5.2": "⟨s−v, Δx⟩ ≤ ‖√G(s̃−ṽ)‖t",
    "eq-5.3": "‖√G(s̃−ṽ)‖² = ⟨s̃−ṽ, G(s̃−ṽ)⟩",
    "eq-5.4": "that is ≤ λmax(Q(x̃)⁻¹G)‖Q(√x̃)(s̃−ṽ)‖²",
    "lemma-5.1.a": "λmax(Q(x̃)⁻¹G) = 1/λmin(z)",
    "lemma-5.1.b": "‖Q(√x̃)q̃‖ ≤ ⟨q,x⟩ for q = s − v",
    "eq-3.14": "⟨s−v, Δx⟩ + ⟨Δs, x−u⟩ ≤ ξt√⟨s,x⟩",
    "claim-3.10": "−⟨Δs,Δx⟩ ≤ its bound in ξ and t",
    "eq-3.15": "t² ≤ χ̄⟨s,x⟩ + 2ξt√⟨s,x⟩",
    "eq-3.16": "ξ ≤ ξ̄",
    "eq-3.17": "(ξ + √(ξ² + χ̄))² ≤ ω",
    "proposition-3.7": "t² ≤ ω⟨s,x⟩",
    "eq-3.18": "ᾱ₁ ≤ α̂₁",
    "eq-3.19": "ᾱ₂ ≤ α̂₂",
    "eq-3.20": "ᾱ₃ ≤ α̂₃",
    "eq-3.21": "α* ≤ ᾱ",
    "eq-3.23": "ξ̄ and χ̄ are within their bounds in Ψ",
    "theorem-3.3": "iterations ≤ the bound from the least ᾱ",
    "theorem-3.11": "iterations ≤ the bound from α*",
    "theorem-3.11.improved": "t², ᾱ and iterations, improved",
}


class Check(NamedTuple):
    """left ≤ right, or left = right, within tolerance·scale. For vectors, left is a distance."""

    id: str
    k: int | None
    """The iterate; None for a statement about the whole run."""
    label: str
    left: fmpq
    right: fmpq
    equality: bool
    scale: fmpq
    tolerance: fmpq

    @property
    def slack(self) -> fmpq:
        return self.tolerance * self.scale

    @property
    def holds(self) -> bool:
        if self.left <= self.right and not self.equality:
            return True
        return bool(abs(self.left - self.right) <= self.slack)

    @property
    def ratio(self) -> fmpq | None:
        """left/right, for an inequality whose right side is clearly positive."""
        if self.equality or self.right <= (noise := 10**6 * self.slack):
            return None
        return self.left / self.right if abs(self.left) > noise else fmpq(0)

    @property
    def error(self) -> fmpq | None:
        """The relative error of an equality."""
        return abs(self.left - self.right) / (self.scale or 1) if self.equality else None

    def cut(self, factor: Any) -> "Check":
        """The same check, had the constant on its right been smaller by this factor."""
        return self._replace(right=self.right * rational(factor))


@dataclass(frozen=True, slots=True)
class Quantities:
    """What the analysis names at one iterate."""

    k: int
    alpha: fmpq
    alpha_hat: tuple[fmpq | None, ...]
    """α̂₁, α̂₂ and α̂₃; None for infinity, where δₓδₛ = 0."""
    delta: fmpq
    """δₓδₛ."""
    t_squared: fmpq
    gap: fmpq
    xi: fmpq
    kappa: fmpq
    tolerance: fmpq


@dataclass(frozen=True)
class Entry:
    """One relation over a whole run."""

    holds: bool
    tightness: fmpq | None
    """The largest left/right of its inequalities."""
    error: fmpq | None
    """The largest relative error of its equalities."""
    count: int
    statement: str
    first_failure: Check | None

    def to_json(self) -> dict[str, Any]:
        # An equality is as tight as can be.
        tightness = fmpq(1) if self.tightness is None and self.error is not None else self.tightness
        document = {
            "holds": self.holds,
            "tightness": decimal_text(tightness or fmpq(0), 4),
            "equality": self.tightness is None and self.error is not None,
            "checks": self.count,
            "statement": self.statement,
        }
        if failure := self.first_failure:
            sides = {
                "left": decimal_text(failure.left, 10),
                "right": decimal_text(failure.right, 10),
            }
            document["first_failure"] = {"k": failure.k, "relation": failure.label, **sides}
        return document


@dataclass
class Ledger:
    checks: list[Check] = field(default_factory=list)
    series: list[Quantities] = field(default_factory=list)
    unchecked: list[int] = field(default_factory=list)
    """Iterates at which a fixed precision was too low to check anything."""

    @property
    def holds(self) -> bool:
        return all(check.holds for check in self.checks)

    def of(self, id: str) -> list[Check]:
        return [check for check in self.checks if check.id == id]

    def entries(self) -> dict[str, Entry]:
        """By id, in the order of the argument. A relation that never applied is left out."""
        by_id: dict[str, list[Check]] = {id: [] for id in STATEMENTS}
        for check in self.checks:
            by_id[check.id].append(check)
        return {id: _entry(id, checks) for id, checks in by_id.items() if checks}


@dataclass(frozen=True)
class Page:
    """Writes the checks of one iterate."""

    ledger: Ledger
    domain: Domain
    k: int | None
    tolerance: fmpq

    def at_most(self, id: str, label: str, left: Scalar, right: Scalar, scale: Scalar = 0) -> None:
        """`scale` is the size of the terms that may have cancelled on either side."""
        self._write(id, label, False, left, right, scale)

    def equal(self, id: str, label: str, left: Scalar, right: Scalar, scale: Scalar = 0) -> None:
        self._write(id, label, True, left, right, scale)

    def exact(self, value: Scalar) -> fmpq:
        return fmpq(value) if isinstance(value, _EXACT) else self.domain.to_rational(value)

    def _write(self, id: str, label: str, equality: bool, *values: Scalar) -> None:
        left, right, scale = map(self.exact, values)
        scale = max(abs(left), abs(right), abs(scale))
        self.ledger.checks.append(
            Check(id, self.k, label, left, right, equality, scale, self.tolerance)
        )


def _entry(id: str, checks: list[Check]) -> Entry:
    failure = next((check for check in checks if not check.holds), None)
    ratios = [ratio for check in checks if (ratio := check.ratio) is not None]
    errors = [error for check in checks if (error := check.error) is not None]
    tightness, error = max(ratios, default=None), max(errors, default=None)
    return Entry(failure is None, tightness, error, len(checks), STATEMENTS[id], failure)
