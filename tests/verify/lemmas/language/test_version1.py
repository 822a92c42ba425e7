from pathlib import Path

from verify.lemmas.language.files import read_claims
from verify.lemmas.tactics.prover import Library

SAMPLE = Path(__file__).parents[3] / "version1" / "lemmas.claims"


def test_a_file_of_version_1_opens_whole_and_its_proofs_stand():
    claims = read_claims(SAMPLE)
    assert {
        c.name: (len(c.hypotheses), len(c.conclusions), len(c.certificate)) for c in claims
    } == {
        "pasted": (2, 2, 0),
        "scalars": (2, 1, 0),
        "operators": (0, 1, 0),
        "triangle": (0, 1, 3),
        "cited": (0, 1, 1),
        "neighbourhood": (1, 1, 0),
    }
    assert Library(claims).prove(claims[4]).lemmas == ("triangle",)
