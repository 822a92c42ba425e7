"""Results from other papers, through the public interface alone."""

from pathlib import Path

import pytest

from verify import Verdict, check

FILE = Path(__file__).resolve().parents[3] / "examples" / "published.claims"
PROVED, TESTED = Verdict.PROVED, Verdict.TESTED


@pytest.mark.parametrize(
    ("name", "verdict", "algebra"),
    [
        ("holder", TESTED, "S2"),
        ("log-majorisation", PROVED, "S2"),
        ("product-norm", PROVED, "S2"),
        ("russo-dye", PROVED, "S2"),
        ("fan-theobald", PROVED, "S3"),
        ("fiedler", TESTED, None),
    ],
)
def test_the_result_stands_and_its_strengthening_falls(name, verdict, algebra):
    result, twin = check(FILE, algebra, only=[name, f"{name}.false"]).results
    assert (result.verdict, twin.verdict) == (verdict, Verdict.REFUTED)
