"""The catalogue is complete, and its proofs do not lean on names."""

import re
from dataclasses import replace
from string import ascii_lowercase

from proofs_checks import PAPER
from verify.lemmas.kernel.sources import SOURCES
from verify.lemmas.language.files import parse_claims
from verify.lemmas.language.values.decision import Finding, decide
from verify.lemmas.tactics.prover import Library
from verify.lemmas.tactics.written import in_citation_order
from verify.lemmas.witness.points import load_point

STATEMENTS = {statement.id: statement for statement in PAPER.statements}
CLAIMS = in_citation_order([claim for s in PAPER.statements for claim in s.parsed])
KEY_RESULTS = [
    *("lemma-2.4", "lemma-2.12", "lemma-3.4", "lemma-3.5", "lemma-3.8", "lemma-3.9"),
    *("lemma-3.9.sharp", "lemma-5.1.a", "lemma-5.1.b"),
    *(f"eq-3.{n}" for n in (8, 9, 10, 11, 12, "13.corrected", *range(14, 24))),
]
DEFINING = {"quadratic-representation", "algorithm-iipm", "eq-3.1", "eq-3.2", "eq-3.5", "eq-3.14"}


def test_every_numbered_item_of_the_paper_is_there_in_order(shared):
    text = (shared / "paper.txt").read_text()
    named = re.findall(r"^(Definition|Lemma|Theorem|Proposition|Claim) (\d\.\d+)", text, re.M)
    items = list(dict.fromkeys(f"{kind.lower()}-{number}" for kind, number in named))
    equations = {f"eq-{number}" for number in re.findall(r"\(([35]\.\d+)\)", text)}
    assert len(items) == 27 and len(equations) >= 26
    places = {
        item: PAPER.statements.index(PAPER.select([item])[0]) for item in (*items, *equations)
    }
    assert items == sorted(items, key=places.get)


def test_what_is_expected_to_be_proved_is_proved(proofs):
    assert {STATEMENTS[name].expected for name in KEY_RESULTS} == {"proved"}
    assert {name: p.obstacle for name, p in proofs.items() if p.covers != "every algebra"} == {}
    assert all(proof.complete for proof in proofs.values())
    assert [name for name, proof in proofs.items() if proof.oracles] == []


def test_at_most_four_statements_are_only_tested_and_each_says_why():
    tested = [s for s in PAPER.statements if s.expected in ("tested", "holds")]
    assert len(tested) <= 4 and all(statement.remainder for statement in tested)


def test_the_lyapunov_lemma_rests_on_textbook_facts_and_lemma_3_5_on_it(proofs):
    assert "lemma-2.12.positive" in proofs["lemma-3.5"].lemmas
    assert {"self-dual", "spectral-theorem"} <= set(proofs["lemma-2.12"].facts) <= set(SOURCES)


def test_proofs_survive_the_renaming_of_variables_and_lemmas():
    labels = {claim.name: f"fact_{k}" for k, claim in enumerate(CLAIMS)}
    letters = [letter for letter in ascii_lowercase if letter not in "er"]
    names = {letter: f"{other}1" for letter, other in zip(letters, letters[::-1], strict=True)}
    names |= {"gamma": "tau_9", "sigma": "beta_9", "beta": "mu_9", "mu": "gamma_9", "G": "M"}

    def renamed(word):
        return labels.get(word[0]) or re.sub(r"\w+", lambda w: names.get(w[0], w[0]), word[0])

    chosen = ["lemma-2.12", "least-eigenvalue-test", "lemma-3.5", "lemma-3.8", "lemma-5.1.a"]
    text = "\n".join(STATEMENTS[name].claims for name in chosen)
    claims = in_citation_order(parse_claims(re.sub(r"\w[\w.-]*", renamed, text)))
    library = Library(claims)
    assert not {"x", "s"} & {name for claim in claims for name in claim.types}
    assert [str(claim) for claim in claims if not library.prove(claim).complete] == []


def test_a_certificate_does_not_prove_the_false_twin(library):
    for name in ("lemma-3.5", "lemma-3.8", "eq-5.2", "neighbourhood-symmetry"):
        statement = STATEMENTS[name]
        (own,) = (claim for claim in statement.parsed if claim.name == name)
        forged = replace(own, conclusions=statement.parsed_twin.conclusions, name="forged")
        assert not library.attempt(forged, "every", 1000).complete, name


def test_all_but_definitions_have_a_false_twin():
    bare = {s.id for s in PAPER.statements if not s.twin and s.expected in ("proved", "tested")}
    assert {name for name in bare if not name.startswith("definition")} == DEFINING


def test_only_the_two_classification_theorems_are_assumed():
    assumed = [s.id for s in PAPER.statements if s.expected == "assumed"]
    assert assumed == ["theorem-2.3", "theorem-2.15"]


def test_each_false_printed_form_has_an_erratum_and_a_stored_witness_refutes_it():
    for statement in PAPER.statements:
        if statement.expected == "refuted":
            assert statement.erratum
        if statement.witness:
            claim = statement.parsed_twin or statement.parsed[0]
            assert decide(claim, *load_point(statement.witness, claim)).finding is Finding.FAILS
