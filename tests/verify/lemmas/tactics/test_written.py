"""Written proofs: what a step may use, what a citation must meet, and what is refused as text."""

import pytest

from algebras import InputError
from verify.lemmas.language.files import parse_claims
from verify.lemmas.tactics.written import in_citation_order

NAMES = "G in PD, x + y + z + u + v == v + u + z + y + x, mu + nu == nu + mu"


@pytest.fixture
def follows(prove):
    """Whether a step goes through, where no term but the hypotheses' is taken to be defined."""

    def run(setting, goal):
        hypotheses = ", ".join(filter(None, [NAMES, setting]))
        return prove(f"{hypotheses} => e == e\n proof: have {goal}").complete

    return run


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
def test_citing_and_stepping_must_discharge_definedness(prove, lemma, use):
    assert prove(f"a: {lemma}").complete
    assert not prove(f"a: {lemma}\nb: {use}").complete


@pytest.mark.parametrize(
    "step",
    [
        "lmin(L(x)*L(y)) <= lmin(L(x)*L(y))",
        "L(x)*L(y) - L(x)*L(y) <= (L(x)*L(y))^2",
        "eig(x, 2) == eig(x, 2)",
        "x^mu == x^mu",
        "abs(inv(L(x)*L(y) + I)) == abs(inv(L(x)*L(y) + I))",
    ],
)
def test_a_step_may_not_use_what_may_be_undefined(prove, step):
    assert not prove(f"x + mu*y == x + mu*y\n proof: have {step}").complete


def test_an_unproved_lemma_proves_nothing(prove):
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
def test_malformed_proofs(prove, text, message):
    with pytest.raises(InputError, match=message):
        prove(text)


def test_citation_order_refuses_a_cycle():
    claims = parse_claims("a: x in K\n proof: by b(x)\nb: x in K\n proof: by c(x)\nc: x in K")
    assert [claim.name for claim in in_citation_order(claims)] == ["c", "b", "a"]
    with pytest.raises(InputError, match="circular"):
        in_citation_order(parse_claims("a: x in K\n proof: by b(x)\nb: x in K\n proof: by a(x)"))


def test_a_lemma_must_be_proved_on_all_that_is_asked(prove):
    text = "a: commute(x, y)\nb: commute(x, y^2)\n proof: by a(x, y^2)"
    assert prove(text, "R2+E2").complete
    assert prove(text, "E3").obstacle == "it cites a, which is not proved"


def test_a_let_in_a_proof_does_not_make_its_term_defined(prove):
    assert prove("a: let u = sqrt(x) => x in K\n proof: have u in K").complete
    assert not prove("a: x in K\n proof:\n let u = sqrt(x)\n have u in K").complete


def test_a_lemma_without_variables_takes_no_terms(prove):
    assert prove("a: e in K\nb: e in K\n proof: by a").complete
    with pytest.raises(InputError, match="takes terms for nothing"):
        prove("a: e in K\nb: e in K\n proof: by a(e)")


@pytest.mark.parametrize(
    ("text", "enough", "too_little"),
    [
        ("sqrt(x)", "x in K", "det(x) != 0"),
        ("log(x)", "x in int K", "x in K"),
        ("nt(x, y)", "x, y in int K", "x in int K, y in K"),
        ("nt(x, y)", "x, y in int K", "x in K, y in int K"),
        ("inv(x)", "det(x) != 0", "x in K"),
        ("1/mu", "mu != 0", "mu >= 0"),
        ("abs(1/mu) + sqrt(nu)", "mu != 0, nu >= 0", "nu >= 0"),
        ("inv(Q(x))", "det(x) != 0", "x in K"),
        ("log(Q(x))", "lmin(Q(x)) > 0", "lmin(Q(x)) >= 0"),
        ("inv(Q(x, y))", "lmin(Q(x, y)) > 0", "det(x) != 0, det(y) != 0"),
        ("inv(L(x))", "lmin(L(x)) > 0", "det(x) != 0, lmin(L(x)) >= 0"),
        ("lmin(L(x)*L(y))", "commute(x, y)", "commute(x, z)"),
        ("eig(x, 2)", "let w = eig(x, 2)", "x in int K, eig(x, 1) > 0"),
    ],
)
def test_a_step_must_be_defined(follows, text, enough, too_little):
    assert follows(enough, f"{text} == {text}")
    assert not follows(too_little, f"{text} == {text}")


def test_the_neighbourhood_is_exactly_its_five_conditions(follows):
    floor = "lmin(Q(sqrt(x))(s)) >= (1 - gamma)*inner(x, s)/r"
    parts = ["gamma > 0", "gamma < 1", "x in int K", "s in int K", floor]
    membership = "(x, s) in N(gamma)"
    assert follows(", ".join(parts), membership)
    assert follows(membership, " and ".join(parts))
    assert follows(membership, "inner(x, s)/r == inner(x, s)/r")
    for missing in parts:
        rest = ", ".join(part for part in parts if part != missing)
        assert not follows(rest, membership), missing


@pytest.mark.parametrize(
    ("setting", "goal", "twin_setting", "twin_goal"),
    [
        ("x, y in K", "x + y in K", "x in K", None),
        ("x, y in K", "x + y in K", "y in K", None),
        ("x in int K", "Q(x)(e) in int K", "x in K", None),
        ("x in K, mu >= 0", "mu*x in K", "x in K", None),
        ("", "x*y == y*x", None, "x*y != y*x"),
        ("", "x*y <= y*x", None, "x*y < y*x"),
        ("", "x*y >= y*x", None, "x*y > y*x"),
        ("", "L(x + y) == L(x) + L(y)", None, "L(x + y) == L(x) - L(y)"),
        ("x == y^2", "x in K", "x <= y^2", None),
        ("x == y^2", "x in K", "x != y^2", None),
        ("x == y^2, u == -z, u in K", "x + u in K", "x == y^2, u == -z", None),
        ("x == y^2, u == z^2", "x + u in K", "x == y^2, u == z^3", None),
        ("G == Q(x)", "inv(G)(e) in int K", None, "inv(G)(y^2) in int K"),
        ("x + y == u, x - y == v", "2*x == u + v", None, "2*y == u + v"),
        ("x + y == u", "mu*x == mu*u - mu*y", "x + y <= u", None),
        ("commute(x, y)", "commute(x^2, x*y)", "commute(x, z)", None),
        ("commute(x, y)", "commute(y, x)", "x <= y", None),
        ("commute(x, y)", "commute(x^2, y)", None, "commute(x, y + z)"),
    ],
)
def test_steps_on_elements(follows, setting, goal, twin_setting, twin_goal):
    assert follows(setting, goal)
    assert not follows(twin_setting or setting, twin_goal or goal)


@pytest.mark.parametrize(
    ("setting", "goal", "twin_setting", "twin_goal"),
    [
        ("mu > 1", "mu > 0", "mu >= 0", None),
        ("y in K, mu > 1", "Q(x)(mu*y) in K", "y in K, mu < 1", None),
        ("y in K", "lmin(Q(x)(y)) >= 0", None, "lmin(Q(x)(y)) > 0"),
        ("y in int K, det(x) != 0", "lmin(Q(x)(y)) > 0", "y in int K", None),
        ("x, y in K", "inner(x, y) >= 0", "x in K", None),
        ("", "det(x*y) >= det(y*x)", None, "det(x*y) >= det(x*x)"),
        ("y == x*z", "lmin(x*z) + lmax(x*z) <= 2*lmax(y)", "y <= x*z", None),
        ("", "eiginner(x, y) < eiginner(x, y) + 1", None, "eiginner(x, y) == inner(x, y)"),
    ],
)
def test_steps_on_scalars(follows, setting, goal, twin_setting, twin_goal):
    assert follows(setting, goal)
    assert not follows(twin_setting or setting, twin_goal or goal)


@pytest.mark.parametrize("measure", ["lmin", "lmax", "trace", "det"])
def test_equal_elements_have_equal_measures(follows, measure):
    assert follows(f"x == y, {measure}(x) > 1", f"{measure}(y) > 0")
