"""A sign that the analysis rules out is seen at no point."""

import random
from contextlib import suppress
from itertools import product

import numpy as np

from algebras import UndefinedError, algebra, from_array
from algebras.domains.float64 import FLOAT64
from verify.lemmas.checking.signs import ANY, SignAnalysis
from verify.lemmas.language.parser import parse_claim
from verify.lemmas.language.terms import Sort, subterms
from verify.lemmas.language.values.evaluation import as_scalar, evaluate

GIVEN = "p in int K, q in K, n < 0, p <= u, det(w) != 0, mu > 0, nu <= 0, mu < 3"
POINTS = {
    "p": [[[2, 1], [1, 1]], [[9, -2], [-2, 0.5]]],
    "q": [[[0, 0], [0, 3]], [[0, 0], [0, 0]]],
    "n": [[[-1, 0.5], [0.5, -4]]],
    "u": [[[20, 0], [0, 5]]],
    "w": [[[1, 2], [2, -1]], [[-1, 0], [0, -2]]],
    "x": [[[0, 1], [1, 0]], [[-1, 0], [0, 0]]],
    "mu": [2],
    "nu": [0, -1],
}
# In a form, S, E and O stand for a scalar, an element and an operator.
LEAVES = {"S": "mu nu 0 2 r (3-mu)", "E": "p p q n u w x e (u-p)", "O": "I L(p) Q(w)"}
FORMS = {
    "S": "S+S S-S S*S S/S -S S^2 S^3 max(S,S) min(S,S) inner(E,E) trace(E) det(E) norm(E) lmin(E) "
    "inner(x,O(x)) inner(E*(E*w),w) S+S-S lmax(O) eiginner(E,E) pos(S) "
    "sum(S,i=1..r) sum(S,i=2..1) prod(S,i=2..1)",
    "E": "E+E E-E E*E S*E E/S -E E^2 E^3 E^-1 inv(E) abs(E) pos(E) Q(E)(E) O(E)",
    "O": "L(E) Q(E) Q(E,E) O*O S*O O+O O-O O^2 -O",
}


def grown(rng, sort, depth):
    if not depth or rng.random() < 0.2:
        return rng.choice(LEAVES[sort].split())
    form = rng.choice(FORMS[sort].split())
    return "".join(f"({grown(rng, c, depth - 1)})" if c in FORMS else c for c in form)


def values_at_the_points(term):
    space, variables = algebra("S2"), sorted(term.variables, key=str)
    for chosen in product(*(POINTS[v.value] for v in variables)):
        point = {
            v: as_scalar(FLOAT64, float(x))
            if v.sort is Sort.SCALAR
            else from_array(space, np.array(x)).to(FLOAT64)
            for v, x in zip(variables, chosen, strict=True)
        }
        with suppress(UndefinedError), np.errstate(all="ignore"):
            yield evaluate(subterms([term]), space, FLOAT64, point)[term]


def check_term(seed):
    """Whether the analysis had anything to say."""
    rng = random.Random(seed)
    claim = parse_claim(f"{GIVEN} => {grown(rng, rng.choice('SEO'), 3)} != 0")
    term, analysis = claim.conclusions[0].args[0], SignAnalysis(claim.hypotheses)
    if not analysis.is_self_adjoint(term):
        return False
    for value in values_at_the_points(term):
        numbers = value.matrix if term.sort is Sort.OPERATOR else value.coords
        if not abs(numbers).max() < 1e6:  # Undefined, or a division by rounding.
            continue
        if term.sort is Sort.OPERATOR:
            assert np.allclose(numbers, value.adjoint().matrix), claim
        spectrum = value.eigenvalues()
        clear = {int(np.sign(each)) for each in spectrum if each == 0 or abs(each) > 1e-7}
        assert clear <= analysis.signs(term), claim
    return analysis.signs(term) != ANY


def test_the_signs_of_random_terms():
    assert sum(map(check_term, range(200))) > 100
