"""What a trajectory holds, with every number as the exact value of what was written."""

from dataclasses import dataclass, replace

from flint import fmpq

from algebras import Element
from algebras.domains.base import Array
from verify.runs.problem import Problem

FORMAT = "symcone-trajectory"
LIKE_FORMAT = "symcone-like-trajectory"
ITERATES_FORMAT = "symcone-iterates"
VERSION = 1
SCALINGS = ("nt", "xs", "sx")
CONDITIONS = ("full-step", "neighbourhood", "feasibility", "decrease")


@dataclass(frozen=True)
class Header:
    """With `bits`, the run had that working precision and promises none of its `digits`."""

    problem: Problem
    exact: bool
    digits: int
    bits: int | None
    scaling: str
    sigma: fmpq
    beta: fmpq
    gamma: fmpq
    step_lengths: str
    rho: fmpq | None
    eps: fmpq | None


@dataclass(frozen=True)
class Point:
    """Iterate k, written to about `digits` digits."""

    k: int
    x: Element
    s: Element
    y: Array
    digits: int = 0
    kappa: fmpq | None = None
    """κ/τ, where a homogeneous embedding has saved it."""

    @property
    def gap(self) -> fmpq:
        return self.x.inner(self.s)

    def over(self, tau: fmpq) -> "Point":
        return self if tau == 1 else replace(self, x=self.x / tau, s=self.s / tau, y=self.y / tau)


@dataclass(frozen=True)
class Move:
    """The step from an iterate: Step 2's direction, Step 3's length and Step 4's lengths."""

    dx: Element
    ds: Element
    dy: Array
    alpha: fmpq
    condition: str
    alpha_p: fmpq
    alpha_d: fmpq


@dataclass(frozen=True)
class Record:
    """The last has no move. Centrality and κ_G are None on the boundary of the cone."""

    point: Point
    mu: fmpq
    phi_p: fmpq
    phi_d: fmpq
    centrality: fmpq | None
    kappa: fmpq | None
    move: Move | None


@dataclass(frozen=True)
class Unreadable:
    """The place of iterate k, which holds something else."""

    k: int
    cause: str
