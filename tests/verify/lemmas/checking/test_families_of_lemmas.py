"""Lemmas that need indices, sums or a function of one's own, each with a false twin."""

import subprocess
import sys

import pytest

from verify.lemmas.checking.check import check

PSI = "let psi(tau) = (tau^2 - 1)/2 - log(tau), x, s in int K, let v = sqrt(Q(sqrt(x))(s))"
LEMMAS = {
    "weyl": (
        "i, j in 1..r, i + j - 1 <= r => eig(x + y, i + j - 1) <= eig(x, i) + eig(y, j)",
        "i, j in 1..r, 3 <= i + j <= r => eig(x + y, i + j - 2) <= eig(x, i) + eig(y, j)",
    ),
    "ky-fan": (
        "k in 1..r => sum(eig(x + y, i), i = 1..k) <= sum(eig(x, i) + eig(y, i), i = 1..k)",
        "k in 1..r => sum(eig(x + y, i), i = k..r) <= sum(eig(x, i) + eig(y, i), i = k..r)",
    ),
    "exponential-convexity": (
        f"{PSI} => 2*trace(psi(v)) <= trace(psi(x)) + trace(psi(s))",
        f"{PSI} => 2.01*trace(psi(v)) <= trace(psi(x)) + trace(psi(s))",
    ),
}


@pytest.mark.parametrize("name", LEMMAS)
def test_the_lemma_holds_and_a_script_refutes_its_twin(name):
    lemma, twin = (check(text, "S3", strict=True, effort=0).results[0] for text in LEMMAS[name])
    assert lemma.verdict in ("proved", "tested")
    assert twin.verdict == "refuted"
    subprocess.run([sys.executable, "-c", twin.witness.script()], check=True, timeout=120)
