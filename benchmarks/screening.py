"""Screening Lemma 3.5 over S3, against hypothesis with numpy and against numpy vectorised by hand.

Each draws pairs in int K and compares λmin(x∘s) with λmin(Q(√x)s). Then the memory of one worker.
"""

from _timing import seconds_per_call, show, use_one_thread

use_one_thread()

import resource  # noqa: E402
import sys  # noqa: E402

import numpy as np  # noqa: E402
from hypothesis import given, settings  # noqa: E402
from hypothesis import strategies as st  # noqa: E402
from hypothesis.extra.numpy import arrays  # noqa: E402

from algebras import algebra  # noqa: E402
from verify import long_search  # noqa: E402
from verify.lemmas.hunt.screening import screen  # noqa: E402
from verify.lemmas.language.parser import parse_claim  # noqa: E402
from verify.lemmas.sample.plan_choice import plans  # noqa: E402
from verify.lemmas.sample.terrain import Terrain  # noqa: E402

LEMMA = "x, s in int K, let z = Q(sqrt(x))(s) => lmin(x*s) <= lmin(z)"
BATCH = 3072
"""What a unit of a long search screens at once."""
EXAMPLES = 500


def ours() -> float:
    """Only the samples that meet the hypotheses count."""
    claim, chance = parse_claim(LEMMA), np.random.default_rng(0)
    terrain, valid = Terrain(claim, plans(claim)[0], algebra("S3")), []

    def work() -> None:
        found = screen(terrain, chance, BATCH, "mild") + screen(terrain, chance, BATCH, "wild")
        assert found.witness is None
        valid.append(found.valid)

    seconds = seconds_per_call(work, 1)
    return sum(valid) / len(valid) / seconds


def lemma_holds(a: np.ndarray, b: np.ndarray) -> bool:
    """At one pair of factors, or at a batch of them."""
    x, s = (m @ m.swapaxes(-1, -2) + 1e-3 * np.eye(3) for m in (a, b))
    values, vectors = np.linalg.eigh(x)
    root = (vectors * np.sqrt(values)[..., None, :]) @ vectors.swapaxes(-1, -2)
    product = x @ s
    left = np.linalg.eigvalsh((product + product.swapaxes(-1, -2)) / 2)[..., 0]
    return bool((left <= np.linalg.eigvalsh(root @ s @ root)[..., 0] + 1e-8).all())


def with_hypothesis() -> float:
    factors = arrays(float, (3, 3), elements=st.floats(-10, 10))

    @settings(max_examples=EXAMPLES, database=None, deadline=None, derandomize=True)
    @given(factors, factors)
    def test(a: np.ndarray, b: np.ndarray) -> None:
        assert lemma_holds(a, b)

    return EXAMPLES / seconds_per_call(test, 1)


def by_hand() -> float:
    chance = np.random.default_rng(0)

    def work() -> None:
        assert lemma_holds(*chance.standard_normal((2, BATCH, 3, 3)))

    return BATCH / seconds_per_call(work, 1)


def memory_rows() -> list[list[str]]:
    """The peak of this process, which here does a worker's job, as a search goes on."""
    rows, marks = [], [25, 50, 100]

    def note(text: str, fraction: float | None) -> None:
        if text.startswith(f"{marks[len(rows)]} units"):
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
            rows.append([str(marks[len(rows)]), f"{megabytes:.0f} MB"])

    long_search(LEMMA, units=marks[-1], progress=note)
    return rows


def main() -> None:
    rates = {"symcone": ours(), "hypothesis and numpy": with_hypothesis(), "numpy": by_hand()}
    show(
        ["Lemma 3.5 on S3", "samples a second", "symcone's rate over it"],
        [[name, f"{rate:,.0f}", f"{rates['symcone'] / rate:.3g}"] for name, rate in rates.items()],
    )
    show(["units, on every algebra", "peak memory"], memory_rows())


if __name__ == "__main__":
    main()
