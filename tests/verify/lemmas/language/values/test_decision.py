"""`decide` at points where the answer is known by hand."""

import pytest

from algebras import InputError, L, Reals, algebra
from verify.lemmas.language.parser import parse_claim
from verify.lemmas.language.values.decision import Finding, decide
from verify.lemmas.witness.points import load_point

# The eigenvalues: x has 3 and 1, g has (3 ± √5)/2, c has 1 and 0, n has 1 and −1, w has 4 and 1.
POINT = {
    "x": [[2, 1], [1, 2]],
    "g": [[2, 1], [1, 1]],
    "c": [[1, 0], [0, 0]],
    "n": [[0, 1], [1, 0]],
    "w": [[4, 0], [0, 1]],
    "mu": "1/2",
    "k": 2,
    "h": "3/2",
    "V": {"span": [[[1, 0], [0, 1]], [[1, 1], [1, 1]], [[0, 3], [3, 0]]]},
    "G": [[2, 0, 0], [0, 3, 2], [0, 1, 3]],
    "H": [[2, 0, 0], [0, 3, 1], [0, 1, 3]],
    "J": [[1, 0, 0], [0, 0, 0], [0, 0, 1]],
}


def decision(text):
    claim = parse_claim(text)
    return decide(claim, *load_point({"algebra": "S2", "values": POINT}, claim), (128, 512))


@pytest.fixture
def balls_alone(monkeypatch):
    """As on a large algebra, where algebraic numbers cost too much."""
    monkeypatch.setattr("verify.lemmas.language.values.decision._MAX_ALGEBRAIC_DIM", 0)


TRUE = [
    "lmin(x) == 1 and lmax(x) == 3 and eig(x, 1) == 3 and eig(x, r) == 1",
    "trace(x) == 4 and det(x) == 3 and inner(x, g) == 8 and norm2(-x) == 3 and cond(x) == 3",
    "r == 2 and dim == 3 and norm(c) == 1 and min(mu, 1, 2) == mu and max(mu, 1) == 1",
    "0.3819 < lmin(g) < 0.382 and 3.16 < norm(x) < 3.17",
    "c in K and c >= 0 and x >= e and x > c/2 and x != g and x in int K",
    "abs(n) == e and pos(n) == (e + n)/2 and abs(g) == g and pos(g) == g",
    "sqrt(w) == e + c and w^(-1/2) == e - c/2 and x^r == x*x and inv(n) == n and n^0 == e",
    "1.73 < lmax(x^mu) < 1.74 and 1.09 < trace(log(x)) < 1.1 and 22.8 < trace(exp(x)) < 22.81",
    "nt(w, e) == e + c",
    "commute(x, n) and commute(sqrt(g), sqrt(g))",
    "(x, e) in N(1/2) and (g, e) in N(0.75)",
    "(sqrt(g), e) in N(0.5)",
    "n in K iff c in int K",
    "x in K iff 0 < mu < 1",
    "lmin(L(x)) == 1 and cond(Q(x)) == 9 and L(c) >= 0 and L(x) > 0 and sqrt(Q(w)) == Q(e + c)",
    "L(x)^2*L(x)^(-1) == L(x) and x*inv(L(x))(g) == g and Q(x, e) == L(x)",
    "(L(x)^2 - L(g)/2 + -I*3)(c) == x*(x*c) - g*c/2 - 3*c and (L(x)^(-2))(x^2) == e",
    "inv(Q(x)*L(g))(Q(x)(g*c)) == c and inv(I)(c) == c and inv(L(x) + I)(x + e) == e",
    "lmin(L(sqrt(g))*L(x)*L(sqrt(g))) > 0 and lmin(inv(L(x))*L(n + 3*e)) == 4/3",
    "G in PD => lmax(G) > 4.41 and G(c) == 2*c",
    "sqrt(g) <= sqrt(g) and sqrt(g) == sqrt(g) and sqrt(g) > 0",
    "Q(sqrt(g))(c) in K and sqrt(Q(sqrt(g))(c)) in K and (sqrt(g) - lmin(sqrt(g))*e)^2 in K",
    "Q(sqrt(g))(c) + Q(sqrt(g))(2*c) in K",
    "eiginner(x, w) == 13 and eiginner(-x, w) == -7 and 10.85 < eiginner(g, w) < 10.86",
    "1e-400 > 0 and 0.1 + 0.2 == 0.3",
]
FALSE = [
    "lmin(x) < 1",
    "lmin(x) != 1",
    "eig(x, 2) > 1",
    "lmin(g) > 0.382",
    "lmin(g) >= 0.382",
    "c in int K",
    "n in K",
    "x > e",
    "x <= e",
    "e - sqrt(g) in K",
    "Q(sqrt(g))(n) in K",
    "sqrt(g) < sqrt(g)",
    "sqrt(g) == g",
    "abs(n) == n",
    "commute(x, g)",
    "commute(x, sqrt(g))",
    "(x, e) in N(0.49)",
    "(e, e) in N(1)",
    "(e, e) in N(0)",
    "(c, e) in N(mu)",
    "(-e, -e) in N(mu)",
    "n in K iff c in K",
    "x in K iff 0 < mu < 1/2",
    "L(c) > 0",
    "L(n) >= 0",
    "L(x)*L(g) == L(g)*L(x)",
    "x in K and sqrt(g)^2 == g and n in K",
    "1e-400 <= 0",
    "eiginner(x, w) == inner(x, w)",
]
UNDEFINED = [
    *(
        "inv(c) == e",
        "sqrt(n) == e",
        "log(c) == e",
        "c^(-1/2) == e",
        "c^mu == e",
        "1/(mu - mu) > 0",
    ),
    *("nt(c, e) == x", "nt(e, n) == x", "cond(c) > 9", "eig(x, 3) > 9", "inv(L(n))(e) == x"),
    *("sqrt(e - sqrt(g)) == e", "lmin(L(x)*L(g)) > 9", "L(x)*L(g) <= 0", "sqrt(L(n)) == I"),
    *("lmin(L(x)*L(sqrt(g))) > 9", "exp(L(x)*L(g)) == I", "n^(2/3) == x", "sqrt(-mu) > 1"),
    *("let u = inv(c) => x == g", "x == g and inv(c) == e", "x == g and L(x)*L(g) <= 0"),
]
UNKNOWN = [
    "sqrt(g)^2 == g",
    "sqrt(g)^2 != g",
    "sqrt(g)^2 < g",
    "sqrt(g)^2 == g => x == g",
    "sqrt(g)^2 == g iff x in K",
    "commute(g, sqrt(g))",
    "sqrt(sqrt(g)^2 - g - 1e-400*e) == e",
    "inv(sqrt(g)^2 - g) == e",
    "Q(sqrt(g))(c) in int K",
    "(sqrt(g) - lmin(sqrt(g))*e)^3 - 1e-400*e in K",
    "lmin(L(g)*L(sqrt(g))) > 9",
]
EXCLUDED = [
    "n in K => x == g",
    "x in K, x == g => x == e",
    "H in PD => H == I",
    "J in PD => J == I",
]


@pytest.mark.parametrize(
    ("text", "finding"),
    [
        *((text, Finding.HOLDS) for text in TRUE),
        *((text, Finding.FAILS) for text in FALSE),
        *((text, Finding.UNDEFINED) for text in UNDEFINED),
        *((text, Finding.UNKNOWN) for text in UNKNOWN),
        *((text, Finding.EXCLUDED) for text in EXCLUDED),
    ],
)
@pytest.mark.usefixtures("balls_alone")
def test_findings(text, finding):
    found = decision(text)
    assert found.finding is finding
    if finding is not Finding.UNKNOWN:
        assert found.admissible == (finding in (Finding.HOLDS, Finding.FAILS))


@pytest.mark.usefixtures("balls_alone")
def test_a_doubtful_hypothesis_is_not_admissible():
    assert not decision("sqrt(g)^2 == g => x == x").admissible
    assert decision("x == x => sqrt(g)^2 == g").admissible


@pytest.mark.usefixtures("balls_alone")
def test_more_bits_are_tried_before_giving_up():
    assert decision("sqrt(g)^2 > g + 1e-100*e").finding is Finding.FAILS


def test_the_failing_conclusion_is_named():
    assert str(decision("x in K and n in K").relation) == "n in K"


def test_only_rational_points_are_decided():
    claim, space = parse_claim("x in K"), algebra("R1")
    for point in ({}, {claim.variables[0]: space([-1], Reals(20))}):
        with pytest.raises(InputError, match="no exact value for x"):
            decide(claim, space, point)


def test_a_value_from_another_algebra_refutes_nothing():
    claim, space = parse_claim("G in PD => trace(x) <= r*lmax(x) + mu^2*lmax(G)"), algebra("R2")
    x, mu, operator = claim.variables
    point = {x: space.one(), mu: algebra("R1")([0]), operator: L(space.one())}
    assert decide(claim, space, point).finding is Finding.HOLDS
    strays = {x: algebra("R3").one(), mu: space.one(), operator: space.one()}
    for variable, stray in strays.items():
        with pytest.raises(InputError, match=f"{variable} is no {variable.sort} for R2"):
            decide(claim, space, point | {variable: stray})


def test_a_value_given_for_a_compound_term_is_not_believed():
    claim, space = parse_claim("x^2 in K"), algebra("R1")
    point = {claim.variables[0]: space([1]), claim.conclusions[0].args[0]: space([-1])}
    assert decide(claim, space, point).finding is Finding.HOLDS


# Balls see `blur` as a small interval around zero, and `nil` as zero exactly.
@pytest.mark.parametrize(
    ("text", "finding"),
    [
        ("nil >= 0 and nil <= 0 and nil == 0 and nil*e in K and nil*c + w - c - e >= 0*e", "holds"),
        ("nil*e in int K", "fails"),
        ("sqrt(nil) == 0", "holds"),
        ("log(nil) == 0", "undefined"),
        ("nil^(-1/2) == 0", "undefined"),
        ("blur >= 0", "unknown"),
        ("blur*e in int K", "unknown"),
        ("sqrt(blur) >= 0", "unknown"),
        ("abs(blur) >= 0 and 0 <= pos(blur) and 0 <= blur^2 and blur^4*c^0 != -e", "holds"),
        ("0 <= (blur*e)^2 and sqrt(blur^2)^(1/3) >= 0 and norm(blur*e) >= 0", "holds"),
        ("norm2(blur*e) + blur^2 >= 0", "holds"),
        ("blur^3 >= 0", "unknown"),
        ("blur^2 > 0", "unknown"),
        ("blur^2 + blur >= 0", "unknown"),
        ("Q(x)(blur*e) in K", "unknown"),
        ("(blur*I)^2 >= 0", "unknown"),
        ("blur*I + I > 0 and lmin(blur*(L(x)*L(x)) + I) > 0", "holds"),
        ("lmin(blur*L(x)*L(g) + I) > 0", "unknown"),
        ("commute(x, x + blur*c)", "unknown"),
        ("blur >= 0 iff x in K", "unknown"),
        ("x in K iff blur >= 0", "unknown"),
        ("blur != 0", "unknown"),
        ("(e + blur*c, e) in N(abs(blur))", "unknown"),
        ("cond(c) > 0", "undefined"),
        ("lmin((L(sqrt(g)) + L(x))*L(sqrt(g))) > 0", "undefined"),
        ("nt(e, e - c + blur*c) > 0", "unknown"),
        ("nt(sqrt(g), c) > 0", "undefined"),
        ("x + inv(blur)*e == x", "unknown"),
        ("let huge = exp(exp(exp(sqrt(2)*9))) => huge - huge == 1", "unknown"),
        ("w^(-500*r - 1) > 0", "unknown"),
        ("cond(x - e/2) == 5 and cond(w/8) == 4 and 6.85 < cond(g) < 6.86", "holds"),
        ("nt(e, c) == e", "undefined"),
        ("nt(c, e) == e", "undefined"),
        ("c^mu == c", "undefined"),
        ("c^(1/2) == c and n^-1 == n", "holds"),
        ("eig(x, 3) > 0", "undefined"),
        ("eig(x, r - 2) > 0", "undefined"),
        ("eig(x, (r + 1)/2) > 0", "undefined"),
        ("(w/4)^(500*r) > 0 and e^(1/(500*r)) == e", "holds"),
        ("w^(500*r + 1) > 0", "unknown"),
        ("e^(1/(500*r + 1)) == e", "unknown"),
        ("lmax(L(w)^5) == 1024 and lmax(L(w)^2) == 16 and lmin(L(w)^-3) == 1/64", "holds"),
        ("L(c)^0 == I and L(w)^1 == L(w) and 2*L(w) == L(w)*2 and L(w)/2 == L(w/2)", "holds"),
    ],
)
@pytest.mark.usefixtures("balls_alone")
def test_ties_and_the_edges_of_definedness(text, finding):
    joint = ", " if "=>" in text else " => "
    found = decision(f"let blur = sqrt(2)^2 - 2, let nil = 0*sqrt(2){joint}{text}")
    assert found.finding == finding, found.reason


@pytest.mark.parametrize(
    ("text", "finding"),
    [
        ("sqrt(g)^2 != g", "fails"),
        ("sqrt(g)^2 < g", "fails"),
        ("sqrt(g)^2 == g => x == g", "fails"),
        ("sqrt(g)^2 == g iff x in K", "holds"),
        ("sqrt(g)^2 != g + 1e-400*e", "holds"),
        ("sqrt(sqrt(g)^2 - g - 1e-400*e) == e", "undefined"),
        ("inv(sqrt(g)^2 - g) == e", "undefined"),
        ("Q(sqrt(g))(c) in int K", "fails"),
        ("lmin(g) < (3 - sqrt(5))/2", "fails"),
        ("not commute(g, sqrt(g))", "fails"),
        ("rank(Q(sqrt(g))(c)) == 2", "fails"),
        ("exp(log(g)) != g", "unknown"),
    ],
)
def test_algebraic_numbers_settle_ties_between_radicals(text, finding):
    assert decision(text).finding == finding


@pytest.mark.parametrize(
    ("text", "finding"),
    [
        ("n in K or x in K", "holds"),
        ("n in K or c in int K", "fails"),
        ("not (x in K and n in K) and not not x in K", "holds"),
        ("exp(log(g)) == g or n in K", "unknown"),
        ("exp(log(g)) == g or x in K", "holds"),
        ("not exp(log(g)) == g", "unknown"),
        ("x in K or inv(c) == e", "undefined"),
        ("n in K or c in int K => x == g", "a hypothesis fails"),
        ("rank(x) == 2 and rank(c) == 1 and rank(x - x) == 0 and rank(exp(g)) == 2", "holds"),
        ("rank(x - e) == 1 and rank(c + 1e-400*w) == 2 and rank(neg(n)) == 1", "holds"),
        ("rank(exp(log(g)) - g) == 2", "unknown"),
        ("k in 1..r => eig(x, k) == 1 and eig(x, k - 1) == 3", "holds"),
        ("k in 1..r - 1 => x == g", "a hypothesis fails"),
        ("k in 3..4 => x == g", "a hypothesis fails"),
        ("h in 0..r => x == g", "a hypothesis fails"),
        ("k in 1..r => eig(x, k + 1) > 9", "undefined"),
        ("k in 1..r => eig(x, 3/k) > 9", "undefined"),
        ("sum(eig(x, i)^i, i = 1..r) == 4 and prod(eig(w, i) + i, i = 1..r) == 15", "holds"),
        ("sum(eig(x, i), i = 3..r) == 0 and prod(eig(x, i), i = 3..r) == 1", "holds"),
        ("sum(sum(i*j, j = i..3), i = 1..2) == 16 and sum((-1)^i, i = 0..4) == 1", "holds"),
        ("sum(eig(x, i), i = 1..3) > 9", "undefined"),
        ("sum(eig(g, i), i = 1..r) > 3.01", "fails"),
        ("V in subspace => x in V and n - 2*e in V and 2*c - e in perp(V)", "holds"),
        ("V in subspace => c in V", "fails"),
        ("V in subspace => w in perp(V)", "fails"),
        ("V in subspace => x in perp(perp(V))", "holds"),
    ],
)
def test_logic_ranks_indices_and_subspaces(text, finding):
    found = decision(text)
    assert found.finding == finding, found.reason


def test_a_matrix_that_is_no_projector_is_no_subspace():
    claim, space = parse_claim("V in subspace => e in V"), algebra("R2")
    assert decide(claim, space, {claim.variables[0]: L(space([2, 0]))}).finding is Finding.EXCLUDED
    assert decide(claim, space, {claim.variables[0]: L(space([1, 0]))}).finding is Finding.FAILS


def test_the_reason_says_which_sign_was_needed():
    assert "a positive argument" in decision("log(c) == c").reason
    assert "a non-negative argument" in decision("sqrt(n) == n").reason
