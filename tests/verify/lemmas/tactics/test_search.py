"""Each method of the search: a lemma that needs it, and the same with too good a constant."""

import pytest

from verify.lemmas.checking.proof_files import proofs_text
from verify.lemmas.hunt.survey import hunt
from verify.lemmas.language.files import parse_claims, read_claims
from verify.lemmas.tactics.coverage import with_partial_result
from verify.lemmas.tactics.prover import Library

# In each, # stands for the sharp constant, and then for one that makes the claim false.
LEMMAS = {
    "instance": ("norm(x - z) <= #*(norm(x - y) + norm(y - z))", "1", "99/100"),
    "saturation": ("x, y in K => trace(Q(x)(y)) <= #*lmax(x)^2*trace(y)", "1", "99/100"),
    "roots": ("x in int K => x^(1/5) <= (4*e + x)/5 and x^(2/7) <= (5*e + #*x)/7", "2", "199/100"),
    "tangent": ("x in K => trace(sqrt(x))^2 <= #*r*trace(x)", "1", "99/100"),
    "slope": ("norm2(h) <= 1/2 => log(det(e + h)) >= trace(h) - #*norm(h)^2", "1", "3/4"),
    "moments": ("x in K => trace(x^2)^2 <= #*trace(x)*trace(x^3)", "1", "99/100"),
    "two spectra": ("x, y in K => 3*inner(x, y) <= trace(x^3) + #*trace(y^(3/2))", "2", "19/10"),
    "scaling": ("x, y in int K => nt(x, inv(y)) <= #*(x + y)", "1/2", "49/100"),
    "shift": ("trace(exp(x + h)) >= #*trace(exp(x)) + inner(exp(x), h)", "1", "101/100"),
    "squares": ("trace((x + y)^4) <= #*(trace(x^4) + trace(y^4))", "8", "79/10"),
    "weighted squares": (
        "0 <= alpha <= 1 => (alpha*x + (1 - alpha)*y)^2 <= alpha*x^2 + #*(1 - alpha)*y^2",
        "1",
        "99/100",
    ),
    "members": (
        "0 <= alpha <= 1 => lmin(alpha*x + (1 - alpha)*y) >= alpha*lmin(x) + #*(1 - alpha)*lmin(y)",
        "1",
        "101/100",
    ),
    "zeros": (
        "v in int K, dx + ds == 2*(e - v), inner(dx, ds) == 0, norm(e - v) < # => v + dx in int K",
        "1",
        "3/2",
    ),
    "mean": ("x, y in int K => log(det((x + y)/2)) >= #*(log(det(x)) + log(det(y)))", "1/2", "2/3"),
    "logarithms": ("x in int K => det(x^2)*det(inv(sqrt(x)))^4 == #", "1", "101/100"),
    "operators": ("x in K, x <= y => Q(x) <= #*Q(y)", "1", "99/100"),
    "orthogonal": ("inner(u, v) >= 0 => norm(u*v) <= norm(u + v)^2/sqrt(#)", "8", "81/10"),
    "equation": ("x, y in K, x^2 == y^2 => x == #*y", "1", "99/100"),
}


@pytest.mark.parametrize(("text", "sharp", "too_good"), LEMMAS.values(), ids=LEMMAS)
def test_a_found_proof_is_saved_and_serves_no_better_constant(prove, text, sharp, too_good):
    (claim,) = parse_claims(f"a: {text.replace('#', f'({sharp})')}")
    (twin,) = parse_claims(f"a: {text.replace('#', f'({too_good})')}")
    proof = Library([claim]).prove(claim)
    assert proof.complete and proof.covers == "every algebra" and not proof.oracles
    saved, needing_search = proofs_text([(claim, proof)])
    assert needing_search == [] and prove(saved).complete
    assert any(hunt(twin, name) for name in ("R1", "R2", "S2"))
    head, _, last = saved.rpartition("\na: ")
    steps = "".join(last.partition("\n    proof:")[1:])
    assert not prove(f"{head}\na: {twin}{steps}").complete


def test_without_the_search_such_a_lemma_needs_its_proof(prove):
    text = "norm(x + y) <= norm(x) + norm(y)"
    assert "without a search" in prove(text).obstacle
    assert prove(text, auto=True).lemmas == ("triangle",)
    assert not prove(text, auto=True, effort=0).complete


def test_each_step_of_a_written_proof_gets_the_search(prove):
    text = "norm(x) <= 1, norm(y) <= 1 => lmax(x*y) <= 1\n proof: have norm(x*y) <= 1"
    assert prove(text, auto=True).complete and not prove(text).complete


def test_a_membership_serves_up_to_a_factor(prove):
    assert prove("x*y <= (x^2 + y^2)/2\n proof: have (x - y)^2 in K").complete
    assert not prove("x*y <= (x^2 + y^2)/3\n proof: have (x - y)^2 in K").complete


def test_the_same_claim_gets_the_same_proof(prove):
    text = "x in int K, norm2(h) < lmin(x) => x + h in int K"
    first, second = (prove(text, auto=True) for _ in range(2))
    assert first.complete and first.entries == second.entries


def test_a_failure_says_how_far_it_got():
    (claim,) = parse_claims("a: x in int K, x <= y => log(x) <= log(y)")
    failure = Library([claim], effort=0.02).prove(claim)
    partial = with_partial_result(failure, claim, Library([claim]))
    assert not partial.complete and partial.covers == "the points where commute(x, y)"


@pytest.mark.parametrize("name", ["false", "near-misses"])
def test_no_false_claim_is_accepted_with_the_guard_off(shared, unguarded, name):
    claims = read_claims(shared / "claims" / f"{name}.claims")
    library = Library(claims, effort=0.05)
    assert claims and [claim.name for claim in claims if library.prove(claim).complete] == []
