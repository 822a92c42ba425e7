"""`lemmas`: the library that any proof may cite."""

from dataclasses import asdict, dataclass
from typing import Any

from verify.lemmas import library
from verify.lemmas.language.files import read_entries


@dataclass(frozen=True)
class Lemma:
    name: str
    parameters: tuple[str, ...]
    """The variables, in the order in which a citation gives terms for them."""
    claim: str
    words: str
    topic: str

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def list_lemmas(word: str = "") -> list[Lemma]:
    """Those whose name, statement, description or topic holds every word that is given."""
    found = []
    for path in library.files():
        for entry in read_entries(path):
            assert entry.claim is not None
            parts = entry.name, tuple(entry.claim.types), str(entry.claim), entry.prose("words")
            found.append(Lemma(*parts, library.group_of(path)))

    def text(lemma: Lemma) -> str:
        return " ".join([lemma.name, lemma.claim, lemma.words, lemma.topic]).casefold()

    return [own for own in found if all(part in text(own) for part in word.casefold().split())]
