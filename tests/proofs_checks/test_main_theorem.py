"""The iteration bounds are proved from end to end, and no link of the proof is idle."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from flint import fmpq

import proofs_checks
from proofs_checks import PAPER
from verify import verify_paper
from verify.lemmas.checking.proof_files import certificate_of
from verify.lemmas.kernel.checker.replay import replay
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.files import parse_claims, read_claims
from verify.lemmas.language.terms import ONE, call, number, relation
from verify.lemmas.language.values.decision import Finding, decide
from verify.lemmas.tactics.prover import Library
from verify.lemmas.witness.points import load_point
from verify.papers.folders import read_paper
from verify.papers.iterates import evaluate_on_run
from verify.runs.methods.ledger.bound import Improved
from verify.runs.methods.ledger.theory import Constants
from verify.runs.methods.parameters import Parameters

FOLDER = Path(proofs_checks.__file__).parent
NOTATION = (FOLDER / "rangarajan_2004" / "notation.claims").read_text(encoding="utf-8")
STATEMENTS = {statement.id: statement for statement in PAPER.statements}
ONE_STEP = STATEMENTS["one-step"].claims.split("\none-step.")[0]
ABOUT_RUNS = [
    "theorem-3.3",
    *(f"theorem-3.11{end}" for end in ("", ".nt", ".xs", ".sx", ".any-start")),
    *("theorem-3.11.improved", "theorem-3.11.improved.unequal"),
]
CHAIN = [
    *("lemma-3.6.corrected", "eq-3.7", "claim-3.10", "proposition-3.7", "one-step"),
    *("proposition-3.7.improved", "one-step.improved", *ABOUT_RUNS),
]
CITED = ["proposition-3.7.iterate", "eq-3.11.iterate", "one-step.lengths", "lemma-3.6.corrected"]


def one_step(text):
    (claim,) = parse_claims(text.replace("one-step:", "variant:"))
    return claim


def test_the_checker_alone_accepts_each_theorem_about_runs(proofs, tmp_path):
    document = certificate_of(proofs[f"{name}.end"] for name in ABOUT_RUNS)
    (tmp_path / "proof.json").write_text(json.dumps(document))
    status, _, theorems = replay(str(tmp_path / "proof.json"))
    assert status == 0
    assert [theorem.name for theorem in theorems if theorem.run] == ABOUT_RUNS


def test_the_one_step_theorem_cites_the_chain(library, proofs):
    assert set(proofs["one-step"].lemmas) == set(CITED)
    assert {"eq-3.9", "eq-3.10", "eq-3.21"} <= set(proofs["one-step.lengths"].lemmas)
    assert library.prove(one_step(NOTATION + ONE_STEP)).complete


@pytest.mark.parametrize("lemma", CITED)
def test_without_a_lemma_that_it_cites_it_is_not_proved(library, lemma):
    text = ONE_STEP.replace(f" by {lemma}", "")
    assert text != ONE_STEP
    assert not library.prove(one_step(NOTATION + text)).complete


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("min(1, gamma*sigma/", "min(1, 1.01*gamma*sigma/"),
        ("2*(beta - sigma)/", "2.01*(beta - sigma)/"),
        ("omega >= omega_bar", "omega >= 0.99*omega_bar"),
        ("cond(Gt) <= kappa", "cond(Gt) <= 1.01*kappa"),
        ("in N(gamma) and gaps", "in N(0.99*gamma) and gaps"),
        ("max(phi_p, phi_d)*(1 - alpha)*gap0", "max(phi_p, phi_d)*(1 - 0.99*alpha)*gap0"),
        ("(1 - (1 - beta)*alpha)*gap", "(1 - (1.01 - beta)*alpha)*gap"),
    ],
)
def test_with_a_bolder_constant_it_is_not_proved(library, old, new):
    assert (NOTATION + ONE_STEP).count(old) == 1
    assert not library.prove(one_step((NOTATION + ONE_STEP).replace(old, new))).complete


@pytest.mark.parametrize("run", [("E5", "nt", 0), ("S3", "xs", 1), ("S2+E3+R1", "sx", 2)])
def test_the_hypotheses_of_the_chain_hold_at_real_iterates(run):
    assert all(STATEMENTS[name].iterates and STATEMENTS[name].twin for name in CHAIN)
    placed = [own for name in CHAIN for own in STATEMENTS[name].iterates]
    found = evaluate_on_run(placed, run, 30, thorough=False)
    assert [evidence.failure for evidence in found.values() if evidence.failure] == []
    assert found[f"theorem-3.11.{run[1]}.step"].points[run[0]] >= 5


@pytest.mark.parametrize("lengths", ["equal", "separate"])
def test_the_improved_bound_that_iipm_prints_is_the_one_that_is_proved(lengths):
    constants = Constants(10, Parameters(sigma="1/4", beta="3/4", step_lengths=lengths))
    printed = Improved.of(constants, xi=fmpq(30), kappa=fmpq(4), eps=fmpq(1, 100)).rate
    name = "theorem-3.11.improved" + ".unequal" * (lengths == "separate")
    rate = STATEMENTS[name].parsed[0].run.rate
    close = relation(
        "<", call("abs", rate / number(Fraction(str(printed))) - ONE), number(Fraction("1e-40"))
    )
    values = {"sigma": "1/4", "beta": "3/4", "gamma": "9/10", "zeta": "3", "kappa": "4"}
    claim = Claim((), (close,))
    assert (
        decide(claim, *load_point({"algebra": "R10", "values": values}, claim)).finding
        is Finding.HOLDS
    )


@pytest.mark.parametrize("path", ["rangarajan_2004/9-improved", "short_step/2-iterations"])
def test_a_file_names_all_that_it_cites(path):
    assert Library(read_claims(FOLDER / f"{path}.claims")).claims


def test_the_short_step_theorem_is_proved_from_claims_alone():
    assert {path.suffix for path in (FOLDER / "short_step").iterdir()} == {".claims"}
    paper = read_paper(FOLDER / "short_step")
    (result,) = (report := verify_paper(["short-step"], paper=paper)).statements
    assert (result.verdict, report.exit_status) == ("proved", 0)
    assert result.claims[-1].proof.run == "short-step"
    assert {"update", "second-order", "feasible", "quadratic"} <= set(report.support(result))
