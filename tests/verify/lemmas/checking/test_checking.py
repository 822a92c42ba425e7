"""Which verdict `check` gives, and on what grounds."""

import pytest

from algebras import InputError
from verify import Verdict, check
from verify.lemmas.tactics.prover import Library
from verify.lemmas.tactics.result import Proof


def result(text, space=None, **options):
    return check(text, space, **options).results[0]


def test_a_tested_claim_covers_every_family_and_a_direct_sum():
    found = result("trace(exp(x + y)) <= inner(exp(x), exp(y))", digits=30, effort=0)
    assert found.verdict is Verdict.TESTED and found.trial.digits == 30
    covered = {part.algebra for part in found.trial.coverage if part.valid}
    assert {name[0] for name in covered} == set("RESHQO") and any("+" in name for name in covered)
    assert found.trial.margin >= 0


def test_an_algebra_narrows_the_claim_and_holds_its_witness():
    assert result("(x*y)*z == x*(y*z)", "R3").verdict is Verdict.PROVED
    assert result("(x*y)*z == x*(y*z)", "H3").witness.algebra.name == "H3"


@pytest.mark.parametrize(
    "text", ["x in int K, -x in K => x == e", "inv(x - x) == inv(x - x)", "log(-norm(x)) > 0"]
)
def test_a_claim_that_speaks_of_no_point_is_undecided(text):
    assert result(text, "R2").verdict is Verdict.UNDECIDED


@pytest.mark.parametrize(
    ("text", "narrowed"),
    [
        ("x, y in K => Q(x)*Q(y) >= 0", True),
        ("lmin(L(x)*L(y)) <= lmax(L(x)*L(y))", True),
        ("x, y in K, commute(x, y) => Q(x)*Q(y) >= 0", False),
        ("L(x)*L(y) + L(y)*L(x) <= L(x)^2 + L(y)^2", False),
    ],
)
def test_a_claim_that_is_silent_where_operators_do_not_commute_says_so(text, narrowed):
    found = result(text, "S2")
    assert found.verdict in (Verdict.TESTED, Verdict.PROVED)
    assert ("not self-adjoint" in found.reason) == narrowed


@pytest.mark.parametrize(
    "text", ["alpha <= 1e40", "x in int K => log(det(x)) <= 100*r", "log(alpha) >= -200"]
)
def test_a_claim_that_fails_only_at_a_vast_scale_is_refuted(text):
    assert result(text).verdict is Verdict.REFUTED


def test_a_large_witness_stays_round():
    (alpha,) = result("alpha > 0 => alpha <= 1e9").witness.to_json()["values"].values()
    assert len(alpha.partition("e")[0].rstrip("0")) <= 2


def test_hypotheses_without_a_rational_point_allow_a_proof_and_a_witness():
    assert result("alpha^2 == 2 => alpha <= 1.5").verdict is Verdict.PROVED
    refuted = result("alpha^2 == 2 => alpha <= 1.4")
    assert refuted.witness.to_json()["values"] == {"alpha": "sqrt(2)"}


def test_rounding_never_refutes_a_true_equality():
    text = "x in int K => exp(log(x)) + 1e15*y - 1e15*y == inv(inv(sqrt(x)^2))"
    assert result(text, "S2", digits=10).verdict in (Verdict.TESTED, Verdict.PROVED)


def test_a_claim_too_big_to_expand_is_tested():
    text = "let a = (x + y + z + u + v)^12 => Q(Q(a)(x))(w) == Q(a)(Q(x)(Q(a)(w)))"
    found = result(text, "O3")
    assert found.verdict is Verdict.TESTED and "budget" in found.proof.obstacle


def test_a_witness_overrules_a_prover(monkeypatch):
    monkeypatch.setattr(Library, "prove", lambda self, claim: Proof(True, "every algebra"))
    found = result("wrong: x in K\n proof: have x == x", "R1")
    assert found.verdict is Verdict.REFUTED and found.clash


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"digits": 9}, "digits"),
        ({"algebra": "S33"}, "too large"),
        ({"only": ["other"]}, "no claim is named 'other'; the nearest: claim"),
        ({"probe": True, "at": {}}, "cannot be combined"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        check("x in K", **options)
