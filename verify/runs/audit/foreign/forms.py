"""The simplest form of predictor–corrector that fits a step, and the block that spoils a fit."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from algebras.families.spin import Spin
from verify.runs.audit.foreign.fitting import Equations, Fit, Form
from verify.runs.audit.foreign.sighting import Sighting
from verify.runs.audit.iterates.explanation import Explanation
from verify.runs.methods.mehrotra.preset import SecondOrder
from verify.runs.trajectories.records import SCALINGS

_EDGE = 0.01
_SHORTEST = 1e-7
_SHOWN_ERROR = 1e-3
_MOST_SUSPECTS = 6
_MOST_UNKNOWNS = 6
_DOMINANCE = 10


class Search:
    """Of one step. `expected` is tried first, with the first of `scalings`."""

    def __init__(
        self, sighting: Sighting, noise: float, expected: Form | None, scalings: Sequence[str]
    ) -> None:
        self._sighting, self._noise, self._expected = sighting, noise, expected
        self._scalings = [*scalings, *(own for own in SCALINGS if own not in scalings)]
        self._is_settled = len(scalings) == 1
        self._commutes = all(part.dim == part.rank for part in sighting.algebra.parts)
        self._equations: dict[tuple[str, bool, str, int | None], Equations] = {}

    def best(
        self, kappa: float | None, accept: Callable[[Fit], bool], without: int | None = None
    ) -> tuple[Fit, tuple[str, ...]] | None:
        """The fit with the fewest unknowns, and each scaling that its form was seen to fit."""
        forms = list(self._forms(kappa))
        scalings = self._scalings[:1] if self._commutes else self._scalings
        for group in [scalings[:1], scalings[1:]] if self._is_settled else [scalings]:
            for form in forms:
                fits = [self._of(scaling, form, without).fit(form) for scaling in group]
                if good := [fit for fit in fits if fit and accept(fit)]:
                    names = {fit.scaling for fit in good}
                    found = tuple(own for own in SCALINGS if own in names or self._commutes)
                    return min(good, key=lambda fit: fit.misfit), found
        return None

    def is_too_small(self, kappa: float | None) -> bool:
        """Whether a sound form fits, but has as many unknowns as the problem has equations."""
        if self._sighting.algebra.dim > _MOST_UNKNOWNS - 2:
            return False
        ways = product(self._scalings, self._forms(kappa))
        fits = (self._of(own, form, None).fit(form, with_spare=False) for own, form in ways)
        return any(fit and fit.values["weight"] and is_sound(fit) for fit in fits)

    def spoiling_block(self, kappa: float | None) -> int | None:
        """The one block without which the step fits, or that holds nearly all of the misfit."""
        owners, parts = self._sighting.owners, self._sighting.algebra.parts
        if len(parts) < 2:
            return None
        families = {(f.homogeneous, f.cones.product): f for f in self._forms(kappa)}.values()
        ways = list(product(self._scalings[:1] if self._commutes else self._scalings, families))
        whole = min((self._of(*way, None) for way in ways), key=lambda own: own.least_misfit)
        if not whole.is_finite:
            return None
        shares = np.bincount(owners, whole.loosest_errors() ** 2, len(parts))
        suspects = [int(block) for block in np.argsort(-shares)[:_MOST_SUSPECTS]]
        if cleared := [block for block in suspects if self.best(kappa, is_sound, block)]:
            return cleared[0] if len(cleared) == 1 else None
        # A slip that reaches the predictor spreads to the other blocks, but weakly.
        return self._dominant_block(kappa, suspects)

    def _dominant_block(self, kappa: float | None, suspects: list[int]) -> int | None:
        scalings = self._scalings[: 1 if self._commutes or self._is_settled else None]
        if self._expected:
            forms = [replace(self._expected, kappa=kappa)]
        else:
            usual = {Form(True, f.cones, True, 1.0, kappa=kappa) for f in self._forms(kappa)}
            forms = [
                *sorted(usual, key=str),
                *(Form(False, SecondOrder(), False, w) for w in (0, 1)),
            ]
        ways = list(product(scalings, forms))
        (least, block), (second, _) = sorted(
            (min(self._of(*way, own).typical_error(way[1]) for way in ways), own)
            for own in suspects
        )[:2]
        return block if least * _DOMINANCE < second < np.inf else None

    def _of(self, scaling: str, form: Form, without: int | None) -> Equations:
        if (key := (scaling, form.homogeneous, form.cones.product, without)) not in self._equations:
            self._equations[key] = Equations(self._sighting, scaling, form, self._noise, without)
        return self._equations[key]

    def _forms(self, kappa: float | None) -> Iterator[Form]:
        conventions = [SecondOrder()]
        if any(isinstance(part, Spin) for part in self._sighting.algebra.parts):
            conventions += [SecondOrder("dot", "one"), SecondOrder("dot", "dimension")]
        kappas = [kappa, None] if kappa else [None]
        forms = [
            Form(True, cones, damped, weight, tau_kappa, kappa=own)  # type: ignore[arg-type]
            for own, damped, cones in product(kappas, (True, False), conventions)
            for weight, tau_kappa in (
                *((1.0, "weight"), (0.0, "weight"), (1.0, 0.0)),
                *((None, "weight"), (None, 1.0), (None, None)),
            )
        ]
        forms += [
            Form(False, cones, damped, weight, separate=separate, predictor_sigma=aim)
            for damped, cones, separate in product((False, True), conventions, (False, True))
            for weight, aim in ((0.0, 0.0), (1.0, 0.0), (None, 0.0), (1.0, None), (None, None))
            if not (damped and aim is None)
        ]
        if (expected := self._expected) is None:
            yield from sorted(forms, key=lambda form: form.unknowns)
            return
        if expected.homogeneous:
            yield from (replace(expected, kappa=own) for own in kappas[:1])
        else:
            yield from (replace(expected, separate=own) for own in (False, True))

        def strangeness(form: Form) -> tuple[bool, int, int]:
            changes = (form.cones != expected.cones) + (form.damped != expected.damped)
            return form.homogeneous != expected.homogeneous, form.unknowns, changes

        yield from sorted(forms, key=strangeness)


def is_sound(fit: Fit) -> bool:
    """Whether a method could mean these values. An infeasible one may centre beyond σ = 1."""
    most_sigma = np.inf if fit.values["weight"] and not fit.form.homogeneous else 1 + _EDGE
    return (
        fit.within("sigma", -_EDGE, most_sigma)
        and all(fit.values[name] > _SHORTEST for name in ("alpha_p", "alpha_d"))
        and not (fit.form.separate and fit.values["alpha_p"] < fit.errors["alpha_p"] / 10)
        and all(
            fit.within(n, -_EDGE, 1 + _EDGE) for n in ("weight", "tau_kappa", "predictor_sigma")
        )
    )


def settled_form(fit: Fit) -> Form:
    """Its form with what the fit found taken as known, to expect of the next step."""
    values, form = fit.values, fit.form
    tau_kappa = values["tau_kappa"] if form.tau_kappa is None else form.tau_kappa
    return replace(
        form,
        weight=values["weight"],
        tau_kappa=tau_kappa,
        predictor_sigma=values["predictor_sigma"],
    )


def explanation(fit: Fit, scalings: tuple[str, ...], relative_noise: float) -> Explanation:
    def shown(name: str) -> float | None:
        """The noise is a bound. What it has really done shows in the misfit."""
        error = fit.errors[name] * min(1, max(10 * fit.misfit, 0.01))
        return fit.values[name] if error < _SHOWN_ERROR else None

    homogeneous = fit.form.homogeneous
    return Explanation(
        scalings,
        fit.misfit * relative_noise,
        *map(shown, ("sigma", "alpha_p", "alpha_d")),
        embedding="homogeneous" if homogeneous else "none",
        corrector=shown("weight"),
        predictor_sigma=shown("predictor_sigma"),
        tau_kappa=shown("tau_kappa") if homogeneous else None,
    )
