"""Time per iteration at 256 bits, against SDPA-GMP and against our own mpmath backend.

Ours is a whole `--bits 256 --no-ledger` run divided by its iterations, set-up included, and so is
the peer's. Reading the file is left out of both.
"""

from _timing import duration, has_peer, show, use_one_thread

use_one_thread()

import statistics  # noqa: E402
import sys  # noqa: E402
import time  # noqa: E402
from pathlib import Path  # noqa: E402

from verify import load_problem  # noqa: E402
from verify.runs.methods.parameters import Options  # noqa: E402
from verify.runs.reference.run import reference_run  # noqa: E402

FILES = Path(__file__).resolve().parents[2] / "shared" / "problems" / "sdpa"
PROBLEMS = "truss4", "control1", "theta1", "mcp100"
BITS = 256
# A whole run of mpmath on theta1 takes ten minutes.
MPMATH_ITERATIONS = 4


def our_time(name: str, backend: str = "flint", limit: int | None = None) -> tuple[float, int]:
    """Seconds per iteration, and the iterations."""
    problem = load_problem(FILES / f"{name}.dat-s")
    options = Options(bits=BITS, ledger=False, backend=backend, max_iterations=limit)
    start = time.process_time()
    run = reference_run(problem, options)
    spent = time.process_time() - start
    if run.status != ("converged" if limit is None else "iteration-limit"):
        raise AssertionError(f"{name} ended as {run.status}")
    return spent / run.iterations, run.iterations


def peer_time(name: str) -> tuple[float, int]:
    import sdpap
    from sdpap.sdpacall import sdpacall

    a, b, c, cone, _ = sdpap.importsdpa(str(FILES / f"{name}.dat-s"))
    settings = {"mpfPrecision": BITS, "epsilonStar": 1e-30, "epsilonDash": 1e-30}
    options = sdpap.param({**settings, "print": "no", "numThreads": 1}, True)
    start = time.process_time()
    report = sdpacall.solve_sdpa(a.tocsc(), b.tocsc(), c.tocsc(), cone, options)[-1]
    spent = time.process_time() - start
    if report["phasevalue"] != "pdOPT":
        raise AssertionError(f"SDPA-GMP ended {name} as {report['phasevalue']}")
    return spent / report["iteration"], report["iteration"]


def against_sdpa(names: list[str]) -> None:
    rows, ratios = [], []
    for name in names:
        # The peer runs on both sides of our longer run, so that a drift in the machine cancels.
        (before, their_count), (ours, our_count) = peer_time(name), our_time(name)
        theirs = (before + peer_time(name)[0]) / 2
        ratios.append(ours / theirs)
        times = duration(ours), duration(theirs), f"{ratios[-1]:.1f}"
        rows.append([name, *times, f"{our_count} / {their_count}"])
    rows.append(["geometric mean", "", "", f"{statistics.geometric_mean(ratios):.1f}", ""])
    show(["per iteration", "symcone", "SDPA-GMP", "ratio", "iterations"], rows)


def against_mpmath(name: str) -> None:
    fast, literal = (our_time(name, b, MPMATH_ITERATIONS)[0] for b in ("flint", "mpmath"))
    row = [name, duration(fast), duration(literal), f"{literal / fast:.0f}"]
    show([f"first {MPMATH_ITERATIONS} iterations", "flint", "mpmath", "speed-up"], [row])


def main() -> None:
    if not FILES.is_dir():
        print("Skipped, for want of the problem files in ../shared")
        return
    if has_peer("sdpap", "sdpa-multiprecision"):
        against_sdpa(sys.argv[1:] or list(PROBLEMS))
    if not sys.argv[1:]:
        against_mpmath("theta1")


if __name__ == "__main__":
    main()
