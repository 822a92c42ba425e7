"""Randomized testing at high precision, on samples that are constructed to meet the hypotheses."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np

from algebras import Algebra, InputError, UncomputableError, UndefinedError, algebra
from algebras.domains.base import Array
from verify.lemmas.hunt.confirmation import confirmed, precisions
from verify.lemmas.hunt.local_optimiser import descend
from verify.lemmas.hunt.violation import starting_chart
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.decision import Finding, decide, fineness
from verify.lemmas.language.terms import Term
from verify.lemmas.sample.genes import Kind, shortened
from verify.lemmas.sample.ladder import STANDARD, distinguishable, ladder, rules_out
from verify.lemmas.sample.margins import Margins, is_strict
from verify.lemmas.sample.plan_choice import plans
from verify.lemmas.sample.precise_point import PreciseSample, precise_sample
from verify.lemmas.sample.shapes import Style, draw
from verify.lemmas.sample.terrain import NOISE, Terrain, conclusion_atoms, generator
from verify.lemmas.witness.limits import within_reach
from verify.lemmas.witness.witness import Witness
from verify.support.verdict import Verdict

MIN_DIGITS, MAX_DIGITS = 10, 2000
ENOUGH_SAMPLES = 8
_FINE_FRAMES = 64
_PHASE = "high-precision test"


@dataclass(frozen=True)
class Coverage:
    algebra: str
    valid: int
    """Distinct points at which the hypotheses held and every term was defined."""
    margin: float | None
    """The smallest, relative to the size of the terms; 0 for a tie, None without a sample."""


@dataclass(frozen=True)
class Trial:
    digits: int
    coverage: tuple[Coverage, ...]
    needed: int
    witness: Witness | None = None
    doubt: str = ""
    """A violation that more digits did not remove, and that `decide` could not confirm."""

    @property
    def valid(self) -> int:
        return sum(part.valid for part in self.coverage)

    @property
    def margin(self) -> float | None:
        return min((p.margin for p in self.coverage if p.margin is not None), default=None)

    @property
    def verdict(self) -> Verdict:
        if self.witness:
            return Verdict.REFUTED
        return Verdict.UNDECIDED if self.doubt or self.valid < self.needed else Verdict.TESTED

    @property
    def reason(self) -> str:
        if self.witness:
            return f"it fails at a rational point of {self.witness.algebra}"
        if self.doubt:
            return self.doubt
        if not self.valid:
            return "no sample met the hypotheses with every term defined"
        samples = f"{self.valid} valid sample{'s' * (self.valid > 1)}"
        if self.valid < self.needed:
            return f"too few samples met the hypotheses: {samples}, and {self.needed} are needed"
        return f"no violation on {samples} at {self.digits} digits"

    def to_json(self) -> dict[str, Any]:
        return {
            "digits": self.digits,
            "samples": self.valid,
            "smallest_margin": margin_text(self.margin),
            "algebras": [
                {"algebra": p.algebra, "samples": p.valid, "smallest_margin": margin_text(p.margin)}
                for p in self.coverage
            ],
        }


def margin_text(margin: float | None) -> str | None:
    return None if margin is None else f"{margin:.2g}"


def require_digits(digits: int) -> None:
    if not MIN_DIGITS <= digits <= MAX_DIGITS:
        raise InputError(f"digits must be between {MIN_DIGITS} and {MAX_DIGITS}, not {digits}")


def sample_claim(
    claim: Claim,
    algebras: Iterable[str | Algebra] = STANDARD,
    samples: int = 4,
    digits: int = 50,
    seed: int = 0,
) -> Trial:
    """Test at up to `samples` valid points of each algebra. It stops at a witness, unshrunk."""
    require_digits(digits)
    spaces = [within_reach(claim, algebra(name)) for name in algebras]
    needed = min(ENOUGH_SAMPLES, (samples * len(spaces) + 1) // 2) if claim.variables else 1
    coverage: list[Coverage] = []
    doubt = ""
    for space in spaces:
        margins: list[float] = []
        seen: set[tuple[str, ...]] = set()
        for terrain, genes in islice(candidate_genes(claim, space, samples, seed), 3 * samples + 6):
            outcome = _tested(terrain, genes, digits, seen)
            if isinstance(outcome, Witness):
                return Trial(digits, tuple(coverage), needed, outcome)
            if isinstance(outcome, str):
                doubt = doubt or outcome
            elif outcome is not None:
                margins.append(outcome)
            if len(margins) == samples:
                break
        coverage.append(Coverage(space.name, len(margins), min(margins, default=None)))
    return Trial(digits, tuple(coverage), needed, doubt=doubt)


def standard_trial(
    claim: Claim, space: str | Algebra | None, digits: int, seed: int, samples: int = 6
) -> Trial:
    """On the standard algebras; and on the whole ladder, if the hypotheses exclude too many."""
    if space is not None:
        return sample_claim(claim, [space], 4 * samples, digits, seed)
    spaces = distinguishable(claim, map(algebra, STANDARD))
    trial = sample_claim(claim, spaces, samples * len(STANDARD) // len(spaces), digits, seed)
    if trial.verdict is Verdict.UNDECIDED and not trial.doubt:
        spaces += [rung for rung in ladder(claim) if rung not in spaces]
        return sample_claim(claim, spaces, max(samples, ENOUGH_SAMPLES), digits, seed)
    return trial


def admissible_point(
    claim: Claim, algebras: Sequence[str | Algebra] | None = None, seed: int = 0
) -> bool:
    """Whether `decide` certifies a point at which the hypotheses hold and every term is defined."""
    for space in ladder(claim) if algebras is None else map(algebra, algebras):
        small = islice(candidate_genes(claim, space, 2, seed, "structured"), 4)
        for terrain, genes in chain(small, islice(candidate_genes(claim, space, 2, seed), 4)):
            made = terrain.exact(genes, 64 + 5 * fineness(claim))
            if made and decide(claim, space, made.values, precisions(claim)).admissible:
                return True
    return False


def candidate_genes(
    claim: Claim, space: Algebra, samples: int, seed: int, first: Style = "mild"
) -> Iterator[tuple[Terrain, Array]]:
    """Rows that are likely to be admissible, from each plan in turn."""

    def of(terrain: Terrain) -> Iterator[tuple[Terrain, Array]]:
        with suppress(UndefinedError, UncomputableError):
            for genes in _likely_genes(terrain, generator(seed, space, "test"), samples, first):
                yield terrain, genes

    sources = [
        of(Terrain(claim, plan, space)) for plan in plans(claim) if not rules_out(claim, space)
    ]
    return filter(None, chain.from_iterable(zip_longest(*sources)))


def _likely_genes(
    terrain: Terrain, chance: np.random.Generator, samples: int, first: Style
) -> Iterator[Array]:
    """Genes that float64 finds admissible: at random, but one in three among the tightest."""
    if not terrain.layout.size:
        yield np.zeros(0)
        return
    for style, count in ((first, 16 * samples), ("mild", 1024), ("structured", 512), ("wild", 512)):
        genes = _short_draw(terrain, chance, terrain.affordable(count), style)
        batch = terrain.measure(genes)
        rich = np.flatnonzero(batch.admissible & batch.nontrivial())
        margins = batch.outlook().min(axis=0)[rich]
        tight = rich[np.argsort(np.where(abs(margins) < NOISE, np.inf, margins), kind="stable")]
        mixed = chain.from_iterable(zip(rich[::2], tight, rich[1::2], strict=False))
        poor = np.flatnonzero(batch.admissible)[: 1 if len(rich) else samples // 2 + 1]
        yield from genes[list(dict.fromkeys([*mixed, *rich, *poor]))]

    def objective(rows: Array) -> tuple[Array, Array]:
        return terrain.measure(rows).shortfall, chance.random(len(rows))

    if terrain.claim.hypotheses and (chart := starting_chart(terrain, objective, chance, runs=6)):
        genes, values = descend(chart, objective, chance, 30)
        yield from genes[np.isfinite(values)]
    # Float64 may have overflowed, or lost a constant.
    yield from _short_draw(terrain, chance, samples + 2, "mild")


def _short_draw(terrain: Terrain, chance: np.random.Generator, count: int, style: Style) -> Array:
    """The fractions of an exact frame grow with its order, so a large one gets coarse turns."""
    genes = shortened(draw(terrain.layout, chance, count, style), 10)
    if terrain.space.dim <= _FINE_FRAMES or terrain.space.rank < 4:
        return genes
    return np.where(terrain.layout.kinds == Kind.TURN, np.round(genes * 4) / 4, genes)


def _tested(
    terrain: Terrain, genes: Array, digits: int, seen: set[tuple[str, ...]]
) -> float | Witness | str | None:
    """The margin at a valid sample, a witness, a doubt, or None if the sample does not count."""
    claim = terrain.claim
    sample = precise_sample(terrain, genes, digits + fineness(claim))
    if sample is None or sample.key in seen:
        return None
    seen.add(sample.key)
    margins, conclusions = sample.margins, conclusion_atoms(claim)
    if suspects := [atom for atom in conclusions if not margins.holds(atom)[0]]:
        finer = precise_sample(terrain, genes, 2 * sample.digits)
        if finer is None:
            return None
        lasting = [atom for atom in suspects if not _vanished(atom, margins, finer.margins)]
        return _settled(terrain, genes, finer, lasting) if lasting else 0.0
    with margins.domain.working():
        found = [margins.margin(atom)[0] for atom in conclusions if atom.op in ("<", "<=", "!=")]
        least = min(found, default=0)
        return max(float(least), 1e-300) if least > margins.tolerance else 0.0


def _settled(
    terrain: Terrain, genes: Array, sample: PreciseSample, suspects: list[Term]
) -> float | Witness | str | None:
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
    return confirmed(terrain, genes, _PHASE) or (
        f"a conclusion seems to fail on {space} at {sample.digits} digits, "
        "but no rational witness could be certified"
    )


def _vanished(atom: Term, coarse: Margins, fine: Margins) -> bool:
    """Whether a suspected violation was rounding. For a strict relation a tie is one too."""
    if fine.holds(atom)[0] or is_strict(atom) or atom.op == "iff":
        return bool(fine.holds(atom)[0])
    with fine.domain.working():
        return bool(abs(fine.slack(atom)[0]) < abs(coarse.slack(atom)[0]) / 10**MIN_DIGITS)
