"""Violations that sampling seldom meets. Each witness is confirmed by its own script."""

import json

import pytest

from algebras import algebra
from verify.lemmas.checking.check import check
from verify.lemmas.hunt.rare.models import model
from verify.lemmas.hunt.survey import hunt
from verify.lemmas.hunt.units import Unit, run
from verify.lemmas.language.parser import parse_claim

NEWTON = "V in subspace, dx in V, ds in perp(V), dx + ds == e"


def at_high_rank(text, rank):
    return run(Unit(parse_claim(text), algebra(f"R{rank}"), 0, 2, "high rank")).witness


@pytest.mark.parametrize(
    ("text", "top", "least"),
    [
        # The maximum is (r − 2)/√(r(r − 1)).
        ("norm(x) == 1, trace(x) == 0 => trace(x^3) <= 0.9", 40, 16),
        ("x in K => trace(x) <= 25*norm(x)", 1000, 626),
        ("k in 1..r, x in K => sum(eig(x, i), i = 1..k) <= 70*lmax(x)", 100, 71),
        ("x in K => lmax(L(x)) >= trace(x)/50", 64, 51),
        # The maximum is just under r/4.
        (f"{NEWTON} => norm(dx*ds) <= 5", 40, 21),
    ],
)
def test_a_constant_that_depends_on_the_rank_fails_from_the_right_one(text, top, least, run_script):
    witness = at_high_rank(text, top)
    assert least <= witness.algebra.rank <= 1.2 * least
    assert "times)" in witness.text() and len(witness.text()) < 700
    assert "confirmed" in run_script(witness.script())


@pytest.mark.parametrize(
    "text", ["norm(x) == 1, trace(x) == 0 => trace(x^3) <= 1", f"{NEWTON} => norm(dx*ds) <= r/4"]
)
def test_the_right_constant_survives_at_a_high_rank(text):
    assert at_high_rank(text, 40) is None


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("x in K => sqrt(x) < x + e/4", {"x": ["1/4"]}),
        ("alpha > 0 => log(13*alpha/5) < 13*alpha/5 - 1", {"alpha": "5/13"}),
        ("alpha > 0 => alpha + 3/alpha > 2*sqrt(3)", {"alpha": "sqrt(3)"}),
        ("x in int K => log(x) < 3*x/7 - e + log(7/3)*e", {"x": ["7/3"]}),
        ("alpha - 2*log(alpha) > 2 - log(4)", {"alpha": "2"}),
        ("alpha^2 == 3 => alpha < 1.7", {"alpha": "sqrt(3)"}),
        ("alpha^5 - alpha == 1 => alpha < 1.16", {"alpha": "root(t^5 - t - 1, 1)"}),
        ("v > 0, norm(inv(v) - v) == 1 => lmax(v) <= 1.6", {"v": ["1/2 + 1/2*sqrt(5)"]}),
        ("sqrt(2)^2 != 2", {}),
        ("x^(r-1) == x", {"x": ["0"]}),
    ],
)
def test_the_one_point_that_fails_is_found_exactly(text, values, run_script):
    witness = hunt(parse_claim(text), "R1")
    stored = json.loads(json.dumps(witness.to_json()))
    assert stored["values"] == values
    assert "confirmed" in run_script(witness.script())
    assert check(text, at=stored).results[0].verdict == "refuted"


@pytest.mark.parametrize(
    "text", ["x in K => sqrt(x) < x + (1/4 + 1e-20)*e", "alpha^2 == 3 => alpha < 1.7320508075689"]
)
def test_a_near_miss_is_no_witness(text):
    assert hunt(parse_claim(text), "R1") is None


@pytest.mark.parametrize(("bound", "verdict"), [("-exp(-1)", "undecided"), ("-0.36788", "tested")])
def test_a_tie_at_a_transcendental_point_is_not_called_tested(bound, verdict):
    """The minimum is −1/e = −0.367879…, at 1/e."""
    assert check(f"alpha*log(alpha) > {bound}", effort=0).results[0].verdict == verdict


@pytest.mark.parametrize(
    ("text", "space"),
    [
        ("x in K or -x in K", "S2"),
        ("not x in K => x < 0", "S2"),
        ("x, y in K => rank(x + y) == rank(x) + rank(y)", "E3"),
        ("neg(x + y) <= neg(x) + neg(y)", "S2"),
        ("k in 1..r, x in K => prod(eig(x, i), i = 1..k) >= det(x)", "H2"),
        ("V in subspace, dx in V, ds in perp(V) => dx*ds == 0", "S2+R1"),
    ],
)
def test_each_form_of_the_language_has_witnesses(text, space, run_script):
    witness = hunt(parse_claim(text), space)
    assert "confirmed" in run_script(witness.script()) and "is false in" in witness.latex()
    assert check(text, at=witness.to_json()).results[0].verdict == "refuted"


def test_z3_is_not_asked_for_roots_between_numbers_of_thousands_of_digits():
    """Its rlimit would not stop it."""
    claim = parse_claim("alpha > 1e3000 => alpha^3 > 1e9000")
    assert model(claim, algebra("R1"), violating=True) is None


def test_two_equations_in_one_element_leave_an_algebraic_witness(run_script):
    """λmin = 1/4 leaves a determinant of (1 + 3/20)⁵/4 > 1/2 at rank 6."""
    claim = parse_claim("x in int K, trace(x) == r, det(x) == 1/2 => lmin(x) >= 1/4")
    assert "confirmed" in run_script(hunt(claim, "R6").script())


def test_the_search_reports_a_violation_that_it_cannot_write():
    claim = parse_claim("exp(alpha) + alpha == 3 => alpha < 0.79")  # The root is 0.792…
    found = run(Unit(claim, algebra("R1"), 0, 1))
    assert found.witness is None and "seems to fail on R1" in found.doubt
