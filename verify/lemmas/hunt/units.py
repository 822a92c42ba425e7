"""A search is one fixed sequence of seeded units, so its result depends only on how many ran."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from typing import Literal

from algebras import Algebra, UncomputableError, UndefinedError
from verify.lemmas.hunt.confirmation import judged_point
from verify.lemmas.hunt.rare.high_rank import climb_down, high_ranks
from verify.lemmas.hunt.rare.ties import tie
from verify.lemmas.hunt.screening import Yield, screen, sift, structured, vast
from verify.lemmas.hunt.violation import optimise
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.terms import Sort
from verify.lemmas.sample.breeding import bred
from verify.lemmas.sample.ladder import rules_out
from verify.lemmas.sample.margins import is_strict
from verify.lemmas.sample.plan_choice import hunting_plans, plans, spare_plans
from verify.lemmas.sample.shapes import draw
from verify.lemmas.sample.terrain import Terrain, conclusion_atoms, generator, hypothesis_atoms

_SMALL = 10
"""Beyond this dimension, optimisation and spare plans wait for a long search."""
_TINY = 3
_BRED_ON = ("R1", "R2", "S2", "E5", "R3", "S3", "H3", "Q3", "O3", "R8")
_THIN = 0.1


@dataclass(frozen=True)
class Unit:
    claim: Claim
    space: Algebra
    seed: int
    sweep: int
    """0 samples each algebra; each later sweep optimises, and from 3 on samples again."""
    resort: Literal["", "bred", "exact", "high rank", "given rank"] = ""
    """Dearer work, for a claim that has no witness yet."""


SHORT_SWEEPS = 3


def schedule(claim: Claim, spaces: list[Algebra], seed: int) -> Iterator[Unit]:
    """Sweep after sweep up the ladder, without end unless there is nothing to vary."""
    early = [space for space in spaces if space.dim <= _SMALL and space.rank <= 4]
    for sweep in count() if claim.variables else [0]:
        # Small algebras give the most for the work, so they get most of the sweeps.
        everywhere = sweep == 0 or (sweep >= SHORT_SWEEPS and sweep % 3 == 0)
        for space in spaces if everywhere else early or spaces:
            yield Unit(claim, space, seed, sweep)
        if sweep % 3 == SHORT_SWEEPS - 1 or not claim.variables:
            yield from _resorts(Unit(claim, spaces[0], seed, sweep), spaces)


def _resorts(unit: Unit, spaces: list[Algebra]) -> Iterator[Unit]:
    claim, only = unit.claim, spaces[0] if len(spaces) == 1 else None
    allowed = [space for space in spaces if not rules_out(claim, space)]
    if claim.variables:
        small = [space for space in allowed if space.dim <= _TINY] or allowed[:1]
        yield from (replace(unit, space=space, resort="exact") for space in small)
    if claim.variables and claim.hypotheses:
        wide = [space for space in allowed if only or space.name in _BRED_ON]
        yield from (replace(unit, space=space, resort="bred") for space in wide)
    for space in high_ranks(claim, only):
        yield replace(unit, space=space, resort="given rank" if only else "high rank")


def run(unit: Unit) -> Yield:
    total = Yield()
    work = {"": _work, "bred": _bred, "exact": _exact}.get(unit.resort, _high_rank)
    with suppress(UndefinedError, UncomputableError):  # As with eig(x, 3) at rank 2.
        for part in () if rules_out(unit.claim, unit.space) else work(unit):
            total += part
            if total.witness:
                break
    return total


def _bred(unit: Unit) -> Iterator[Yield]:
    """Screening and optimisation, where drawn samples seldom meet the hypotheses."""
    chance = generator(unit.seed, unit.space, unit.sweep, unit.resort)
    for plan in plans(unit.claim):
        terrain = Terrain(unit.claim, plan, unit.space)
        drawn = terrain.measure(draw(terrain.layout, chance, terrain.affordable(64), "mild"))
        if (drawn.admissible & drawn.nontrivial()).mean() >= _THIN:
            continue
        if len(rows := bred(terrain, chance, terrain.affordable(512))):
            yield sift(terrain, rows, chance)
            for turn in range(_targets(unit.claim) if unit.space.dim <= _TINY + 2 else 0):
                yield optimise(terrain, chance, turn, 60, rows)


def _exact(unit: Unit) -> Iterator[Yield]:
    """Points that are too few, or too irrational, for the other phases."""
    from verify.lemmas.hunt.rare.models import model  # z3 is slow to load.

    claim, space = unit.claim, unit.space
    chance = generator(unit.seed, space, unit.sweep, unit.resort)
    if unit.sweep < SHORT_SWEEPS and (point := model(claim, space, violating=True)):
        yield Yield(0, judged_point(claim, space, point, "z3")[1])
    for plan in hunting_plans(claim):
        terrain = Terrain(claim, plan, space, algebraic=True)
        if any(step.formula or step.moves for step in plan.steps):
            yield structured(terrain, chance, terrain.affordable(256))
            yield screen(terrain, chance, terrain.affordable(512), "mild")
        if any(atom.op == "==" for atom in hypothesis_atoms(claim)) and _targets(claim):
            yield optimise(terrain, chance, unit.sweep // 3, 30)
        strict = [atom for atom in conclusion_atoms(claim) if is_strict(atom)]
        for target in strict if plan in plans(claim) else ():
            yield tie(terrain, chance, target)


def _high_rank(unit: Unit) -> Iterator[Yield]:
    chance = generator(unit.seed, unit.space, unit.sweep, "high rank")
    fresh, given = unit.sweep >= SHORT_SWEEPS, unit.resort == "given rank"
    yield climb_down(unit.claim, unit.space, chance, fresh=fresh, keep_algebra=given)


def _targets(claim: Claim) -> int:
    return sum(atom.op in ("<", "<=", "or") for atom in conclusion_atoms(claim))


def _work(unit: Unit) -> Iterator[Yield]:
    claim, space, sweep = unit.claim, unit.space, unit.sweep
    chance = generator(unit.seed, space, sweep)
    options = hunting_plans(claim)
    effort = 1 if sweep < SHORT_SWEEPS else 4
    terrains = [Terrain(claim, plan, space, plain) for plan in options for plain in (True, False)]
    terrains = [t for t in terrains if t.layout.plain or t in terrains[1::2]]
    if sweep == 0 or effort > 1:
        spare = spare_plans(claim) if space.dim <= _SMALL or effort > 1 else ()
        for terrain in (*terrains, *(Terrain(claim, plan, space, True) for plan in spare)):
            yield structured(terrain, chance, terrain.affordable(384 * effort, 200_000 * effort))
        for terrain in terrains:
            for style in ("mild", "wild"):
                samples = terrain.affordable(768 * effort, 300_000 * effort)
                yield screen(terrain, chance, samples, style)
    if sweep > 0:
        elements = any(v.sort is not Sort.SCALAR for v in claim.variables)
        targets = _targets(claim)
        plain = elements and sweep % 5 == 0
        terrain = Terrain(claim, options[(sweep - 1) // 2 % len(options)], space, plain)
        turns = range((sweep - 1) * targets, sweep * targets) if targets else [sweep]
        for turn in turns:
            generations = 50 * effort if targets else 15 * effort
            yield optimise(terrain, chance, turn, max(20, generations // max(1, targets // 2)))
    if sweep == SHORT_SWEEPS - 1 and space.dim == 1:
        yield vast(terrains[-1], chance)
