"""How often `check` refutes known false claims, and leaves true ones alone, over many seeds.

A false claim counts as found when it is refuted within 10 s of processor time, in an algebra no
larger than the one that its comment names (`# S2`, or `# rank 3`). The default run is long.
"""

from _timing import show, use_one_thread

use_one_thread()

import argparse  # noqa: E402
import math  # noqa: E402
import re  # noqa: E402
import statistics  # noqa: E402
import sys  # noqa: E402
import time  # noqa: E402
from dataclasses import dataclass  # noqa: E402
from pathlib import Path  # noqa: E402

from algebras import algebra  # noqa: E402
from verify import Verdict, check, long_search  # noqa: E402
from verify.lemmas.language.claim import Claim  # noqa: E402
from verify.lemmas.language.files import read_claims  # noqa: E402

SECONDS, LONG_SECONDS = 10, 300
MAY_TAKE_LONG = {"word-trace"}
SHARED = Path(__file__).resolve().parents[2] / "shared" / "claims"


@dataclass(frozen=True)
class Attempt:
    passed: bool
    outcome: str
    seconds: float


def noted_sizes(path: Path) -> dict[str, tuple[int, float]]:
    """The rank and dimension that each entry's comment allows."""
    sizes: dict[str, tuple[int, float]] = {}
    entries = re.split(r"^(\w[\w.-]*):", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
    for name, text in zip(entries[1::2], entries[2::2], strict=True):
        if rank := re.search(r"# rank (\d+)", text):
            sizes[name] = int(rank[1]), math.inf
        elif noted := re.search(r"# ([A-Z]\d+(\+[A-Z]\d+)*)", text):
            sizes[name] = algebra(noted[1]).rank, algebra(noted[1]).dim
    return sizes


def refute(claim: Claim, seed: int, size: tuple[float, float]) -> Attempt:
    start, limit, how = time.process_time(), SECONDS, ""
    witness = check(claim, seed=seed).results[0].witness
    if witness is None and claim.name in MAY_TAKE_LONG:
        start, limit, how = time.process_time(), LONG_SECONDS, " by search"
        witness = long_search(claim, seed=seed, time=LONG_SECONDS).results[0].witness
    seconds = time.process_time() - start
    if witness is None:
        return Attempt(False, "missed", seconds)
    witness.confirm()
    small = (witness.algebra.rank, witness.algebra.dim) <= size
    return Attempt(small and seconds <= limit, witness.algebra.name + how, seconds)


def uphold(claim: Claim, seed: int) -> Attempt:
    start = time.process_time()
    verdict = check(claim, seed=seed).results[0].verdict
    passed = verdict in (Verdict.PROVED, Verdict.TESTED)
    return Attempt(passed, verdict.value, time.process_time() - start)


def report(kind: str, attempts: dict[str, list[Attempt]], seeds: int) -> int:
    """Print a table, and return the number of seeds on which every claim passed."""
    rows = [
        [
            name,
            f"{sum(attempt.passed for attempt in own)}/{seeds}",
            ", ".join(sorted({attempt.outcome for attempt in own})),
            f"{statistics.median(attempt.seconds for attempt in own):.1f} s",
            f"{max(attempt.seconds for attempt in own):.1f} s",
        ]
        for name, own in attempts.items()
    ]
    show([f"{kind} claim", "passed", "outcomes", "median", "slowest"], rows)
    return sum(all(own[k].passed for own in attempts.values()) for k in range(seeds))


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20, metavar="N", help="how many (20)")
    parser.add_argument("--first-seed", type=int, default=0, metavar="N")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="these claims alone")
    parser.add_argument("--kind", choices=["false", "true"], help="one of the two files alone")
    parser.add_argument(
        "--folder", type=Path, default=SHARED, help="it holds false.claims and true.claims"
    )
    given = parser.parse_args()
    if given.seeds < 1:
        parser.error("--seeds must be at least 1")
    return given


def main() -> int:
    given = options()
    if not (given.folder / "false.claims").is_file():
        print(f"Skipped, for want of false.claims and true.claims in {given.folder}")
        return 0
    sizes = noted_sizes(given.folder / "false.claims")
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    met = []
    for kind in [given.kind] if given.kind else ["false", "true"]:
        claims = read_claims(given.folder / f"{kind}.claims")
        claims = [claim for claim in claims if not given.only or claim.name in given.only]
        attempts: dict[str, list[Attempt]] = {claim.name: [] for claim in claims}
        for seed in seeds if claims else ():
            for claim in claims:
                size = sizes.get(claim.name, (math.inf, math.inf))
                attempt = refute(claim, seed, size) if kind == "false" else uphold(claim, seed)
                attempts[claim.name].append(attempt)
                if not attempt.passed:
                    print(f"seed {seed}, {claim.name}: {attempt.outcome}, {attempt.seconds:.1f} s")
            print(f"{kind} claims: seed {seed} done", file=sys.stderr, flush=True)
        if claims:
            clean = report(kind, attempts, len(seeds))
            print(f"Every {kind} claim passed on {clean} of {len(seeds)} seeds.\n", flush=True)
            met.append(clean >= (0.95 if kind == "false" else 1) * len(seeds))
    if not met:
        print("error: no claim has any of those names", file=sys.stderr)
        return 2
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
