"""What the audit measures with, against closed forms."""

import numpy as np
import pytest
from flint import fmpq
from scipy.linalg import fractional_matrix_power as power

from algebras import algebra
from verify.runs.audit.iterates.accuracy import Accuracy
from verify.runs.audit.iterates.geometry import Geometry, interior_geometry

S2, R2 = algebra("S2"), algebra("R2")
ATOM = fmpq(10) ** -80


def close(found, expected, digits=30):
    return abs(found - expected) <= abs(expected) * fmpq(10) ** -digits


def test_the_measures_of_a_pair_that_does_not_commute():
    # z = [[8, 2], [2, 5]] has the eigenvalues 9 and 4.
    own = Geometry(S2([[4, 0], [0, 1]]), S2([[2, 1], [1, 5]]), 30)
    assert own.mu == fmpq(13, 2) and close(own.centrality, fmpq(5, 13))
    assert own.kappa("nt") == 1 and close(own.kappa("xs"), fmpq(9, 4))
    assert close(own.condition, fmpq(4))


@pytest.mark.parametrize("depth", [10, 100, 400])
@pytest.mark.parametrize("side", [1, -1])
def test_the_digits_survive_any_conditioning(depth, side):
    small, third = fmpq(10) ** -depth, fmpq(1, 3)
    x = S2([[third + small, third], [third, third + small]])
    own = Geometry(*(x, S2.one())[::side], 200)
    assert close(own.spread, 2 * third / small + 1, 200)
    assert close(own.condition, 2 * third / small + 1, 200)


def test_the_condition_along_a_step_spans_both_ends():
    start = Geometry(R2([2, 3]), R2([1, 1]), 30)
    assert close(start.condition_along(Geometry(R2([5, 8]), R2([1, 2]), 30)), fmpq(4))
    assert close(start.condition_along(Geometry(R2([2, 2]), R2([1, "1/5"]), 30)), fmpq(5))


@pytest.mark.parametrize("scaling", ["nt", "xs", "sx"])
def test_the_third_equation_is_scaled_by_the_papers_p(scaling):
    given = [[[4, 1], [1, 1]], [[2, -1], [-1, 5]], [[1, 2], [2, -3]], [[0, 1], [1, 7]]]
    x, s, dx, ds = np.array(given, dtype=float)
    root = power(s, 0.5)
    w = power(s, -0.5) @ power(root @ x @ root, 0.5) @ power(s, -0.5)
    p = {"nt": power(w, -0.5), "xs": power(x, -0.5), "sx": root}[scaling]
    q = np.linalg.inv(p)
    products = [p @ u @ p @ q @ v @ q for u, v in ((dx, s), (x, ds), (x, s))]
    exact = [S2(value) for value in given]
    terms = Geometry(*exact[:2], 20).third_equation(scaling, *exact[2:])
    for term, product in zip(terms, products, strict=True):
        assert term.to_numpy() == pytest.approx((product + product.T) / 2)


def test_the_interior_is_decided_exactly():
    inside, edge = R2([1, ATOM]), R2([1, 0])
    assert interior_geometry(inside, inside, 5) is not None
    assert interior_geometry(edge, inside, 5) is interior_geometry(inside, edge, 5) is None


def test_a_rounded_number_is_allowed_forty_units_and_an_exact_one_nothing():
    rounded, exact, allowed = Accuracy(3), Accuracy(3, exact=True), fmpq(40, 1000)
    assert rounded.negligible([0, -5 * allowed], fmpq(5))
    assert not rounded.negligible([0, -5 * allowed - ATOM], fmpq(5))
    assert exact.negligible([fmpq(0)], fmpq(5)) and not exact.negligible([ATOM], fmpq(5))
    assert rounded.slack(3, fmpq(7)) == 21 * allowed
    assert rounded.in_cone(R2([5, -10 * allowed]))
    assert not rounded.in_cone(R2([5, -10 * allowed - ATOM]))
    assert not exact.in_cone(R2([5, -ATOM]))
