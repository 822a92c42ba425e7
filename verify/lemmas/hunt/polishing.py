"""The last digits of a local optimum: on the edge of the hypotheses, and beyond float64."""

import warnings
from functools import lru_cache

import numpy as np
from flint import fmpq

from algebras.domains.base import Array
from algebras.domains.rationals import QQ
from verify.lemmas.hunt.confirmation import witness_at
from verify.lemmas.hunt.local_optimiser import Chart
from verify.lemmas.language.terms import Term
from verify.lemmas.language.values.decision import fineness
from verify.lemmas.sample.construction import is_moderate
from verify.lemmas.sample.genes import Kind
from verify.lemmas.sample.precise_point import precise_sample
from verify.lemmas.sample.terrain import Terrain
from verify.lemmas.witness.witness import Witness

_STEP = 1e-6
_INSIDE = 1e-14
_MAX_REFINED_GENES = 12
_NEWTON_STEPS = 16


def polished(terrain: Terrain, chart: Chart, run: int, genes: Array) -> Array:
    """Genes with less slack in the first conclusion, by sequential quadratic programming."""
    from scipy.optimize import minimize

    size = len(chart.free)
    stencil = np.concatenate([np.zeros((1, size)), np.eye(size), -np.eye(size)]) * _STEP

    @lru_cache(maxsize=2)
    def measured(place: tuple[float, ...]) -> tuple[Array, Array]:
        """The slack and the margins of the hypotheses, with their gradients, from one batch."""
        batch = terrain.measure(chart.genes((np.array(place) + stencil)[None])[run])
        limits = [batch.flat(batch.margins.margin(h)) for h in batch.hypotheses if "<" in h.op]
        # A hypothesis that the construction holds on its edge is no constraint.
        limits = [np.where(abs(row).max() < 1e-13, 1.0, row - _INSIDE) for row in limits]
        rows = np.nan_to_num(np.array([batch.slacks()[0], *limits, np.ones(batch.count)]))
        return rows[:, 0], (rows[:, 1 : size + 1] - rows[:, size + 1 :]) / (2 * _STEP)

    start = np.arcsinh(genes[chart.free] / chart.knees[run])
    kinds = terrain.layout.kinds[chart.free]
    ranges = {Kind.SHARE: (0, np.arcsinh(1) + 1e-15), Kind.NON_NEGATIVE: (0, None)}
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        unit = abs(measured(tuple(start))[0][0]) or 1.0
        found = minimize(
            lambda place: measured(tuple(place))[0][0] / unit,
            start,
            jac=lambda place: measured(tuple(place))[1][0] / unit,
            bounds=[ranges.get(kind, (None, None)) for kind in kinds],
            constraints={
                "type": "ineq",
                "fun": lambda place: measured(tuple(place))[0][1:],
                "jac": lambda place: measured(tuple(place))[1][1:],
            },
            method="SLSQP",
            options={"maxiter": 60, "ftol": 1e-16},
        )
    return chart.genes(found.x[None, None])[run, 0] if np.isfinite(found.x).all() else genes


def refined(terrain: Terrain, genes: Array, free: Array, target: Term) -> Witness | None:
    """Newton's method at high precision, from a minimum of a margin that float64 sees as zero."""
    digits = 2 * fineness(terrain.claim) + 30
    at_an_end = (terrain.layout.kinds == Kind.SHARE) & (abs(genes - 0.5) > 0.5 - 1e-9)
    genes = np.where(at_an_end, genes.round(), genes)
    inside = (genes != 0) & ~at_an_end
    free = free[inside[free]]
    if not 0 < len(free) <= _MAX_REFINED_GENES:
        return None
    scales = np.maximum(abs(genes[free]), 1e-3)
    inverse = QQ.array(_inverse_curvature(terrain, genes, free, scales, target))
    axes = QQ.array(np.eye(len(genes))[free] * scales[:, None])
    step, grid = fmpq(1, 10) ** (digits // 2), fmpq(2) ** (2 * digits)

    def margin(row: Array) -> fmpq | None:
        sample = precise_sample(terrain, row, digits)
        value = sample and sample.margins.margin(target)[0]
        return sample.margins.domain.to_rational(value) if sample and is_moderate(value) else None

    row, last = QQ.array(genes), None
    for _ in range(_NEWTON_STEPS):
        here = margin(row)
        if here is None or (last is not None and here > last / 4):
            return None
        if here < 0:
            return witness_at(terrain, row, "optimisation")
        around = [margin(row + axis * step) for axis in axes]
        slopes = np.array([0 if value is None else (value - here) / step for value in around])
        moved = row - (inverse @ slopes) @ axes
        row, last = QQ.array([(number * grid).round() / grid for number in moved]), here
    return None


def _inverse_curvature(
    terrain: Terrain, genes: Array, free: Array, scales: Array, target: Term
) -> Array:
    """Directions in which the margin is flat, such as the scale, are left out."""
    axes = np.eye(len(genes))[free] * scales[:, None] * 1e-4
    corners = [genes + a * axes[:, None] + b * axes[None] for a in (1, -1) for b in (1, -1)]
    batch = terrain.measure(np.reshape(corners, (-1, len(genes))))
    values = batch.flat(batch.margins.margin(target)).reshape(4, len(free), len(free))
    hessian = np.nan_to_num((values[0] - values[1] - values[2] + values[3]) / 4e-8)
    return np.linalg.pinv(hessian, rcond=1e-4, hermitian=True)
