"""Climbing the ladder of algebras, and keeping account of where a claim fails and survives."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from algebras import Algebra, algebra
from verify.lemmas.hunt.confirmation import also_fails_on
from verify.lemmas.hunt.screening import Yield
from verify.lemmas.hunt.shrinking import shrunk
from verify.lemmas.hunt.units import SHORT_SWEEPS, Unit, run, schedule
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.terms import Sort
from verify.lemmas.sample.ladder import distinguishable, ladder, size_order
from verify.lemmas.witness.witness import Witness

Runner = Callable[[Unit], Yield]


@dataclass
class Survey:
    """What a search has seen so far, algebra by algebra."""

    rungs: Sequence[Algebra] = ()
    """The algebras that it climbs. Each witness is tried in those that contain its own."""
    samples: dict[str, int] = field(default_factory=dict)
    """The float64 samples that met the hypotheses."""
    failures: set[str] = field(default_factory=set)
    witness: Witness | None = None
    """In the smallest algebra that gave one."""
    last_sweep: int | None = None
    """Once there is a witness, smaller algebras are searched until this sweep."""
    doubt: str = ""

    @property
    def failed(self) -> list[str]:
        """The algebras with a confirmed witness, from the smallest."""
        return sorted(self.failures, key=lambda name: size_order(algebra(name)))

    @property
    def survived(self) -> list[str]:
        return [name for name, count in self.samples.items() if count and name not in self.failures]

    def wants(self, unit: Unit) -> bool:
        """Once it turns a unit down it always will, so units may be run ahead of the account."""
        if self.witness is None or self.last_sweep is None:
            return True
        if unit.resort:
            return False
        smaller = size_order(unit.space)[:2] < size_order(self.witness.algebra)[:2]
        wanted = unit.sweep == 0 or (smaller and unit.sweep <= self.last_sweep)
        return wanted and unit.space.name not in self.failures

    def is_over(self, unit: Unit) -> bool:
        return self.last_sweep is not None and unit.sweep > self.last_sweep

    def record(self, unit: Unit, found: Yield) -> None:
        self.samples[unit.space.name] = self.samples.get(unit.space.name, 0) + found.valid
        self.doubt = self.doubt or found.doubt
        if found.witness:
            self.add(found.witness, unit.sweep)

    def add(self, witness: Witness, sweep: int = 0) -> None:
        if self.witness is None or size_order(witness.algebra) < size_order(self.witness.algebra):
            self.witness = witness
        if self.last_sweep is None:
            self.last_sweep = sweep + SHORT_SWEEPS - 1
        self._spread(witness)

    def shrink(self, *, keep_algebra: bool) -> None:
        if self.witness:
            self.witness = shrunk(self.witness, keep_algebra=keep_algebra)
            self._spread(self.witness)

    def _spread(self, witness: Witness) -> None:
        self.failures.add(witness.algebra.name)
        untouched = [rung for rung in self.rungs if rung.name not in self.failures]
        self.failures.update(rung.name for rung in untouched if also_fails_on(witness, rung))

    def to_json(self) -> dict[str, Any]:
        return {"failed": self.failed, "survived": self.survived, "samples": dict(self.samples)}


def short_search(
    claim: Claim,
    space: str | Algebra | None = None,
    seed: int = 0,
    is_settled: Callable[[], bool] | None = None,
    run: Runner = run,
) -> Survey:
    """Every phase on every rung. The witness is not yet shrunk.

    If two sweeps give none, it asks once whether the claim `is_settled` in another way. It
    asks sooner where elements must meet equations, which makes large algebras dear.
    """
    survey = Survey(ladder(claim, space))
    is_dear = any(h.op == "==" and h.args[0].sort is Sort.ELEMENT for h in claim.hypotheses)
    for unit in _short_schedule(claim, space, seed):
        if is_settled and (unit.sweep > 1 or (is_dear and unit.space.rank > 2)):
            if not survey.witness and is_settled():
                break
            is_settled = None
        if survey.wants(unit):
            survey.record(unit, run(unit))
    return survey


def hunt(claim: Claim, algebra: str | Algebra | None = None, seed: int = 0) -> Witness | None:
    """The first confirmed witness of a short search, shrunk."""
    for unit in _short_schedule(claim, algebra, seed):
        if witness := run(unit).witness:
            return shrunk(witness, keep_algebra=algebra is not None)
    return None


def _short_schedule(claim: Claim, space: str | Algebra | None, seed: int) -> Iterator[Unit]:
    units = schedule(claim, ladder(claim, space), seed)
    return takewhile(lambda unit: unit.sweep < SHORT_SWEEPS + 2 * (space is not None), units)


def glance(claim: Claim, space: Algebra | None, seed: int, run: Runner = run) -> Witness | None:
    """Sampling alone, on a few small algebras."""
    spaces = [space] if space else distinguishable(claim, map(algebra, ("R1", "S2", "S3", "R5")))
    return next(filter(None, (run(Unit(claim, each, seed, 0)).witness for each in spaces)), None)
