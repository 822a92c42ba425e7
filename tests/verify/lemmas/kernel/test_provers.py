import re

import pytest

from algebras import InputError, algebra
from verify.lemmas.language.files import parse_claims, read_claims
from verify.lemmas.tactics.prover import Library
from verify.lemmas.tactics.written import in_citation_order

GLENNIE = (
    "let a = 2*Q(Q(z)(Q(x)(y)), x*z)(y) - Q(z)(Q(x)(Q(y)(x*z))),"
    " let b = 2*Q(Q(x)(Q(z)(y)), x*z)(y) - Q(x)(Q(z)(Q(y)(x*z)))"
)


def prove(text, name=None):
    claims = parse_claims(text if re.match(r"[\w.-]+:", text) else f"claim: {text}")
    return Library(claims, name and algebra(name)).prove(claims[-1])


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
        ("inner((x*y)*z, u)/2 == inner(x*y, z*u)/2", "classification"),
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
def test_what_needs_no_certificate(text, fact):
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
def test_false_claims_are_not_proved(text):
    assert not prove(text).complete


def test_glennie_is_proved_on_special_algebras_alone():
    text = f"{GLENNIE} => a == b"
    assert prove(text).covers == "every algebra with no Albert summand"
    assert [prove(text, name).complete for name in ("S4", "Q5+E7", "O3", "R1+O3")] == [1, 1, 0, 0]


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
def test_a_named_algebra_has_its_own_truths(text, holds_on, fails_on):
    assert prove(text, holds_on).complete
    assert not prove(text, fails_on).complete
    assert not prove(text).complete


def test_a_huge_expansion_stops_at_its_budget():
    proof = prove("((x + y + z + u)^20)^2 == ((x + y + z + u)^10 + v - v)^4 + Q(x)(0)")
    assert not proof.complete and "budget" in proof.obstacle


@pytest.mark.parametrize(
    ("lemma", "use"),
    [
        ("lmin(sqrt(x)^2) >= 0", "y in K\n proof: by a(y)"),
        ("let u = sqrt(x) => x in K", "y in K\n proof: by a(y)"),
        ("let u = inv(x) => det(x) != 0", "det(y) != 0\n proof: by a(y)"),
        ("let u = 1/mu => mu != 0", "nu != 0\n proof: by a(nu)"),
        ("let u = log(mu) => mu > 0", "nu >= 0 => nu > 0\n proof: by a(nu)"),
        ("let u = nt(x, s) => s in int K", "y in K => y in int K\n proof: by a(e, y)"),
        ("let u = cond(x) => x in int K", "y in K => y in int K\n proof: by a(y)"),
        ("x in int K => x^mu in int K", "y^2 in int K\n proof: by a(y, 2)"),
        ("G in PD => lmin(G) > 0", "lmin(y) > 0\n proof: by a(L(y))"),
        ("x in K => trace(x) >= 0", "trace(y) >= 0\n proof: by a(y)"),
        ("x^2 in K", "y in K\n proof: by a(sqrt(y))"),
        ("x == x", "y in K\n proof: have sqrt(y) in K"),
        ("x == x", "det(y) != 0\n proof: have inv(y) == inv(y)"),
        ("x == x", "det(y) != 0\n proof: have y*inv(L(y))(e) == e"),
        ("x == x", "det(y) != 0\n proof: have inv(Q(y)) == inv(Q(y))"),
        ("x == x", "nu != 0\n proof: have nu/nu == 1"),
        ("x == x", "y in K\n proof: have y in K iff y in K"),
    ],
)
def test_citing_and_stepping_must_discharge_definedness(lemma, use):
    assert prove(f"a: {lemma}").complete
    assert not prove(f"a: {lemma}\nb: {use}").complete


@pytest.mark.parametrize(
    "step",
    [
        "lmin(L(x)*L(y)) <= lmin(L(x)*L(y))",
        "L(x)*L(y) <= L(x)*L(y) + I",
        "eig(x, 2) == eig(x, 2)",
        "x^mu == x^mu",
        "abs(inv(L(x)*L(y) + I)) == abs(inv(L(x)*L(y) + I))",
    ],
)
def test_a_step_may_not_use_what_may_be_undefined(step):
    assert not prove(f"x + mu*y == x + mu*y\n proof: have {step}").complete


def test_a_certificate_chains_lemmas_and_reports_them():
    proof = prove(
        "squares: inner(x, x) >= 0\n"
        "polar: 2*inner(x, y) <= inner(x, x) + inner(y, y)\n proof: by squares(x - y)"
    )
    assert proof.complete and proof.lemmas == ("squares",) and "cauchy-schwarz" in proof.facts


def test_an_unproved_lemma_proves_nothing():
    proof = prove("a: x in K\nb: y in K\n proof: by a(y)")
    assert not proof.complete and "cites a, which is not proved" in proof.obstacle


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: x in K\n proof: by a(x)", "line 2.*circular"),
        ("a: x in K\n proof: by b(x)\nb: x in K\n proof: by a(x)", "circular"),
        ("a: x in K\n proof: by magic(x)", "neither an earlier claim"),
        ("a: x in K\n proof: by self-dual(x)", "takes terms for y, x"),
        ("a: x in K\n proof: by self-dual(x, 1)", "takes an element"),
        ("a: x in K\n proof: have y in K", "not a name of this claim"),
        ("a: x in K\n proof: have t in R", "declaration"),
        ("a: x in K\n proof:\n by self-dual(x, x)\n have x in K", "ends the proof"),
    ],
)
def test_malformed_certificates(text, message):
    with pytest.raises(InputError, match=message):
        prove(text)


def test_citation_order_refuses_a_cycle():
    claims = parse_claims("a: x in K\n proof: by b(x)\nb: x in K\n proof: by c(x)\nc: x in K")
    assert [claim.name for claim in in_citation_order(claims)] == ["c", "b", "a"]
    with pytest.raises(InputError, match="circular"):
        in_citation_order(parse_claims("a: x in K\n proof: by b(x)\nb: x in K\n proof: by a(x)"))


def test_the_outside_claims(shared):
    true, false = (read_claims(shared / "claims" / f"{name}.claims") for name in ("true", "false"))
    everywhere = {claim.name for claim in true if Library(true).prove(claim).complete}
    assert {"jordan", "associative-trace", "fundamental", "polarised"} <= everywhere
    assert "quadratic-keeps-cone" in everywhere
    on_s3 = {claim.name for claim in true if Library(true, algebra("S3")).prove(claim).complete}
    assert {"det-quadratic", "hua"} <= on_s3
    assert not any(Library(false).prove(claim).complete for claim in false)
