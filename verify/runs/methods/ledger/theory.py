"""The constants of Section 3.2, as the paper defines them."""

from dataclasses import dataclass

from flint import fmpq

from verify.runs.methods.parameters import Parameters


@dataclass(frozen=True)
class Constants:
    rank: int
    parameters: Parameters

    @property
    def h_bound(self) -> fmpq:
        """(3.12): ‖h‖² ≤ this·⟨s, x⟩."""
        sigma, gamma = self.parameters.sigma, self.parameters.gamma
        return 1 - 2 * sigma + sigma**2 / (1 - gamma)

    @property
    def spread(self) -> fmpq:
        """r/(1 − γ), whose root leads (3.14) and (3.16)."""
        return self.rank / (1 - self.parameters.gamma)

    @property
    def kappa(self) -> fmpq | None:
        """Lemma 3.9's bound on κ_G. It has none for a caller's own scaling."""
        by_scaling = {"nt": fmpq(1), "xs": self.spread, "sx": self.spread}
        return by_scaling.get(self.parameters.scaling_name)

    @property
    def sharp_kappa(self) -> fmpq | None:
        """The best bound on κ_G, which is `lemma-3.9.sharp`."""
        sharp = 1 + self.spread * self.parameters.gamma
        return {"nt": fmpq(1), "xs": sharp, "sx": sharp}.get(self.parameters.scaling_name)

    @property
    def step_factors(self) -> tuple[fmpq, fmpq, fmpq]:
        """(3.8), (3.9) and (3.10): each α̂ is its factor times ⟨s, x⟩/(δₓδₛ)."""
        sigma, beta, gamma = self.parameters.sigma, self.parameters.beta, self.parameters.gamma
        return gamma * sigma / (2 * (self.rank + 1 - gamma)), sigma, beta - sigma

    def chi(self, overlap: fmpq) -> fmpq:
        """(3.15)."""
        return self.h_bound + 2 * overlap
