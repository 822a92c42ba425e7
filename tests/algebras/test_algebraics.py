"""Real algebraic numbers, against sympy and against identities of radicals."""

import pickle

import pytest
import sympy

from algebras import Balls, InputError, Reals, UncomputableError, UndefinedError, algebra
from algebras.domains.algebraics import AA
from algebras.domains.number_fields import minimal_polynomial

number = AA.scalar
ROOT_2, ROOT_3, CUBE_ROOT_2 = map(number, ("sqrt(2)", "sqrt(3)", "root(t^3 - 2, 1)"))


@pytest.mark.parametrize(
    "formula",
    [
        lambda a, b, c: a + b,
        lambda a, b, c: (a + b) * (a - 1) / b,
        lambda a, b, c: 1 / (c * c - c + 3),
        lambda a, b, c: a * c - 2,
        lambda a, b, c: (a + b) ** -3 - b,
    ],
)
def test_arithmetic_agrees_with_sympy(formula):
    ours = formula(ROOT_2, ROOT_3, CUBE_ROOT_2)
    theirs = formula(sympy.sqrt(2), sympy.sqrt(3), sympy.cbrt(2))
    expected = sympy.minimal_polynomial(theirs, polys=True).all_coeffs()
    assert [int(c) for c in minimal_polynomial(ours).coeffs()[::-1]] == expected
    assert abs(AA.carry(ours, Reals(15)) - float(theirs)) < 1e-12
    assert number(AA.to_text(ours)) == ours == pickle.loads(pickle.dumps(ours))


def test_ties_are_exact_and_near_ties_are_not():
    assert number("sqrt(8)") * ROOT_2 == 4
    assert number("5 + 2*sqrt(6)") == (ROOT_2 + ROOT_3) ** 2
    assert number("-sqrt(2)") != ROOT_2
    tiny = number("1e-200")
    assert ROOT_2 - tiny < ROOT_2 < ROOT_2 + tiny
    assert not ROOT_2 < number("root(t^4 - 4, 2)") <= ROOT_2


@pytest.mark.parametrize(
    ("name", "nested"),
    [
        ("R2", [2, 3]),
        ("E3", [3, 1, 1]),
        ("S2", [[2, 1], [1, 3]]),
        ("S2", [["sqrt(2)", 1], [1, "sqrt(2)"]]),
    ],
)
def test_a_square_root_squares_to_its_argument(name, nested):
    x = algebra(name)(nested, AA)
    root = x.sqrt()
    assert root * root == x
    assert root.inv() * root == x.algebra.one(AA)
    assert root.to(Balls(30)).lmin() > 0


def test_what_has_no_value_or_is_out_of_reach_is_said():
    with pytest.raises(UndefinedError):
        algebra("R1")(["1 - sqrt(2)"], AA).sqrt()
    with pytest.raises(UncomputableError):
        algebra("R1")(["sqrt(2)"], AA).exp()
    with pytest.raises(UncomputableError, match="degree 64"):
        number("root(t^9 - 2, 1)") + number("root(t^9 - 3, 1)")


@pytest.mark.parametrize(
    "text",
    ["sqrt(-2)", "root(t^2 + 1, 1)", "root(t^2 - 2, 0)", "root(t^99 - 2, 1)", "root(0, 1)", "f(2)"],
)
def test_text_that_names_no_number_is_refused(text):
    with pytest.raises(InputError):
        number(text)
