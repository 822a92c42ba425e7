"""The most positive matrices in a subspace, by a small interior-point method.

Maximising the least eigenvalue at a fixed trace is strictly feasible on both sides, whatever the
subspace. So the path ends at a solution of the greatest rank, with the eleven digits or so that
recognising its kernel takes. General solvers stop near eight, and are slower on dense blocks.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from verify.lemmas.tactics.arithmetic.budget import Budget

Array = NDArray[np.float64]

_MAX_ITERATIONS = 45
_FINAL_GAP = 1e-13
_FLOPS_PER_UNIT = 6000


@dataclass
class Centre:
    """Blocks of mean eigenvalue about 1. If they are singular, `duals` is large on the kernel."""

    blocks: list[Array]
    duals: list[Array]
    definite: bool
    gap: float


class Layout:
    """Block-diagonal matrices as vectors. Blocks of one size lie together, and move as a stack."""

    def __init__(self, sizes: list[int]) -> None:
        self.sizes = sizes
        self.starts = [0] * len(sizes)
        self.stacks: list[tuple[int, int, int]] = []
        self.length = 0
        for n in sorted(set(sizes) - {0}):
            start = self.length
            for block, size in enumerate(sizes):
                if size == n:
                    self.starts[block] = self.length
                    self.length += n * n
            self.stacks.append((start, self.length, n))
        self.identity = self.join(
            [np.tile(np.eye(n), ((b - a) // n**2, 1, 1)) for a, b, n in self.stacks]
        )

    def split(self, v: Array) -> list[Array]:
        return [v[..., a:b].reshape(*v.shape[:-1], -1, n, n) for a, b, n in self.stacks]

    def join(self, stacks: list[Array]) -> Array:
        return np.concatenate([s.reshape(*s.shape[:-3], -1) for s in stacks], axis=-1)

    def blocks(self, v: Array) -> list[Array]:
        pairs = zip(self.starts, self.sizes, strict=True)
        return [v[a : a + n * n].reshape(n, n) for a, n in pairs]

    def congruence(self, v: Array, factors: list[Array]) -> Array:
        """RᵀVR."""
        return self.join([r.mT @ s @ r for r, s in zip(factors, self.split(v), strict=True)])


def centre(layout: Layout, equations: Array, budget: Budget) -> Centre | None:
    """Of independent homogeneous equations. None if only 0 is semidefinite and meets them."""
    identity, m = layout.identity, len(equations)
    order = identity.sum()
    flops = m * (4 * m * layout.length + 8 * sum(n**3 for n in layout.sizes))
    cost = 300 * len(layout.stacks) + 6 * len(layout.sizes) + flops // _FLOPS_PER_UNIT
    cost += m * layout.length // 50
    budget.spend(cost)
    basis = np.linalg.qr(equations.T)[0].T if m else equations
    defect = basis @ identity
    if defect @ defect < 1e-20:
        return Centre(layout.blocks(identity), [], True, 0.0)
    # X = Y − ⟨C, Y⟩·I meets the equations if Y meets those of them that I meets.
    objective = defect @ basis / (defect @ defect)
    others = np.linalg.qr(defect[:, None], mode="complete")[0][:, 1:].T @ basis
    rows = np.vstack([others, identity / np.sqrt(order)])
    target = rows @ identity
    y, z = identity, objective + identity * (2 * np.linalg.norm(objective))
    for _ in range(_MAX_ITERATIONS):
        least, gap = float(-objective @ y), float(y @ z)
        if least > gap / 2 or gap < _FINAL_GAP:
            break
        if least + gap < -1e-9:
            return None
        budget.spend(cost)
        try:
            with np.errstate(all="raise", under="ignore"):
                y, z = _step(layout, rows, target - rows @ y, y, z)
        except (np.linalg.LinAlgError, FloatingPointError):
            break
    least, gap = float(-objective @ y), float(y @ z)
    definite = least > max(gap / 2, 1e-11)
    blocks = layout.blocks(y + max(least, 0) * identity)
    return Centre(blocks, layout.blocks(z), definite, gap)


def _step(layout: Layout, rows: Array, residual: Array, y: Array, z: Array) -> tuple[Array, Array]:
    """Mehrotra's step with the NT scaling, solved by QR, which keeps the digits to the end."""
    factors, spectra = [], []
    for primal, dual in zip(layout.split(y), layout.split(z), strict=True):
        left = np.linalg.cholesky(primal)
        _, values, right = np.linalg.svd(np.linalg.cholesky(dual).mT @ left)
        factors.append(left @ right.mT / np.sqrt(values)[:, None, :])
        spectra.append(values)
    means = layout.join([(s[:, :, None] + s[:, None, :]) / 2 for s in spectra])
    roots = layout.join([np.sqrt(s[:, :, None] * s[:, None, :]) for s in spectra])
    point = means * layout.identity
    q, r = np.linalg.qr(layout.congruence(rows, factors).T)
    offset = np.linalg.solve(r.T, residual)

    def direction(total: Array) -> tuple[Array, Array, float, float, Array]:
        weights = q.T @ total - offset
        dz = q @ weights
        lengths = [
            1 / max(1.0, -min(np.linalg.eigvalsh(s).min() for s in layout.split(d / roots)) / 0.9)
            for d in (total - dz, dz)
        ]
        return total - dz, dz, lengths[0], lengths[1], weights

    dy, dz, a, b, _ = direction(-point)
    gap = float(point @ point)
    sigma = max((float((point + a * dy) @ (point + b * dz)) / gap) ** 2, 0.05)
    second = layout.join(
        [(u @ v + v @ u) / 2 for u, v in zip(layout.split(dy), layout.split(dz), strict=True)]
    )
    mu = sigma * gap / layout.identity.sum()
    dy, _, a, b, weights = direction((mu * layout.identity - a * b * second) / means - point)
    y = y + a * layout.congruence(dy, [factor.mT for factor in factors])
    z = z + b * (np.linalg.solve(r, weights) @ rows)
    y, z = (layout.join([(s + s.mT) / 2 for s in layout.split(v)]) for v in (y, z))
    return y, z
