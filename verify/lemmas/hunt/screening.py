"""The first two phases: small structured points, and batches of random shapes."""

from dataclasses import dataclass

import numpy as np

from algebras.domains.base import Array
from verify.lemmas.hunt.confirmation import confirmed, witness_at
from verify.lemmas.hunt.examination import doubt_at
from verify.lemmas.language.values.decision import fineness
from verify.lemmas.sample.genes import Kind, Layout
from verify.lemmas.sample.margins import is_strict
from verify.lemmas.sample.shapes import Style, draw
from verify.lemmas.sample.terrain import NOISE, Batch, Terrain
from verify.lemmas.witness.witness import Witness

_SUSPECTS = 48
_CONFIRMATIONS = 3


@dataclass(frozen=True)
class Yield:
    """What some work on one algebra came to."""

    valid: int = 0
    """The samples that met the hypotheses in float64."""
    witness: Witness | None = None
    doubt: str = ""
    """A violation that held at a high precision, and that no exact point stands for."""

    def __add__(self, other: "Yield") -> "Yield":
        return Yield(
            self.valid + other.valid, self.witness or other.witness, self.doubt or other.doubt
        )


def structured(terrain: Terrain, chance: np.random.Generator, count: int) -> Yield:
    """Here a tie in float64 is looked at exactly, since it may hide a tiny violation."""
    genes = np.unique(draw(terrain.layout, chance, count, "structured"), axis=0)
    genes = genes[np.argsort((genes != 0).sum(axis=1) + abs(genes).sum(axis=1) / 4, kind="stable")]
    batch = terrain.measure(genes)
    visible = np.flatnonzero(batch.outlook().min(axis=0) < -NOISE * 100)
    witness = first_confirmed(terrain, genes[visible], chance, "structured")
    for row in genes[_ties(batch, terrain, chance)] if witness is None else ():
        if witness := witness_at(terrain, row, "structured"):
            break
    return Yield(int(batch.admissible.sum()), witness)


def screen(terrain: Terrain, chance: np.random.Generator, count: int, style: Style) -> Yield:
    return sift(terrain, terrain.pinned(draw(terrain.layout, chance, count, style)), chance)


def sift(terrain: Terrain, genes: Array, chance: np.random.Generator) -> Yield:
    batch = terrain.measure(genes)
    suspects = np.flatnonzero(batch.outlook(deep=False).min(axis=0) < -NOISE * 100)
    if len(suspects):
        suspects = suspects[np.argsort(batch.outlook().min(axis=0)[suspects], kind="stable")]
    witness = first_confirmed(terrain, genes[suspects], chance, "screening")
    doubt = "" if witness else doubt_at(terrain, genes[suspects])
    return Yield(int(batch.admissible.sum()), witness, doubt)


def vast(terrain: Terrain, chance: np.random.Generator) -> Yield:
    """Sizes from 1e-300 to 1e300, which a logarithm or a large constant may need."""
    genes = draw(terrain.layout, chance, terrain.affordable(256), "structured")
    reach = np.geomspace(10, 300, len(genes))[:, None]
    sizes = 10.0 ** np.round(reach * chance.choice([-1, 0, 1], genes.shape))
    genes = np.where(terrain.layout.kinds <= Kind.POSITIVE, genes * sizes, genes)
    suspects = terrain.measure(genes).outlook(deep=False).min(axis=0) < -NOISE * 100
    return Yield(0, first_confirmed(terrain, genes[suspects], chance, "screening"))


def first_confirmed(
    terrain: Terrain, suspects: Array, chance: np.random.Generator, phase: str
) -> Witness | None:
    steady = steady_rows(terrain, suspects, chance)
    attempts = (confirmed(terrain, row, phase) for row in steady[:_CONFIRMATIONS])
    return next(filter(None, attempts), None)


def steady_rows(terrain: Terrain, suspects: Array, chance: np.random.Generator) -> Array:
    suspects = suspects[:_SUSPECTS]
    return suspects[_is_steady(terrain, suspects, chance)] if len(suspects) else suspects


def nudged(layout: Layout, genes: Array, chance: np.random.Generator, size: float) -> Array:
    """Equal genes get equal changes, so that eigenvalues and frames that agree still do."""
    loose = ~np.isin(layout.kinds, (Kind.SHARE, Kind.CHOICE))
    return genes * (
        1 + np.sin(np.frexp(abs(genes))[0] * 1e3 * (1 + chance.random())) * loose * size
    )


def _is_steady(terrain: Terrain, genes: Array, chance: np.random.Generator) -> Array:
    """A real violation outlasts a change in the last digits, which redraws the rounding errors."""
    trials = np.concatenate(
        [genes, *(nudged(terrain.layout, genes, chance, 1e-13) for _ in range(3))]
    )
    slacks = terrain.measure(trials).slacks().reshape(-1, 4, len(genes))
    with np.errstate(all="ignore"):
        spread = np.ptp(slacks, axis=1)
        return ((slacks[:, 0] < 0) & (spread < -0.02 * slacks[:, 0])).any(axis=0)


def _ties(batch: Batch, terrain: Terrain, chance: np.random.Generator) -> Array:
    """The simplest, and some at random. One between two zeros matters mainly if it is strict."""
    tied = abs(batch.outlook()) <= NOISE * 100
    small = terrain.space.dim <= 6
    chosen = []
    for atom, row in zip(batch.conclusions, tied, strict=True):
        count = 2 * small if atom.op != "iff" else 6 * small
        if is_strict(atom):
            count = 6 if small else 2
        if fineness(terrain.claim):
            count = 4 if atom.op == "==" else 40 if small else 6
        if terrain.algebraic and atom.op in ("<=", "=="):
            count = 0  # The same ties were tried at rational points.
        if count and row.any():
            if atom.op in ("<=", "=="):
                sizes = batch.flat(sum(batch.margins.size(side, False) for side in atom.args))
                row = row & ((sizes > 0) | (row.cumsum() <= 2))
            places = np.flatnonzero(row)
            chosen += [
                *places[: count // 2],
                *chance.permutation(places[count // 2 :])[: count // 2],
            ]
    return np.unique(np.array(chosen, dtype=int))
