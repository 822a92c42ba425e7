"""Each side condition of the kernel: a proof that it accepts, and a twin that it must refuse.

A twin is false, or has a step that is undefined somewhere, unless its test says otherwise.
"""

import pytest
from verify.lemmas.kernel.definedness import at_least, consequences, nonsingular, requirement
from verify.lemmas.kernel.free_algebra import FreeAlgebra
from verify.lemmas.kernel.identities import Identities
from verify.lemmas.kernel.kernel import Citation, Kernel
from verify.lemmas.kernel.scope import Budget, OutOfReach, Reason, Scope, because

from algebras import InputError, algebra
from algebras.families.hermitian import Hermitian
from verify.lemmas.hunt.trial import sample_claim
from verify.lemmas.kernel import kernel
from verify.lemmas.language.files import parse_claims
from verify.lemmas.language.lowering import lowered
from verify.lemmas.language.parser import parse_claim
from verify.lemmas.language.terms import ONE, Sort, number, variable
from verify.lemmas.tactics import hints
from verify.lemmas.tactics.prover import Library
from verify.lemmas.tactics.written import in_citation_order, read_steps
from verify.support.verdict import Verdict

X, Y = variable("x", Sort.ELEMENT), variable("y", Sort.ELEMENT)
MU = variable("mu", Sort.SCALAR)


def statement(text):
    return lowered(parse_claim(f"G in PD => {text}").conclusions[0])


def term(text):
    return statement(f"{text} == {text}").args[0]


def kernel_at(setting, name=None, *, solver=True):
    """A kernel that knows the hypotheses, and takes no other term to be defined."""
    claim = parse_claim(", ".join(filter(None, ["G in PD", setting])) + " => e == e")
    return Kernel(claim, Scope(name and algebra(name)), hints, solver=solver)


def follows(setting, goal, *citations, solver=True):
    goals = parse_claim(f"G in PD => {goal}").conclusions
    return kernel_at(setting, solver=solver).step(goals, citations)


def citing(lemma, *arguments):
    claim = parse_claim(lemma)
    binding = dict(zip(claim.variables, map(term, arguments), strict=True))
    return Citation(claim, binding, Reason(("lemma",), frozenset(["fact"]), frozenset(["lemma"])))


def prove(text, name=None):
    claims = parse_claims(text)
    return Library(claims, name and algebra(name)).prove(claims[-1])


# What a claim gives the kernel.


@pytest.mark.parametrize(
    ("accepted", "refused"),
    [
        ("x, y in K => y in K", "x in K => y in K"),
        ("let u = sqrt(x) => x in K", "let u = abs(x) => x in K"),
        ("x in K and sqrt(x) in K", "x in K and pos(x) in K"),
        ("G in PD => lmin(G) > 0", "lmin(L(x)) > 0"),
        ("x^2 in K and y^2 in K", "x^2 in K and y^3 in K"),
        ("0 < mu < 1 => mu < 1", "0 < mu < 1 iff x in K => mu < 1"),
    ],
)
def test_hypotheses_and_definedness_are_known_without_any_method(accepted, refused):
    for text, expected in ((accepted, True), (refused, False)):
        claim = parse_claim(text)
        assert bool(Kernel(claim, Scope(), hints, solver=False).step(claim.conclusions)) is expected


# Definedness.


@pytest.mark.parametrize(
    ("text", "kind", "operands", "known"),
    [
        ("sqrt(x)", "non-negative", ["x"], ["x in K"]),
        ("x^(2/3)", "non-negative", ["x"], ["x in K"]),
        ("mu^(3/2)", "non-negative", ["mu"], ["mu >= 0"]),
        ("sqrt(G)", "non-negative", ["G"], ["lmin(G) >= 0"]),
        ("x^(-1/2)", "positive", ["x"], ["x in int K"]),
        ("log(mu)", "positive", ["mu"], ["mu > 0"]),
        ("cond(G)", "positive", ["G"], ["lmin(G) > 0"]),
        ("nt(x, y)", "positive", ["x", "y"], ["x in int K", "y in int K"]),
        ("x^mu", "positive", ["x"], []),
        ("x^r", "positive", ["x"], []),
        ("inv(x)", "invertible", ["x"], ["det(x) != 0"]),
        ("mu^(-2)", "invertible", ["mu"], ["mu != 0"]),
        ("x/mu", "invertible", ["mu"], ["mu != 0"]),
        ("inv(L(x))", "invertible", ["L(x)"], []),
        ("inv(L(x))(y)", "invertible", ["L(x)"], []),
        ("eig(x, 2)", "unprovable", ["eig(x, 2)"], []),
        ("eig(x, r + 1)", "unprovable", ["eig(x, r + 1)"], []),
        *((f"{f}(G)", "self-adjoint", ["G"], []) for f in ("abs", "pos", "exp", "lmin", "lmax")),
    ],
)
def test_what_a_partial_operation_needs_and_gives(text, kind, operands, known):
    assert requirement(term(text)) == (kind, tuple(map(term, operands)))
    assert consequences(term(text)) == list(map(statement, known))


def test_total_operations_need_nothing_and_give_nothing():
    texts = ("x^0", "x^1", "x^3", "norm(x)", "eig(x, 1)", "eig(x, r)", "abs(x)", "lmin(x)", "x*y")
    for total in (*map(term, texts), statement("x <= y"), statement("G == I")):
        assert requirement(total) == ("invertible", ()) and consequences(total) == []


@pytest.mark.parametrize("order", ["<=", "<", ">=", ">"])
def test_the_order_of_operators_needs_a_self_adjoint_difference(order):
    assert requirement(statement(f"G {order} L(x)")) == ("self-adjoint", (term("G - L(x)"),))


def test_signs_and_invertibility_in_each_sort():
    weak, strict = ([at_least(t, strictly=s) for t in (X, MU, term("G"))] for s in (False, True))
    assert weak == list(map(statement, ["x in K", "mu >= 0", "lmin(G) >= 0"]))
    assert strict == list(map(statement, ["x in int K", "mu > 0", "lmin(G) > 0"]))
    assert [nonsingular(X), nonsingular(MU)] == [statement("det(x) != 0"), statement("mu != 0")]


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
        ("eig(x, 2)", "let u = eig(x, 2)", "x in int K, eig(x, 1) > 0"),
    ],
)
def test_a_step_must_be_defined(text, enough, too_little):
    assert follows(enough, f"{text} == {text}", solver=False)
    assert not follows(too_little, f"{text} == {text}", solver=False)


def test_a_refused_step_leaves_nothing_known_or_defined():
    state = kernel_at("", solver=False)
    assert not state.step([statement("sqrt(x) in K")])
    assert statement("x in K") not in state.known and term("sqrt(x)") not in state.defined


# Citations. Without the solver, each goal here follows from the citation or not at all.


@pytest.mark.parametrize(
    ("lemma", "arguments", "goal", "enough", "too_little"),
    [
        ("x in K => trace(x) >= 0", ["y"], "trace(y) >= 0", "y in K", "x in K"),
        ("x, y in K => inner(x, y) >= 0", ["y", "x"], "inner(y, x) >= 0", "x, y in K", "y in K"),
        ("G in PD => lmax(G) > 0", ["L(x)"], "lmax(L(x)) > 0", "lmin(L(x)) > 0", "lmin(L(x)) >= 0"),
        ("trace(x^mu) > 0", ["x", "2"], "trace(x^2) > 0", "x in int K", "x in K"),
        ("trace(x^2) >= 0", ["y"], "trace(y^2) >= 0", "", None),
        ("let u = sqrt(x) => trace(x) >= 0", ["y"], "trace(y) >= 0", "y in K", ""),
        ("trace(x) >= 0 and sqrt(x) in K", ["y"], "trace(y) >= 0", "y in K", ""),
        ("x == x and r >= 1", ["inv(y)"], "r >= 1", "det(y) != 0", ""),
        ("trace(x) <= trace(x + e)", ["x"], "trace(x) <= trace(x + e)", "", None),
    ],
)
def test_a_citation_must_meet_the_conditions_of_its_lemma(
    lemma, arguments, goal, enough, too_little
):
    citation = citing(lemma, *arguments)
    reason = follows(enough, goal, citation, solver=False)
    assert reason.methods == ("lemma",) and reason.lemmas == {"lemma"} and "fact" in reason.facts
    assert not follows(enough, goal, solver=False)
    assert too_little is None or not follows(too_little, goal, citation, solver=False)


def test_a_citation_may_use_the_one_before_it():
    first, second = citing("trace(x^2) >= 0", "x"), citing("mu >= 0 => mu > -1", "trace(x^2)")
    assert follows("", "trace(x^2) > -1", first, second, solver=False)
    assert not follows("", "trace(x^2) > -1", second, solver=False)


def test_a_step_keeps_its_goals_and_not_what_it_cited():
    state = kernel_at("", solver=False)
    assert state.step([statement("r >= 1")], [citing("r >= 1 and dim >= 1")])
    again = state.step([statement("r >= 1")])
    assert again == Reason((), frozenset(["fact"]), frozenset(["lemma"]))
    assert statement("dim >= 1") not in state.known


def test_a_lemma_must_be_proved_on_all_that_is_asked():
    text = "a: commute(x, y)\nb: commute(x, y^2)\n proof: by a(x, y^2)"
    assert prove(text, "R2+E2").lemmas == ("a",)
    assert prove(text, "E3").obstacle == "it cites a, which is not proved"


# Compound goals.


def test_iff_needs_both_directions_and_keeps_neither_side():
    state = kernel_at("", solver=False)
    assert state.step([statement("x in K iff x in K")])
    assert statement("x in K") not in state.known
    assert not state.step([statement("x in int K iff x in K")])
    assert not state.step([statement("x in K iff x in int K")])


def test_each_direction_of_iff_may_cite_under_its_own_assumption():
    there, back = citing("mu > 0 => 2*mu > 0", "mu"), citing("2*mu > 0 => mu > 0", "mu")
    assert follows("", "mu > 0 iff 2*mu > 0", there, back, solver=False)
    assert not follows("", "mu > 0 iff 2*mu > 0", there, solver=False)


def test_a_chain_under_iff_needs_every_link():
    assert follows("mu < 1", "0 < mu iff 0 < mu < 1", solver=False)
    assert not follows("", "0 < mu iff 0 < mu < 1", solver=False)


def test_the_neighbourhood_is_exactly_its_five_conditions():
    floor = "lmin(Q(sqrt(x))(s)) >= (1 - gamma)*inner(x, s)/r"
    parts = ["gamma > 0", "gamma < 1", "x in int K", "s in int K", floor]
    membership = "(x, s) in N(gamma)"
    assert follows(", ".join(parts), membership, solver=False)
    assert follows(membership, " and ".join(parts), solver=False)
    assert follows(membership, "inner(x, s)/r == inner(x, s)/r", solver=False)
    for missing in parts:
        rest = ", ".join(part for part in parts if part != missing)
        assert not follows(rest, membership, solver=False), missing


# The methods.


@pytest.mark.parametrize(
    ("setting", "goal", "method", "twin_setting", "twin_goal"),
    [
        ("x, y in K", "x + y in K", "cone rules", "x in K", None),
        ("x, y in K", "x + y in K", "cone rules", "y in K", None),
        ("x in int K", "Q(x)(e) in int K", "cone rules", "x in K", None),
        ("x in K, mu >= 0", "mu*x in K", "cone rules", "x in K", None),
        ("", "x*y == y*x", "free algebra", None, "x*y != y*x"),
        ("", "x*y <= y*x", "free algebra", None, "x*y < y*x"),
        ("", "x*y >= y*x", "free algebra", None, "x*y > y*x"),
        ("", "L(x + y) == L(x) + L(y)", "free algebra", None, "L(x + y) == L(x) - L(y)"),
        ("x == y^2", "x in K", "rewriting", "x <= y^2", None),
        ("x == y^2", "x in K", "rewriting", "x != y^2", None),
        ("x == y^2, u == -z, u in K", "x + u in K", "rewriting", "x == y^2, u == -z", None),
        ("x == y^2, u == z^2", "x + u in K", "rewriting", "x == y^2, u == z^3", None),
        ("G == Q(x)", "inv(G)(e) in int K", "rewriting", None, "inv(G)(y^2) in int K"),
        ("x + y == u, x - y == v", "2*x == u + v", "known equations", None, "2*y == u + v"),
        ("x + y == u", "mu*x == mu*u - mu*y", "known equations", "x + y <= u", None),
        ("commute(x, y)", "commute(x^2, x*y)", "common frame", "commute(x, z)", None),
        ("commute(x, y)", "commute(y, x)", "common frame", "x <= y", None),
        ("commute(x, y)", "commute(x^2, y)", "common frame", None, "commute(x, y + z)"),
    ],
)
def test_each_method_without_the_solver(setting, goal, method, twin_setting, twin_goal):
    assert method in follows(setting, goal, solver=False).methods
    assert not follows(twin_setting or setting, twin_goal or goal, solver=False)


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
def test_what_the_solver_is_told(setting, goal, twin_setting, twin_goal):
    assert follows(setting, goal) and not follows(setting, goal, solver=False)
    assert not follows(twin_setting or setting, twin_goal or goal)


@pytest.mark.parametrize("measure", ["lmin", "lmax", "trace", "det"])
def test_equal_elements_have_equal_measures(measure):
    assert follows(f"x == y, {measure}(x) > 1", f"{measure}(y) > 0")


def test_only_an_associative_algebra_makes_everything_commute():
    goal = [statement("commute(x, y)")]
    commuting = [bool(kernel_at("", n, solver=False).step(goal)) for n in ("R3", "E2", "E3", None)]
    assert commuting == [True, True, False, False]


def test_rewriting_leaves_exponents_and_indices_alone():
    state = kernel_at("2 == mu", solver=False)
    goal = statement("trace(x^2) >= eig(x, 2)")
    assert state._rewritten(goal, [statement("2 == mu")])[0] is goal


def test_the_solver_has_a_budget_for_each_goal_and_citation(monkeypatch):
    monkeypatch.setattr(kernel, "SOLVER_CALLS_PER_STEP", 1)
    state = kernel_at("mu > 2")
    assert state.step([statement("mu > 1"), statement("mu > 0")])
    assert state.step([statement("mu > -2")], [citing("mu > -1 => mu > -3", "mu")])
    assert not state.step([statement("sqrt(mu + 7) > 0")])  # True, but it takes two calls.


def test_von_neumanns_inequality_is_tested_and_not_proved():
    claim = parse_claim("inner(x, y) <= eiginner(x, y)")
    assert not Library([claim]).prove(claim).complete
    assert sample_claim(claim, samples=2).verdict is Verdict.TESTED


# Hints are checked, so wrong ones prove nothing.


@pytest.mark.parametrize(("square", "accepted"), [("y*y", True), ("x*y", False)])
def test_a_rule_must_conclude_the_goal(monkeypatch, square, accepted):
    monkeypatch.setattr(hints, "rules_for", lambda _: [("fact", parse_claim("x*x in K"), {X: Y})])
    assert bool(follows("", f"{square} in K", solver=False)) is accepted


@pytest.mark.parametrize(
    ("setting", "factor", "accepted"),
    [("mu != 0, ", "1/mu", True), ("", "1/mu", False), ("mu != 0, ", "2/mu", False)],
)
def test_a_multiplier_must_be_right_and_defined(monkeypatch, setting, factor, accepted):
    monkeypatch.setattr(hints, "multipliers", lambda _, zeros, __: [(term(factor), zeros[0])])
    assert bool(follows(f"{setting}mu*x == mu*y", "x == y", solver=False)) is accepted


def test_lookalikes_must_be_equal(monkeypatch):
    monkeypatch.setattr(hints, "lookalikes", lambda *_: [(X, Y)])
    assert not follows("", "det(x) == det(y)")


@pytest.mark.parametrize(
    ("bound", "accepted"), [("det(x) >= 0", True), ("det(x) >= 0 and sqrt(x) in K", False)]
)
def test_a_bound_with_a_partial_term_is_not_used(monkeypatch, bound, accepted):
    monkeypatch.setattr(hints, "bounds_for", lambda _: [("fact", parse_claim(bound), {})])
    assert bool(follows("", "det(x) >= 0")) is accepted


# The hints themselves.


def test_matching_respects_sorts_numbers_and_repeated_variables():
    assert hints.match(term("mu*x"), term("2*(x + y)")) == {MU: number(2), X: term("x + y")}
    assert hints.match(term("x*x"), term("y*y")) == {X: Y}
    assert hints.match(ONE, ONE) == {}
    misfits = [("x*x", "x*y"), ("mu*x", "y*x"), ("x^2", "x^3"), ("x + y", "x - y")]
    for pattern, text in [*misfits, ("Q(x)", "Q(x, y)"), ("lmin(x)", "lmin(G)")]:
        assert hints.match(term(pattern), term(text)) is None


def test_the_rules_and_bounds_that_are_offered():
    ((fact, rule, binding),) = hints.rules_for(statement("x*inv(L(x))(y) == y"))
    assert fact == "peirce" and binding == dict(zip(rule.variables, (X, Y), strict=True))
    for text in ("y + e in K", "y + e in int K", "lmin(y + e) > 0"):
        ((fact, bound, binding),) = hints.bounds_for([statement(text)])
        assert (fact, str(bound.conclusions[0].args[0])) == ("convex-cone", "lmin(x + y)")
        assert binding == {X: Y, Y: term("e")}
    assert not list(hints.bounds_for([statement("lmin(G + I) > 0")]))


@pytest.mark.parametrize(
    ("text", "elements"),
    [
        *((f"{f}(x) > 0", ["x"]) for f in ("lmin", "lmax", "norm2", "cond", "det")),
        *((f"x in {cone}", ["x"]) for cone in ("K", "int K")),
        *((f"x {order} y", ["y - x"]) for order in ("<=", "<")),
        *((f"x {order} y", ["x - y"]) for order in (">=", ">")),
        ("lmin(x) < lmax(x) + trace(y) + lmin(G)", ["x"]),
        ("G <= I", []),
    ],
)
def test_measured_elements(text, elements):
    assert hints.measured_elements([statement(text)]) == list(map(term, elements))


def test_lookalikes_skip_what_is_too_large():
    elements = [term("(x + y)^16"), term("x*y"), term("x*x"), term("y*x")]
    pairs = hints.lookalikes(elements, FreeAlgebra(Budget(200)))
    assert list(pairs) == [(term("x*y"), term("y*x"))]


@pytest.mark.parametrize(
    ("target", "zeros", "found"),
    [
        ("x", ["2*x + 2*y", "3*x - 3*y"], True),
        ("mu^2*x - mu^2*nu*y", ["x - nu*y"], True),
        ("x - z", ["x - y", "2*x - 2*y", "y - z"], True),
        ("x + mu*y", ["mu*y + x"], True),
        ("x + mu*x + y", ["x + mu*x + y"], True),
        ("x", ["mu*x"], False),
        ("x", ["x + mu*x"], False),
        ("x + z", ["x - y"], False),
        ("x - x", ["y"], False),
        ("(x + y)^40", ["x"], False),
    ],
)
def test_multipliers(target, zeros, found):
    parts = hints.multipliers(term(target), list(map(term, zeros)), FreeAlgebra(Budget(2000)))
    assert (parts is not None) is found
    if found:
        rest = sum((-factor * zero for factor, zero in parts), term(target))
        assert Identities(Scope()).vanishes(rest)


# What a proof says that it rests on.


@pytest.mark.parametrize(
    ("setting", "goal", "facts"),
    [
        ("", "mu + 1 == 1 + mu", ""),
        ("mu > 1", "mu > 0", "real-arithmetic"),
        ("x >= e", "lmin(x) >= 1", "real-arithmetic spectral-theorem"),
        ("x, y in K", "x + y^2 in K", "convex-cone spectral-theorem"),
        ("x, y in K", "sqrt(x + y) in K", "convex-cone spectral-theorem"),
        ("", "commute(x, x^2)", "common-frame peirce"),
        ("", "lmin(L(x)) == lmin(L(x))", "common-frame peirce trace-associative"),
        ("det(x) != 0", "inv(Q(x))(y^2) in K", "quadratic-cone quadratic-inverse spectral-theorem"),
        ("", "(Q(x)^2 + Q(x)^0)(y)^2 in K", "spectral-theorem"),
        ("let u = inv(Q(x)(y))", "inv(Q(x)(y))^2 in K", "spectral-theorem"),
        ("let u = inv(L(x))(y)", "inv(L(x))(y)^2 in K", "spectral-theorem"),
        ("G == Q(x), y in K", "inv(G)(y) in K", "quadratic-cone quadratic-inverse"),
    ],
)
def test_the_facts_that_are_listed(setting, goal, facts):
    state = kernel_at(f"let v = inv(G), {setting}" if "G" in setting else setting)
    assert state.step(parse_claim(f"G in PD => {goal}").conclusions).facts == set(facts.split())


def test_a_lemma_is_listed_where_it_only_shows_a_term_to_be_defined():
    goal = "lmin(L(x)*L(y)) == lmin(L(x)*L(y))"
    assert follows("x == y", goal, citing("x == y => commute(x, y)", "x", "y")).lemmas == {"lemma"}


def test_inverting_q_is_listed_wherever_it_happens():
    through_lemma = citing("G in PD => trace(inv(G)(e)^2) >= 0", "Q(x)")
    assert "quadratic-inverse" in through_lemma.grounds.facts
    assert "quadratic-inverse" in prove("a: inv(Q(x))(y) == u => u + e == u + e").facts
    assert "quadratic-inverse" in kernel_at("det(x) != 0")._define(term("inv(Q(x))")).facts


@pytest.mark.parametrize(
    ("known", "goal"),
    [
        ("x in K", "x + x in K"),
        ("x == y^2", "x in K"),
        ("x + y == u", "x == u - y"),
        ("commute(x, y)", "commute(x^2, y)"),
        ("commute(x, y)", "L(x)*L(y) == L(y)*L(x)"),
        ("mu > 1", "mu > 0"),
        ("x == y", "det(x) - det(y) < 1"),
    ],
)
def test_what_a_known_relation_rests_on_is_passed_on(known, goal):
    state = Kernel(parse_claim(f"{known} and {goal}"), Scope(), hints)
    assert state.step([statement(known)], [citing(known, *parse_claim(known).types)])
    reason = state.step([statement(goal)])
    assert reason.lemmas == {"lemma"} and "fact" in reason.facts


def test_what_definedness_rests_on_is_passed_on():
    state = kernel_at("", solver=False)
    assert state.step([statement("r != 0")], [citing("r != 0")])
    assert state.step([statement("1/r == 1/r")]).lemmas == {"lemma"}
    assert state.step([statement("commute(x, x^2)")]).lemmas == set()


# Certificates.

LEMMA = parse_claim("y in K, mu > 0 => mu*y + x^2 in K")


def steps_of(certificate):
    (claim,) = parse_claims(f"a: let w = x + y => w in K and x in K\n proof:\n {certificate}")
    return claim, read_steps(claim, lambda name: LEMMA if name == "lemma" else f"no {name} here")


def test_the_last_step_is_always_the_claim_itself():
    claim, (only,) = steps_of("let u = y")
    assert (only.goals, only.references, only.names) == (claim.conclusions, (), {X + Y: "w"})
    assert read_steps(LEMMA, str)[0].goals == LEMMA.conclusions
    assert not prove("a: x in K\n proof: have x^2 in K").complete


def test_steps_hold_their_goals_names_and_arguments():
    claim, (first, second, last) = steps_of(
        "let u = x*y\n let v = x*y\n let z = x\n have u in K, v == z by lemma(x, 2, y)\n"
        " have w in K\n by lemma(0, 1/2, w), lemma(e, 0, e)"
    )
    assert first.goals == (statement("x*y in K"), statement("x*y == x"))
    assert first.names == {X + Y: "w", X * Y: "u"}
    (reference,) = first.references
    assert (reference.name, reference.claim) == ("lemma", LEMMA)
    assert reference.binding == {Y: X, MU: number(2), X: Y}
    assert second.references == () and last.goals == claim.conclusions
    assert [r.binding[Y] for r in last.references] == [term("0*e"), term("e")]


def test_a_let_in_a_certificate_does_not_make_its_term_defined():
    assert prove("a: let u = sqrt(x) => x in K\n proof: have u in K").complete
    assert not prove("a: x in K\n proof:\n let u = sqrt(x)\n have u in K").complete


@pytest.mark.parametrize(
    ("certificate", "message"),
    [
        ("by other(x)", "line 3, column 5.*no other here"),
        ("by lemma(x, 1)", "line 3, column 5.*lemma takes terms for y, mu, x, in that order"),
        ("by lemma(x, 1, x, x)", "takes terms for y, mu, x"),
        ("by lemma(x, x, x)", "line 3, column 14.*mu of lemma takes a scalar"),
        ("by lemma(x, mu, x)", "mu is not a name of this claim"),
        ("let x = y", "x is already in use"),
        ("let w = y", "w is already in use"),
        ("have x in K\n have u in K", "line 4.*u is not a name"),
        ("by lemma(x, 1, x)\n have x in K", "line 4.*ends the proof"),
    ],
)
def test_a_certificate_that_is_refused_as_text(certificate, message):
    with pytest.raises(InputError, match=message):
        steps_of(certificate)


def test_a_lemma_without_variables_takes_no_terms():
    assert prove("a: e in K\nb: e in K\n proof: by a").lemmas == ("a",)
    with pytest.raises(InputError, match="takes terms for nothing"):
        prove("a: e in K\nb: e in K\n proof: by a(e)")


def test_citation_order_sees_every_step_and_passes_over_facts():
    text = "a: x in K\n proof:\n have x in K by b(x), self-dual(x, x)\n by c(x)\n"
    claims = parse_claims(text + "b: x in K\n proof: by c(x)\nc: x in K")
    assert [claim.name for claim in in_citation_order(claims)] == ["c", "b", "a"]
    with pytest.raises(InputError, match=r"circular citation: (a <- b <- a|b <- a <- b)"):
        in_citation_order(parse_claims(text + "b: x in K\n proof: by a(x)"))


# Scopes, reasons and budgets.


class Octonions(Hermitian):
    """The Albert algebra, as a family of another class."""

    decompose = None


@pytest.mark.parametrize(
    ("scope", "words", "albert"),
    [
        (Scope(), "every algebra", True),
        (Scope(special=True), "every algebra with no Albert summand", False),
        *((Scope(algebra(name)), name, True) for name in ("O3", "R1+O3")),
        *((Scope(algebra(name)), name, False) for name in ("Q3", "E27", "R27", "E26+R1")),
        (Scope(Octonions(3, 8)), "O3", True),
    ],
)
def test_scopes(scope, words, albert):
    assert (str(scope), scope.includes_albert) == (words, albert)


def test_reasons_add_up_without_repeats():
    first = Reason(("b", "a"), frozenset(["f", "g"]), frozenset(["l", "m"]))
    total = first + Reason(("a", "c"), frozenset(["g", "h"]), frozenset(["m", "n"]))
    assert total == Reason(("b", "a", "c"), frozenset("fgh"), frozenset("lmn"))
    assert total.grounds == Reason((), frozenset("fgh"), frozenset("lmn"))
    assert (because("m", "f"), because("")) == (Reason(("m",), frozenset("f")), Reason())


def test_a_budget_can_be_spent_exactly_and_not_overdrawn():
    budget = Budget(5)
    budget.spend(2)
    with pytest.raises(OutOfReach, match="budget is spent"):
        budget.spend(4)
    budget.spend(3)
    assert budget.units == 0
