"""Each operation of each route: a claim that needs it, and a false one that a slip would prove."""

import pytest
import z3
from verify.lemmas.kernel.frames import Frames
from verify.lemmas.kernel.free_algebra import FreeAlgebra, trace_transfers, transfers
from verify.lemmas.kernel.letters import Lettering
from verify.lemmas.kernel.scope import Budget, OutOfReach

from algebras import InputError, algebra
from verify.lemmas.kernel import coordinates
from verify.lemmas.kernel.coordinates import vanishes_on
from verify.lemmas.language.files import parse_claims
from verify.lemmas.language.lowering import lowered
from verify.lemmas.language.parser import parse_claim
from verify.lemmas.tactics.prover import Library


def prove(text, name=None):
    claim = parse_claim(text)
    return Library([claim], name and algebra(name)).prove(claim)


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
def test_identities(left, right, wrong):
    proof = prove(f"{left} == {right}")
    assert proof.complete and "real-arithmetic" not in proof.facts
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
def test_coordinates(name, left, right, wrong):
    proof = prove(f"{left} == {right}", name)
    assert proof.complete and f"coordinates on {name}" in proof.steps[0].method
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
def test_the_solver_finds_the_one_value(setting, term, value):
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
        ("L(x)*L(x) >= Q(x)", "L(x)*L(x) <= Q(x)"),
        ("L(x)*L(x) <= L(x^2)", "L(x)*L(x) >= L(x^2)"),
        ("commute(x, y) => Q(x, y) <= L(x^2 + y^2)/2", "commute(x, y) => Q(x, y) <= L(x*y)"),
    ],
)
def test_relations(true, false):
    assert prove(true).complete and not prove(false).complete


@pytest.mark.parametrize(
    ("operator", "seen"),
    [
        ("Q(x)*Q(y)*Q(x)", True),
        ("2*L(x)*L(x) + inv(G) - Q(x, y)", True),
        ("G*G*G", True),
        ("Q(x)*Q(y)", False),
        ("Q(x)*Q(y)*Q(z)", False),
        ("Q(x)*(Q(y)*G)*Q(x)", False),
        ("Q(x)*Q(y) + G", False),
        ("G*L(x)", False),
    ],
)
def test_self_adjointness(operator, seen):
    term = parse_claim(f"G in PD => {operator} == I").conclusions[0].args[0]
    assert Frames([], associative=False).self_adjoint(term) is seen


def test_an_identity_out_of_reach_is_proved_on_small_algebras_and_says_so():
    proof = prove("det(Q(x)(y)) == det(x)^2*det(y)")
    assert (proof.complete, proof.covers) == (False, "S2, E4, S3")
    assert prove("x^2 == trace(x)*x - det(x)*e").covers == "S2, E4"
    assert prove("det(Q(x)(y)) >= det(x)^2*det(y)").covers == ""
    assert prove("det(Q(x)(y)) == det(x)*det(y)").covers == ""
    assert "no prover" in prove("det(Q(x)(y)) == det(x)*det(y)").obstacle


def test_a_claim_from_outside_may_cite_the_library_and_not_itself():
    lemma, use = parse_claims("a: x^2 in K\nb: y^2 in K\n  proof:\n  by a(y)")
    assert Library([lemma]).prove(use).lemmas == ("a",)
    with pytest.raises(InputError):
        Library([]).prove(parse_claims("a: y in K\n  proof:\n  by a(y)")[0])


@pytest.mark.parametrize(
    ("text", "facts"),
    [
        ("mu + nu == nu + mu", ()),
        ("x*y == y*x", ("special-algebras", "shirshov-cohn")),
        ("x^2*inv(x) == x", ("special-algebras", "shirshov-cohn", "spectral-theorem")),
        ("sqrt(x)^2 == x", ("special-algebras", "shirshov-cohn", "spectral-theorem")),
        ("Q(x)(e)^1 == x^2", ("special-algebras", "shirshov-cohn")),
    ],
)
def test_no_fact_is_missing_and_none_is_idle(text, facts):
    assert prove(text).facts == facts


def lettered(text, **options):
    return Lettering(**options)(lowered(parse_claim(f"{text} == 0").conclusions[0].args[0]))


@pytest.mark.parametrize(
    ("text", "theorem", "traces"),
    [
        ("mu*nu*sqrt(x)*inv(y)", "shirshov-cohn", True),
        ("(sqrt(x)*inv(y))*z", "macdonald", True),
        ("(x^2*y^2)*z + (x*y^2)*z^2", "macdonald", True),
        ("sqrt(mu)*(x*y) + z*u", "macdonald", True),
        ("(sqrt(x)*y)*z + (x*y^2)*z^2", None, True),
        ("sqrt(x)*y + z*u", None, True),
        ("(x^2*y^2)*z^2", None, False),
        ("(x^2*y^2)*inv(z)", None, False),
        ("((x^2*y^2)*z)*z", None, False),
        ("(x*y)*(z*u)", None, False),
    ],
)
def test_which_theorem_reaches_the_albert_algebra(text, theorem, traces):
    assert (transfers(lettered(text)), trace_transfers(lettered(text))) == (theorem, traces)


def test_a_trace_in_three_letters_needs_no_coordinates():
    proof = prove("inner(x*y, z) == inner(x, y*z)")
    assert "shirshov-cohn" in proof.facts and "classification" not in proof.facts


def spent(work):
    budget = Budget(10**9)
    work(budget)
    return 10**9 - budget.units


def test_budgets_count_terms_so_that_every_machine_stops_alike():
    # On R1, each of the two passes adds 1 + 1 terms, and multiplies 1·1 with 30 for the call.
    twice = lettered("x*y - y*x")
    assert spent(lambda budget: vanishes_on(algebra("R1"), twice, budget)) == 2 * (2 + 4 * 31)
    # A coefficient of over 256 bits doubles the charge for its product.
    small, large = (lettered(f"{n}*x - x*{n}") for n in (3, 2**300))
    costs = [spent(lambda b, t=t: vanishes_on(algebra("R1"), t, b)) for t in (small, large)]
    assert costs[1] - costs[0] == 2 * 2 * 31
    product = lettered("(x + y)*(z + u + v)")
    assert spent(lambda budget: FreeAlgebra(budget).expand(product)) == 2 * 3
    assert spent(lambda budget: FreeAlgebra(budget).trace(product)) == 2 * 3 + 12 * 2


def test_coordinates_refuse_what_would_not_fit(monkeypatch):
    def attempt(name, text):
        return vanishes_on(algebra(name), lettered(text), Budget(10**9))

    assert attempt("R30", "x - x") and attempt("E598", "x*0 + y*0")
    for name, text in (("R31", "x - x"), ("E599", "x*0 + y*0")):
        with pytest.raises(OutOfReach, match="too large"):
            attempt(name, text)
    monkeypatch.setattr(coordinates, "_MAX_PRODUCT_BYTES", 100)
    with pytest.raises(OutOfReach, match="memory"):
        attempt("S2", "x*y - y*x")
    assert "budget" in prove("det(x^2) == det(x)^2", "S2").obstacle


def test_the_solver_leaves_out_what_is_too_large_for_it():
    assert prove("mu > 1e3000 => mu > 1").complete
    assert not prove("mu > 1e3100 => mu > 1").complete
    assert prove("mu > 1, nu > 1e3100 => mu^12 > 0").complete
    assert not prove("mu > 1 => mu^13 > 1").complete


def test_a_cited_fact_proves_a_step_and_is_listed():
    (claim,) = parse_claims(
        "a: inner(x, y) <= norm(x)*norm(y)\n  proof:\n  by cauchy-schwarz(x, y)"
    )
    proof = Library([claim]).prove(claim)
    assert proof.complete and "cauchy-schwarz" in proof.facts and proof.lemmas == ()


def test_where_linearisation_gives_up_decomposition_decides(monkeypatch):
    undecided = lambda ctx: z3.Tactic("skip", ctx).solver()  # noqa: E731
    monkeypatch.setattr(z3, "SimpleSolver", undecided)
    monkeypatch.setattr(z3.Solver, "assert_and_track", lambda solver, part, _: solver.add(part))
    assert prove("mu^2 + nu^2 >= 2*mu*nu").complete
    assert not prove("mu^2 + nu^2 >= 3*mu*nu").complete
