import random
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq

from algebras import Sampler, algebra
from algebras.domains.rationals import QQ
from verify.runs.audit.solutions.bounds import Bound, interval
from verify.runs.audit.solutions.errors import measure
from verify.runs.audit.solutions.membership import in_cone
from verify.runs.audit.solutions.objectives import Objective
from verify.runs.formats.arrays import from_arrays
from verify.runs.formats.conic.cones import Cone
from verify.runs.formats.conic.model import Model
from verify.runs.solution_files.answer import Answer

TEN = fmpq(10)


def rationals(*values):
    return QQ.array(values).tolist()


@pytest.mark.parametrize("name", ["S6", "S13", "H5", "Q5"])
@pytest.mark.parametrize("least", ["1e-70", "0", "-1e-70"])
@pytest.mark.parametrize("stretch", [0, 40])
def test_membership_follows_a_planted_least_eigenvalue(name, least, stretch):
    part, chance = algebra(name), random.Random(1)
    values = [least, 0 if least == "-1e-70" else "1e-30", *range(1, part.rank - 1)]
    x = Sampler(part, seed=2).with_eigenvalues(values)
    powers = [TEN ** chance.randint(-stretch, stretch) for _ in range(part.rank)]
    x = x.like(part.diagonal(QQ, QQ.array(powers))).quadratic(x)
    assert in_cone(Cone.of(part), x.coords.tolist()) == (least != "-1e-70")


def test_a_zero_diagonal_allows_only_a_zero_row():
    part = algebra("S6")
    matrix = np.diag([0, 0, 1, 1, 1, 1])
    assert in_cone(Cone.of(part), part(matrix.tolist()).coords.tolist())
    assert in_cone(Cone.of(part), part.zero().coords.tolist())
    matrix[0, 1] = matrix[1, 0] = 1
    assert not in_cone(Cone.of(part), part(matrix.tolist()).coords.tolist())


@pytest.mark.parametrize(("maximize", "y", "expected"), [(False, 1, (1, 2)), (True, -4, (2, 4))])
def test_only_exactly_feasible_points_give_bounds(maximize, y, expected):
    model = Model.of(from_arrays("R2", [1, 3], [[1, 1]], [1], maximize=maximize))
    primal, dual, tiny = Bound(model), Bound(model.dual()), TEN**-300
    assert not primal.offer([fmpq(1, 2), fmpq(1, 2) + tiny])
    assert not primal.offer([1 + tiny, -tiny])
    assert not primal.offer([fmpq(1)])
    assert not dual.offer([(-3 if maximize else 1) + tiny])
    assert interval(primal, dual) == (None, None)
    assert primal.offer(rationals("1/2", "1/2")) and dual.offer([fmpq(y)])
    assert dual.offer([fmpq(y - 1)])  # Feasible, but worse.
    assert interval(primal, dual) == expected


def test_the_dimacs_errors_of_a_worked_example():
    model = Model.of(from_arrays("S2", [[3, 0], [0, 1]], [[[1, 0], [0, 1]]], [4]))
    # x has the eigenvalues 3 and −1, and s has 1 and −2.
    x, s = rationals(1, 1, 2), rationals(1, -2, 0)
    errors = measure(model, Answer(x, [fmpq(2)], s))
    expected = [2 / 5, 1 / 5, 1 / 4, 2 / 4, (4 - 8) / 13, -1 / 13]
    found = [float(Fraction(str(value))) for value in errors.dimacs]
    assert found == pytest.approx(expected, rel=1e-4)


def test_a_violation_far_below_float64_is_measured():
    part = algebra("S6")
    x = Sampler(part, seed=0).with_eigenvalues(["-3e-50", 1, 2, 3, 4, 5])
    model = Model.of(from_arrays(part, part.one()))
    errors = measure(model, Answer(x.coords.tolist(), None))
    assert abs(errors.dimacs[1] * TEN**50 - 3) < fmpq(1, 1000)
    assert errors.dimacs[2:] == (None,) * 4


@pytest.mark.parametrize(
    ("value", "lower", "upper", "digits"),
    [
        ("3.1416", "3.14159265", "3.14159266", 5),
        ("-3.1416e-90", "-3.14159266e-90", "-3.14159265e-90", 5),
        ("0.99999", "1", "1", 4),
        ("1", "1", "1", 16),
        ("1", "0.9", "1.1", 0),
        ("1e-9", "0", "0", 0),
        ("2", None, "2", 0),
    ],
)
def test_right_digits_hold_for_the_whole_interval(value, lower, upper, digits):
    bounds = (own and QQ.scalar(own) for own in (lower, upper))
    assert Objective("", QQ.scalar(value), *bounds, 16).right_digits == digits
