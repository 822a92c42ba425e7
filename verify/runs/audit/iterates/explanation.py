"""Which scaling, σ and step lengths explain the step between two iterates.

Put δx = α_p·Δx and δs = α_d·Δs for the differences. Multiplied by α_p, (3.4) is linear in
v = α_p/α_d, α_p and w = α_p·σ:

    A·δx                                + α_p·(Ax − b)                  = 0
                    v·(A*δy + δs)       + α_p·(A*y + s − c)             = 0
    s̃∘δx̃       +   v·x̃∘δs̃             + α_p·x̃∘s̃            − w·μe     = 0

Least squares, with each equation in units of its own noise, finds them or shows that none fit.
"""

from dataclasses import KW_ONLY, dataclass

import numpy as np
from flint import fmpq

from algebras.domains.base import Array
from algebras.domains.rationals import QQ
from algebras.numbers import nearest_float
from verify.runs.audit.iterates.accuracy import Accuracy
from verify.runs.audit.iterates.geometry import Geometry
from verify.runs.trajectories.linear import Constraints, root, size
from verify.runs.trajectories.records import SCALINGS, Point

TOO_COARSE = fmpq(1, 100)
"""Past this relative noise, a check could pass nearly anything and is not made."""
EVIDENT = fmpq(1, 1000)
"""A step that fits this closely is explained, however large the noise could have been."""


@dataclass(frozen=True)
class Explanation:
    """`scalings` is empty where no Newton step fits. A value that the step leaves open is None.

    `misfit` is the relative residual of the best fit. `corrector` and `tau_kappa` are the weights
    of the predictor's second-order terms. `agreement` counts digits shared with a preset's step.
    """

    scalings: tuple[str, ...]
    misfit: float
    sigma: float | None = None
    alpha_p: float | None = None
    alpha_d: float | None = None
    _: KW_ONLY
    embedding: str = "none"
    corrector: float | None = 0.0
    predictor_sigma: float | None = None
    tau_kappa: float | None = None
    agreement: float | None = None

    @property
    def is_plain(self) -> bool:
        """Whether it is a step of the paper's kind, or none at all."""
        return self.embedding == "none" and self.corrector == 0 and self.agreement is None

    @property
    def is_still(self) -> bool:
        """Whether the iterate moves too little to show a direction."""
        return self.is_plain and self.sigma is None and self.alpha_p is not None


@dataclass(frozen=True)
class _Fit:
    misfit: fmpq
    sigma: fmpq | None
    alpha_p: fmpq | None
    alpha_d: fmpq | None
    admissible: bool

    @property
    def explains(self) -> bool:
        return self.admissible and bool(self.misfit <= 1)


def rounding_noise(geometry: Geometry, point: Point, after: Point) -> fmpq:
    """The relative error that a sound solver may leave in its step to `after`."""
    digits = min(point.digits, after.digits)
    return Accuracy(digits).slack(after.x.algebra.dim, geometry.condition)


def explain(
    constraints: Constraints,
    geometry: Geometry,
    point: Point,
    after: Point,
    noise: fmpq,
    meant: tuple[Point, Point] | None = None,
) -> Explanation:
    """`noise` is the relative error that rounding may have left in an equation.

    `meant` is another reading of the two points, for the third equation and its `geometry` alone.
    """
    start, end = meant or (point, after)
    dx, ds = end.x - start.x, end.s - start.s
    linear = _linear_gram(constraints, point, after)
    centring = point.x.algebra.one().coords * -geometry.mu
    grams = {}
    for scaling in SCALINGS:
        terms = [term.coords for term in geometry.third_equation(scaling, dx, ds)]
        grams[scaling] = (linear + _gram([*terms, centring], size(*terms))) / noise**2
    least = None
    for model in (_equal_steps, _separate_steps):
        fits = {scaling: model(gram) for scaling, gram in grams.items()}
        if good := {scaling: fit for scaling, fit in fits.items() if fit.explains}:
            best = min(good.values(), key=lambda fit: fit.misfit)
            values = (_float(value) for value in (best.sigma, best.alpha_p, best.alpha_d))
            return Explanation(tuple(good), nearest_float(best.misfit * noise), *values)
        least = least or min(fit.misfit for fit in fits.values())
    return Explanation((), nearest_float(least * noise))


def _linear_gram(constraints: Constraints, point: Point, after: Point) -> Array:
    primal, next_primal = (constraints.primal_residual(p.x) for p in (point, after))
    dual, next_dual = (constraints.dual_residual(p.s, p.y) for p in (point, after))
    primal_scale = constraints.primal_scale(point.x, after.x)
    dual_scale = max(constraints.dual_scale(p.s, p.y) for p in (point, after))
    first = _gram([next_primal - primal, primal * 0, primal, primal * 0], primal_scale)
    return first + _gram([dual * 0, next_dual - dual, dual, dual * 0], dual_scale)


def _gram(columns: list[Array], scale: fmpq) -> Array:
    if not scale:
        return QQ.zeros((4, 4))
    stacked = np.stack(columns)
    return QQ.matmul(stacked, stacked.T) / scale**2


def _equal_steps(gram: Array) -> _Fit:
    merge = QQ.array([[1, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
    misfit, (alpha, w), (alpha_error, w_error) = _least_squares(merge @ gram @ merge.T)
    sigma = w / alpha if _settled(alpha, max(alpha_error, w_error)) else None
    shown = alpha if alpha_error < TOO_COARSE else None
    return _Fit(misfit, sigma, shown, shown, alpha >= -alpha_error and _is_sigma(sigma))


def _separate_steps(gram: Array) -> _Fit:
    misfit, (v, alpha, w), (v_error, alpha_error, w_error) = _least_squares(gram)
    if not (_settled(v, v_error) and _settled(alpha, max(alpha_error, w_error))):
        return _Fit(misfit, None, None, None, admissible=False)
    return _Fit(misfit, w / alpha, alpha, alpha / v, _is_sigma(w / alpha))


def _least_squares(gram: Array) -> tuple[fmpq, Array, list[fmpq]]:
    """The misfit, the factors of all columns but the first, and their standard errors.

    The factors are of order one. Saying so, by the added identity, keeps the system regular.
    """
    identity = QQ.eye(len(gram) - 1)
    covariance = QQ.solve(gram[1:, 1:] + identity, identity)
    factors = -(covariance @ gram[1:, 0])
    whole = np.concatenate([QQ.array([1]), factors])
    return root(whole @ gram @ whole), factors, [root(v) for v in covariance.diagonal()]


def _settled(value: fmpq, error: fmpq) -> bool:
    return bool(error < value * TOO_COARSE)


def _is_sigma(sigma: fmpq | None) -> bool:
    return sigma is None or bool(-TOO_COARSE <= sigma <= 1 + TOO_COARSE)


def _float(value: fmpq | None) -> float | None:
    return None if value is None else nearest_float(value)
