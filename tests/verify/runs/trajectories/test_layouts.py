import mpmath
import numpy as np
import pytest

from algebras import InputError, Sampler, algebra
from algebras.domains.rationals import QQ
from verify.runs.trajectories.layouts import LAYOUTS, from_flat, to_floats, weights

S3 = algebra("S3")
X = S3([[1, 2, 3], [2, 4, 5], [3, 5, 6]])


def test_svec_is_the_upper_triangle_by_rows():
    r = np.sqrt(2)
    assert to_floats(X, "svec") == pytest.approx([1, 2 * r, 3 * r, 4, 5 * r, 6], rel=1e-15)
    assert to_floats(X, "full").tolist() == [1, 2, 3, 2, 4, 5, 3, 5, 6]


def test_the_product_with_root_two_is_rounded_once():
    context = mpmath.MPContext()
    context.dps = 60
    found = [to_floats(algebra("S2")([[0, n], [n, 0]]), "svec")[1] for n in range(-3, 200)]
    assert found == [float(context.sqrt(2) * n) for n in range(-3, 200)]
    assert found != [np.sqrt(2) * n for n in range(-3, 200)]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_keeps_the_element_and_the_inner_product(layout):
    cone = algebra("H3+E3+O3+R2+Q2+S4")
    sampler = Sampler(cone)
    x, s = sampler.general(), sampler.general()
    u, v = to_floats(x, layout), to_floats(s, layout)
    assert u @ (weights(cone, layout) * v) == pytest.approx(float(x.inner(s)))
    assert max(abs((from_flat(cone, QQ.array(u.tolist())) - x).coords)) * 10**15 < 1


def test_one_filled_triangle_is_enough_but_two_must_agree():
    full = np.array(X.to_numpy())
    for triangle in (np.tril, np.triu):
        assert from_flat(S3, QQ.array(triangle(full).ravel().tolist())) == X
    full[0, 1] = 7
    with pytest.raises(InputError, match="triangles"):
        from_flat(S3, QQ.array(full.ravel().tolist()))
    with pytest.raises(InputError, match="6 in svec layout or 9 in full"):
        from_flat(S3, QQ.array([1] * 7))
