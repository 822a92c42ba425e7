"""A search is one fixed sequence of seeded units, so its result depends only on how many ran."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

from algebras import Algebra, UncomputableError, UndefinedError
from verify.lemmas.hunt.screening import Yield, screen, structured, vast
from verify.lemmas.hunt.violation import optimise
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.terms import Sort
from verify.lemmas.sample.ladder import rules_out
from verify.lemmas.sample.plan_choice import hunting_plans, spare_plans
from verify.lemmas.sample.terrain import Terrain, conclusion_atoms, generator

_SMALL = 10
"""Beyond this dimension, optimisation and spare plans wait for a long search."""


@dataclass(frozen=True)
class Unit:
    claim: Claim
    space: Algebra
    seed: int
    sweep: int
    """0 samples each algebra; each later sweep optimises, and from 3 on samples again."""


SHORT_SWEEPS = 3


def schedule(claim: Claim, spaces: list[Algebra], seed: int) -> Iterator[Unit]:
    """Sweep after sweep up the ladder, without end unless there is nothing to vary."""
    early = [space for space in spaces if space.dim <= _SMALL and space.rank <= 4]
    for sweep in count() if claim.variables else [0]:
        # Small algebras give the most for the work, so they get most of the sweeps.
        everywhere = sweep == 0 or (sweep >= SHORT_SWEEPS and sweep % 3 == 0)
        for space in spaces if everywhere else early or spaces:
            yield Unit(claim, space, seed, sweep)


def run(unit: Unit) -> Yield:
    total = Yield()
    for part in () if rules_out(unit.claim, unit.space) else _work(unit):
        total += part
        if total.witness:
            break
    return total


def _work(unit: Unit) -> Iterator[Yield]:
    claim, space, sweep = unit.claim, unit.space, unit.sweep
    chance = generator(unit.seed, space, sweep)
    plans = hunting_plans(claim)
    effort = 1 if sweep < SHORT_SWEEPS else 4
    with suppress(UndefinedError, UncomputableError):  # As with eig(x, 3) at rank 2.
        terrains = [Terrain(claim, plan, space, plain) for plan in plans for plain in (True, False)]
        terrains = [t for t in terrains if t.layout.plain or t in terrains[1::2]]
        if sweep == 0 or effort > 1:
            spare = spare_plans(claim) if space.dim <= _SMALL or effort > 1 else ()
            for terrain in (*terrains, *(Terrain(claim, plan, space, True) for plan in spare)):
                yield structured(
                    terrain, chance, terrain.affordable(384 * effort, 200_000 * effort)
                )
            for terrain in terrains:
                for style in ("mild", "wild"):
                    samples = terrain.affordable(768 * effort, 300_000 * effort)
                    yield screen(terrain, chance, samples, style)
        if sweep > 0:
            elements = any(v.sort is not Sort.SCALAR for v in claim.variables)
            targets = sum(atom.op in ("<", "<=") for atom in conclusion_atoms(claim))
            plain = elements and sweep % 5 == 0
            terrain = Terrain(claim, plans[(sweep - 1) // 2 % len(plans)], space, plain)
            turns = range((sweep - 1) * targets, sweep * targets) if targets else [sweep]
            for turn in turns:
                generations = 50 * effort if targets else 15 * effort
                yield optimise(terrain, chance, turn, max(20, generations // max(1, targets // 2)))
        if sweep == SHORT_SWEEPS - 1 and space.dim == 1:
            yield vast(terrains[-1], chance)
