"""A result never answers another question in silence."""

import json
import re

import pytest

from algebras import InputError
from verify.lemmas.checking.assumptions import also_assumed
from verify.lemmas.checking.check import check
from verify.lemmas.checking.long_search import long_search
from verify.lemmas.language.doubts.readings import beyond_doubt, doubts
from verify.lemmas.language.files import parse_claims, read_claims
from verify.lemmas.language.parser import parse_claim

HOLDS = "proved|tested"


@pytest.mark.parametrize(
    ("text", "verdict", "other_verdict"),
    [
        ("x in int K, μ > 0, x∘s == μe => s in int K", "refuted", HOLDS),
        ("X, S in K => X • S ≥ 0", "refuted", HOLDS),
        ("x == 0 iff x in K and trace(x) == 0", "refuted", HOLDS),
        ("x in K, t > 0 => t*x in K", "refuted", HOLDS),
        ("alpha > 0 => e^alpha <= e", HOLDS, "refuted"),
        ("(Delta_x*Delta_s)*Delta_y == Delta_x*(Delta_s*Delta_y)", "proved", "refuted"),
        ("x in int K => (x, inv(x)) in N(0)", "refuted", HOLDS),
    ],
)
def test_a_misreading_opens_the_result_with_the_other_verdict(text, verdict, other_verdict):
    (result,) = check(text, "S2", effort=0).results
    (warning,) = result.to_json()["warnings"]
    assert re.fullmatch(verdict, result.verdict)
    assert re.search(f"The other reading is ({other_verdict})", warning)
    assert str(result).startswith("warning: ")
    with pytest.raises(InputError, match="--strict refuses"):
        check(text, strict=True)


@pytest.mark.parametrize(
    ("text", "other"),
    [
        ("σ, μ > 0 => σμ^2 > 1/σμ", "σ, μ > 0 => σ*μ^2 > 1/(σ*μ)"),
        ("x, s in K => trace(xs) >= 0", "x, s in K => trace(x*s) >= 0"),
        ("x in K => alphax in K", "x in K => alpha*x in K"),
        ("x, y, z in K => xyx >= xyz", "x, y, z in K => Q(x)(y) >= (x*y)*z"),
        ("x in K, s > 0 => s*x in K", "s in R, x in K, s > 0 => s*x in K"),
        ("e^2 > e", "exp(2) > exp(1)"),
        ("x*inv(x) == E", "x*inv(x) == e"),
        ("xy == yx", "x*y == y*x"),
        ("L_x*L_y == L_y*L_x", "L(x)*L(y) == L(y)*L(x)"),
        ("x in K => x2 in K", "x in K => x^2 in K"),
        (r"$\langle dx, ds \rangle = 0$", "inner(dx, ds) == 0"),
        ("x in K => X in K", "x in K => x in K"),
        ("a, b >= 0, x in K => a*x + b*x in K", "a, b in R, a, b >= 0, x in K => a*x + b*x in K"),
        ("eps*x <= x", "eps in R => eps*x <= x"),
        ("x <= n*e", "x <= r*e"),
        ("x in K => λ_1 >= 0", "x in K => eig(x, 1) >= 0"),
        ("ξ∘η == η∘ξ", "ξ, η in J => ξ*η == η*ξ"),
        ("x·s >= 0", "inner(x, s) >= 0"),
        ("x*e^mu >= x", "x*exp(mu) >= x"),
        ("x, s in K and x == s iff x > 0", "(x, s in K and x == s) iff x > 0"),
        ("det(x)^1/r > 0", "det(x)^(1/r) > 0"),
        ("0 < alpha, beta < 1 => beta > 0", "0 < alpha < 1, 0 < beta < 1 => beta > 0"),
        ("Q(x)(Q(x)(s))^-1 > 0", "Q(x)(Q(x)(s)^-1) > 0"),
        (r"$\|G^{1/2}u\| > 0$", "G in PD => norm((G^(1/2))(u)) > 0"),
        ("x⁻ in K", "-neg(x) in K"),
        ("x_+ - x in K", "pos(x) - x in K"),
        ("x⁺ = x + y => x⁺ in K", "x_next == x + y => x_next in K"),
        ("x, s in K => x's >= 0", "x, s in K => inner(x, s) >= 0"),
        ("x, s in K => x'*s >= 0", "x, s in K => inner(x, s) >= 0"),
        ("0 < r < 1 => r*e <= e", "0 < rho < 1 => rho*e <= e"),
        ("e^2 == e => Q(e)(x) <= x", "c^2 == c => Q(c)(x) <= x"),
        ("x⁰ = ρ*e => x⁰ > 0", "x_0 == ρ*e => x_0 > 0"),
        ("x^1, x^2 in K => x^1 >= -x^2", "x_1, x_2 in K => x_1 >= -x_2"),
        ("not -x in K", "not (-x in K)"),
    ],
)
def test_each_kind_of_doubt_has_two_plain_spellings(text, other):
    claim = parse_claim(text)
    (doubt,) = doubts(claim)
    assert doubt.other == parse_claim(other)
    for reading in claim, doubt.other:
        again = parse_claim(beyond_doubt(reading))
        assert again == reading and not doubts(again)


def test_several_doubts_are_also_taken_together():
    found = doubts(parse_claim("x, s in K => X • S ≥ 0"))
    assert len(found) == 3 and found[-1].other == parse_claim("x, s in K => inner(x, s) >= 0")


def test_a_doubt_in_a_let_of_the_file_reaches_the_claims_that_use_it():
    uses, other = parse_claims("let gap(x, mu) = x - mue\na: gap(y, 2) in K\nb: y in K")
    assert [doubt.other for doubt in doubts(uses)] == [parse_claim("y - 2*e in K", "a")]
    assert not doubts(other)


@pytest.mark.parametrize(
    "text",
    [
        "x • y <= e",
        "e^2 == e",
        "d, x, dx, x2 in K => d + x + dx + x2 in K",
        "x • (y • x^2) == (x • y) • x^2",
        "A, B >= 0 => A*B >= 0",
        "x >= 0, y > 0 => x*y >= 0",
        "r >= 2, x' in K => x'*x^0 + x in K",
        "c^2 == c => 0 <= c <= e",
        "dx + ds == v, δ > 0, δ_x > 0 => δ*δ_x*Δx == dx^2/2",
        "beta > 0, eta > 0, b, t in K => beta*eta*b*t in K",
        "x1, x2 in K => x + x1 + x2 in K",
        "0 < gamma < 1 => (x, s) in N(gamma) iff (s, x) in N(gamma)",
    ],
)
def test_ordinary_claims_raise_no_doubt(text):
    assert not doubts(parse_claim(text))


def test_the_outside_claims_get_no_warning_and_assume_nothing(shared):
    for path in (shared / "claims").glob("*.claims"):
        for claim in read_claims(path):
            assert not doubts(claim), claim.name
            assert bool(also_assumed(claim)) == (claim.name == "f-inverse-antitone-anywhere")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sqrt(x) <= e => x in K", ["x in K"]),
        ("x in K => log(x) <= inv(x)", ["x in int K"]),
        ("x in K, y in int K => inv(x + y) > 0 and inv(x - y) > 0", ["det(x - y) != 0"]),
        ("x, s in int K => inv(sqrt(Q(x)(s))) > 0", []),
        ("x in K, s in int K => inv(Q(x)(s)) > 0", ["det(Q(x)(s)) != 0"]),
        ("x, s in K => log(inner(x, s)) > 0", ["inner(x, s) > 0"]),
        ("0 < theta < 1 => 1/sqrt(1 - theta) > 1", []),
        ("theta <= 1 => 1/(1 - theta) > 1", ["1 - theta != 0"]),
        ("x, s in int K, x*s == mu*e => log(mu) > 0", []),
        ("x, s in K, x*s == mu*e => log(mu) > 0", ["mu > 0"]),
        ("norm2(e - v) < 1 => log(v) < e", []),
        ("norm2(e - v) <= 1 => log(v) < e", ["v in int K"]),
        ("norm(h) < 1 => inv(e + h) > 0", []),
        ("let w = nt(x, s), x in int K => x == x", ["s in int K"]),
        ("x^r == x^(1/r) + y^tau", ["x in K", "y in int K"]),
        ("eig(x, 2) <= eig(x, 1)", ["2 <= r"]),
        ("k in 1..r, k < r => eig(x, k + 1) <= eig(x, k)", []),
        ("i, j in 1..r => eig(x, i + j - 1) <= eig(x, i)", ["i + j - 1 <= r"]),
        ("1 <= mu <= r => eig(x, mu) > 0", ["mu is an integer"]),
        ("sum(log(eig(x, i)), i = 1..r) > 0", ["eig(x, i) > 0, for i in 1..r"]),
        ("Q(x)*Q(y)*Q(x) >= L(x)*L(y) + L(y)*L(x) - L(x)*Q(x)", []),
        ("commute(x, y) => L(x)*L(y) >= 0", []),
        ("x, s in int K, let w = sqrt(nt(x, s)) => cond(L(Q(w)(s))*L(Q(inv(w))(x))) > 1", []),
        ("x, s in K, commute(x, s) => sqrt(inner(u, x*(s*u))) > 0", []),
        ("x, s in K => sqrt(inner(u, x*(s*u))) > 0", ["inner(u, x*(s*u)) >= 0"]),
        ("L(x)*L(y) - L(y)*L(x) >= 0", ["L(x)*L(y) - L(y)*L(x) is self-adjoint"]),
        ("det(x) != 0 => inv(Q(x))(y) == inv(L(x))(y)", ["L(x) is invertible"]),
    ],
)
def test_what_definedness_adds(text, expected):
    claim = parse_claim(text)
    assert [condition.text(claim) for condition in also_assumed(claim)] == expected


@pytest.mark.parametrize(
    "added", ["sqrt(x*s) in K", "log(x*s) == log(x*s)", "sqrt(lmin(x*s)) >= 0", "nt(x*s, e) > 0"]
)
def test_a_further_conclusion_does_not_make_a_false_claim_plainly_proved(added):
    (result,) = check(f"x, s in int K => x*s in K and {added}", "S2").results
    assert len(result.also_assumes) == 1 and "x*s" in result.also_assumes[0]
    assert f"also assumes {result.also_assumes[0]}" in str(result)
    assert result.verdict == "refuted" or "leaves out" in result.reason


def test_the_caveat_on_operators_does_not_depend_on_the_rank():
    (result,) = check("r == 2, x, y in int K => L(x)*L(y) > 0", effort=0).results
    assert result.also_assumes == ("L(x)*L(y) is self-adjoint",)
    assert "not self-adjoint" in result.reason


def test_search_gives_the_same_cautions(symcone):
    text = "t > 0 => t*sqrt(x) in K"
    (result,) = long_search(text, "S2", units=1).results
    assert result.also_assumes == ("x in K",) and "t in R" in result.warnings[0]
    for command in "check", "search":
        outcome = symcone(command, "sqrt(x) in K", "--strict")
        assert outcome.status == 2 and "also assumes x in K" in outcome.err
    plain = json.loads(symcone("check", "x^2 in K", "--strict", "--json").out)["results"][0]
    assert plain["warnings"] == plain["also_assumes"] == []
