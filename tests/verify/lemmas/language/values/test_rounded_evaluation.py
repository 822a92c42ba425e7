"""Under rounding, what is undefined must not come out as a number."""

import numpy as np
import pytest

from algebras import Float64, Reals, UndefinedError, algebra
from verify.lemmas.language.parser import parse_claim
from verify.lemmas.language.values.evaluation import evaluate

S2 = algebra("S2")


def value(text, domain, x, y):
    claim = parse_claim(f"{text} == 0")
    given = {"x": x.to(domain), "y": y.to(domain)}
    point = {variable: given[variable.value] for variable in claim.variables}
    return evaluate(claim.program, S2, domain, point)[claim.conclusions[0].args[0]].coords


@pytest.mark.parametrize("scale", [1e-30, 1, 1e30])
def test_only_a_self_adjoint_operator_has_a_spectrum(scale):
    """L(x)L(y) is self-adjoint just when y is diagonal, as x is."""
    x = S2([[scale, 0], [0, 2 * scale]])
    tilted = [S2([[1, tilt], [tilt, 3]]) for tilt in (0, 1e-12, 1e-5, 1)]
    batch = x.like(np.stack([y.coords for y in tilted]))
    found = value("lmin(L(x)*L(y))", Float64(), x, batch)[:, 0]
    assert found[:2] == pytest.approx([scale] * 2) and np.isnan(found[2:]).all()
    assert float(value("lmin(L(x)*L(y))", Reals(16), x, tilted[1])[0]) == pytest.approx(scale)
    with pytest.raises(UndefinedError):
        value("lmin(L(x)*L(y))", Reals(16), x, tilted[2])


def test_only_what_is_positive_definite_has_a_condition_number():
    good, bad = S2([[2, 0], [0, 6]]), S2([[2, 0], [0, -6]])
    assert value("cond(x)", Float64(), good, good) == 3 == value("cond(x)", Reals(16), good, good)
    assert np.isnan(value("cond(x)", Float64(), bad, bad))
    with pytest.raises(UndefinedError):
        value("cond(x)", Reals(16), bad, bad)
