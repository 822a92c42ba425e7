"""Reading the steps of a written proof."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import cycle
from typing import Any

from algebras import InputError
from verify.lemmas.language.citations import binding
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.names import canonical
from verify.lemmas.language.parser import Scope
from verify.lemmas.language.source import Source
from verify.lemmas.language.syntax import parse_tree
from verify.lemmas.language.terms import Sort, Term, variable

SQUARES = "squares"
OBTAINABLE = {
    "support": {"x": Sort.ELEMENT},
    "projector": {"x": Sort.ELEMENT, "k": Sort.SCALAR},
    "aligned": {"x": Sort.ELEMENT, "y": Sort.ELEMENT},
    "eigenvector": {"G": Sort.OPERATOR},
}
_OBTAIN = re.compile(r"\s*obtain\s+(\w[\w']*)\s+(?=by\b)")

Parameters = dict[str, Sort]


@dataclass(frozen=True)
class Reference:
    name: str
    arguments: tuple[Term, ...]


@dataclass(frozen=True)
class Step:
    goals: tuple[Term, ...]
    references: tuple[Reference, ...]
    names: dict[Term, str]
    obtained: Term | None = None


def read_steps(claim: Claim, find: Callable[[str], Parameters | str]) -> list[Step]:
    """The steps, of which the last has the claim's conclusions as its goals.

    `find` gives the variables of what a name stands for, or says why it cannot be cited.
    """
    steps: list[Step] = []
    closing: tuple[Reference, ...] = ()
    scope = Scope(claim.certificate[0], claim) if claim.certificate else None
    for source in claim.certificate:
        assert scope is not None
        scope.source = source
        if closing:
            raise source.error("a step that starts with 'by' ends the proof", 0)
        tree: Any = parse_tree(_without_obtain(source), "step")
        if tree.data == "definition":
            scope.define(tree)
            continue
        cited = tree.children[-1].children if tree.children[-1] else []
        references: tuple[Reference, ...] = ()
        goals, obtained = [], None
        if obtain := _OBTAIN.match(source.text):
            obtained = _obtained(obtain[1], cited, scope)
        else:
            references = tuple(_reference(citation, scope, find) for citation in cited)
        if tree.data == "cite" and not obtained:
            closing = references
            continue
        if not obtained:
            goals = scope.statements(tree.children[0], commas=True)
        names = {term: name for name, term in reversed(scope.definitions) if term.args}
        steps.append(Step(tuple(goals), references, names, obtained))
    names = steps[-1].names if steps else claim.names
    return [*steps, Step(claim.conclusions, closing, names)]


def in_citation_order(claims: Sequence[Claim]) -> list[Claim]:
    """The same claims, each after those that it cites."""
    by_name = {claim.name: claim for claim in claims}
    graph = {
        claim.name: [
            str(citation.children[0])
            for source in claim.certificate
            for citation in parse_tree(_without_obtain(source), "step").find_data("citation")
        ]
        for claim in claims
    }
    try:
        return [
            by_name[name] for name in TopologicalSorter(graph).static_order() if name in by_name
        ]
    except CycleError as circle:
        raise InputError(f"circular citation: {' <- '.join(circle.args[1])}") from None


def _without_obtain(source: Source) -> Source:
    found = _OBTAIN.match(source.text)
    blank = re.sub(r"\S", " ", found[0]) if found else ""
    return replace(source, text=blank + source.text[len(blank) :])


def _obtained(name: str, cited: list[Any], scope: Scope) -> Term:
    if len(cited) != 1 or canonical(name) in scope.bound or name in ("e", "r", "I", "K", "dim"):
        raise scope.source.error("obtain takes a new name, and one way to get its element", 0)
    unknown = f"an element is obtained by {', '.join(OBTAINABLE)}"
    way = _reference(cited[0], scope, lambda label: OBTAINABLE.get(label, unknown))
    scope.bound[canonical(name)] = term = Term(way.name, Sort.ELEMENT, way.arguments)
    scope.definitions.append((name, term))
    return term


def _reference(citation: Any, scope: Scope, find: Callable[[str], Parameters | str]) -> Reference:
    label, *arguments = citation.children
    parameters = find(str(label))
    if isinstance(parameters, str) and label == SQUARES:
        count = max(2, len(arguments) + len(arguments) % 2)
        kinds = zip(range(count), cycle((("g", Sort.ELEMENT), ("h", Sort.OPERATOR))))
        parameters = {f"{letter}{k // 2 + 1}": sort for k, (letter, sort) in kinds}
    if isinstance(parameters, str):
        raise scope.source.error(parameters, label.start_pos)
    in_order = len(arguments) == len(parameters) and all(a.data != "named" for a in arguments)
    if in_order and set(parameters.values()) == {Sort.SCALAR}:
        # An element in the place of a scalar stands for each of its eigenvalues.
        lifted = [scope.term(argument).sort is Sort.ELEMENT for argument in arguments]
        parameters = {
            n: Sort.ELEMENT if own else Sort.SCALAR
            for n, own in zip(parameters, lifted, strict=True)
        }
    variables = [variable(name, sort) for name, sort in parameters.items()]
    return Reference(str(label), tuple(binding(citation, variables, scope).values()))
