"""The share of true lemmas that `check` proves with no hint, and its times, by tier.

It takes `.claims` files as arguments, whose names start with their tier. A time is that of the
whole `check` of one claim. Each proof is then saved, and checked again with no search.
"""

from _timing import duration, show, use_one_thread

use_one_thread()

import statistics  # noqa: E402
import sys  # noqa: E402
import time  # noqa: E402
from itertools import groupby  # noqa: E402
from pathlib import Path  # noqa: E402

from verify import check  # noqa: E402
from verify.lemmas.checking.proof_files import proofs_text  # noqa: E402
from verify.lemmas.checking.result import Result  # noqa: E402
from verify.lemmas.language.files import read_claims  # noqa: E402
from verify.lemmas.tactics.result import Proof  # noqa: E402

HERE = Path(__file__).resolve().parent
FILES = [HERE.parents[1] / "shared" / "claims" / "literature.claims"]
FILES += sorted((HERE / "lemmas").glob("*.claims"))
HEADER = ["proved", "one lemma", "on z3 or FLINT", "saved", "median", "slowest"]


def is_instance(proof: Proof) -> bool:
    """One step, which cites one lemma. That counts a few that also take some arithmetic."""
    return len(proof.steps) == 1 and len(proof.lemmas) == 1


def passes_when_saved(result: Result) -> bool:
    assert result.proof
    return not proofs_text([(result.claim, result.proof)])[1]


def row(tier: str, timed: list[tuple[Result, float]]) -> list[str]:
    proved = [result for result, _ in timed if result.verdict == "proved"]
    proofs = [result.proof for result in proved if result.proof]
    seconds = [own for _, own in timed]
    counts = [
        sum(map(is_instance, proofs)),
        sum(bool(proof.oracles) for proof in proofs),
        sum(map(passes_when_saved, proved)),
    ]
    times = [duration(statistics.median(seconds)), duration(max(seconds))]
    return [f"tier {tier}", f"{len(proved)} of {len(timed)}", *map(str, counts), *times]


def measure(path: Path) -> None:
    timed = []
    for claim in sorted(read_claims(path), key=lambda claim: claim.name[0]):
        start = time.process_time()
        (result,) = check(claim).results
        timed.append((result, time.process_time() - start))
    tiers = groupby(timed, key=lambda pair: pair[0].claim.name[0])
    show([path.name, *HEADER], [row(tier, list(own)) for tier, own in tiers])
    left = [f"{r.claim.name} ({r.verdict})" for r, _ in timed if r.verdict != "proved"]
    print(f"Not proved: {', '.join(left) or 'none'}", end="\n\n", flush=True)


if __name__ == "__main__":
    for file in map(Path, sys.argv[1:]) if sys.argv[1:] else filter(Path.is_file, FILES):
        measure(file)
