"""Carrying out a study: a sweep, or an adversarial search."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

from verify.runs.study.adversary import Confirmation, Search, Trial
from verify.runs.study.checkpoint import Checkpoint, checkpoint_at
from verify.runs.study.genes import Genes
from verify.runs.study.growth import Row
from verify.runs.study.plan import Plan, Series
from verify.runs.study.result import Finding, Study
from verify.runs.study.sweep import Case, cases
from verify.support.executor import Executor, executor
from verify.support.progress import Progress

Axis: TypeAlias = str | float | Sequence[Any] | None
"""One value, several, or text with commas; None for the default."""


def run_study(
    *,
    family: Axis = None,
    rank: Axis = None,
    start: Axis = None,
    scaling: Axis = None,
    gamma: Axis = None,
    eps: Axis = None,
    instances: int | None = None,
    adversarial: bool = False,
    units: int | None = None,
    sigma: Any = "1/10",
    beta: Any = "9/10",
    digits: int | None = None,
    bits: int | None = None,
    max_iterations: int | None = None,
    seed: int = 0,
    workers: int | None = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress | None = None,
) -> Study:
    """Run every combination of the axes on planted problems, or search each for its slowest.

    `workers=None` uses every core. A `checkpoint` file is resumed if it exists, and is kept. In a
    folder, each study has a file of its own, which lasts only until the study is finished.
    """
    problems = {"family": family, "rank": rank, "start": start}
    plan = Plan.of(
        {**problems, "scaling": scaling, "gamma": gamma, "eps": eps},
        adversarial=adversarial,
        instances=instances,
        units=units,
        seed=seed,
        sigma=sigma,
        beta=beta,
        digits=digits,
        bits=bits,
        max_iterations=max_iterations,
    )
    with (
        executor(None if scheduler is not None and workers == 1 else workers, scheduler) as pool,
        checkpoint_at(checkpoint, plan.to_json()) as kept,
    ):
        runner = _Runner(plan, pool, kept, progress or (lambda text, fraction: None))
        findings = runner.search() if adversarial else []
        rows = [finding.row for finding in findings] if adversarial else runner.sweep()
    order = {series: n for n, series in enumerate(plan.series())}
    rows.sort(key=lambda row: order[row.series])
    findings.sort(key=lambda finding: order[finding.row.series])
    return Study(plan, tuple(rows), tuple(findings), kept.reused)


@dataclass
class _Runner:
    plan: Plan
    pool: Executor
    checkpoint: Checkpoint
    progress: Progress
    finished: int = 0

    def sweep(self) -> list[Row]:
        units = cases(self.plan)
        return [
            Row(replace(case.series, eps=eps), case.rank, case.instance, measured)
            for case, outcome in zip(units, self._run(units), strict=True)
            for eps, measured in zip(case.eps, outcome, strict=True)
        ]

    def search(self) -> list[Finding]:
        """Rank by rank, since each begins from the last; the series of one rank go together."""
        plan, findings = self.plan, []
        slowest: dict[Series, Genes] = {}
        for rank in sorted(set().union(*plan.ranks.values())):
            searches = [
                Search(plan, series, rank, slowest.get(series))
                for series in plan.series()
                if rank in plan.ranks[series.family]
            ]
            while trials := [(own, trial) for own in searches for trial in own.next_generation()]:
                scores = self._run([trial for _, trial in trials])
                for (search, trial), score in zip(trials, scores, strict=True):
                    search.learn(trial, score)
            finals = [search.confirmation() for search in searches]
            for search, final, [measured] in zip(searches, finals, self._run(finals), strict=True):
                slowest[search.series] = final.genes
                row = Row(search.series, rank, 0, measured)
                findings.append(Finding(row, final.genes, final.options, tuple(search.records)))
        return findings

    def _run(self, units: Sequence[Case | Trial | Confirmation]) -> list[Any]:
        if not self.finished:
            self.progress(f"0 of {self.plan.runs} runs", 0)
        return self.checkpoint.run(self.pool, units, self._count)

    def _count(self, unit: Case | Trial | Confirmation) -> None:
        self.finished += 1
        text = f"{self.finished} of {self.plan.runs} runs: {unit.series.family}, rank {unit.rank}"
        self.progress(text, self.finished / self.plan.runs)
