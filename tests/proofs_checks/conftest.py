import pytest

from proofs_checks import PAPER
from verify.lemmas.tactics.prover import Library
from verify.lemmas.tactics.written import in_citation_order


@pytest.fixture(scope="session")
def library():
    return Library(in_citation_order([claim for s in PAPER.statements for claim in s.parsed]))


@pytest.fixture(scope="session")
def proofs(library):
    wanted = {c.name for s in PAPER.statements if s.expected == "proved" for c in s.parsed}
    return {own.name: library.prove(own) for own in list(library.claims) if own.name in wanted}
