"""The largest value of a scalar term under a claim's hypotheses, bounded from below."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import numpy as np
from flint import fmpq

from algebras import Algebra, UncomputableError, UndefinedError
from algebras.domains.base import Array
from algebras.domains.rationals import QQ
from algebras.numbers import decimal_exponent, decimal_text, nearest_float
from verify.lemmas.hunt.closed_forms import closed_form
from verify.lemmas.hunt.local_optimiser import descend
from verify.lemmas.hunt.polishing import polished
from verify.lemmas.hunt.screening import nudged
from verify.lemmas.hunt.units import Unit
from verify.lemmas.hunt.violation import starting_chart
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.parser import Scope
from verify.lemmas.language.printing import show
from verify.lemmas.language.source import Source
from verify.lemmas.language.syntax import parse_tree
from verify.lemmas.language.terms import ZERO, Sort, Term, relation
from verify.lemmas.language.values.decision import decide
from verify.lemmas.language.values.evaluation import Value
from verify.lemmas.sample.construction import is_moderate
from verify.lemmas.sample.ladder import size_order
from verify.lemmas.sample.plan_choice import plans
from verify.lemmas.sample.shapes import draw
from verify.lemmas.sample.short_genes import simplified
from verify.lemmas.sample.terrain import Terrain, generator
from verify.lemmas.witness.points import point_json

_SAME = 1e-12
_RUNAWAY = 1e9


@dataclass(frozen=True)
class Peak:
    """A rational point that certainly meets the hypotheses."""

    algebra: Algebra
    point: Mapping[Term, Value]
    bound: fmpq
    """The term is certainly at least this large there."""

    def text(self, digits: int = 15) -> str:
        """Rounded down, so that it is still a bound."""
        unit = fmpq(10) ** (decimal_exponent(self.bound) + 1 - digits) if self.bound else 1
        return decimal_text(fmpq((self.bound / unit).floor()) * unit, digits)


@dataclass
class Maximum:
    aim: Claim
    """The hypotheses, with the conclusion `term <= 0` to carry the term."""
    peaks: dict[str, Peak] = field(default_factory=dict)
    """The highest of each algebra."""

    @property
    def term(self) -> str:
        return show(self.aim.conclusions[0].args[0], self.aim.names)

    @property
    def best(self) -> Peak | None:
        """Of those that agree with the highest to 12 digits, the one in the smallest algebra."""
        top = max((peak.bound for peak in self.peaks.values()), default=fmpq(0))
        level = [p for p in self.peaks.values() if top - p.bound <= abs(top) / int(1 / _SAME)]
        return min(level, key=lambda peak: size_order(peak.algebra), default=None)

    @property
    def guess(self) -> str | None:
        """A closed form that matches the bound, or `unbounded`. Nothing certifies it."""
        if self.best is None:
            return None
        value = nearest_float(self.best.bound)
        return "unbounded" if value > _RUNAWAY else closed_form(value)

    def record(self, peak: Peak | None) -> None:
        if peak is not None:
            known = self.peaks.setdefault(peak.algebra.name, peak)
            if peak.bound - known.bound > abs(known.bound) / 10**14:
                self.peaks[peak.algebra.name] = peak

    def to_json(self) -> dict[str, Any]:
        best = self.best
        return {
            "term": self.term,
            "lower_bound": best and best.text(),
            "guess": self.guess,
            "point": best and point_json(best.algebra, best.point),
            "algebras": {name: peak.text() for name, peak in self.peaks.items()},
        }


def aim_of(claim: Claim, text: str) -> Claim:
    """The term is read with the claim's own names."""
    source = Source(text, "--maximize")
    before, items = parse_tree(source, "claim").children
    if before or len(items.children) > 1:
        raise source.error("expected one term, such as norm(x*y)/norm(x)", 0)
    term = Scope(source, claim).term(items.children[0])
    if term.sort is not Sort.SCALAR:
        raise source.error(f"only a scalar can be maximized, and this is an {term.sort}", 0)
    return replace(claim, conclusions=(relation("<=", term, ZERO),), certificate=())


def climbing_schedule(aim: Claim, spaces: list[Algebra], seed: int) -> Iterator[Unit]:
    small = [space for space in spaces if space.dim <= 10] or spaces
    for sweep in count() if aim.variables else [0]:
        yield from (Unit(aim, space, seed, sweep) for space in (small if sweep % 3 else spaces))


def climb(unit: Unit) -> Peak | None:
    chance = generator(unit.seed, unit.space, unit.sweep, "climb")
    options = plans(unit.claim)
    terrain = Terrain(unit.claim, options[unit.sweep % len(options)], unit.space)
    with suppress(UndefinedError, UncomputableError):
        return _climb(terrain, chance)
    return None


def peak_at(aim: Claim, space: Algebra, point: Mapping[Term, Value]) -> Peak | None:
    decision = decide(aim, space, point, (256,))
    if not decision.admissible:
        return None
    value = decision.point.value(aim.conclusions[0].args[0])
    number = value.coords[0]
    if value.domain != QQ:
        with value.domain.working():
            number = number.lower()
        if not is_moderate(number):
            return None
        number = value.domain.to_rational(number)
    return Peak(space, {variable: point[variable] for variable in aim.variables}, number)


def _climb(terrain: Terrain, chance: np.random.Generator) -> Peak | None:
    layout = terrain.layout

    def objective(genes: Array) -> tuple[Array, Array]:
        """Minus the term, less what rounding may have added, as near 0/0."""
        batch = terrain.measure(np.concatenate([genes, nudged(layout, genes, chance, 1e-15)]))
        value, again = np.split(batch.slacks()[0], 2)
        with np.errstate(all="ignore"):
            doubt = np.maximum(abs(value - again) - 1e-14 * abs(value), 0)
            return batch.shortfall[: len(genes)], value + 100 * doubt

    rows = draw(layout, chance, terrain.affordable(512, 400_000), "structured")
    shortfall, values = objective(rows)
    found = [rows[np.lexsort((values, shortfall))[0]]]
    if chart := starting_chart(terrain, objective, chance, runs=4):
        genes, values = descend(chart, objective, chance, 120 if terrain.space.dim <= 10 else 40)
        run = int(np.argmin(values))
        found += [polished(terrain, chart, run, genes[run]), genes[run]]
    shortfall, values = objective(np.array(found))
    values = np.where((shortfall == 0) & np.isfinite(values), values, np.inf)
    if np.isfinite(values[0]):  # A structured point wins a tie.
        values[0] -= 1e-14 * abs(values[0])
    for k in np.argsort(values, kind="stable")[: np.isfinite(values).sum()]:
        for row in _roundings(terrain, found[k], values[k], chance):
            made = terrain.exact(row, 256)
            if made and (peak := peak_at(terrain.claim, terrain.space, made.values)):
                return peak
    return None


def _roundings(
    terrain: Terrain, genes: Array, value: float, chance: np.random.Generator
) -> Iterator[Array]:
    """The simplest genes that are as good; then neighbours, in case these lie just outside."""
    layout = terrain.layout

    def plausible(rows: Array) -> Array:
        batch = terrain.measure(rows)
        level = abs(batch.slacks()[0] - value) <= 5e-14 * abs(value)
        return (layout.legal(rows) == rows).all(axis=1) & batch.admissible & level

    groups = [*layout.values.values(), *layout.turns.values()]
    yield simplified(QQ.array(genes), groups, plausible, batch=terrain.affordable(256))
    yield genes
    for size in (1e-13, 1e-11, 1e-9):
        rows = np.concatenate([nudged(layout, genes[None], chance, size) for _ in range(16)])
        batch = terrain.measure(rows)
        yield from rows[np.lexsort((-batch.slacks()[0], batch.shortfall))[:2]]
