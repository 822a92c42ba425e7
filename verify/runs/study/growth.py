"""The rows of a study, and how each series of them grows."""

import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from flint import fmpq

from algebras.numbers import rational
from verify.runs.study.fitting import Fit, logarithm, mean_exponent, power_law
from verify.runs.study.measuring import Measurement
from verify.runs.study.plan import Series

QUANTITIES = ("iterations", "min_alpha", "max_kappa", "max_t2", "iteration_bound")


@dataclass(frozen=True)
class Row:
    series: Series
    rank: int
    instance: int
    measured: Measurement

    def value(self, field: str) -> fmpq | None:
        """None if the run took no step."""
        text = getattr(self.measured, field)
        return None if text is None else rational(text)

    def to_json(self) -> dict[str, Any]:
        place = {**self.series.to_json(), "rank": self.rank, "instance": self.instance}
        return {**place, **asdict(self.measured), "broken": list(self.measured.broken)}


@dataclass(frozen=True)
class Growth:
    series: Series
    rows: tuple[Row, ...]
    """By ascending rank."""
    in_log_eps: Fit | None
    """The power of ln(1/ε*) in the iterations, down to this ε*. The theorem's is 1."""

    @cached_property
    def in_rank(self) -> dict[str, Fit | None]:
        """The power of r in each of `QUANTITIES`."""
        # Leaving out the runs that did not finish would leave out the slowest.
        if not _finished(self.rows):
            return dict.fromkeys(QUANTITIES)
        return {
            name: power_law(
                [(fmpq(row.rank), row.value(name) or fmpq()) for row in self.rows],
                counts=name == "iterations",
            )
            for name in QUANTITIES
        }

    def mean_iterations(self, rank: int) -> float:
        return statistics.fmean(row.measured.iterations for row in self.rows if row.rank == rank)

    def to_json(self) -> dict[str, Any]:
        return {
            **self.series.to_json(),
            "paper_exponent": self.series.paper_exponent,
            "in_rank": {name: fit and fit.to_json() for name, fit in self.in_rank.items()},
            "in_log_eps": self.in_log_eps and self.in_log_eps.to_json(),
        }


def growths(rows: Sequence[Row], *, shared_runs: bool) -> list[Growth]:
    """With `shared_runs`, rows that differ only in ε* were read off one run."""
    by_series, by_run = defaultdict(list), defaultdict(list)
    for row in rows:
        by_series[row.series].append(row)
        by_run[_run_of(row)].append(row)

    def in_log_eps(series: Series) -> Fit | None:
        fits = []
        for last in by_series[series]:
            passed = [row for row in by_run[_run_of(last)] if row.series.eps >= series.eps]
            fit = power_law(
                [
                    (rational(-logarithm(row.series.eps)), fmpq(row.measured.iterations))
                    for row in passed
                ]
            )
            if fit is None or not _finished(passed):
                return None
            fits.append(fit)
        return mean_exponent(fits)

    return [
        Growth(series, tuple(own), in_log_eps(series) if shared_runs else None)
        for series, own in by_series.items()
    ]


def _run_of(row: Row) -> tuple[Series, int, int]:
    return replace(row.series, eps=fmpq()), row.rank, row.instance


def _finished(rows: Sequence[Row]) -> bool:
    return all(row.measured.status == "converged" for row in rows)
