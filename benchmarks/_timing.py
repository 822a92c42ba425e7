"""What the benchmarks share: one thread, processor time, and the table of ratios."""

import os
import time
from collections.abc import Callable, Sequence
from importlib.util import find_spec

from verify.show.terminal.layout import table


def use_one_thread() -> None:
    """Call this before numpy or a peer is imported."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"


def processor_time() -> float:
    """Of this process, and of those that it has forked and ended."""
    used = os.times()
    return time.process_time() + used.children_user + used.children_system


def seconds_per_call(work: Callable[[], object], at_least: float = 0.2, rounds: int = 3) -> float:
    """The best of several rounds, each of which repeats `work` for `at_least` seconds."""
    means = []
    for _ in range(rounds):
        calls, start = 0, time.process_time()
        batch = 1
        while (spent := time.process_time() - start) < at_least or not calls:
            for _ in range(batch):
                work()
            calls += batch
            batch = calls
        means.append(spent / calls)
    return min(means)


def has_peer(module: str, packages: str) -> bool:
    if find_spec(module) is None:
        print(f"Skipped, for want of a peer: pip install {packages}")
        return False
    return True


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"


def show(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    print(table(header, rows, "<" + ">" * (len(header) - 1)), end="\n\n", flush=True)
