"""A suspected violation at a high precision: rounding, a witness, or a doubt that stays."""

from typing import TypeAlias

from algebras.domains.base import Array
from verify.lemmas.hunt.confirmation import confirmed
from verify.lemmas.language.terms import Term
from verify.lemmas.language.values.decision import Finding, decide
from verify.lemmas.sample.margins import Margins, is_strict
from verify.lemmas.sample.precise_point import PreciseSample, precise_sample
from verify.lemmas.sample.repeated import Repeated
from verify.lemmas.sample.terrain import Terrain, conclusion_atoms
from verify.lemmas.witness.witness import Witness

_PHASE = "high-precision test"
_SHRINKING = 10**10

Outcome: TypeAlias = float | Witness | str | None
"""The margin at a valid sample, a witness, a doubt, or None if the sample does not count."""


def examined(terrain: Terrain, genes: Array, digits: int) -> Outcome:
    """A suspected violation, at twice the digits."""
    coarse = precise_sample(terrain, genes, digits)
    fine = precise_sample(terrain, genes, 2 * digits)
    if coarse is None or fine is None:
        return None
    lasting = _lasting(terrain, coarse, fine)
    return _settled(terrain, genes, fine, lasting) if lasting else 0.0


def doubt_at(terrain: Terrain, suspects: Array) -> str:
    """An iteration seldom ends at a point that can be written, though its violation is real."""
    if not (terrain.layout.plan.iterates and len(suspects)):
        return ""
    coarse = precise_sample(terrain, suspects[0], 30)
    fine = precise_sample(terrain, suspects[0], 60) if coarse and coarse.valid.all() else None
    if not (coarse and fine and fine.valid.all()):
        return ""
    margins = (fine.margins.margin(atom)[0] for atom in _lasting(terrain, coarse, fine))
    return _doubt(terrain, fine) if any(margin < -1e-9 for margin in margins) else ""


def _lasting(terrain: Terrain, coarse: PreciseSample, fine: PreciseSample) -> list[Term]:
    suspects = [a for a in conclusion_atoms(terrain.claim) if not coarse.margins.holds(a)[0]]
    return [atom for atom in suspects if not _vanished(atom, coarse.margins, fine.margins)]


def _settled(
    terrain: Terrain, genes: Array, sample: PreciseSample, suspects: list[Term]
) -> Outcome:
    claim, space, margins = terrain.claim, terrain.space, sample.margins
    finding = decide(claim, space, sample.point, (margins.domain.bits,)).finding
    if finding is Finding.FAILS:
        return Witness(claim, space, {v.value: x for v, x in sample.point.items()}, _PHASE)
    if finding is Finding.HOLDS:
        return 0.0
    with margins.domain.working():
        tied = all(margins.margin(atom)[0] >= -margins.tolerance for atom in suspects)
    if tied or (finding is not Finding.UNKNOWN and not sample.rounded):
        return None
    return confirmed(terrain, genes, _PHASE) or _doubt(terrain, sample)


def _doubt(terrain: Terrain, sample: PreciseSample) -> str:
    space = terrain.space.whole if isinstance(terrain.space, Repeated) else terrain.space
    return (
        f"a conclusion seems to fail on {space} at {sample.digits} digits, "
        "but no exact witness could be certified"
    )


def _vanished(atom: Term, coarse: Margins, fine: Margins) -> bool:
    """Whether a suspected violation was rounding. For a strict relation a tie is one too."""
    if fine.holds(atom)[0] or is_strict(atom) or atom.op == "iff":
        return bool(fine.holds(atom)[0])
    with fine.domain.working():
        return bool(abs(fine.slack(atom)[0]) < abs(coarse.slack(atom)[0]) / _SHRINKING)
