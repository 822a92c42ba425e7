"""The checker joins four theorems into one about runs, and nothing less will do."""

import json
from copy import deepcopy

import pytest

from verify.lemmas.checking.proof_files import certificate_of
from verify.lemmas.kernel.checker.replay import replay, statement
from verify.lemmas.language.files import parse_claims
from verify.lemmas.tactics.prover import Library

CUTTING = """
cutting: 0 < theta < 1, 0 < epsilon < 1, x0 in int K => trace(x) < epsilon*trace(x0)
    start: x = x0
    invariant: x in int K
    step: theta*x <= d < x
    next: x = x - d
    shrinks: trace(x)
    rate: theta
    target: epsilon
    iterations: log(1/epsilon)/theta
    proof of step: by trace-in-cone(d - theta*x)
"""


def proofs_of(text):
    library = Library(claims := parse_claims(text), auto=False)
    return {claim.name.rpartition(".")[2]: library.prove(claim) for claim in claims}


@pytest.fixture(scope="module")
def certificate():
    return certificate_of([proofs_of(CUTTING)["end"]])


def replayed(document, folder):
    (folder / "proof.json").write_text(json.dumps(document))
    return replay(str(folder / "proof.json"))


def test_the_certificate_ends_with_the_theorem_about_runs(certificate, tmp_path):
    status, _, theorems = replayed(certificate, tmp_path)
    assert status == 0
    assert statement(theorems[-1]).endswith(
        "=> in each run that starts with x == x0, and at each step picks [d] such that"
        " [theta*x <= d, d < x] and then sets x == x - d: after log(1/epsilon)/theta steps or more,"
        " trace(x) < epsilon*trace(x0)"
    )


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("iterations", "log(1/epsilon)"),
        ("rate", "2*theta"),
        ("target", "epsilon/2"),
        ("shrinks", "lmax(x)"),
        ("step", ["d < x"]),
        ("invariant", []),
        ("state", [["x", "2*x0", "x - d"]]),
        ("state", [["x", "x0", "x + d"]]),
        ("state", [["x", "x0", "x - d"], ["theta", "theta", "0"]]),
        ("state", [["x", "x0", "x + d"], ["x", "x0", "x - d"]]),
        ("by", ["cutting.start", "cutting.iterations", "cutting.end"]),
        ("by", ["cutting.start", "cutting.start", "cutting.iterations", "cutting.end"]),
        ("hypotheses", ["0 < theta", "theta < 1", "x0 > 0"]),
        ("conclusions", ["trace(x) < 0"]),
    ],
)
def test_another_statement_is_not_accepted(certificate, field, value, tmp_path):
    last = (forged := deepcopy(certificate))["theorems"][-1]
    (last if field in last else last["run"])[field] = value
    assert replayed(forged, tmp_path)[0] in (1, 2)


def test_a_theorem_about_runs_says_nothing_of_an_arbitrary_point(certificate, tmp_path):
    last = (forged := deepcopy(certificate))["theorems"][-1]
    steps = [{"rule": "cite", "name": "cutting", "with": list(last["variables"])}]
    proof = {"variables": [], "terms": [], "atoms": [], "steps": steps}
    point = {field: last[field] for field in last if field != "run"}
    forged["theorems"].append(point | {"name": "everywhere", "proof": proof})
    status, reason, _ = replayed(forged, tmp_path)
    assert status == 1 and "about points" in reason


def test_a_part_must_show_that_its_terms_are_defined(certificate, tmp_path):
    """x − d may be singular, though wherever its inverse exists, the invariant holds."""
    singular = CUTTING.replace("d < x", "d <= x").replace("x in int K\n", "x*inv(x) == e\n")
    proofs = proofs_of(singular)
    assert [part for part, proof in proofs.items() if not proof.complete] == ["step"]
    assert not proofs["end"].run
    forged = deepcopy(certificate)
    del next(own for own in forged["theorems"] if own["name"] == "cutting.step")["total"]
    assert replayed(forged, tmp_path)[0] == 1


def test_a_proof_that_takes_definedness_for_granted_is_not_total(tmp_path):
    document = certificate_of(proofs_of("a: x*inv(x) == e").values())
    assert replayed(document, tmp_path)[0] == 0
    document["theorems"][-1]["total"] = True
    assert replayed(document, tmp_path)[0] == 1
