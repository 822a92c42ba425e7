"""An entry about runs comes down to four ordinary claims."""

import pytest

from algebras import InputError
from verify.lemmas.language.files import parse_claims
from verify.lemmas.language.parser import parse_claim

HALVING = """
halving: 0 < theta < 1, 0 < epsilon < 1, x0 in int K => trace(x) < epsilon*trace(x0)
    start: x = x0
    invariant: x in int K
    step: let cut = theta*x, cut <= d < x
    next: x = x - d
    shrinks: trace(x)
    rate: theta
    target: epsilon
    iterations: log(1/epsilon)/theta
    proof of step: have d - cut in K
"""
GIVEN = "0 < theta < 1, 0 < epsilon < 1, x0 in int K"
EXPECTED = {
    "halving.start": f"{GIVEN} => x0 in int K and 0 < trace(x0)",
    "halving.step": f"{GIVEN}, x in int K, let cut = theta*x, cut <= d < x"
    " => x - d in int K and trace(x - d) <= (1 - theta)*trace(x)",
    "halving.iterations": f"{GIVEN} => 0 < theta <= 1 and 0 < epsilon < 1"
    " and log(1/epsilon) <= theta*(log(1/epsilon)/theta)",
    "halving.end": f"{GIVEN}, x in int K, trace(x) < epsilon*trace(x0)"
    " => trace(x) < epsilon*trace(x0)",
}


def test_the_four_claims_are_those_written_by_hand():
    claims = parse_claims(HALVING)
    assert claims == [parse_claim(text, name) for name, text in EXPECTED.items()]
    assert [bool(claim.certificate) for claim in claims] == [False, True, False, False]


def test_the_variables_of_the_state_move_at_once():
    swapping = HALVING.replace("x = x0", "x = x0, y = e").replace("x = x - d", "x = y, y = x")
    step = parse_claims(swapping.replace("invariant: x in int K", "invariant: x <= 2*y"))[1]
    assert step.conclusions[0] == parse_claim("y <= 2*x").conclusions[0]


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("    rate: theta\n", "", "also needs 'rate:'"),
        ("start: x = x0", "start: x >= x0", "line 3.*each variable of the state once"),
        ("start: x = x0", "start: x = x0, x = e", "each variable of the state once"),
        ("start: x = x0", "start: 2*x = x0", "each variable of the state once"),
        ("start: x = x0", "start: x = x^2", "'start:' cannot depend on the state, and it has x"),
        ("next: x = x - d", "next: d = x", "just the variables of 'start:', x"),
        ("rate: theta", "rate: lmin(x)", "'rate:' cannot depend on the state"),
        ("rate: theta", "rate: theta, 2", "takes one scalar"),
        ("shrinks: trace(x)", "shrinks: x", "'shrinks:' takes a scalar"),
        ("x0 in int K =>", "x in int K =>", "put x in 'invariant:'"),
        ("invariant: x in int K", "invariant: x > 0 => x >= 0", "takes no =>"),
        ("proof of step:", "proof:", "has 'proof of step:'"),
        ("proof of step:", "proof of stop:", "is it 'proof of step:'"),
        ("\nhalving:", "\nhalving.end: e > 0\nhalving:", "halving.end is used twice"),
    ],
)
def test_a_faulty_entry_is_explained(old, new, complaint):
    with pytest.raises(InputError, match=complaint):
        parse_claims(HALVING.replace(old, new))
