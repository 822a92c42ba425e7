"""Exact semidefinite solutions, above all where every one of them is singular."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest
import sympy

from verify.lemmas.tactics.arithmetic import gram

x, y, z, w = sympy.symbols("x y z w")


def gram_problem(expression):
    target = sympy.Poly(expression).as_dict()
    half = max(map(sum, target)) // 2
    n = len(next(iter(target)))
    basis = [m for m in product(range(half + 1), repeat=n) if sum(m) <= half]
    rows = {m: {} for m in target}
    for (i, a), (j, b) in product(enumerate(basis), repeat=2):
        rows.setdefault(tuple(map(sum, zip(a, b, strict=True))), {})[0, i, j] = 1
    return [len(basis)], [(row, Fraction(str(target.get(m, 0)))) for m, row in rows.items()]


def assert_solved(sizes, equations):
    solution = gram.solve(sizes, equations)
    assert solution is not None

    def value(key):
        if isinstance(key, tuple):
            return solution.matrices[key[0]][key[1]][key[2]]
        return solution.free[key]

    for terms, right in equations:
        assert sum(c * value(key) for key, c in terms.items()) == right
    for matrix in solution.matrices:
        parts = gram.squares(matrix)
        assert all(weight > 0 for weight, _ in parts)
        for i, j in product(range(len(matrix)), repeat=2):
            assert sum(weight * v[i] * v[j] for weight, v in parts) == matrix[i][j]


MOTZKIN = x**4 * y**2 + x**2 * y**4 + 1 - 3 * x**2 * y**2
SHARP = [
    x**4 + y**4 + z**4 + w**4 - 4 * x * y * z * w,
    x**6 + y**6 + z**6 - 3 * x**2 * y**2 * z**2,
    (x**2 + y**2 + 1) * MOTZKIN,
    (x - y) ** 4 + (y - 1) ** 4,
    (x - 1) ** 6 + (x * y - 1) ** 2,
    (x**2 - 2) ** 2 + (y**2 - x - 1) ** 2,
    (3 * x - 2) ** 2 * (x**4 + 1) + (2 * y - 3 * x) ** 4,
    (x**2 + y**2) * (z**2 + w**2) - (x * z + y * w) ** 2,
    x**8 - 8 * x + 7,
    x**14 - 7 * x**2 + 6,
]


@pytest.mark.parametrize("polynomial", SHARP, ids=str)
def test_a_sum_of_squares_with_zeros_is_found_and_nothing_below_it(polynomial):
    assert_solved(*gram_problem(polynomial))
    assert gram.solve(*gram_problem(polynomial - sympy.Rational(1, 10**6))) is None


def test_motzkins_polynomial_is_no_sum_of_squares():
    assert gram.solve(*gram_problem(MOTZKIN)) is None


@pytest.mark.parametrize("seed", range(12))
def test_a_few_random_squares_are_recovered(seed):
    random = Random(seed)
    monomials = [1, x, y, z, x * y, y * z, x * z, x * x, y * y, z * z]
    parts = [sum(random.randint(-3, 3) * m for m in monomials) for _ in range(1 + seed % 4)]
    assert_solved(*gram_problem(sum(part**2 for part in parts)))


def test_free_unknowns_and_several_blocks():
    equations = [
        ({(0, 0, 0): 1, "a": 1}, 0),
        ({(0, 1, 1): 1, (1, 0, 0): 1, "a": 1, "b": 0}, 0),
        ({(0, 1, 0): 1}, Fraction(1, 3)),
        ({"a": 3}, -1),
    ]
    assert_solved([2, 1, 0], equations)
    assert gram.solve([2, 1, 0], [*equations[:3], ({"a": 4}, -1)]) is None


def test_an_indefinite_matrix_has_no_squares():
    assert gram.squares([[0, 1], [1, 5]]) is None
    assert gram.squares([[1, 2], [2, 3]]) is None
