"""`iipm --like`: its digits, its endings, and its file."""

import copy
import csv
from decimal import Decimal

import numpy as np
import pytest

from algebras import InputError
from verify import audit_trajectory, export_trajectory, load_problem, solve

PROBLEM = "planted:S2+E3"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("like")
    for like in ("clarabel", "sdpa"):
        solve(PROBLEM, like=like, digits=20, max_iterations=3, output=folder / f"{like}.jsonl")
    return lambda like: folder / f"{like}.jsonl"


def test_the_command_converges_to_the_lovasz_number(symcone):
    outcome = symcone("iipm", "theta-c5", "--like", "cvxopt", "--digits", 20, "--json")
    document = outcome.json
    assert (outcome.status, document["status"], document["ledger"]) == (0, "converged", {})
    assert abs(Decimal(document["objective"]) ** 2 - 5) < Decimal("1e-10")
    assert document["iteration_bound"] is None and document["like"]["name"] == "cvxopt"
    assert document["steps"][0].keys() >= {"k", "mu", "alpha", "sigma", "tau", "kappa"}
    text = symcone("iipm", "lmin-spin", "--like", "sdpa", "--digits", 8).out
    assert "Like sdpa" in text and max(map(len, text.splitlines())) <= 80


def test_the_digits_are_those_of_a_far_higher_precision():
    def steps(**precision):
        return solve(PROBLEM, like="cvxopt", max_iterations=8, **precision).to_json()["steps"]

    for short, long in zip(steps(digits=25), steps(bits=1000, backend="mpmath"), strict=True):
        for key in short.keys() - {"k"}:
            unit = Decimal(1).scaleb(Decimal(short[key]).as_tuple().exponent)
            assert abs(Decimal(short[key]) - Decimal(long[key])) <= unit, key


@pytest.mark.parametrize("like", ["cvxopt", "sdpa"])
def test_an_infeasible_problem_gets_its_certificate(tmp_path, like):
    (path := tmp_path / "infeasible.dat-s").write_text("1\n1\n-2\n-1\n1 1 1 1 1\n1 1 2 2 1\n")
    assert solve(path, like=like, digits=10).status in ("infeasible", "unbounded")


def test_rho_replaces_the_presets_start():
    first = solve(PROBLEM, like="cvxopt", rho=7, max_iterations=1, digits=10).run.steps[0]
    assert first.mu.value == 49


@pytest.mark.parametrize("option", [("--scaling", "nt"), ("--sigma", "0.2"), ("--exact",)])
def test_the_papers_options_are_refused_with_a_preset(symcone, option):
    outcome = symcone("iipm", PROBLEM, "--like", "sdpa", *option)
    assert outcome.status == 2 and option[0] in outcome.err
    with pytest.raises(InputError, match="gamma"):
        solve(PROBLEM, like="sdpa", gamma="1/2")


@pytest.mark.parametrize(("like", "other"), [("clarabel", "cvxopt"), ("sdpa", "clarabel")])
def test_its_file_passes_the_audit_and_only_its_own_preset(stored, like, other):
    audit = audit_trajectory(stored(like))
    assert (audit.verdict, audit.kind, audit.unchecked) == ("passed", "like", [])
    assert audit_trajectory(stored(like), like=like).verdict == "passed"
    assert audit_trajectory(stored(like), like=other).verdict == "failed"


@pytest.mark.parametrize(
    ("like", "keys", "check"),
    [
        ("clarabel", ["sigma"], "corrector"),
        ("clarabel", ["weight"], "corrector"),
        ("clarabel", ["dkappa"], "corrector"),
        ("clarabel", ["predictor", "dtau"], "predictor"),
        ("clarabel", ["mu"], "mu"),
        ("clarabel", ["centrality"], "centrality"),
        ("clarabel", ["alpha_d"], "step-lengths"),
        ("sdpa", ["predictor", "sigma"], "predictor"),
        ("sdpa", ["dy", 0], "corrector"),
        ("sdpa", ["alpha_p"], "update"),
    ],
)
def test_a_changed_number_fails_by_the_mathematics_alone(
    stored, read_lines, faults, like, keys, check
):
    lines = copy.deepcopy(read_lines(stored(like)))
    holder = lines[2] if len(keys) == 1 else lines[2][keys[0]]
    holder[keys[-1]] = str(Decimal(holder[keys[-1]]) * Decimal("1.000000001"))
    assert check in [name for _, name in faults(lines)]


def test_a_file_without_its_end_is_incomplete(stored, read_lines, audit):
    assert audit(read_lines(stored("sdpa"))[:-1]).verdict == "incomplete"


def test_its_exports_can_be_audited_and_read(stored, tmp_path):
    for name in ("run.npz", "run.csv"):
        assert export_trajectory(stored("clarabel"), tmp_path / name)
    assert np.load(tmp_path / "run.npz")["kappa_over_tau"][0] == 1
    audit = audit_trajectory(tmp_path / "run.npz", load_problem(PROBLEM), like="clarabel")
    assert (audit.verdict, len(audit.explained)) == ("passed", 3)
    with open(tmp_path / "run.csv") as stream:
        assert [bool(row["sigma"]) for row in csv.DictReader(stream)] == [True] * 3 + [False]
