"""From a suspicion in float64 to a witness: round the genes, build exactly, and ask `decide`."""

from collections.abc import Callable, Mapping

import numpy as np
from flint import fmpq

from algebras import Algebra
from algebras.domains.base import Array
from algebras.domains.rationals import QQ
from verify.lemmas.hunt.recognition import BITS, recognised
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.terms import Term
from verify.lemmas.language.values.decision import PRECISIONS, Finding, decide, fineness
from verify.lemmas.language.values.evaluation import Value
from verify.lemmas.sample.genes import shortened
from verify.lemmas.sample.precise_point import precise_sample
from verify.lemmas.sample.repeated import written_out
from verify.lemmas.sample.short_genes import simplified
from verify.lemmas.sample.subalgebras import embedding, extension
from verify.lemmas.sample.terrain import NOISE, Batch, Terrain, conclusion_atoms
from verify.lemmas.witness.witness import Witness

_PLAIN = 0.01
_SMALL, _FEW = 6, 8
_PADDINGS = fmpq(0), fmpq(1), fmpq(1, 10**6)


def still_plain(start: Batch) -> Callable[[Batch], Array]:
    """A test that a violation has not faded from the first of `start` towards rounding noise."""
    for deep in (True, False):
        margin = start.outlook(deep)[:, 0].min()
        if margin < -NOISE * 100:
            ceiling = max(margin / 4, -_PLAIN)
            return lambda batch: batch.outlook(deep).min(axis=0) <= ceiling
    if np.isfinite(margin):
        return lambda batch: batch.outlook().min(axis=0) <= NOISE
    return lambda batch: np.ones(batch.count, bool)


def confirmed(terrain: Terrain, genes: Array, phase: str) -> Witness | None:
    """A witness at the simplest genes that keep a visible violation, or else at these."""
    finding, original = _judged(terrain, genes, phase, 256)
    if finding is Finding.HOLDS:  # A false alarm, unless they just miss a singular point.
        genes = shortened(genes, 20)
        finding, original = _judged(terrain, genes, phase, 256)
        if original is None:
            return None
    elif original is None and _is_rounding(terrain, genes):
        return None
    layout, keeps = terrain.layout, still_plain(terrain.measure(genes[None]))
    is_iterated = original is None and layout.plan.iterates
    if is_iterated and terrain.space.dim > max(_SMALL, terrain.space.rank):
        return None  # Simpler genes seldom make an iteration end at a point that can be written.

    def plausible(rows: Array) -> Array:
        return (layout.legal(rows) == rows).all(axis=1) & keeps(terrain.measure(rows))

    groups = [*layout.values.values(), *layout.turns.values()]
    simple = simplified(QQ.array(genes), groups, plausible, batch=terrain.affordable(256))
    if is_iterated and terrain.space.dim <= (_FEW if layout.plan.is_dear else _SMALL // 2):
        terrain = Terrain(
            terrain.claim, layout.plan, terrain.space, bool(layout.plain), algebraic=True
        )
    return _judged(terrain, simple, phase, 16)[1] or witness_at(terrain, simple, phase) or original


def _is_rounding(terrain: Terrain, genes: Array) -> bool:
    """Whether a violation that float64 shows is gone at many more digits."""
    if not terrain.measure(genes[None]).outlook(deep=False).min() < -NOISE:
        return False
    sample = precise_sample(terrain, genes, 30 + fineness(terrain.claim))
    conclusions = conclusion_atoms(terrain.claim)
    return sample is not None and all(sample.margins.holds(atom)[0] for atom in conclusions)


def witness_at(terrain: Terrain, genes: Array, phase: str) -> Witness | None:
    witness = _judged(terrain, genes, phase, 64)[1]
    if witness is None and terrain.algebraic and (point := algebraic_point(terrain, genes)):
        return judged_point(terrain.claim, terrain.space, point, phase)[1]
    return witness


def algebraic_point(terrain: Terrain, genes: Array) -> dict[Term, Value] | None:
    """The irrational point that the plan rounds at these genes, if it can be recognised."""
    made = terrain.exact(genes, BITS)
    if made is None or not made.rounded:
        return None
    return recognised({variable: made.values[variable] for variable in terrain.claim.variables})


def judged_point(
    claim: Claim, space: Algebra, point: Mapping[Term, Value], phase: str
) -> tuple[Finding, Witness | None]:
    space, point = written_out(space, {variable: point[variable] for variable in claim.variables})
    finding = decide(claim, space, point, precisions(claim)).finding
    if finding is not Finding.FAILS:
        return finding, None
    return finding, Witness(claim, space, {v.value: x for v, x in point.items()}, phase)


def fails_at(claim: Claim, space: Algebra, point: Mapping[Term, Value]) -> bool:
    return decide(claim, space, point, precisions(claim)).finding is Finding.FAILS


def also_fails_on(witness: Witness, larger: Algebra) -> bool:
    """Whether the witness, padded out to a larger algebra, is one there too."""
    kept = embedding(witness.algebra, larger)
    padded = (
        {v: extension(v, x, larger, kept, padding) for v, x in witness.point.items()}
        for padding in (() if kept is None else _PADDINGS)
    )
    return any(fails_at(witness.claim, larger, point) for point in padded)


def _judged(
    terrain: Terrain, genes: Array, phase: str, bits: int
) -> tuple[Finding, Witness | None]:
    """Fewer `bits` for the irrational numbers of the construction make a shorter witness."""
    claim = terrain.claim
    made = terrain.exact(genes, bits + 5 * fineness(claim))
    if made is None:
        return Finding.UNDEFINED, None
    return judged_point(claim, terrain.space, made.values, phase)


def precisions(claim: Claim) -> tuple[int, ...]:
    """A tie stays one at every precision, so go no further than the claim's constants ask."""
    return (PRECISIONS[0] + 4 * fineness(claim),)
