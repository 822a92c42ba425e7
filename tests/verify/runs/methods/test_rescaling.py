import random

import numpy as np
import pytest
from flint import fmpq

from algebras import Float64, Sampler
from algebras.domains.rationals import QQ
from algebras.numbers import dyadic
from verify.runs.examples import planted
from verify.runs.methods.rescaling.balancing import Balanced
from verify.runs.methods.rescaling.frame import Frame
from verify.runs.methods.rescaling.wide import Wide


def test_a_wide_product_is_exact_down_to_its_floor():
    chance = random.Random(0)
    a, b = (
        QQ.array([dyadic(chance.randrange(-(2**300), 2**300), -200) for _ in range(36)])
        for _ in "ab"
    )
    left, right = (Wide.of(own, -200).moved(lambda v: v.reshape(-1, 6, 6)) for own in (a, b))
    exact = (a.reshape(6, 6) @ b.reshape(6, 6)).ravel()

    def product(floor):
        wide = right.times(np.matmul, left, floor)
        return QQ.array(wide.moved(lambda v: v.reshape(-1, 36)).rationals())

    assert (product(-400) == exact).all()
    assert 0 < max(abs(product(-60) - exact)) < dyadic(1, -58)


@pytest.mark.parametrize("name", ["R3+S3+S3", "E4+H2", "Q2+O3"])
def test_a_frame_is_the_product_of_its_quadratic_representations(name):
    problem = Balanced(planted(name, 0).problem).problem
    cone, frame, sampler = problem.algebra, Frame(problem), Sampler(problem.algebra, seed=1)
    roots = [frame.extend(sampler.conditioned(10**4).to(Float64()).coords) for _ in range(3)]
    expected = cone.one()
    for root in reversed(roots):
        expected = expected.like(QQ.array(root.tolist())).quadratic(expected)
    error = QQ.array(frame.primal(cone.identity(Float64()))) - expected.coords
    assert max(abs(error)) < dyadic(1, -60 - frame.narrowing)
    gram = frame.rows * cone.weights @ frame.rows.T
    assert np.allclose(gram, np.eye(len(gram)), atol=1e-3)


def test_balancing_keeps_a_solution():
    known = planted("S2+R2+E3+S1+S2", 3)
    balanced = Balanced(known.problem)
    own, x = balanced.problem, balanced.primal(known.x.coords)
    assert own.algebra.name == "R3+E3+S2+S2"
    assert balanced.given_primal(x) == known.x.coords.tolist()
    assert own.c.inner(own.c.like(QQ.array(x))) == known.optimum
    assert sum(QQ.array(own.b) * balanced.dual(known.y), fmpq()) == known.optimum
