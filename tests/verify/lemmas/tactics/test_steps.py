"""What a step shows with no search: a true claim for each method, and a false twin."""

import pytest

GLENNIE = (
    "let a = 2*Q(Q(z)(Q(x)(y)), x*z)(y) - Q(z)(Q(x)(Q(y)(x*z))),"
    " let b = 2*Q(Q(x)(Q(z)(y)), x*z)(y) - Q(x)(Q(z)(Q(y)(x*z)))"
)


@pytest.mark.parametrize(
    ("text", "fact"),
    [
        ("Q(x)(y)^2 == Q(x)(Q(y)(x^2))", "shirshov-cohn"),
        ("Q(x^(1/3))(x^(-2/3)) == e and sqrt(inv(x))*sqrt(x) == e", "spectral-theorem"),
        ("Q(x, inv(x))*Q(x) == L(x^2)", "shirshov-cohn"),
        ("Q(Q(y)(inv(x))) == Q(y)*Q(inv(x))*Q(y)", "macdonald"),
        ("(x + y)*(z - u) == x*z - x*u + y*z - y*u", "macdonald"),
        ("inv(-Q(x)(y)*mu/2) == -2*Q(inv(x))(inv(y))/mu", "quadratic-inverse"),
        ("inv(Q(x))(x) == inv(x)", "quadratic-inverse"),
        ("Q(x)(Q(y, z)(Q(x)(u))) == Q(Q(x)(y), Q(x)(z))(u)", "classification"),
        ("inner((x*y)*z, u)/2 == inner(x*y, z*u)/2", "trace-associative"),
        ("norm(x + y)^2 + norm(x - y)^2 == 2*norm(x)^2 + 2*norm(y)^2", "trace-associative"),
        ("inv(x + y)*(x + y)^2 == x + y", "shirshov-cohn"),
        ("x, y in K, z in int K => Q(u)(x + y) + 2*inv(z) in int K", "convex-cone"),
        ("x^2 >= 2*x - e and abs(x) >= x and pos(x) + pos(-x) == abs(x)", "spectral-theorem"),
        ("x >= e => inv(x) <= e and lmin(Q(x)) >= 1", "peirce"),
        ("x in K iff L(x) >= 0", "peirce"),
        ("commute(x, y), x, y in K => x*y in K and commute(x^2, x*y)", "common-frame"),
        ("G in PD => cond(inv(G)) == cond(G) and G + inv(G) >= 2*I", "spectral-theorem"),
        ("exp(x) >= e + x", "exp-log"),
        ("r*lmin(x) <= trace(x) and eig(x, 1) >= eig(x, r) and dim >= r >= 1", "spectral-theorem"),
        ("x + y == u, x - y == v => 2*x == u + v", "special-algebras"),
        ("x in int K => det(x) > 0", "spectral-theorem"),
    ],
)
def test_what_needs_no_hint(prove, text, fact):
    proof = prove(text)
    assert proof.complete and proof.covers == "every algebra"
    assert fact in proof.facts


# Each is false, in the way that a missing side condition would overlook.
@pytest.mark.parametrize(
    "text",
    [
        *("(x*y)*z == x*(y*z)", "x*(x*y) == x^2*y", "Q(x)(y) == x^2*y", "L(x)*L(y) == L(y)*L(x)"),
        *("sqrt(x^2) == x", "(x^2)^(3/2) == x^3", "sqrt(mu^2) == mu", "(x^(-2))^(1/2) == inv(x)"),
        *("inv(x*y) == inv(x)*inv(y)", "inv(x + y) == inv(x) + inv(y)", "inv(-x) == inv(x)"),
        *("sqrt(Q(x)(y)) == Q(sqrt(x))(sqrt(y))", "sqrt(mu*nu)*e == mu*e", "inv(x/2) == inv(x)/2"),
        *("trace(x*y) == trace(x)*trace(y)", "trace(e) == 1", "trace(x) + 1 == trace(x + e)"),
        *("inner(x*y, x*y) == inner(x^2, y^2)", "norm(x)^3 == inner(x, x)", "r == dim", "r > 1"),
        *("r < 2", "r != 2", "dim > r", "lmin(x) < lmax(x)", "lmin(x) == lmax(x)"),
        *("x, y in K => x*y in K", "y in int K => Q(x)(y) in int K", "x^2 in int K", "x^3 in K"),
        *("x in K => mu*x in K", "x in int K, mu >= 0 => mu*x in int K", "x, y in K => x - y in K"),
        *("x in K => sqrt(x) in int K", "x in K => det(x) > 0", "det(x) > 0 => x in K"),
        *("inv(x) in K", "x^r in K", "x in K => x^2 in int K", "x, y in K => x + y in int K"),
        *("lmin(Q(x)) >= 0", "lmin(x) < 0 < lmax(x) => lmin(Q(x)) < 0", "lmin(-x) == -lmin(x)"),
        *("lmin(mu*x) == mu*lmin(x)", "lmin(e - x) == 1 - lmin(x)", "norm2(x) == lmax(x)"),
        *("lmin(x + y) == lmin(x) + lmin(y)", "x >= y => x^2 >= y^2", "x >= y >= 0 => x^2 >= y^2"),
        *("commute(x, y) => lmin(x + y) == lmin(x) + lmin(y)", "commute(x, y)", "x >= 0 iff x > 0"),
        *("commute(x, y), commute(y, z) => commute(x, z)", "commute(x^2, y) => commute(x, y)"),
        *("commute(x, y) => Q(x, y)(z) == (x*y)*z", "commute(x, y) => L(x)*L(y) == L(x*y)"),
        *("x != 0 => det(x) != 0", "x != 0 => lmax(x) != 0", "x <= y => x < y", "x <= y => y <= x"),
        *("x*y == 0 => x^2*y == 0", "mu*x == 0 => x == 0", "x > 0 => x <= 0 iff x > 0"),
        *("G, H in PD => G*H == H*G", "G in PD => G*L(x) == L(x)*G", "G in PD => G >= I"),
        *("G in PD => G(x^2) in K", "eig(x, 2) == lmin(x)", "min(mu, nu) >= mu", "exp(mu) > 1"),
        *("(x, s) in N(gamma) => commute(x, s)", "x, s in int K => (x, s) in N(1/2)"),
        *("(e, e) in N(gamma)", "x, y in K => inner(x, y) > 0", "abs(mu) == pos(mu)"),
        *("let y = x^r => x in K", "mu == 2 => x^2 in int K", "log(mu) >= mu - 1", "x^2 > 0"),
        f"{GLENNIE} => a == b",
        f"{GLENNIE} => a - b + y == y",
        f"{GLENNIE} => (r - 3)*(a - b) == 0",
        f"{GLENNIE} => inner(a, u) == inner(b, u)",
        f"{GLENNIE} => inner(a, u) <= inner(b, u) + lmin(u^2)*0",
        f"{GLENNIE} => lmin(a) == lmin(b)",
        f"{GLENNIE} => Q(a) == Q(b)",
        f"{GLENNIE.replace('(y)', '(sqrt(y))')} => a == b",
    ],
)
def test_false_claims_are_not_proved(prove, text):
    assert not prove(text).complete


@pytest.mark.parametrize(
    ("text", "holds_on", "fails_on"),
    [
        ("x^2 - trace(x)*x + det(x)*e == 0", "E5", "S3"),
        ("det(2*x) == 8*det(x)", "O3", "S2+R2"),
        ("det(x*y) == det(x)*det(y)", "R3", "S2"),
        ("inv(x)*det(x) == trace(x)*e - x", "H2", "R3"),
        ("sqrt(x)*det(sqrt(x)) == trace(sqrt(x))*x - x^(3/2)", "S2", "S3"),
        ("det(inv(x + y))*det(x + y) == dim - 2", "S2", "R2"),
        ("x, y in K => x*y in K and commute(x, y)", "R3+E2", "E3"),
        ("trace(x) == lmin(x) + lmax(x)", "S2", "S3"),
    ],
)
def test_a_named_algebra_has_its_own_truths(prove, text, holds_on, fails_on):
    assert prove(text, holds_on).complete
    assert not prove(text, fails_on).complete
    assert not prove(text).complete


def test_a_huge_expansion_stops_at_its_budget(prove):
    proof = prove("((x + y + z + u)^20)^2 == ((x + y + z + u)^10 + v - v)^4 + Q(x)(0)")
    assert not proof.complete and "budget" in proof.obstacle


def test_glennie_is_proved_on_special_algebras_alone(prove):
    text = f"{GLENNIE} => a == b"
    assert [prove(text, name).complete for name in ("S4", "Q5+E7", "O3", "R1+O3")] == [1, 1, 0, 0]


@pytest.mark.parametrize(
    ("left", "right", "wrong"),
    [
        ("mu*inner((x*y)*z, u)", "inner(x*y, z*(mu*u))", "inner(x*y, z*u)/mu"),
        ("inner((x*y)*z, u)*mu", "inner(x*y, z*(mu*u))", "inner(x*y, z*u)/mu"),
        ("inner((x*y)*z, u) + r", "inner(x*y, z*u) + trace(e)", "inner(x*y, z*u) + 1"),
        ("-inner((x*y)*z, u) + inner(x*y, z*u)", "0", "1"),
        ("norm(x*y)^2", "inner(x, y*(x*y))", "inner(x^2, y^2)"),
        ("Q(x, z)(y)", "x*(z*y) + z*(x*y) - (x*z)*y", "x*(z*y) + z*(x*y) + (x*z)*y"),
        ("inv(x/mu)", "mu*inv(x)", "inv(x)/mu"),
        ("inv(-3*x)", "-inv(x)/3", "inv(x)/3"),
        ("x^5*x^-2", "x^3", "x^2"),
        ("(x^(1/3))^(3/2)", "sqrt(x)", "x"),
        ("(x + y)^0 + e^(1/2)", "2*e", "e"),
        ("sqrt(x + y)^3*inv(x + y)", "sqrt(x + y)", "x + y"),
    ],
)
def test_identities(prove, left, right, wrong):
    proof = prove(f"{left} == {right}")
    assert proof.complete and not proof.oracles
    assert not prove(f"{left} == {wrong}").complete


@pytest.mark.parametrize(
    ("name", "left", "right", "wrong"),
    [
        ("S2", "det(x/mu)", "det(x)/mu^2", "det(x)/mu"),
        ("S2", "det(-inv(x) - y)*det(x)", "1 + inner(x, y) + det(x)*det(y)", "1 + inner(x, y)"),
        ("S2", "trace(x^-2)*det(x)^2", "inner(x, x)", "trace(x)^2"),
        ("S2", "det(x^(-3/2))*det(x)", "det(x^(-1/2))", "1"),
        ("S2", "det(x^(1/2))*det(x^(1/3))", "det(x^(5/6))", "det(x)"),
        ("E3", "inv(inv(x) + y) - x", "-Q(x)(inv(x + inv(y)))", "Q(x)(inv(x + inv(y)))"),
        ("R3", "det(mu*e) + r*dim", "mu^3 + 9", "mu^3 + 3"),
    ],
)
def test_coordinates(prove, name, left, right, wrong):
    proof = prove(f"{left} == {right}", name)
    assert proof.complete and proof.covers == name
    assert not prove(f"{left} == {wrong}", name).complete


@pytest.mark.parametrize(
    ("setting", "term", "value"),
    [
        ("x == 2*e, y == 3*e", "lmin(Q(x, y))", 6),
        ("lmin(x) == 2, lmax(x) == 3", "lmax(Q(x)(x))", 27),
        ("lmin(x) == 2, lmax(x) == 3", "lmin(Q(x, x^2)(x))", 16),
        ("lmin(x) == 2, lmax(x) == 3", "lmax(inv(L(x))(x^3))", 9),
        ("lmin(x) == 2, lmax(x) == 3", "lmax(nt(x^3, x))", 3),
        ("lmin(x) == 2, lmax(x) == 3", "lmax(Q(x, x^2))", 27),
        ("lmin(x) == 2, lmax(x) == 3", "lmin(L(x)*L(x) - Q(x))", 0),
        ("lmin(x) == 2, lmax(x) == 3", "lmin(L(x) + I)", 3),
        ("lmin(x) == 2, lmax(x) == 3", "lmin(5*e - x)", 2),
        ("lmin(x) == 2, lmax(x) == 3", "lmin(5*e + x)", 7),
        ("lmin(x) == 2, lmax(x) == 3", "lmax(-x - e)", -3),
        ("lmin(x) == 2, lmax(x) == 6", "cond(x)", 3),
        ("lmin(x) == -4, lmax(x) == 3", "norm2(x)", 4),
        ("lmin(x) == -2, lmax(x) == 3", "norm2(x)", 3),
        ("lmin(x) == -2, lmax(x) == 3", "lmin(pos(x)) + eig(x, 1)*eig(x, r)", -6),
        ("lmin(x) == 2, lmax(x) == 3", "lmin(lmax(x^2)*x)", 18),
        ("inner(x, x) == 9", "norm(x)", 3),
        ("trace(x) == 2, r == 3", "trace(2*x + e)", 7),
        ("trace(x) == 2, mu == 3", "trace(mu^2*x)", 18),
        ("mu >= 2, mu <= 2", "max(mu, 1, 3) - min(mu, 5) + abs(-mu) + pos(-mu)", 3),
        ("mu >= 8, mu <= 8", "mu^(2/3) + 16/mu + mu^0 + 2^-1*4", 9),
    ],
)
def test_a_term_has_its_one_value(prove, setting, term, value):
    assert prove(f"{setting} => {term} == {value}").complete
    assert not prove(f"{setting} => {term} != {value}").complete


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("x in K => lmin(x) >= 0", "x in K => lmin(x) > 0"),
        ("lmin(x) > 0 => x in int K", "lmin(x) >= 0 => x in int K"),
        ("lmin(x) > 1 => e < x and x > e", "lmin(x) >= 1 => e < x"),
        ("lmax(x) > 0 => x != 0", "lmax(x) >= 0 => x != 0"),
        ("lmin(x) >= 0, lmax(x) <= 0 => x == 0", "lmin(x) >= 0, lmin(x) <= 0 => x == 0"),
        ("mu > 0 iff 2*mu > 0", "mu > 0 iff mu >= 0"),
        ("r < 2 => r == 1", "r < 3 => r == 1"),
        ("exp(mu) >= 1 + mu and exp(mu) > 0", "exp(mu) > 1 + mu"),
        ("log(mu) <= mu - 1", "log(mu) < mu - 1"),
        ("lmax(x^2/norm2(x)^2) <= 1", "lmax(x^2/norm2(x)^2) < 1"),
        ("eig(x, 2) > 1 => eig(x, 2) > 0", "eig(x, 2) > 1 => eig(y, 2) > 0"),
        ("sqrt(mu) >= 0", "sqrt(mu) > 0"),
        (
            "inner(u + a, v) == 0 => norm(u + a - v) == norm(u + a + v)",
            "norm(u - v) == norm(u + v)",
        ),
        ("x in K, x != 0 => trace(x) > 0", "x != 0 => trace(x) > 0"),
        ("L(x)*L(x) >= Q(x)", "L(x)*L(x) <= Q(x)"),
        ("L(x)*L(x) <= L(x^2)", "L(x)*L(x) >= L(x^2)"),
        ("commute(x, y) => Q(x, y) <= L(x^2 + y^2)/2", "commute(x, y) => Q(x, y) <= L(x*y)"),
    ],
)
def test_relations(prove, true, false):
    assert prove(true).complete and not prove(false).complete
