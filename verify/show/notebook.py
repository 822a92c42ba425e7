"""Results as Markdown with LaTeX in it, which Jupyter typesets."""

import re
from collections.abc import Iterable, Iterator

from verify.lemmas.checking.result import Result
from verify.lemmas.language.latex import latex_claim


def results_markdown(results: Iterable[Result]) -> str:
    return "\n\n---\n\n".join("\n\n".join(_paragraphs(result)) for result in results)


def _paragraphs(result: Result) -> Iterator[str]:
    for warning in result.warnings:
        yield "> **Warning:** " + _text(warning).replace("\n", "\n>\n> ")
    yield f"**{_text(result.name)}: {result.verdict}.** {_text(_sentence(result.reason))}"
    yield f"$${latex_claim(result.claim)}$$"
    for condition in result.also_assumes:
        yield f"It also assumes {_text(condition)}."
    if result.witness:
        _, _, refutation = result.witness.latex().partition("\\]\n")
        yield (
            "It " + re.sub(r"(?m)^\\\[ (.*?) \\\]$", r"\n$$\1$$\n", refutation, flags=re.S).strip()
        )
    # The terminal's text has the rest: types, proof, samples, probes and maximum.
    yield f"<details><summary>Details</summary>\n\n```text\n{result}\n```\n\n</details>"


def _sentence(words: str) -> str:
    return f"{words[:1].upper()}{words[1:]}."


def _text(words: str) -> str:
    return re.sub(r"[\\`*_$<>&\[\]|~]", lambda mark: f"&#{ord(mark[0])};", words)
