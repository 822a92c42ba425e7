"""The scaled Newton equations (3.4), solved through their Schur complement."""

from algebras.domains.base import Array, Scalar
from verify.runs.methods.constraints import Constraints
from verify.runs.methods.iterate import Direction, Iterate
from verify.runs.methods.scaling import Scaled


def newton_direction(
    constraints: Constraints, iterate: Iterate, scaled: Scaled, sigma: Scalar
) -> tuple[Direction, Array, Array]:
    """The direction, then T⁻¹(Δx) and T*(Δs).

    In the frame, the third equation reads T⁻¹(Δx) + coupling·T*(Δs) = σμ·z⁻¹ − e.
    """
    domain, frame = constraints.domain, scaled.frame
    target = complementarity_target(scaled, sigma)

    def primal_move(dual_move: Array) -> Array:
        return domain.settle(target - frame.multiply(scaled.coupling, dual_move))

    # A*Δy + Δs = c − A*y − s, first with Δy = 0.
    ds = -constraints.dual_residual(iterate)
    dy = domain.zeros(0)
    if len(constraints.b):
        # AΔx = b − Ax then fixes Δy.
        dx = frame.primal(primal_move(frame.scaled_dual(ds)))
        shortfall = -constraints.primal_residual(iterate) - constraints.apply(dx)
        dy = frame.system(scaled.coupling, scaled.factors).solve(shortfall[:, None])[:, 0]
        ds = ds - constraints.adjoint(dy)
    ds = domain.settle(ds)
    scaled_ds = domain.settle(frame.scaled_dual(ds))
    scaled_dx = primal_move(scaled_ds)
    dx = domain.settle(frame.primal(scaled_dx))
    return Direction(iterate.x.like(dx), iterate.s.like(ds), dy), scaled_dx, scaled_ds


def complementarity_target(scaled: Scaled, sigma: Scalar) -> Array:
    """σμ·z⁻¹ − e."""
    frame = scaled.frame
    return frame.diagonal((1 / frame.values) * (sigma * frame.mu) - 1)
