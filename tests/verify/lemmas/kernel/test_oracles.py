"""What z3 and FLINT are asked, when a proof is made."""

from contextlib import nullcontext

import pytest

from tests.verify.lemmas.kernel.corpus.building import have, spelled_out, theorem
from tests.verify.lemmas.kernel.model import is_refuted
from verify.lemmas.kernel.checker.nodes import Rejected, read, variable
from verify.lemmas.kernel.checker.replay import Checker, stated
from verify.lemmas.kernel.coordinates import vanishes
from verify.lemmas.kernel.oracles import confirms


def judge(entry, is_true):
    with nullcontext() if is_true else pytest.raises(Rejected, match="does not confirm"):
        assert Checker(confirms).check(entry).oracles
    assert is_refuted(stated(entry)[0], 4 if is_true else 100) != is_true


@pytest.mark.parametrize(
    ("given", "goal", "is_true"),
    [
        ([], "a^2 + b^2 >= 2*a*b", True),
        ([], "a^2 + b^2 > 2*a*b", False),
        (["a > 0"], "a + 1/a >= 2", True),
        (["a != 0"], "a + 1/a >= 2", False),
        (["a >= 1"], "sqrt(a) <= a", True),
        (["a >= 0"], "sqrt(a) <= a", False),
        (["a >= 1"], "a^(1/3) <= sqrt(a)", True),
        (["a >= 1"], "a^(1/3) >= sqrt(a)", False),
        (["a >= 1"], "a^(-1/2) <= 1", True),
        (["a >= 1"], "a^(-1/2) <= 1/a", False),
        (["a == 0 or b == 0"], "a*b <= 0", True),
        (["a == 0 or b == 0"], "a^2 + b^2 <= 0", False),
        (["a > 0 and b > 0"], "a*b > 0", True),
        (["a >= 0"], "a == 0", False),
    ],
)
def test_z3_is_asked_what_the_premises_say(given, goal, is_true):
    step = have(goal, {"rule": "z3", "premises": [*given, f"not({goal})"]})
    judge(theorem(" => ".join([*given, goal]), step), is_true)


@pytest.mark.parametrize(
    ("scope", "zero", "is_true"),
    [
        ("S2", "x^2 - trace(x)*x + det(x)*e", True),
        ("S3", "x^2 - trace(x)*x + det(x)*e", False),
        ("E4", "det(x)*inv(x) + x - trace(x)*e", True),
        ("E4", "det(inv(x))*det(x) - 1", True),
        ("E4", "det(x/a)*a - det(x)", False),
        ("S2", "det(Q(x)(y)) - det(x)^2*det(y)", True),
        ("S2", "det(x*y) - det(x)*det(y)", False),
        ("S2+R1", "trace(e) + dim - r - 4", True),
        ("R2", "Q(x) - L(x)^2", True),
        ("S2", "Q(x) - L(x)^2", False),
        ("S2", "Q(x, y) - L(x)*L(y) - L(y)*L(x) + L(x*y)", True),
        ("S2", "inv(Q(x))*Q(x)/2 + (-I)*(1/2)", True),
        ("S2", "(a*L(x))(y) - a*(x*y)", True),
        ("S2", "inv(L(x)) - L(inv(x))", False),
        ("S2", "inv(Q(x, y)) - Q(inv(x))", False),
        ("S2", "sqrt(x)*x^(1/3) - x^(5/6)", True),
        ("S2", "sqrt(x)*sqrt(x) - x", True),
        ("S2", "x^0 - e", True),
        ("S2", "sqrt(x) - e", False),
        ("S2", "x^(3/2) - x", False),
        ("S2", "sqrt(x^2) - x", False),
        ("S2", "sqrt(x) - x", False),
        ("S2", "abs(x) - abs(y)", False),
        ("S2", "x^a - x^b", False),
        ("S2", "inner(x, y) - inner(x, x)", False),
        ("every", "2*((x*z)*(y*x)) + (x^2)*(y*z) - 2*((x*z)*y)*x - (x^2*y)*z", True),
        ("every", "inner(x*y, z) - a*trace(x*(y*z))/a + norm(x)^2 - inner(x, x)", True),
        ("every", "trace(e) - r + trace(x)*2 + (-trace(2*x))", True),
        ("every", "trace(e) - 3", False),
        ("every", "trace(x)*e - r*x", False),
        ("every", "norm(x)^3 - inner(x, x)", False),
        ("every", "trace(x)^2 - inner(x, x)", False),
        ("every", "x*(y*z) - (x*y)*z", False),
        ("every", "GLENNIE(x, y, z) - GLENNIE(y, x, z)", False),
        # This exponent is 2 in the special algebras alone.
        ("every", "a^(2 + inner(GLENNIE(x, y, z) - GLENNIE(y, x, z), u))*e - a^2*e", False),
    ],
)
def test_flint_is_asked_about_the_term(scope, zero, is_true):
    zero = spelled_out(zero)
    judge(theorem(f"{zero} == 0", {"rule": "flint", "zero": zero}, scope=scope), is_true)


@pytest.mark.parametrize("name", ["y", "y_y", "_argument", "_0"])
def test_an_operator_is_tried_on_an_element_that_is_none_of_its_own(name):
    term = read("Q(x) - L(x)^2", {"x": variable(name, "e")})
    assert not vanishes(term, "S2")
