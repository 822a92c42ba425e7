import numpy as np
import pytest

from algebras import InputError
from verify import Verdict, check_function


def test_a_predicate_is_refuted_in_the_smallest_algebra():
    result = check_function(lambda x: len(x.minimum_polynomial()) <= 3)
    assert result.algebra.name == "R3"
    assert len(set(result.witness["x"].coords)) == 3


def test_the_hypotheses_hold_at_every_call_and_scalars_are_plain_numbers():
    def scaled(x, mu):
        assert x.in_cone(interior=True) and 0 < mu < 1

    assert check_function(scaled, "x in int K, 0 < mu < 1", "E4").verdict is Verdict.TESTED
    assert not 0 < check_function(scaled, "x in int K", "E4").witness["mu"] < 1


def test_an_irrational_margin_is_judged_on_balls():
    def triangle(x, y):
        return x.norm() + y.norm() - (x + y).norm()

    assert check_function(triangle, algebra="S3").verdict is Verdict.TESTED
    assert check_function(lambda x, y: -triangle(x, y), algebra="S3").verdict is Verdict.REFUTED


@pytest.mark.parametrize("answer", [lambda least: least, lambda least: least >= 0])
def test_floats_refute_nothing_but_the_suspect_is_shown(answer):
    result = check_function(lambda x: answer(np.linalg.eigvalsh(x.to_numpy())[0]), algebra="S2")
    assert result.verdict is Verdict.UNDECIDED and result.witness is None
    assert "x = [" in str(result)


def test_a_function_that_is_defined_nowhere_is_undecided():
    result = check_function(lambda x: (x - x).inv().in_cone(), algebra="S2")
    assert result.verdict is Verdict.UNDECIDED


@pytest.mark.parametrize(
    ("function", "cause"),
    [(lambda *xs: True, "no named variables"), (lambda x: "yes", "returned str")],
)
def test_a_function_of_the_wrong_shape_is_refused(function, cause):
    with pytest.raises(InputError, match=cause):
        check_function(function)
