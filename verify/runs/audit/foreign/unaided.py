"""Explaining each step with no hint: as the paper's, or as a predictor and a corrector."""

from dataclasses import dataclass, field

from flint import fmpq

from algebras.errors import UndefinedError
from algebras.numbers import nearest_float, rational
from verify.runs.audit.foreign.fitting import Fit, Form
from verify.runs.audit.foreign.forms import Search, explanation, is_sound, settled_form
from verify.runs.audit.foreign.residuals import broken_equations, shrinking
from verify.runs.audit.foreign.sighting import Sighting, Workbench
from verify.runs.audit.iterates.accuracy import Accuracy
from verify.runs.audit.iterates.explanation import (
    EVIDENT,
    TOO_COARSE,
    Explanation,
    explain,
    rounding_noise,
)
from verify.runs.audit.iterates.geometry import Geometry
from verify.runs.audit.iterates.slips import Cause, block_name
from verify.runs.trajectories.records import Point

UNEXPLAINED = "no scaling, σ, corrector and step lengths explain the step from it"
_LEAST_WEIGHT = 1e-3
MOST_SEARCHES = 6
"""How many unexplained steps are searched for the block that spoils them."""


@dataclass(frozen=True)
class Finding:
    """Without `step` and `faults`, the step could not be judged. `block` counts from 0."""

    step: Explanation | None = None
    faults: list[Cause] = field(default_factory=list)
    block: int | None = None


class Unaided:
    """Give it the steps in order: each is expected to be of the kind of the one before."""

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._form: Form | None = None
        self._scalings: tuple[str, ...] = ()
        self._plain_steps = 0
        self._kappa: tuple[int, fmpq] | None = None
        """An iterate's number, and its κ/τ."""
        self._searches_left = MOST_SEARCHES
        self.too_small = False
        """Whether some step had too few coordinates to be judged."""

    def judge(self, point: Point, after: Point, geometry: Geometry | None) -> Finding:
        broken = broken_equations(shrinking(self._bench.exact, point, after))
        if geometry is None:
            return self._failure(Explanation((), 1.0), broken) if broken else Finding()
        noise = rounding_noise(geometry, point, after)
        plain = None
        if self._form is None:
            plain = self._as_the_papers(point, after, geometry, noise)
            if plain.scalings:
                self._plain_steps += 1
                self._scalings = plain.scalings
                return Finding(plain)
        if broken:
            return self._failure(plain or Explanation((), 1.0), broken)
        # Two of the paper's steps settle it, and a looser fit must not excuse a later one.
        is_papers = self._form is None and self._plain_steps > 1
        if is_papers and noise > TOO_COARSE:
            return Finding()
        try:
            return self._as_corrected(point, after, geometry, plain, noise, is_papers)
        except (UndefinedError, ZeroDivisionError):
            return self._failure(plain, "") if plain and noise <= TOO_COARSE else Finding()

    def _as_the_papers(
        self, point: Point, after: Point, geometry: Geometry, noise: fmpq
    ) -> Explanation:
        if noise > TOO_COARSE:
            # That is a bound. The error to expect is far less, and may still let a step show.
            unit = Accuracy(min(point.digits, after.digits)).unit
            if unit * geometry.condition > TOO_COARSE:
                return Explanation((), 1.0)
            noise = EVIDENT
        return explain(self._bench.exact, geometry, point, after, noise)

    def _as_corrected(
        self,
        point: Point,
        after: Point,
        geometry: Geometry,
        plain: Explanation | None,
        rounding: fmpq,
        is_papers: bool,
    ) -> Finding:
        sighting = self._bench.sighting(point, after, geometry, (*self._scalings, "nt")[0])
        allowed = sighting.fitted_within(sighting.noise)
        search = Search(sighting, allowed, self._form, self._scalings)
        kappa = self._known_kappa(sighting)
        if not is_papers and (found := search.best(kappa, self._is_credible)):
            fit, self._scalings = found
            self._form = settled_form(fit)
            self._kappa = after.k, rational(fit.values["next_kappa"]) * sighting.mu
            return Finding(explanation(*found, allowed / nearest_float(sighting.length)))
        if plain is None:
            plain = self._as_the_papers(point, after, geometry, rounding)
            if plain.scalings:
                return Finding(plain)
        if not (is_papers or sighting.is_decisive(sighting.noise)):
            return Finding()
        if self._searches_left <= 0:
            return self._failure(plain, "")
        if odd := search.best(kappa, lambda fit: not is_sound(fit)):
            return self._failure(plain, f"it fits only with {_oddity(odd[0])}")
        if not self._plain_steps and search.is_too_small(kappa):
            self.too_small = True
            return Finding()
        if (block := search.spoiling_block(kappa)) is None:
            return self._failure(plain, "")
        clue = f"the fault lies in {block_name(sighting.algebra, block)}"
        return self._failure(plain, clue, block)

    def _is_credible(self, fit: Fit) -> bool:
        """Without a corrector there is little to tell a method by, so little is left free."""
        form = fit.form
        if self._form is not None and form.homogeneous != self._form.homogeneous:
            return False
        if abs(fit.values["weight"]) > _LEAST_WEIGHT:
            return is_sound(fit)
        if form.weight is None or (form.is_searched and self._form is None):
            return False
        return is_sound(fit) and (form.homogeneous or form.damped or self._form is not None)

    def _known_kappa(self, sighting: Sighting) -> float | None:
        """In units of μ. A start is taken to have κ = τ."""
        point = sighting.point
        kappa = point.kappa
        if kappa is None and self._kappa is not None and self._kappa[0] == point.k:
            kappa = self._kappa[1]
        if kappa is None and point.k == 0:
            kappa = fmpq(1)
        return relative_kappa(kappa, sighting)

    def _failure(self, step: Explanation, clue: str, block: int | None = None) -> Finding:
        self._searches_left = self._searches_left - (not clue) if block is None else 0
        return Finding(
            step, [Cause("step", f"{UNEXPLAINED}: {clue}" if clue else UNEXPLAINED)], block
        )


def relative_kappa(kappa: fmpq | None, sighting: Sighting) -> float | None:
    value = 0 if kappa is None else nearest_float(kappa / sighting.mu)
    return value if 1e-100 < value < 1e100 else None


def _oddity(fit: Fit) -> str:
    values = fit.values
    lengths = f"step lengths {values['alpha_p']:.3g} and {values['alpha_d']:.3g}"
    return f"σ = {values['sigma']:.3g}, {values['weight']:.3g} times the corrector, and {lengths}"
