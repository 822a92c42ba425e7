import math
import random

import pytest
from flint import fmpq
from scipy import stats

from algebras.numbers import rational
from verify.runs.study.fitting import Fit, mean_exponent, power_law

RANKS = (2, 4, 8, 16, 32, 64)


def noisy(chance, exponent):
    return [(fmpq(r), rational(r**exponent * math.exp(chance.gauss(0, 0.2)))) for r in RANKS]


def test_a_pure_power_is_recovered_beyond_the_range_of_floats():
    fit = power_law([(fmpq(n * n), fmpq(10) ** 400 * n**5) for n in (2, 3, 5, 8)])
    assert str(fit) == "2.50 ± 0.00"


def test_the_interval_is_that_of_least_squares():
    points = noisy(random.Random(1), 0.7)
    line = stats.linregress([math.log(r) for r in RANKS], [math.log(float(y)) for _, y in points])
    fit = power_law(points)
    assert fit.exponent == pytest.approx(line.slope)
    assert fit.error == pytest.approx(2.776445 * line.stderr)  # Student's t for 4 degrees.


def test_the_interval_holds_the_truth_nineteen_times_in_twenty():
    chance = random.Random(2)
    fits = [power_law(noisy(chance, 2)) for _ in range(600)]
    assert 0.92 < sum(abs(fit.exponent - 2) <= fit.error for fit in fits) / len(fits) < 0.98


def test_equal_counts_do_not_give_an_exact_exponent():
    fit = power_law([(fmpq(r), fmpq(9)) for r in (2, 4, 8)], counts=True)
    rounding = 1 / (9 * math.sqrt(12))
    assert fit.error == pytest.approx(12.7062 * rounding / (math.sqrt(2) * math.log(2)), rel=1e-4)


def test_too_few_points_give_no_error_or_no_fit():
    assert str(power_law([(fmpq(2), fmpq(3)), (fmpq(4), fmpq(12))])) == "2.00"
    assert power_law([(fmpq(2), fmpq(3)), (fmpq(2), fmpq(4))]) is None
    assert power_law([(fmpq(2), fmpq(0)), (fmpq(4), fmpq(4))]) is None


def test_the_mean_of_exponents_has_the_interval_of_a_mean():
    fit = mean_exponent([Fit(value, None, 2) for value in (1, 2, 3)])
    assert (fit.exponent, fit.error) == pytest.approx((2, 4.302653 / math.sqrt(3)))


def test_the_printed_interval_contains_the_computed_one():
    assert str(Fit(0.124, 0.009, 5)) == "0.12 ± 0.02"
    assert str(Fit(-0.001, 0.001, 5)) == "0.00 ± 0.01"
