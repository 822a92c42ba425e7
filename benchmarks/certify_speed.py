"""`certify --digits 30` with no solution, against SDPA-GMP's whole run to 1e-30.

Ours includes reading the file, the search and the exact check. The peer's leaves out the reading.
"""

from _timing import duration, has_peer, show, use_one_thread

use_one_thread()

import statistics  # noqa: E402
import sys  # noqa: E402
import time  # noqa: E402

from iipm_speed import FILES, PROBLEMS, peer_time  # noqa: E402

from symcone import certify  # noqa: E402

DIGITS = 30


def our_time(name: str) -> tuple[float, str]:
    """Seconds, and the interval's width."""
    start = time.process_time()
    result = certify(FILES / f"{name}.dat-s", digits=DIGITS)
    spent = time.process_time() - start
    if result.status != "certified":
        raise AssertionError(f"{name} ended as {result.status}")
    return spent, str(result.texts["width"])


def whole_peer_time(name: str) -> float:
    each, iterations = peer_time(name)
    return each * iterations


def main() -> None:
    if not FILES.is_dir():
        print("Skipped, for want of the problem files in ../shared")
        return
    if not has_peer("sdpap", "sdpa-multiprecision"):
        return
    rows, ratios = [], []
    for name in sys.argv[1:] or PROBLEMS:
        # The peer runs on both sides of ours, so that a drift in the machine cancels.
        before, (ours, width), after = whole_peer_time(name), our_time(name), whole_peer_time(name)
        ratios.append(ours / (theirs := (before + after) / 2))
        rows.append([name, duration(ours), duration(theirs), f"{ratios[-1]:.2f}", width])
    rows.append(["geometric mean", "", "", f"{statistics.geometric_mean(ratios):.2f}", ""])
    show([f"{DIGITS} digits", "certify", "SDPA-GMP", "ratio", "width"], rows)


if __name__ == "__main__":
    main()
