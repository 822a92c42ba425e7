"""The σ, corrector and step lengths that fit a step best, for one form of the method.

With a = α/τ⁺ and each iterate divided by its τ, the differences δx and δs meet

    s̃∘δx̃ + v·x̃∘δs̃ + (a + 2aΔτ)·x̃∘s̃ − aσ·μe + a·weight·C(t) = 0,

where v = α_p/α_d and C(t) is the second-order term of the predictor. The residuals and the
embedding's two scalar equations give three more rows. For a given t, which stands for κ/τ or for
the predictor's σ, all of them are linear in a, aσ, aΔτ, v and a·weight.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from algebras.domains.base import Array
from algebras.numbers import nearest_float
from verify.runs.audit.foreign.sighting import Sighting
from verify.runs.methods.mehrotra.conventions import degree
from verify.runs.methods.mehrotra.preset import SecondOrder

FINEST = 1e-11
"""The fit is made in float64."""

_PRIOR_WIDTH = 10
_SCALAR_ROWS = 3
_LOGARITHMS_OF_KAPPA = np.linspace(-14, 14, 21)
_PREDICTOR_SIGMAS = np.linspace(0, 1, 11)


@dataclass(frozen=True)
class Form:
    """What is taken as known about a step. None leaves a value to the fit."""

    homogeneous: bool
    cones: SecondOrder
    damped: bool
    """Whether the residuals are to shrink by 1 − σ."""
    weight: float | None
    tau_kappa: float | Literal["weight"] | None = "weight"
    separate: bool = False
    kappa: float | None = None
    """κ/τ, in units of ⟨s, x⟩/r."""
    predictor_sigma: float | None = 0.0

    @property
    def is_searched(self) -> bool:
        return (self.kappa if self.homogeneous else self.predictor_sigma) is None

    @property
    def factors(self) -> list[str]:
        """The unknowns of the linear problem. All but `v` are multiplied by a."""
        free = {"dtau": self.homogeneous, "v": self.separate, "weight": self.weight is None}
        free["tau_kappa"] = self.homogeneous and self.tau_kappa is None
        return ["a", "sigma", *(name for name in free if free[name])]

    @property
    def unknowns(self) -> int:
        return len(self.factors) + self.is_searched


@dataclass(frozen=True, eq=False)
class Fit:
    """`misfit` is in units of the noise, and `errors` are what the whole noise could do."""

    scaling: str
    form: Form
    misfit: float
    values: dict[str, float]
    errors: dict[str, float]

    def within(self, name: str, low: float, high: float) -> bool:
        value, error = self.values[name], self.errors[name]
        return low - error <= value <= high + error


class Equations:
    """Of one step, for one scaling, embedding and inner product, and maybe without a block."""

    def __init__(
        self, sighting: Sighting, scaling: str, form: Form, noise: float, without: int | None = None
    ) -> None:
        self._sighting, self._scaling = sighting, scaling
        terms = sighting.terms(scaling, form.homogeneous, form.cones.product)
        self.rows = terms.columns if without is None else terms.columns[sighting.owners != without]
        self._gaps = terms.gaps
        self.is_finite = bool((abs(self.rows) < 1e100).all() and max(map(abs, terms.gaps)) < 1e100)
        self._noise = max(noise, FINEST * nearest_float(sighting.length), 1e-100)
        lost = 0 if without is None else sighting.algebra.parts[without].dim
        self.count = sighting.algebra.dim - lost
        self._fits: dict[Form, Fit | None] = {}
        self._residuals = self._residual_rows(form.homogeneous)

    def loosest_errors(self) -> Array:
        """What is left of the third equation if each of its terms may have any factor."""
        columns = self.rows[:, 1:] / np.maximum(np.linalg.norm(self.rows[:, 1:], axis=0), 1e-100)
        factors = np.linalg.lstsq(columns, self.rows[:, 0], rcond=1e-15)[0]
        return (self.rows[:, 0] - columns @ factors) / self._noise

    @cached_property
    def least_misfit(self) -> float:
        return float(np.linalg.norm(self.loosest_errors())) if self.is_finite else math.inf

    def typical_error(self, form: Form) -> float:
        """Of a row of the third equation at its best fit. Infinite with too few rows to tell."""
        if not self.is_finite or (spare := self.count - len(form.factors)) < 2:
            return math.inf
        with np.errstate(all="ignore"):
            factors, errors = _solved(self._matrix(form, self._parameter(form))[:-_SCALAR_ROWS])
        return float(np.linalg.norm(errors[: -len(factors)])) / math.sqrt(spare)

    def fit(self, form: Form, *, with_spare: bool = True) -> Fit | None:
        """None unless it fits within the noise; and with an equation to spare, if that is asked."""
        equations = self.count + 1 + (form.separate or form.homogeneous)
        if self.least_misfit > 1 or (with_spare and form.unknowns >= equations):
            return None
        # A search is costly, and where the most general form fails, so do its special cases.
        general = replace(form, weight=None, tau_kappa=None, separate=not form.homogeneous)
        if form.is_searched and self._cached(general) is None:
            return None
        return self._cached(form)

    def _cached(self, form: Form) -> Fit | None:
        if form not in self._fits:
            self._fits[form] = self._fitted(form)
        return self._fits[form]

    def _fitted(self, form: Form) -> Fit | None:
        with np.errstate(all="ignore"):
            matrix = self._matrix(form, t := self._parameter(form))
            factors, errors = _solved(matrix)
            misfit = float(np.linalg.norm(errors[: -len(factors)]))
            if not misfit <= 1:
                return None
            values = self._values(form, factors, t)
            spread = self._spread(form, factors, t)
        if not all(map(math.isfinite, [*values.values(), *spread.values()])):
            return None
        return Fit(self._scaling, form, misfit, values, spread)

    def _parameter(self, form: Form) -> float:
        if form.is_searched:
            return self._searched(form)
        return math.log(form.kappa or 1) if form.homogeneous else form.predictor_sigma or 0

    def _searched(self, form: Form) -> float:
        from scipy.optimize import least_squares

        def errors(t: Array) -> Array:
            return _solved(self._matrix(form, float(np.clip(t[0], -40, 40))))[1]

        grid = _LOGARITHMS_OF_KAPPA if form.homogeneous else _PREDICTOR_SIGMAS
        costs = np.array([np.inf, *(np.linalg.norm(errors([t])) for t in grid), np.inf])
        dips = np.flatnonzero((costs[1:-1] <= costs[:-2]) & (costs[1:-1] <= costs[2:]))
        tight = dict.fromkeys(("xtol", "ftol", "gtol"), 1e-15)
        found = [
            least_squares(errors, [grid[dip]], method="lm", max_nfev=40, **tight)
            for dip in sorted(dips, key=lambda dip: costs[dip + 1])[:2]
        ]
        return float(np.clip(min(found, key=lambda own: own.cost).x[0], -40, 40)) if found else 0

    @cached_property
    def _triangle(self) -> Array:
        return np.linalg.qr(self.rows / self._noise, mode="r")

    def _residual_rows(self, homogeneous: bool) -> list[tuple[float, float]]:
        """For each side, the weight of its row, and the share of the residual that went."""
        rows = []
        for side in self._sighting.sides:
            error = side.factor_error
            neglected = side.is_neglected and not homogeneous
            weight = 0 if error is None or neglected else 1 / (nearest_float(error) + self._noise)
            rows.append((weight, nearest_float(1 - side.factor) if weight else 0))
        return rows

    def _embedding(self, form: Form, t: float) -> tuple[float, float, float]:
        """κ, the solver's μ, and the factor of P in the predictor."""
        algebra, (g, _, g_n, g_p) = self._sighting.algebra, self._gaps
        kappa = math.exp(t) if form.homogeneous else 0
        mu = (algebra.rank + kappa) / (degree(algebra, form.cones) + form.homogeneous)
        return kappa, mu, (g + g_n) / (kappa - g_p) if form.homogeneous else t * mu

    def _matrix(self, form: Form, t: float) -> Array:
        """The constant column, then one for each of `form.factors`."""
        (g, g_step, _, _), (kappa, mu, theta) = self._gaps, self._embedding(form, t)
        dx, ds, product, centre, *second = self._triangle.T
        (primal, primal_share), (dual, dual_share) = self._residuals
        total = self._sighting.algebra.rank + kappa + abs(g)
        gap = form.homogeneous / (self._noise * total + self._sighting.gap_rounding)

        def column(third: Array, p: float = 0, d: float = 0, last: float = 0) -> Array:
            return np.concatenate([third, [p * primal, d * dual, last * gap]])

        damped = int(form.damped)
        columns = {
            "one": column(dx, -primal_share, 0, g_step),
            "v": column(ds, 0, -dual_share),
            "a": column(product, 1, 1, g),
            "sigma": column(centre * -mu, -damped, -damped, mu - damped * (g + kappa)),
            "dtau": column(product * 2, 1, 1, g - kappa),
            "weight": column(second[0] + theta * (second[1] + theta * second[2])),
            "tau_kappa": column(dx * 0, last=theta * (1 + theta) * kappa),
        }
        if form.tau_kappa == "weight":
            columns["weight"] += columns["tau_kappa"]
        elif form.tau_kappa is not None:
            columns["a"] += columns["tau_kappa"] * form.tau_kappa
        if form.weight is not None:
            columns["a"] += columns["weight"] * form.weight
        # So that each factor is zero where nothing tells otherwise, a and v count from 1.
        columns["one"] += columns["v"] + columns["a"]
        return np.stack([columns[name] for name in ("one", *form.factors)], axis=1)

    def _values(self, form: Form, factors: Array, t: float) -> dict[str, float]:
        found = dict(zip(form.factors, factors, strict=True))
        a, a_dtau = 1 + found["a"], found.get("dtau", np.float64(0))
        weight = found["weight"] / a if form.weight is None else form.weight
        tau_kappa = weight if form.tau_kappa == "weight" else form.tau_kappa
        if tau_kappa is None:
            tau_kappa = found.get("tau_kappa", 0) / a
        kappa, mu, theta = self._embedding(form, t)
        a_dkappa = found["sigma"] * mu - kappa * (a + a_dtau - a * tau_kappa * theta * (1 + theta))
        values = {
            "sigma": found["sigma"] / a,
            "alpha_p": a / (1 - a_dtau),
            "alpha_d": a / (1 - a_dtau) / (1 + found.get("v", 0)),
            "weight": weight,
            "tau_kappa": tau_kappa,
            "predictor_sigma": 0 if form.homogeneous else t,
            "kappa": kappa,
            "next_kappa": kappa * (1 - a_dtau) + a_dkappa,
        }
        return {name: float(value) for name, value in values.items()}

    def _spread(self, form: Form, factors: Array, t: float) -> dict[str, float]:
        """The standard error of each value, by differences."""
        h, matrix = 1e-7, self._matrix(form, t)
        base = self._values(form, factors, t)
        moved = [self._values(form, factors + step, t) for step in np.eye(len(factors)) * h]
        jacobian = matrix[:, 1:]
        if form.is_searched:
            along = (self._matrix(form, t + h) - matrix) @ np.concatenate([[1], factors]) / h
            jacobian = np.column_stack([jacobian, along])
            moved.append(self._values(form, factors, t + h))
        _, sizes, axes = np.linalg.svd(_with_prior(jacobian), full_matrices=False)
        slopes = {name: np.array([own[name] - base[name] for own in moved]) / h for name in base}
        return {name: float(np.linalg.norm(axes @ slope / sizes)) for name, slope in slopes.items()}


def _with_prior(matrix: Array) -> Array:
    """The factors are of order one. Saying so keeps the system regular."""
    return np.concatenate([matrix, np.eye(matrix.shape[1]) / _PRIOR_WIDTH])


def _solved(matrix: Array) -> tuple[Array, Array]:
    """The factors, and the errors that they leave, the prior's last."""
    system = _with_prior(matrix[:, 1:])
    side = np.concatenate([matrix[:, 0], np.zeros(system.shape[1])])
    if not (np.isfinite(system).all() and np.isfinite(side).all()):
        return np.zeros(system.shape[1]), np.full(len(side), 1e100)
    lengths = np.linalg.norm(system, axis=0)
    factors = np.linalg.lstsq(system / lengths, -side, rcond=1e-16)[0] / lengths
    return factors, system @ factors + side
