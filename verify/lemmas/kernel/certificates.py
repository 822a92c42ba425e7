"""Reading the steps of a proof."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

from algebras import InputError
from verify.lemmas.language.citations import binding
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.parser import Scope
from verify.lemmas.language.syntax import parse_tree
from verify.lemmas.language.terms import Term


@dataclass(frozen=True)
class Reference:
    name: str
    claim: Claim
    binding: dict[Term, Term]


@dataclass(frozen=True)
class Step:
    goals: tuple[Term, ...]
    references: tuple[Reference, ...]
    names: dict[Term, str]


def read_steps(claim: Claim, find: Callable[[str], Claim | str]) -> list[Step]:
    """The steps, of which the last has the claim's conclusions as its goals.

    `find` gives the claim that a name stands for, or says why it cannot be cited.
    """
    steps: list[Step] = []
    closing: tuple[Reference, ...] = ()
    scope = Scope(claim.certificate[0], claim) if claim.certificate else None
    for source in claim.certificate:
        assert scope is not None
        scope.source = source
        if closing:
            raise source.error("a step that starts with 'by' ends the proof", 0)
        tree: Any = parse_tree(source, "step")
        if tree.data == "definition":
            scope.define(tree)
            continue
        cited = tree.children[-1].children if tree.children[-1] else []
        references = tuple(_reference(citation, scope, find) for citation in cited)
        if tree.data == "cite":
            closing = references
        else:
            goals = scope.statements(tree.children[0], commas=True)
            names = {term: name for name, term in reversed(scope.definitions) if term.args}
            steps.append(Step(tuple(goals), references, names))
    return [*steps, Step(claim.conclusions, closing, claim.names)]


def in_citation_order(claims: Sequence[Claim]) -> list[Claim]:
    """The same claims, each after those that it cites."""
    by_name = {claim.name: claim for claim in claims}
    graph = {
        claim.name: [
            str(citation.children[0])
            for source in claim.certificate
            for citation in parse_tree(source, "step").find_data("citation")
        ]
        for claim in claims
    }
    try:
        return [
            by_name[name] for name in TopologicalSorter(graph).static_order() if name in by_name
        ]
    except CycleError as cycle:
        raise InputError(f"circular citation: {' <- '.join(cycle.args[1])}") from None


def _reference(citation: Any, scope: Scope, find: Callable[[str], Claim | str]) -> Reference:
    label = citation.children[0]
    cited = find(str(label))
    if isinstance(cited, str):
        raise scope.source.error(cited, label.start_pos)
    return Reference(str(label), cited, binding(citation, cited.variables, scope))
