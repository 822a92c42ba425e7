import pytest

from verify.lemmas.tactics import prover


@pytest.fixture(autouse=True)
def short_search_for_proofs(monkeypatch):
    """Many claims here have no proof, and a search that fails spends its whole budget."""
    monkeypatch.setattr(prover, "WORK_PER_EFFORT", 2_500)
