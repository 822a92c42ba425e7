"""Hypotheses that chance never meets are solved, and a family that stays thin is named."""

import pytest

from verify.lemmas.hunt.trial import counted_trial, sample_claim, standard_trial
from verify.lemmas.language.parser import parse_claim

STEP = "v in int K, dx + ds == inv(v) - v, inner(dx, ds) == 0, norm(inv(v) - v) < 2"


@pytest.mark.parametrize(
    ("hypotheses", "true", "false"),
    [
        (STEP, "v + dx in int K", "dx*ds == 0"),
        ("mu > 0, x + s == sqrt((x - s)^2 + 4*mu*e)", "x*s == mu*e", "x*s == 2*mu*e"),
        ("mu > 0, x + s == sqrt(x^2 + s^2 + 2*mu*e)", "x*s == mu*e", "x == s"),
        ("x^2 == x + e", "x^3 == 2*x + e", "x^3 == x + 2*e"),
    ],
)
def test_albert_gets_its_share(hypotheses, true, false):
    trial = sample_claim(parse_claim(f"{hypotheses} => {true}"), ["O3"], 4)
    assert (trial.verdict, trial.valid, trial.thin) == ("tested", 4, [])
    twin = sample_claim(parse_claim(f"{hypotheses} => {false}"), ["S2"], 2)
    assert twin.witness or twin.doubt


def test_a_family_that_stays_thin_is_named():
    """An orthant has no Peirce space of ½."""
    claim = parse_claim("c^2 == c, c*x == x/2, x != 0 => trace(x) == 0")
    trial = sample_claim(claim, ["R4", "S3", "E5"], 6)
    assert trial.thin == ["R4"] and "thin on R4 (0)" in trial.reason


def test_a_hypothesis_on_the_rank_is_met_above_the_ladder():
    trial = standard_trial(parse_claim("r >= 100, x in K => trace(x) <= r*lmax(x)"), None, 30, 0)
    assert trial.verdict == "tested" and [p.algebra for p in trial.coverage] == ["R100"]


def test_a_counted_trial_reaches_its_total_on_every_family():
    trial = counted_trial(parse_claim("x, s in K => inner(x, s) >= 0"), 100)
    assert trial.valid >= 100 and min(part.valid for part in trial.coverage) >= 4
