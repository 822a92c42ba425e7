"""The peak memory of default runs, beside the estimate by which a run is refused.

The first problem, a diagonal LP with 5,000 rows, is run to its end. Each has a process of its own.
"""

from _timing import duration, processor_time, show, use_one_thread

use_one_thread()

import json  # noqa: E402
import resource  # noqa: E402
import subprocess  # noqa: E402
import sys  # noqa: E402

from flint import fmpq  # noqa: E402

from algebras import algebra  # noqa: E402
from verify import solve  # noqa: E402
from verify.runs.formats.conic.sparse import element  # noqa: E402
from verify.runs.methods.footprint import Footprint  # noqa: E402
from verify.runs.problem import Problem  # noqa: E402

# An algebra, its number of rows, and the coordinates of row i.
SHAPES = {
    "diagonal": ("R10000", 5_000, lambda i: (i, 5_000 + i)),
    "bordered": ("R10001", 5_000, lambda i: (i, 5_000 + i, 10_000)),
    "dense": ("E401", 400, lambda i: (0, i + 1)),
    "block": ("S150", 4, lambda i: range(i, 11_325, 75)),
    "blocks": ("+".join(["S5"] * 1_000), 4, lambda i: range(i, 15_000, 7)),
}


def measured(name: str) -> list[str]:
    spelling, count, coordinates = SHAPES[name]
    space = algebra(spelling)
    rows = [{j: fmpq(1 + (i + j * j) % 7, 3) for j in coordinates(i)} for i in range(count)]
    b = tuple(element(space, row).trace() for row in rows)
    problem = Problem(space, space.one() * 2, tuple(rows), b)
    before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, processor_time()
    run = solve(problem, max_iterations=None if name == "diagonal" else 3).run
    first, second = (
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    estimate = Footprint.of(problem, run.options).bytes(run.bits) >> 10
    sizes = (f"{kilobytes >> 10} MB" for kilobytes in (first, second, first - before, estimate))
    return [name, run.status, str(run.iterations), duration(processor_time() - start), *sizes]


def main() -> None:
    if sys.argv[1:2] == ["--one"]:
        print(json.dumps(measured(sys.argv[2])))
        return
    rows = [
        json.loads(subprocess.check_output([sys.executable, __file__, "--one", name]))
        for name in sys.argv[1:] or SHAPES
    ]
    header = ["shape", "status", "iterations", "time", "peak", "forked", "of the run", "estimate"]
    show(header, rows)


if __name__ == "__main__":
    main()
