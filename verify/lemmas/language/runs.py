"""An entry about the runs of a method, and the four ordinary claims that it comes down to."""

from collections.abc import Iterable, Mapping
from typing import Any

from verify.lemmas.language.claim import Claim, Run
from verify.lemmas.language.parser import Macros, Scope, claim_of
from verify.lemmas.language.source import Source
from verify.lemmas.language.syntax import parse_tree
from verify.lemmas.language.terms import ONE, ZERO, Sort, Term, call, relation, substitute, subterms

RUN_FIELDS = ("start", "invariant", "step", "next", "shrinks", "rate", "target", "iterations")
PARTS = ("start", "step", "iterations", "end")


def read_run(name: str, body: Source, fields: Mapping[str, Source], macros: Macros) -> Run:
    """`body` has the hypotheses on the constants, and what holds of the last iterate."""
    if missing := [field for field in RUN_FIELDS if field not in fields and field != "step"]:
        raise body.error(f"an entry about runs also needs '{missing[0]}:'", len(body.text))
    scope = Scope(body, macros=macros)
    outline = claim_of(parse_tree(body, "claim"), scope, name)

    def items(field: str) -> Any:
        scope.source = fields[field]
        before, after = parse_tree(scope.source, "claim").children
        if before:
            raise scope.source.error(f"'{field}:' takes no =>", after.meta.start_pos)
        scope.declare(after)
        return after

    def relations(field: str) -> tuple[Term, ...]:
        return tuple(scope.statements(items(field), commas=True)) if field in fields else ()

    def values(field: str) -> dict[Term, Term]:
        equations = relations(field)
        found = {own.args[0]: own.args[1] for own in equations if own.op == "=="}
        if len(found) < len(equations) or any(variable.op != "var" for variable in found):
            raise refuse(field, "gives each variable of the state once: x = …, s = …")
        return found

    def number(field: str) -> Term:
        first, *others = items(field).children
        if others:
            raise refuse(field, "takes one scalar")
        return scope.sorted_term(first, Sort.SCALAR, f"'{field}:'")

    def refuse(field: str, complaint: str) -> Exception:
        text = fields[field].text
        return fields[field].error(f"'{field}:' {complaint}", len(text) - len(text.lstrip()))

    try:
        start, invariant, step = values("start"), relations("invariant"), relations("step")
        following = values("next")
        numbers = {field: number(field) for field in RUN_FIELDS[4:]}
    except RecursionError:
        raise scope.source.error("the claim is nested too deeply", 0) from None
    if following.keys() != start.keys():
        raise refuse("next", f"must give just the variables of 'start:', {_listed(start)}")
    if moving := _variables(outline.hypotheses) & start.keys():
        complaint = f"the hypotheses are about constants; put {_listed(moving)} in 'invariant:'"
        raise body.error(complaint, len(body.text) - len(body.text.lstrip()))
    for field, terms in ("start", start.values()), *((f, [numbers[f]]) for f in RUN_FIELDS[5:]):
        if moving := _variables(terms) & start.keys():
            raise refuse(field, f"cannot depend on the state, and it has {_listed(moving)}")
    return Run(
        name,
        outline.hypotheses,
        tuple((variable, first, following[variable]) for variable, first in start.items()),
        invariant,
        step,
        numbers["shrinks"],
        numbers["rate"],
        numbers["target"],
        numbers["iterations"],
        outline.conclusions,
        tuple(scope.definitions),
        scope.macros,
    )


def claims_of(run: Run) -> dict[str, Claim]:
    """By the names in `PARTS`."""
    first = {variable: value for variable, value, _ in run.state}
    following = {variable: value for variable, _, value in run.state}
    initial, rate, target = substitute(run.quantity, first), run.rate, run.target
    shrunk = relation("<=", substitute(run.quantity, following), (ONE - rate) * run.quantity)
    sides = {
        "start": (
            (),
            (*(substitute(r, first) for r in run.invariant), relation("<", ZERO, initial)),
        ),
        "step": (
            (*run.invariant, *run.step),
            (*(substitute(r, following) for r in run.invariant), shrunk),
        ),
        "iterations": (
            (),
            (
                *(relation("<", ZERO, rate), relation("<=", rate, ONE)),
                *(relation("<", ZERO, target), relation("<", target, ONE)),
                relation("<=", call("log", ONE / target), rate * run.iterations),
            ),
        ),
        "end": ((*run.invariant, relation("<", run.quantity, target * initial)), run.conclusions),
    }
    claims = {}
    for part, (given, shown) in sides.items():
        hypotheses = (*run.hypotheses, *given)
        used = set(subterms([*hypotheses, *shown]))
        named = tuple((name, term) for name, term in run.definitions if term in used)
        claims[part] = Claim(
            hypotheses, shown, named, f"{run.name}.{part}", macros=run.macros, run=run
        )
    return claims


def _variables(terms: Iterable[Term]) -> set[Term]:
    return {variable for term in terms for variable in term.variables}


def _listed(variables: Iterable[Term]) -> str:
    return ", ".join(sorted(variable.value for variable in variables))
