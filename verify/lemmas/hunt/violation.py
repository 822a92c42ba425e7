"""The third phase: push the margin of one conclusion down, within the hypotheses."""

import numpy as np

from algebras.domains.base import Array
from verify.lemmas.hunt.examination import doubt_at
from verify.lemmas.hunt.local_optimiser import MAX_FREE_GENES, Chart, Objective, descend
from verify.lemmas.hunt.polishing import refined
from verify.lemmas.hunt.screening import Yield, first_confirmed
from verify.lemmas.language.values.decision import fineness
from verify.lemmas.sample.genes import Kind
from verify.lemmas.sample.shapes import draw
from verify.lemmas.sample.terrain import NOISE, Terrain, conclusion_atoms

_KNEES = np.array([1.0, 1e-4, 0.1, 1e-4])
_MAX_DEAR_DIM = 3


def optimise(
    terrain: Terrain,
    chance: np.random.Generator,
    turn: int,
    generations: int,
    starts: Array | None = None,
) -> Yield:
    """`turn` rotates through the conclusions, and through the two ways to scale a margin."""
    stated = conclusion_atoms(terrain.claim)
    targets = [atom for atom in stated if atom.op in ("<", "<=", "or")] or stated
    target, deep = targets[turn % len(targets)], turn // len(targets) % 2 == 1
    fine, valid = fineness(terrain.claim) > 0, 0

    def objective(genes: Array) -> tuple[Array, Array]:
        nonlocal valid
        batch = terrain.measure(genes)
        valid += int(batch.admissible.sum())
        return batch.shortfall, batch.flat(batch.margins.margin(target, deep))

    if terrain.layout.plan.is_dear:
        if terrain.space.dim > _MAX_DEAR_DIM:
            return Yield()
        generations //= 4
    chart = starting_chart(terrain, objective, chance, 6, starts)
    if chart is None:
        return Yield()
    genes, margins = descend(chart, objective, chance, generations, -0.02, flat=1e-14 * (not fine))
    order = np.argsort(margins, kind="stable")
    suspects = genes[order][margins[order] < -NOISE]
    witness = first_confirmed(terrain, suspects, chance, "optimisation")
    if fine and target.op != "iff":
        for row in genes[order][abs(margins[order]) < 1e-6][:2]:
            witness = witness or refined(terrain, row, chart.free, target)
    return Yield(valid, witness, "" if witness else doubt_at(terrain, suspects))


def starting_chart(
    terrain: Terrain,
    objective: Objective,
    chance: np.random.Generator,
    runs: int,
    genes: Array | None = None,
) -> Chart | None:
    """Half the runs start at good points and half anywhere, as the best are often trivial ties."""
    layout = terrain.layout
    free = np.flatnonzero(terrain.pinned((layout.kinds != Kind.CHOICE)[None])[0])
    if not 0 < len(free) <= MAX_FREE_GENES:
        return None
    runs = max(2, min(runs, terrain.affordable(24 * runs, 400_000) // 24))
    if genes is None:
        genes = terrain.pinned(draw(layout, chance, terrain.affordable(256), "mild"))
    shortfall, value = objective(genes)
    value = np.where(abs(value) > NOISE, value, np.inf)
    good, anywhere = np.lexsort((value, shortfall)), np.argsort(shortfall, kind="stable")
    starts = genes[[*good[: runs // 2], *anywhere[: runs - runs // 2]]]
    return Chart(layout, starts, free, np.resize(_KNEES, runs))
