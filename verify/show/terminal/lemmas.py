"""The library's lemmas, as text."""

from collections.abc import Sequence
from itertools import groupby

from verify.lemmas.checking.lemma_list import Lemma
from verify.show.terminal.layout import paragraph


def lemmas_text(lemmas: Sequence[Lemma]) -> str:
    if not lemmas:
        return "no lemma has these words; `symcone lemmas` lists them all"
    lines = []
    for topic, own in groupby(lemmas, key=lambda lemma: lemma.topic):
        lines += ["", topic.upper()]
        for lemma in own:
            call = lemma.name + f"({', '.join(lemma.parameters)})" * bool(lemma.parameters)
            lines.append(paragraph(f"{call}: {lemma.claim}", "  ", "      "))
            lines += [paragraph(lemma.words, "    # ", "    # ")] * bool(lemma.words)
    return "\n".join([*lines[1:], "", f"{len(lemmas)} lemma{'s' * (len(lemmas) > 1)}"])
