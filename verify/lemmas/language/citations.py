"""The terms that a citation gives for the variables of the claim that it cites."""

from collections.abc import Sequence
from typing import Any

from verify.lemmas.language.names import canonical
from verify.lemmas.language.notation.environment import name_of, start_of
from verify.lemmas.language.parser import Scope
from verify.lemmas.language.terms import Term
from verify.lemmas.language.typing_rules import SortError, expect


def binding(citation: Any, variables: Sequence[Term], scope: Scope) -> dict[Term, Term]:
    """`lemma(a, b)` gives all terms in order. With `lemma(x = a)`, or a bare `lemma`, each variable
    that is left out stands for what has its name in the citing proof."""
    label, *arguments = citation.children
    order = ", ".join(variable.value for variable in variables) or "nothing"
    if any(argument.data != "named" for argument in arguments):
        if len(arguments) != len(variables) or any(a.data == "named" for a in arguments):
            complaint = f"{label} takes terms for {order}, in that order, or each with its name"
            raise scope.source.error(complaint, label.start_pos)
        given = dict(zip(variables, arguments, strict=True))
    else:
        given, by_name = {}, {canonical(variable.value): variable for variable in variables}
        for head, sign, body in (argument.children for argument in arguments):
            variable = by_name.get(canonical(name_of(head)))
            if variable is None or variable in given or sign != "==":
                complaint = f"write name = term, once for any of {order}"
                raise scope.source.error(complaint, start_of(head))
            given[variable] = body
    found = {}
    for variable in variables:
        name, node = variable.value, given.get(variable)
        try:
            if node is None and not (scope.macro(name) or scope.known(name)):
                raise SortError(f"{label} needs a term for {name}: write {label}({name} = …)")
            term = scope.lookup(name) if node is None else scope.subspace(node) or scope.term(node)
            found[variable] = expect(term, variable.sort, f"{name} of {label}")
        except SortError as error:
            raise scope.source.error(str(error), start_of(node or label)) from None
    return found
