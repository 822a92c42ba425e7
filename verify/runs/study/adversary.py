"""The search for the slowest run at one rank: mutate the slowest problems so far."""

import random
from dataclasses import dataclass, replace
from typing import Any

from algebras import InputError, SymconeError
from verify.runs.methods.parameters import Options
from verify.runs.study.families import FAMILIES
from verify.runs.study.genes import Genes
from verify.runs.study.measuring import Measurement, completed, fractional_count, measure
from verify.runs.study.plan import Plan, Series, shared_settings

GENERATION = 8
"""Fixed, so that the search takes the same course on any number of workers."""
_OPENING_TRIALS = 64
_PARENTS = 6
_SCREENING_BITS = 128


@dataclass(frozen=True)
class _Attempt:
    series: Series
    genes: Genes
    options: Options

    def description(self) -> Any:
        data = [self.genes.algebra, self.genes.spectrum, self.genes.rows]
        return [self.kind, self.series.to_json(), data, shared_settings(self.options)]

    @property
    def kind(self) -> str:
        return type(self).__name__.lower()

    @property
    def rank(self) -> int:
        return len(self.genes.spectrum)

    def completed(self, stored: list[Measurement]) -> list[Measurement]:
        return completed(stored, self.genes.solved(), self.options, [self.series.eps])


class Trial(_Attempt):
    """A quick run at a fixed precision, which only guides the search."""

    measurements = 0

    def run(self) -> float | None:
        try:
            return fractional_count(self.genes.solved(), self.options)
        except InputError:  # The problem is outside the paper's assumptions.
            return None


class Confirmation(_Attempt):
    """The run that is reported."""

    measurements = 1

    def run(self) -> list[Measurement]:
        return measure(self.genes.solved(), self.options, [self.series.eps])


class Search:
    """It opens with random problems, and with copies of the slowest from a rank `below`."""

    def __init__(self, plan: Plan, series: Series, rank: int, below: Genes | None) -> None:
        self.series, self.rank, self._below = series, rank, below
        self.records: list[tuple[int, float]] = []
        """The number of each trial that beat all before it, and its fractional count."""
        self._space = FAMILIES[series.family].member(rank)
        self._chance = random.Random(f"adversary {plan.seed} {series.family} {rank}")
        self._budget, self._trials = plan.repeats, 0
        self._best: list[tuple[float, Genes]] = []
        self._options = replace(
            plan.options, scaling=series.scaling, gamma=series.gamma, eps=series.eps
        )
        # The Schur system loses about a bit for each that the gap falls by.
        fall = int((1 / series.eps).ceil()).bit_length()
        bits = plan.options.bits or _SCREENING_BITS + 64 * (fall // 40)
        self._screening = replace(self._options, digits=None, bits=bits)

    def next_generation(self) -> list[Trial]:
        """Empty once the budget is spent."""
        numbers = range(self._trials, min(self._trials + GENERATION, self._budget))
        return [Trial(self.series, self._genes(number), self._screening) for number in numbers]

    def learn(self, trial: Trial, score: float | None) -> None:
        self._trials += 1
        if score is None:
            return
        if not self._best or score > self._best[0][0]:
            self.records.append((self._trials, score))
        # Of equals the newer stays, so that the search drifts across a plateau.
        others = [entry for entry in self._best if entry[0] != score]
        self._best = sorted([(score, trial.genes), *others], key=lambda e: -e[0])[:_PARENTS]

    def confirmation(self) -> Confirmation:
        if not self._best:
            raise SymconeError(
                f"no trial on {self.series.family} at rank {self.rank} ran to its end; "
                "give the search more units or more bits"
            )
        return Confirmation(self.series, self._best[0][1], self._options)

    def _genes(self, number: int) -> Genes:
        chance = self._chance
        if number >= _OPENING_TRIALS and self._best:
            place = min(chance.randrange(len(self._best)) for _ in range(2))
            return self._best[place][1].mutated(chance)
        if self._below is None or number % 3 == 2:
            return Genes.drawn(self._space, chance)
        # The very first is the plain copy, so that doubling the rank loses nothing.
        genes = self._below.repeated(self._space, chance if number % 3 else None)
        for _ in range(number % 4):
            genes = genes.mutated(chance)
        return genes
