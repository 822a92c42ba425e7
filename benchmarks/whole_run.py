"""A default run, confirmed and with its ledger, against a plain one at `--bits 256 --no-ledger`.

The confirming run and the ledger are forked, so the ratio of wall-clock times needs two idle cores.
The last ratio is the least that the CPU times allow there: the first process's, or half the sum.
Arguments pick among the problems: `whole_run.py truss4` takes half a minute.
"""

from _timing import duration, show, use_one_thread

use_one_thread()

import os  # noqa: E402
import sys  # noqa: E402
import time  # noqa: E402
from pathlib import Path  # noqa: E402
from typing import NamedTuple  # noqa: E402

from verify import load_problem  # noqa: E402
from verify.runs.methods.parameters import Options  # noqa: E402
from verify.runs.problem import Problem  # noqa: E402
from verify.runs.reference.run import reference_run  # noqa: E402

FILES = Path(__file__).resolve().parents[2] / "shared" / "problems" / "sdpa"
PROBLEMS = "truss4", "control1", "theta1", "mcp100"
SHORT = 30
"""Seconds, below which both runs are repeated in turn, and the best time of each is taken."""


class Times(NamedTuple):
    wall: float
    first: float
    others: float


def timed(problem: Problem, options: Options) -> Times:
    def now() -> Times:
        used = os.times()
        return Times(
            time.perf_counter(), time.process_time(), used.children_user + used.children_system
        )

    before, run = now(), reference_run(problem, options)
    run.to_json()
    if run.exit_status:
        raise AssertionError(f"{problem.name} ended as {run.status}, or failed its ledger")
    return Times(*(b - a for a, b in zip(before, now(), strict=True)))


def best_times(problem: Problem) -> tuple[Times, Times]:
    """Of the plain run and of the default one. Taking turns evens out the machine's swings."""
    plain: list[Times] = []
    whole: list[Times] = []
    while sum(times.wall for times in plain + whole) < SHORT:
        plain.append(timed(problem, Options(bits=256, ledger=False)))
        whole.append(timed(problem, Options()))
    return min(plain), min(whole)


def main() -> None:
    if not FILES.is_dir():
        print("Skipped, for want of the problem files in ../shared")
        return
    rows = []
    for name in sys.argv[1:] or PROBLEMS:
        problem = load_problem(FILES / f"{name}.dat-s")
        plain, whole = best_times(problem)
        wall = duration(plain.wall), duration(whole.wall), f"{whole.wall / plain.wall:.2f}"
        spent = map(duration, (plain.first, whole.first, whole.others))
        least = max(whole.first, (whole.first + whole.others) / 2)
        rows.append([name, *wall, *spent, f"{least / plain.first:.2f}"])
    header = ["wall clock", "plain", "default", "ratio", "CPU: plain", "first", "others", "ratio"]
    show(header, rows)


if __name__ == "__main__":
    main()
