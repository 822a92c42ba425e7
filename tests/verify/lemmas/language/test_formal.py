"""Ties between exponentials and logarithms are seen, and near misses are never taken for ties."""

import pytest

from algebras import algebra
from algebras.domains.rationals import QQ
from verify.lemmas.language.parser import parse_claim
from verify.lemmas.language.values.decision import Finding, decide


def finding(text):
    """At 64 bits, balls cannot tell any of these pairs apart."""
    claim, space = parse_claim(text), algebra("R2")
    point = dict.fromkeys(claim.variables, space(["2", "3/4"], QQ))
    return decide(claim, space, point, (64,)).finding


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("log(12)", "2*log(2) + log(3)"),
        ("log(3/4*exp(2))", "2 + log(3) - log(4)"),
        ("exp(1/2)^2/exp(3)", "inv(exp(2))"),
        ("log(6)^2", "log(2)^2 + log(2)*log(9) + log(3)^2"),
        ("trace(log(x))", "log(det(x))"),
        ("inner(x, log(x))", "log(2)/2 + 3/4*log(3)"),
        ("exp(x)*exp(-x)", "e"),
    ],
)
def test_a_tie_is_exact_and_its_neighbour_is_none(left, right):
    assert finding(f"{left} == {right}") is Finding.HOLDS
    assert finding(f"{left} < {right}") is Finding.FAILS
    for order in "==", "<", ">":
        assert finding(f"{left} {order} ({right})*(1 + 1e-40)") is Finding.UNKNOWN


def test_one_tied_eigenvalue_breaks_a_strict_order_and_makes_no_equality():
    assert finding("log(x) < log(2)*e") is Finding.FAILS
    assert finding("log(x) == log(2)*e") is Finding.FAILS
    assert finding("log(x) <= log(2)*e") is not Finding.FAILS
