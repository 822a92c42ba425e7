"""Fixed-point matrices in float64 digits, against exact arithmetic."""

import random

import flint
import numpy as np
import pytest
from flint import fmpq

from algebras import FlintReals, Sampler, UndefinedError, algebra
from algebras.domains.limb_eigen import whitening
from algebras.domains.limbs import Limbs, combined
from algebras.domains.rationals import QQ
from algebras.element import convert

WIDE = FlintReals(bits=4000)
TWO = fmpq(2)


def held(values, bits):
    return Limbs.of_arbs(WIDE.array(values), bits)


def exact(limbs):
    with WIDE.working():
        return convert(limbs.arbs(), WIDE, QQ)


def dyadics(seed, shape, bits, exponent):
    """Random, but for the extremes at which a carry runs through every digit."""
    chance, top = random.Random(seed), 2**bits - 1
    whole = [
        chance.choice([top, -top, 0, chance.randint(-top, top)]) for _ in range(np.prod(shape))
    ]
    return QQ.array([top, *whole[1:]]).reshape(shape) * TWO ** (exponent - bits)


@pytest.mark.parametrize("exponent", [*range(-21, 22), -5000, 5000])
def test_numbers_come_back_whole(exponent):
    values = dyadics(exponent, (3, 4), 130, exponent)
    assert (exact(held(values, 130)) == values).all()
    rough = (values * TWO**-exponent).astype(float)
    assert held(values, 130).floats(exponent) == pytest.approx(rough, abs=1e-15)
    assert abs(exact(Limbs.of_floats(rough, exponent)) - values).max() < TWO ** (exponent - 52)


@pytest.mark.parametrize("seed", range(20))
def test_products_have_their_bits_and_sums_are_exact(seed):
    bits = (53, 256, 700)[seed % 3]
    a, b = dyadics(seed, (4, 9), bits, seed), dyadics(-seed, (9, 3), bits, -3 * seed)
    left, right, unit = held(a, bits), held(b, bits), TWO ** (-2 * seed - bits)
    assert abs(exact(left.times(right, bits)) - a @ b).max() < 4 * unit
    assert abs(exact(left.by_columns(right[:, 0], bits)) - a * b[:, 0]).max() < 4 * unit
    total = combined((3 / 4, left[:3]), (-1, right.T), (1 / 2, right.T))
    assert (exact(total) == a[:3] * 3 / 4 - b.T / 2).all()


def test_a_long_sum_of_the_largest_digits_loses_nothing():
    worst = Limbs(np.full((10, 1, 9001), 2.0**19 - 1), 0)
    entry = exact(worst[:, :1])[0, 0]
    assert exact(worst.times(worst.T, 500))[0, 0] == 9001 * entry**2


def test_zero_stays_zero():
    zero, one = held(QQ.zeros((2, 2)), 100), held(QQ.eye(2), 100)
    for result in (
        zero.times(one, 100),
        one.by_columns(zero[0], 100),
        combined((1, one), (-1, one)),
    ):
        assert not exact(result).any()


def spectrum(*values):
    space = algebra(f"S{len(values)}")
    return space.embed(Sampler(space, 1).with_eigenvalues(list(values)).coords)


@pytest.mark.parametrize("lost", [0, 40, 150])
def test_whitening_loses_only_the_condition(lost):
    a = spectrum(1, 3, TWO ** -(lost // 2), TWO**-lost) * 1001
    f = exact(whitening(held(a, 256), 256))
    assert abs(f.T @ a @ f - QQ.eye(4)).max() < TWO ** (lost + 8 - 256)
    assert flint.ctx.prec == 53


@pytest.mark.parametrize("least", [-1, -(TWO**-100)])
def test_whitening_is_undefined_outside_the_cone(least):
    with pytest.raises(UndefinedError):
        whitening(held(spectrum(1, 2, least), 256), 256)
