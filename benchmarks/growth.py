"""How the time and memory of an iteration grow with block size, number of blocks and digits.

Each row is the first iterations of a `--no-ledger` run at a fixed precision, in a process of its
own. Memory is the rise of that process's peak over what the imports took. Beside each stands one
unit of the linear algebra that the step cannot avoid: a product of two matrices for each block.
"""

from _timing import duration, seconds_per_call, show, use_one_thread

use_one_thread()

import math  # noqa: E402
import random  # noqa: E402
import resource  # noqa: E402
import sys  # noqa: E402
import time  # noqa: E402
from concurrent.futures import ProcessPoolExecutor  # noqa: E402
from multiprocessing import get_context  # noqa: E402
from typing import NamedTuple  # noqa: E402

from flint import fmpq  # noqa: E402

from algebras import FlintReals, Sampler, algebra  # noqa: E402
from verify.runs.methods.parameters import Options  # noqa: E402
from verify.runs.problem import Problem  # noqa: E402
from verify.runs.reference.run import reference_run  # noqa: E402

ITERATIONS = 4
CONSTRAINTS = 8


class Shape(NamedTuple):
    size: int = 10
    blocks: int = 1
    digits: int = 77


SWEEPS = {
    "block size": ("size", [Shape(size=n) for n in (10, 32, 100)]),
    "blocks of size 5": ("blocks", [Shape(5, blocks=n) for n in (20, 63, 200)]),
    "digits, at size 30": ("digits", [Shape(30, digits=n) for n in (100, 316, 1000)]),
}


def problem_of(shape: Shape) -> Problem:
    """A dense c, a fixed trace, and rows that each meet every block; e is feasible."""
    block, choices = algebra(f"S{shape.size}"), random.Random(0)
    space = algebra("+".join([block.name] * shape.blocks))
    starts = range(0, space.dim, block.dim)
    rows = [{start + i: fmpq(1) for start in starts for i in range(block.rank)}]
    for i in range(CONSTRAINTS - 1):
        rows.append({start + block.rank + i: fmpq(choices.randint(1, 9)) for start in starts})
    b = (fmpq(space.rank),) + (fmpq(0),) * (CONSTRAINTS - 1)
    return Problem(space, Sampler(space, seed=0).general(), tuple(rows), b)


def peak_bytes() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


def measure(shape: Shape) -> tuple[float, float, float]:
    """Seconds per iteration, seconds per unit of linear algebra, and bytes."""
    bits, before = math.ceil(shape.digits * math.log2(10)), peak_bytes()
    # So small a start is far from feasible, and each step has to search for its length.
    options = Options(bits=bits, ledger=False, rho="1/2", max_iterations=ITERATIONS)
    problem, start = problem_of(shape), time.process_time()
    run = reference_run(problem, options)
    spent, memory = time.process_time() - start, peak_bytes() - before
    if run.iterations != ITERATIONS:
        raise AssertionError(f"the run on {shape} ended as {run.status}")
    domain = FlintReals(bits=bits)
    with domain.working():
        matrices = problem.algebra.parts[0].embed(run.last.x.coords.reshape(shape.blocks, -1))
        unit = seconds_per_call(lambda: domain.matmul(matrices, matrices), 0.1, 2)
    return spent / ITERATIONS, unit, memory


def cells(spent: float, unit: float, memory: float) -> list[str]:
    return [duration(spent), duration(unit), f"{spent / unit:.0f}", f"{memory / 1e6:.1f} MB"]


def main() -> None:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for title, (varied, shapes) in SWEEPS.items():
            found = list(pool.map(measure, shapes))
            rows = [
                [str(getattr(shape, varied)), *cells(*figures)]
                for shape, figures in zip(shapes, found, strict=True)
            ]
            # Over a tenfold range, the exponent is the logarithm of the ratio.
            growth = [
                f"{math.log10(last / first):.1f}" if first else "-"
                for first, last in zip(found[0], found[-1], strict=True)
            ]
            rows.append(["exponent", *growth[:2], "", growth[2]])
            show([title, "iteration", "products", "ratio", "memory"], rows)


if __name__ == "__main__":
    main()
