"""Randomized testing at high precision, on samples that are constructed to meet the hypotheses."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np

from algebras import Algebra, InputError, UncomputableError, UndefinedError, algebra
from algebras.domains.base import Array
from algebras.families.hermitian import Hermitian
from verify.lemmas.hunt.confirmation import algebraic_point, precisions
from verify.lemmas.hunt.examination import Outcome, examined
from verify.lemmas.hunt.rare.high_rank import high_ranks
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.terms import Sort, Term
from verify.lemmas.language.values.decision import decide, fineness
from verify.lemmas.language.values.evaluation import Value
from verify.lemmas.sample.breeding import bred
from verify.lemmas.sample.genes import Kind, shortened
from verify.lemmas.sample.ladder import STANDARD, distinguishable, ladder, rules_out
from verify.lemmas.sample.plan_choice import plans
from verify.lemmas.sample.precise_point import precise_batch
from verify.lemmas.sample.shapes import Style, draw
from verify.lemmas.sample.terrain import NOISE, Terrain, conclusion_atoms, generator
from verify.lemmas.witness.limits import within_reach
from verify.lemmas.witness.witness import Witness
from verify.support.verdict import Verdict

MIN_DIGITS, MAX_DIGITS = 10, 2000
ENOUGH_SAMPLES = 8
_FINE_FRAMES = 64
_STOCK_FRAMES = 23
_SHARES = dict(zip(STANDARD, (20, 26, 24, 8, 4, 4, 14), strict=True))
"""Of 100 samples. One on Albert costs as much as ten on a small algebra."""


@dataclass(frozen=True)
class Coverage:
    algebra: str
    valid: int
    """Distinct points at which the hypotheses held and every term was defined."""
    margin: float | None
    """The smallest, relative to the size of the terms; 0 for a tie, None without a sample."""
    thin: bool = False
    """It got under half of the samples that were sought, though the claim speaks of it."""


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
    def thin(self) -> list[str]:
        return [part.algebra for part in self.coverage if part.thin]

    @property
    def verdict(self) -> Verdict:
        if self.witness:
            return Verdict.REFUTED
        return Verdict.UNDECIDED if self.doubt or self.valid < self.needed else Verdict.TESTED

    @property
    def reason(self) -> str:
        if self.witness:
            return self.witness.reason
        if self.doubt:
            return self.doubt
        if not self.valid:
            return "no sample met the hypotheses with every term defined"
        samples = f"{self.valid} valid sample{'s' * (self.valid > 1)}"
        if self.valid < self.needed:
            return f"too few samples met the hypotheses: {samples}, and {self.needed} are needed"
        counts = ", ".join(f"{p.algebra} ({p.valid})" for p in self.coverage if p.thin)
        warning = f"; but the evidence is thin on {counts}" if counts else ""
        return f"no violation on {samples} at {self.digits} digits{warning}"

    def to_json(self) -> dict[str, Any]:
        return {
            "digits": self.digits,
            "samples": self.valid,
            "smallest_margin": margin_text(self.margin),
            "thin": self.thin,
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
    return _trial(claim, dict.fromkeys(map(algebra, algebras), samples), digits, seed)


def counted_trial(claim: Claim, total: int, digits: int = 50, seed: int = 0) -> Trial:
    """At least `total` samples over the standard algebras, if the hypotheses leave that many."""
    wanted = {algebra(name): -(-share * total // 100) for name, share in _SHARES.items()}
    trial = _trial(claim, wanted, digits, seed)
    full = [p for p in trial.coverage if p.valid == wanted[algebra(p.algebra)]]
    if trial.verdict is not Verdict.TESTED or trial.valid >= total or not full:
        return trial
    rich = max(full, key=lambda part: part.valid)
    more = _trial(claim, {algebra(rich.algebra): rich.valid + total - trial.valid}, digits, seed)
    if more.verdict is not Verdict.TESTED:
        return more if more.witness or more.doubt else trial
    topped = max(rich, replace(more.coverage[0], thin=False), key=lambda part: part.valid)
    return replace(trial, coverage=tuple(topped if p is rich else p for p in trial.coverage))


def _trial(claim: Claim, wanted: Mapping[Algebra, int], digits: int, seed: int) -> Trial:
    require_digits(digits)
    for space in wanted:
        within_reach(claim, space)
    needed = min(ENOUGH_SAMPLES, (sum(wanted.values()) + 1) // 2) if claim.variables else 1
    coverage: list[Coverage] = []
    doubt = ""
    for space, samples in wanted.items():
        margins: list[float] = []
        seen: set[Hashable] = set()
        candidates = islice(candidate_genes(claim, space, samples, seed), 3 * samples + 6)
        while chunk := list(islice(candidates, samples - len(margins))):
            for outcome in _outcomes(chunk, digits + fineness(claim), seen):
                if isinstance(outcome, Witness):
                    return Trial(digits, tuple(coverage), needed, outcome)
                if isinstance(outcome, str):
                    doubt = doubt or outcome
                elif outcome is not None:
                    margins.append(outcome)
        thin = bool(claim.variables) and 2 * len(margins) <= samples and not rules_out(claim, space)
        coverage.append(Coverage(space.name, len(margins), min(margins, default=None), thin))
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
        if all(rules_out(claim, rung) for rung in spaces):
            spaces = [s for s in high_ranks(claim, None) if not rules_out(claim, s)][:1] or spaces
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
        for point in _irrational_points(claim, space, seed):
            if point and decide(claim, space, point, precisions(claim)).admissible:
                return True
    return False


def _irrational_points(
    claim: Claim, space: Algebra, seed: int
) -> Iterator[dict[Term, Value] | None]:
    from verify.lemmas.hunt.rare.models import model  # z3 is slow to load.

    yield model(claim, space, violating=False)
    for terrain, genes in islice(candidate_genes(claim, space, 2, seed, "structured"), 2):
        yield algebraic_point(terrain, genes) if space.dim <= 3 else None


def candidate_genes(
    claim: Claim, space: Algebra, samples: int, seed: int, first: Style = "mild"
) -> Iterator[tuple[Terrain, Array]]:
    """Rows that are likely to be admissible, from each plan in turn."""

    def of(terrain: Terrain) -> Iterator[tuple[Terrain, Array]]:
        with suppress(UndefinedError, UncomputableError):
            for genes in _likely_genes(terrain, seed, samples, first):
                yield terrain, genes

    sources = [
        of(Terrain(claim, plan, space, algebraic=True))
        for plan in plans(claim)
        if not rules_out(claim, space)
    ]
    return filter(None, chain.from_iterable(zip_longest(*sources)))


def _likely_genes(terrain: Terrain, seed: int, samples: int, first: Style) -> Iterator[Array]:
    """Genes that float64 finds admissible: at random, but one in three among the tightest."""
    if not terrain.layout.size:
        yield np.zeros(0)
        return
    chance = generator(seed, terrain.space, "test")
    stages: tuple[tuple[Style | None, int], ...] = (
        (first, 16 + 4 * samples),
        ("mild", 512),
        (None, 64 + 3 * samples),
        ("structured", 512),
        ("wild", 512),
    )
    for style, count in stages:
        size = terrain.affordable(count)
        genes = _short_draw(terrain, chance, size, style) if style else bred(terrain, chance, size)
        if not len(genes):
            continue
        if style == "mild":
            genes = _with_stock_frames(terrain, genes, seed)
        batch = terrain.measure(genes)
        rich = np.flatnonzero(batch.admissible & batch.nontrivial())
        margins = batch.outlook().min(axis=0)[rich]
        tight = rich[np.argsort(np.where(abs(margins) < NOISE, np.inf, margins), kind="stable")]
        mixed = chain.from_iterable(zip(rich[::2], tight, rich[1::2], strict=False))
        is_early = len(rich) or (style, count) == stages[0]
        poor = np.flatnonzero(batch.admissible)[: 1 if is_early else samples]
        yield from genes[list(dict.fromkeys([*mixed, *rich, *poor]))]
    # Float64 may have overflowed, or lost a constant.
    yield from _short_draw(terrain, chance, samples + 2, "mild")


def _short_draw(terrain: Terrain, chance: np.random.Generator, count: int, style: Style) -> Array:
    """The fractions of an exact frame grow with its order, so a large one gets coarse turns."""
    genes = shortened(draw(terrain.layout, chance, count, style), 10)
    if terrain.space.dim <= _FINE_FRAMES or terrain.space.rank < 4:
        return genes
    return np.where(terrain.layout.kinds == Kind.TURN, np.round(genes * 4) / 4, genes)


def _with_stock_frames(terrain: Terrain, genes: Array, seed: int) -> Array:
    """An exact frame over H or O is dear, so claims share some. Equal frames stay equal."""
    space = terrain.space
    if isinstance(space, Hermitian) and space.components > 2 and space.dim <= _FINE_FRAMES:
        width = space.dim - space.rank
        normal = generator(seed, space, "frames").standard_normal((_STOCK_FRAMES, width))
        stock = shortened(normal * np.sqrt(space.rank / width), 10)
        for own in (own for v, own in terrain.layout.turns.items() if v.sort is Sort.ELEMENT):
            genes[:, own] = stock[(abs(genes[:, own]).sum(axis=1) * 2**20).astype(int) % len(stock)]
    return genes


def _outcomes(
    chunk: list[tuple[Terrain, Array]], digits: int, seen: set[Hashable]
) -> Iterator[Outcome]:
    for terrain in dict.fromkeys(terrain for terrain, _ in chunk):
        yield from _tested(terrain, np.array([g for t, g in chunk if t is terrain]), digits, seen)


def _tested(terrain: Terrain, rows: Array, digits: int, seen: set[Hashable]) -> Iterator[Outcome]:
    """Python's cost is per batch. One that a row spoils is halved."""
    batch = precise_batch(terrain, rows if len(rows) > 1 else rows[0], digits)
    if batch is None:
        for half in np.array_split(rows, 2) if len(rows) > 1 else ():
            yield from _tested(terrain, half, digits, seen)
        return
    margins, conclusions = batch.margins, conclusion_atoms(terrain.claim)

    def each(column: Array) -> Array:
        return np.broadcast_to(column, (len(rows), 1))[:, 0]

    sound = np.all([each(margins.holds(atom)) for atom in conclusions], axis=0)
    found = [each(margins.margin(atom)) for atom in conclusions if atom.op not in ("==", "iff")]
    for k, key in enumerate(batch.keys()):
        if not each(batch.valid)[k] or key in seen:
            continue
        seen.add(key)
        least = min((row[k] for row in found), default=0)
        if not sound[k]:
            yield examined(terrain, rows[k], digits)
        else:
            yield max(float(least), 1e-300) if least > margins.tolerance else 0.0
