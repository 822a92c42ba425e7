import re

import pytest

from algebras import algebra
from verify.lemmas.language.files import parse_claims
from verify.lemmas.tactics.prover import Library
from verify.lemmas.tactics.search.samples import Samples


@pytest.fixture
def prove():
    """The proof of the last claim of a text; without the search, unless `auto` is given."""

    def run(text, name=None, auto=False, effort=1):
        claims = parse_claims(text if re.match(r"#|[\w.-]+:", text) else f"claim: {text}")
        return Library(claims, name and algebra(name), auto=auto, effort=effort).prove(claims[-1])

    return run


@pytest.fixture
def unguarded(monkeypatch):
    """No numerical sample stops the search, so that only the checker stands in its way."""
    monkeypatch.setattr(Samples, "plausible", lambda *_: True)
