"""True claims get evidence that an independent reader accepts, and false twins get none."""

import pytest

from tests.verify.lemmas.tactics.arithmetic.evidence import is_evidence
from tests.verify.lemmas.tactics.arithmetic.scalar_text import corpus, problem
from verify.lemmas.tactics.arithmetic import refute


@pytest.mark.parametrize(
    ("effort", "claim", "twin"), [pytest.param(*row, id=name) for name, *row in corpus()]
)
def test_a_claim_is_proved_and_its_twin_is_not(effort, claim, twin):
    premises = problem(claim)
    refutation = refute(premises, effort, len(premises) - 1)
    assert refutation is not None
    assert is_evidence(refutation, premises)
    assert not refutation.rests_on_z3
    premises = problem(twin)
    assert refute(premises, max(effort, 1), len(premises) - 1) is None
