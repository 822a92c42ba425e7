import random
from dataclasses import replace
from fractions import Fraction

import pytest
from flint import fmpq

from algebras import InputError, algebra
from algebras.domains.rationals import QQ
from algebras.numbers import rational
from verify import certify, from_arrays
from verify.runs.examples import planted
from verify.runs.formats.conic.sparse import element, nonzero
from verify.runs.methods.rescaling import path
from verify.runs.problem import Problem

TEN = fmpq(10)
I2, SWAP = [[1, 0], [0, 1]], [[0, 1], [1, 0]]
FIRST, SECOND, ZERO = [[1, 0], [0, 0]], [[0, 0], [0, 1]], [[0, 0], [0, 0]]


def assert_settles(result, optimum, digits=30, *, known_to=0):
    """The printed bounds hold the optimum, which may itself be rounded."""
    lower, upper, optimum = rational(result.lower), rational(result.upper), rational(optimum)
    assert (result.status, result.exit_status) == ("certified", 0)
    assert lower - rational(known_to) <= optimum <= upper + rational(known_to)
    assert (upper - lower) * TEN**digits <= abs(optimum)


@pytest.mark.parametrize("name", ["R6", "E5", "S4", "H3", "Q3", "O3", "S3+E4+R2+S3+E2+H1"])
def test_a_planted_optimum_is_enclosed_on_every_algebra(name):
    known = planted(name, 1)
    assert_settles(certify(known.problem), known.optimum)


@pytest.mark.parametrize(("b", "c"), [(-40, 0), (400, -500)])
def test_the_scale_of_the_data_does_not_matter(b, c):
    known, chance = planted("S3+E3+R2", 0), random.Random(b)
    problem, cone = known.problem, known.problem.algebra
    w = problem.c.like(
        cone.diagonal(QQ, QQ.array([TEN ** chance.randint(-9, 9) for _ in range(7)]))
    )
    factors = [TEN ** chance.randint(-60, 60) for _ in problem.b]
    rows = (
        w.quadratic(element(cone, row)) * f for row, f in zip(problem.rows, factors, strict=True)
    )
    scaled = Problem(
        cone,
        w.quadratic(problem.c) * TEN**c,
        tuple(nonzero(row.coords) for row in rows),
        tuple(value * f * TEN**b for value, f in zip(problem.b, factors, strict=True)),
    )
    assert_settles(certify(scaled), known.optimum * TEN ** (b + c))


def test_sign_and_constant_are_the_users_even_where_they_cancel():
    known = planted("S3", 0)
    problem = replace(known.problem, sign=-1, offset=known.optimum + TEN**-25)
    assert_settles(certify(problem, digits=20), "1e-25", 20)


def test_two_hundred_digits_of_a_root():
    result = certify("theta-c5", digits=200)
    lower, upper = Fraction(result.lower), Fraction(result.upper)
    assert lower**2 <= 5 <= upper**2 and upper - lower < Fraction(1, 10**200)


@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (("S2", [["1e-50", 0], [0, 1]], [I2], [1]), "1e-50"),
        # The rows differ by 1e-60, and leave x = (0.64, t; t, 0.36) with |t| ≤ 0.48.
        (("S2", SWAP, [I2, [[1, 0], [0, 1 + TEN**-60]]], [1, 1 + 36 * TEN**-62]), "-0.96"),
        # No interior: x lies on the ray of (1, −1)(1, −1)ᵀ, or of (5, 3, 4).
        (("S2", [[1, 1], [1, 7]], [[[1, 1], [1, 1]], FIRST], [0, 1]), 6),
        (("E3", [0, 1, 0], [[5, -3, -4], [1, 0, 0]], [0, 2]), "1.2"),
        # No dual interior: s₂₂ is zero for every y.
        (("S2", [[3, 1], [1, 0]], [FIRST, SWAP], [1, 4]), 7),
    ],
)
def test_hard_problems_get_their_digits(problem, optimum):
    assert_settles(certify(from_arrays(*problem)), optimum)


def test_an_optimum_of_zero_is_found_exactly():
    result = certify(from_arrays("S2+E3", [I2, [1, 0, 0]], [[SWAP, [0, 1, 0]]], [0]))
    assert (result.status, result.lower, result.upper) == ("certified", "0", "0")


def test_a_duality_gap_stays_inside_the_interval():
    c, a = [[1, 0, 0], [0, 0, 0], [0, 0, 0]], [[0, 0, 0], [0, 1, 0], [0, 0, 0]]
    result = certify(from_arrays("S3", c, [a, [[1, 0, 0], [0, 0, 1], [0, 1, 0]]], [0, 1]), digits=8)
    assert (result.status, result.exit_status) == ("wide", 3) and "duality gap" in result.reason
    assert Fraction(result.lower) <= 0 and Fraction(result.upper) >= 1


def test_with_only_irrational_points_one_side_is_bounded():
    # X = (1, t; t, 2) and Y = (2t, 2; 2, t) force t = √2, which is the objective.
    rows = [[FIRST, ZERO], [SECOND, ZERO], [ZERO, SWAP], [SWAP, [[-1, 0], [0, 0]]]]
    rows.append([SWAP, [[0, 0], [0, -2]]])
    result = certify(from_arrays("S2+S2", [ZERO, SECOND], rows, [1, 2, 4, 0, 0]), digits=10)
    assert (result.status, result.exit_status, result.upper) == ("one-sided", 3, None)
    assert 2 - Fraction(1, 10**9) < Fraction(result.lower) ** 2 < 2 and "(P)" in result.reason


def test_weak_infeasibility_is_not_guessed():
    result = certify(from_arrays("S2", ZERO, [FIRST, SWAP], [0, 2]), digits=5)
    assert (result.status, result.upper, result.diagnosis) == ("one-sided", None, None)


@pytest.mark.parametrize(
    ("problem", "status"),
    [
        (("S2", I2, [I2, SWAP], [1, 1 + TEN**-40]), "infeasible"),
        (("S2", I2, [I2, SWAP], ["1e-300", "2e-300"]), "infeasible"),
        (("R3", [1, 1, 1], [[1, 1, 0], [1, 1, -1]], [1, 1 + TEN**-70]), "infeasible"),
        (("R3", [-1, -1, 0], [[1, -1, 0], [0, 0, 1]], [1, -1]), "infeasible"),
        (("E3", [1, 2, 0]), "unbounded"),
        (("S2", [["-1e-90", 0], [0, 0]], [SECOND], [1]), "unbounded"),
    ],
)
def test_problems_without_an_optimum_get_a_certificate(problem, status):
    result = certify(from_arrays(*problem))
    assert (result.status, result.exit_status, result.lower, result.upper) == (
        status,
        1,
        None,
        None,
    )
    assert result.to_json()["certificate"]["infeasible"]


def test_dense_rows_are_met_exactly():
    cone, chance = algebra("S10"), random.Random(0)
    rows = [cone.one().like(QQ.array([chance.random() for _ in range(55)])) for _ in range(6)]
    x = cone.one().like(QQ.array([1] * 3 + [0] * 52))
    s = cone.one() - x
    problem = from_arrays(cone, s + rows[0], rows, [row.inner(x) for row in rows])
    assert_settles(certify(problem), rows[0].inner(x))


def test_a_large_linear_program_needs_no_dense_step():
    m, cone = 3000, algebra("R6000")
    rows = tuple({i: fmpq(1), m + i: fmpq(3)} for i in range(m))
    result = certify(Problem(cone, cone.one(), rows, (fmpq(1),) * m))
    assert result.to_json()["exact"] == "1000"


def test_past_the_limit_only_a_given_solution_is_used(monkeypatch):
    monkeypatch.setattr(path, "MAX_ENTRIES", 2)
    problem = from_arrays("S2", SWAP, [I2], [1])
    with pytest.raises(InputError, match="give a solver's solution"):
        certify(problem)
    result = certify(problem, {"x": [["0.5", "-0.4999"], ["-0.4999", "0.5"]], "y": ["-1.0001"]})
    assert (result.bracket.lower, result.bracket.upper) == (
        rational("-1.0001"),
        rational("-0.9998"),
    )
    assert "only moved onto their equations" in result.reason


@pytest.mark.parametrize("digits", [0, 1001, 2.5, True])
def test_bad_digits_are_refused(digits):
    with pytest.raises(InputError, match="from 1 to 1000"):
        certify("theta-c5", digits=digits)


@pytest.mark.parametrize(
    ("name", "optimum", "known_to"),
    [
        ("problems/sdpa/truss4.dat-s", "-9.009996291004529399444601468414756571252", "1e-39"),
        ("problems/sdpa/qap5.dat-s", -436, 0),
        ("problems/mps/boeing2.mps", "-6239290250177881164363943/19806093083700000000000", 0),
        ("problems/cbf/cbu_example4.cbf", "984/193", 0),
        ("inputs/max-constant.mps", 27, 0),
        ("inputs/tiny-costs.mps", "1e-40", 0),
        ("inputs/repeated-row.dat-s", 3, 0),
        ("inputs/rotated.cbf", "1.41421356237309504880168872420969807857", "1e-38"),
        ("inputs/sedumi.mat", 1, 0),
    ],
)
def test_public_files_give_their_optima(shared, name, optimum, known_to):
    assert_settles(certify(shared / name), optimum, known_to=known_to)


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("contradictory.dat-s", "infeasible"),
        ("tiny-infeasible.mps", "infeasible"),
        ("free-unbounded.cbf", "unbounded"),
    ],
)
def test_public_files_without_an_optimum(shared, name, status):
    assert certify(shared / "inputs" / name).status == status
