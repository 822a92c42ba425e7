"""One step of a method, with all that it decided."""

from dataclasses import dataclass, field

from algebras.domains.base import Scalar
from verify.runs.methods.iterate import Condition, Direction, Iterate
from verify.runs.methods.scaling import Scaled


@dataclass(frozen=True, eq=False)
class Step:
    iterate: Iterate
    direction: Direction
    alpha: Scalar
    """ᾱ, the largest step of Step 3."""
    condition: Condition
    """What stops a longer one."""
    alpha_p: Scalar
    alpha_d: Scalar
    centrality: Scalar
    """d₋∞/μ = 1 − λmin(z)/μ at the iterate, which N(γ) keeps at or below γ."""
    kappa: Scalar
    """κ_G at the iterate."""
    next: Iterate
    solved: bool
    """The step ends at ⟨s, x⟩ = 0, to working precision, so that no other can follow."""
    scaled: Scaled | None = field(default=None, repr=False)
    """Step 2's scaling, which the ledger forms again if it is missing."""
