"""The runs of a sweep: planted problems, each under every setting."""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import Any

from flint import fmpq

from verify.runs.examples import Planted, planted
from verify.runs.methods.parameters import Options
from verify.runs.study.families import FAMILIES
from verify.runs.study.measuring import Measurement, Solved, completed, measure
from verify.runs.study.plan import Plan, Series, shared_settings


@dataclass(frozen=True)
class Case:
    series: Series
    """At the smallest ε*."""
    rank: int
    instance: int
    seed: int
    eps: tuple[fmpq, ...]
    options: Options

    @property
    def measurements(self) -> int:
        return len(self.eps)

    def description(self) -> Any:
        problem = [self.rank, self.instance, self.seed]
        targets = list(map(str, self.eps))
        return ["sweep", self.series.to_json(), problem, targets, shared_settings(self.options)]

    def run(self) -> list[Measurement]:
        return measure(*self._setting())

    def completed(self, stored: list[Measurement]) -> list[Measurement]:
        return completed(stored, *self._setting())

    def _setting(self) -> tuple[Solved, Options, tuple[fmpq, ...]]:
        series = self.series
        example, solved = _problem(series.family, self.rank, f"{self.seed}.{self.instance}")
        start = example.interior if series.start == "feasible" else None
        options = replace(self.options, scaling=series.scaling, gamma=series.gamma, start=start)
        return solved, options, self.eps


def cases(plan: Plan) -> list[Case]:
    """The runs on one problem follow each other, so that a worker builds it once."""
    eps = plan.eps
    return [
        Case(Series(family, start, scaling, gamma, eps[-1]), rank, n, plan.seed, eps, plan.options)
        for family, ranks in plan.ranks.items()
        for rank, n in product(ranks, range(plan.repeats))
        for start, scaling, gamma in product(plan.starts, plan.scalings, plan.gammas)
    ]


@lru_cache(maxsize=2)
def _problem(family: str, rank: int, seed: str) -> tuple[Planted, Solved]:
    # The rank is in the seed, since a fit takes the ranks as independent draws.
    example = planted(FAMILIES[family].member(rank), f"{seed}.{rank}", rank // 2)
    return example, Solved(example.problem, example.x, example.s)
