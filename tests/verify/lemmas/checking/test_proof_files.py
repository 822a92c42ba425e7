"""`check` with the options that concern proofs."""

import pytest

LEMMAS = """
chain: x <= y, y <= z => x <= z
ball: norm(x - e) < 1 => x in int K
mean: x, y in int K => nt(x, inv(y)) <= (x + y)/2
wrong: x, y in K => x*y in K
"""


def verdicts(outcome):
    return {result["name"]: result["verdict"] for result in outcome.json["results"]}


def test_saved_proofs_pass_with_no_search(symcone, tmp_path):
    source, saved = tmp_path / "in.claims", tmp_path / "out.claims"
    source.write_text(LEMMAS)
    found = verdicts(symcone("check", source, "--proofs", saved, "--json"))
    assert found == {"chain": "proved", "ball": "proved", "mean": "proved", "wrong": "refuted"}
    again = verdicts(symcone("check", saved, "--no-auto", "--json"))
    assert set(again.values()) == {"proved"} and again.keys() >= {"chain", "ball", "mean"}


def test_a_proof_is_shown_with_the_lemmas_that_it_cites(symcone):
    outcome = symcone("check", "norm(x - z) <= norm(x - y) + norm(y - z)")
    assert outcome.status == 0 and "by triangle(" in outcome.out


def test_use_brings_in_another_file_s_claims(symcone, tmp_path):
    (tmp_path / "base.claims").write_text("mine: norm(x + y) <= norm(x) + norm(y)\n")
    main = tmp_path / "main.claims"
    main.write_text(
        'use "base.claims"\nb: norm(u + e) <= norm(u) + norm(e)\n  proof: by mine(u, e)\n'
    )
    (result,) = symcone("check", main, "--json").json["results"]
    assert result["verdict"] == "proved" and result["proof"]["lemmas"] == ["mine"]


def test_proofs_never_overwrite_their_input(symcone, tmp_path):
    source = tmp_path / "in.claims"
    source.write_text(LEMMAS)
    assert symcone("check", source, "--proofs", source).status == 2
    assert source.read_text() == LEMMAS


@pytest.mark.parametrize("effort", ["-1", "1e9", "nan"])
def test_an_effort_out_of_range_is_refused(symcone, effort):
    outcome = symcone("check", "x^2 in K", "--effort", effort)
    assert outcome.status == 2 and "effort" in outcome.err
