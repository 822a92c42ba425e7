"""A paper as data."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from textwrap import dedent
from typing import Any, Literal

from algebras import InputError, Reals, Sampler
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.files import parse_claims
from verify.lemmas.language.parser import parse_claim
from verify.papers.iterates import Placed

Expected = Literal["proved", "tested", "holds", "refuted", "assumed"]
"""`holds` is met by `proved` and by `tested`."""
Experiment = Callable[[Sampler, Reals], tuple[Any, Any]]
"""Two scalars or elements that a statement says are equal, for a random draw."""


@dataclass(frozen=True)
class Statement:
    id: str
    words: str
    claims: str = ""
    """Its content in the claim language, laid out as a `.claims` file, with the proofs."""
    expected: Expected = "proved"
    twin: str = ""
    """A false neighbour, which must be refuted for the tests of this statement to count."""
    title: str = ""
    remainder: str = ""
    """What `claims` leaves out. With any, the verdict is at best `tested`."""
    erratum: str | None = None
    witness: Mapping[str, Any] | None = None
    """Where a refuted statement fails, or else its twin, to spare the search."""
    ledger: tuple[str, ...] = ()
    """The relations that stand for it in the ledger of each reference run."""
    experiment: Experiment | None = field(default=None, compare=False)
    """A test of what the claim language cannot say."""
    iterates: tuple[Placed, ...] = ()
    """Those of its claims that must hold, with their hypotheses, at the iterates of real runs."""
    main: str = ""
    """For a main result, the caption under which the report draws what it rests on."""

    @cached_property
    def parsed(self) -> list[Claim]:
        return parse_claims(dedent(self.claims), self.id) if self.claims else []

    @cached_property
    def parsed_twin(self) -> Claim | None:
        return parse_claim(self.twin, f"{self.id}.twin") if self.twin else None


@dataclass(frozen=True)
class Paper:
    title: str
    parts: Mapping[str, Sequence[Statement]]
    """Headings and their statements, in the paper's order."""

    @property
    def statements(self) -> list[Statement]:
        return [statement for part in self.parts.values() for statement in part]

    def select(self, ids: Sequence[str]) -> list[Statement]:
        """`lemma-5.1` takes `lemma-5.1.a` along; no ids take everything."""
        ids = ["-".join(wanted.split()) for wanted in ([ids] if isinstance(ids, str) else ids)]

        def takes(wanted: str, statement: Statement) -> bool:
            return f"{statement.id.lower()}.".startswith(f"{wanted.lower()}.")

        for wanted in ids:
            if not any(takes(wanted, statement) for statement in self.statements):
                known = [statement.id for statement in self.statements]
                close = [own for own in known if f"-{wanted}." in f"{own}."][:4]
                close = close or get_close_matches(wanted.lower(), known, 3, 0)
                raise InputError(f"no statement {wanted!r}; the nearest ids: {', '.join(close)}")
        return [s for s in self.statements if not ids or any(takes(wanted, s) for wanted in ids)]
