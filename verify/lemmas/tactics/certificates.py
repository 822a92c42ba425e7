"""The steps of a proof, as the JSON of a certificate."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from verify.lemmas.kernel.checker.nodes import Node, parts, written
from verify.lemmas.kernel.checker.rules import Step, Theorem
from verify.lemmas.kernel.translation import statement_entry

_LONG_TERM = 24


def entry_of(theorem: Theorem, steps: list[Step]) -> dict[str, Any]:
    roots = list(_terms(steps))
    everything = parts(roots)
    uses = Counter([*roots, *(arg for term in everything for arg in term.args)])
    names = {term: name for term, name in theorem.named.items() if term.args}
    table: list[str] = []
    for term in everything:
        if uses[term] > 1 and term not in names and len(text := written(term, names)) > _LONG_TERM:
            names[term] = f"_{len(table)}"
            table.append(text)
    atoms: dict[str, int] = {}

    def plain(part: Any) -> Any:
        if isinstance(part, Node):
            return written(part, names)
        if isinstance(part, dict) and "rule" in part:
            return {name: plain(value) for name, value in part.items()}
        if isinstance(part, dict):
            return [
                [str(c), *([atoms.setdefault(atom, len(atoms)), str(n)] for atom, n in monomial)]
                for (monomial, _), c in part.items()
            ]
        return list(map(plain, part)) if isinstance(part, list | tuple) else part

    body = plain(steps)
    dummies = [t.value for t in everything if t.op == "var" and t not in theorem.variables]
    proof = {"variables": dummies, "terms": table, "atoms": list(atoms), "steps": body}
    return {**statement_entry(theorem), "proof": proof}


def cited_names(entry: dict[str, Any]) -> list[str]:
    names = entry["run"]["by"] if "run" in entry else _citations(entry["proof"]["steps"])
    return list(dict.fromkeys(names))


def _citations(steps: list[Step]) -> Iterator[str]:
    for step in steps:
        yield from [step["name"]] if step["rule"] == "cite" else []
        for inner in [step.get("steps", []), *step.get("cases", [])]:
            yield from _citations(inner)


def _terms(part: Any) -> Iterator[Node]:
    if isinstance(part, Node):
        yield part
    elif isinstance(part, list | tuple) or (isinstance(part, dict) and "rule" in part):
        for inner in part.values() if isinstance(part, dict) else part:
            yield from _terms(inner)
