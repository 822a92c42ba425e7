"""A paper's verdicts follow from the evidence, whatever its catalogue expects."""

from dataclasses import replace

import pytest

from algebras import InputError
from verify import Paper, Statement, verify_paper
from verify.papers import runs, verification

SQUARES = Statement("squares", "Squares lie in K.", "squares: x^2 in K", twin="x^3 in K")


def outcome(*statements, **options):
    return verify_paper(paper=Paper("A note", {"All": statements}), **options)


def test_each_kind_of_verdict():
    report = outcome(
        SQUARES,
        Statement("trace", "", "trace: trace(exp(x)) >= r*det(exp(x/r))", expected="tested"),
        Statement("product", "", "product: x, s in K => x*s in K", expected="refuted"),
        Statement("axiom", "Taken on trust.", expected="assumed"),
    )
    verdicts = [result.verdict for result in report.statements]
    assert verdicts == ["proved", "tested", "refuted", "assumed"]
    assert report.exit_status == 0
    assert report.statements[0].twin.algebra.name == "R1"
    assert report.statements[2].witness.algebra.name == "S2"


def test_a_proof_of_what_was_only_tested_is_no_surprise():
    report = outcome(replace(SQUARES, expected="tested"))
    assert (report.statements[0].verdict, report.exit_status) == ("proved", 0)


@pytest.mark.parametrize(
    ("change", "verdict", "surprise"),
    [
        ({"claims": "squares: x^3 in K"}, "refuted", "the catalogue expects proved"),
        ({"expected": "refuted"}, "proved", "the catalogue expects refuted"),
        ({"twin": "abs(x) in K"}, "proved", "twin was not refuted"),
        ({"witness": {"algebra": "R1", "values": {"x": ["1"]}}}, "proved", "twin was not refuted"),
        ({"remainder": "More is claimed."}, "tested", "the catalogue expects proved"),
        ({"claims": "squares: x > 0, x < 0 => x^2 in K"}, "undecided", "squares"),
        (
            {"experiment": lambda draw, reals: (reals.scalar(1), 1 + reals.scalar("1e-45"))},
            "undecided",
            "outside the claim language fails",
        ),
    ],
)
def test_a_wrong_catalogue_fails(change, verdict, surprise):
    report = outcome(replace(SQUARES, **change))
    (result,) = report.statements
    assert (result.verdict, report.exit_status) == (verdict, 1)
    assert surprise in " ".join(result.surprises)


@pytest.fixture
def one_run(monkeypatch):
    monkeypatch.setattr(verification, "FAMILIES", ("E4",))
    monkeypatch.setattr(verification, "SCALINGS", ("xs",))
    monkeypatch.setattr(verification, "runs_for", lambda seed, thorough: [("E4", "xs", seed)])


def test_statements_about_runs_are_also_checked_by_the_ledger(one_run):
    report = verify_paper(["algorithm-iipm"])
    assert [result.verdict for result in report.statements] == ["proved"]
    (run,) = report.runs
    assert run.converged and run.iterations < run.bound
    assert report.statements[0].ledger.checks >= run.iterations


def test_a_missing_or_failing_ledger_entry_leaves_the_statement_open(one_run):
    report = outcome(Statement("a", "", expected="tested", ledger=("eq-9.9",)))
    assert (report.statements[0].verdict, report.exit_status) == ("undecided", 1)
    (run,) = report.runs
    broken = {**run.entries, "eq-3.12": replace(run.entries["eq-3.12"], holds=False)}
    assert runs.ledger_evidence(["eq-3.12"], [run]).holds
    assert not runs.ledger_evidence(["eq-3.12"], [run, replace(run, entries=broken)]).holds
    assert not runs.ledger_evidence(["eq-3.12"], [replace(run, converged=False)]).holds


def test_the_result_does_not_depend_on_the_workers():
    ids = ["lemma-2.9.b", "duality-gap"]
    assert verify_paper(ids, workers=2).to_json() == verify_paper(ids, workers=1).to_json()


def test_the_command_shows_a_proof_and_an_erratum(symcone):
    shown = symcone("paper", "duality-gap")
    assert shown.status == 0
    assert "Erratum" in shown.out and "Rests on" in shown.out
    assert max(map(len, shown.out.splitlines())) <= 80
    statements = symcone("paper", "duality-gap", "--json").json["statements"]
    assert [(s["id"], s["verdict"], bool(s["erratum"])) for s in statements] == [
        ("duality-gap", "refuted", True),
        ("duality-gap.corrected", "proved", False),
    ]


def test_bad_names(symcone):
    assert symcone("paper", "lemma-9.9").status == 2
    with pytest.raises(InputError, match="rangarajan-2004"):
        verify_paper(paper="nobody-1999")


def test_ids_may_be_typed_as_in_a_paper():
    ids = ["Lemma-3.5", "eq-3.5", "eq-3.51"]
    paper = Paper("A note", {"": [Statement(own, "", f"{own}: x == x") for own in ids]})
    assert [statement.id for statement in paper.select("Lemma 3.5")] == ids[:1]
    with pytest.raises(InputError, match=r"nearest ids: Lemma-3\.5, eq-3\.5$"):
        paper.select(["3.5"])
