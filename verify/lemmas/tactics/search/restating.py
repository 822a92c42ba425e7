"""Other forms of a goal, from which it follows at once."""

from collections.abc import Iterator
from contextlib import suppress

from verify.lemmas.kernel.checker.nodes import Node, node, parts, replaced, signed
from verify.lemmas.kernel.checker.normal_form import Poly, plus
from verify.lemmas.kernel.checker.rules import Theorem
from verify.lemmas.tactics.search.samples import Samples
from verify.lemmas.tactics.search.scaling import Reduction
from verify.lemmas.tactics.steps.state import State
from verify.lemmas.tactics.steps.terms import (
    ORDERS,
    E,
    Unnamed,
    conjuncts,
    fresh,
    gap,
    is_strict,
    letters_of,
    multiple,
    negated,
    size,
    squared,
)

_CURVED = ("inv", "sqrt", "exp", "log", "abs", "pos", "det")


def squarings(state: State, goal: Node, samples: Samples) -> Iterator[Node]:
    """The goal with both sides squared, where that removes a norm."""

    def roots(relation: Node) -> int:
        powers = {p for monomial, _ in state.forms(gap(relation)) for p in monomial}
        return len({atom for atom, n in powers if n % 1 and "trace[" in atom})

    if roots(goal):
        square = node(goal.op, *map(squared, goal.args))
        if roots(square) < roots(goal) and samples.plausible(square):
            yield square


def as_orders(state: State, goal: Node, samples: Samples) -> list[Node]:
    """A bound on the extreme eigenvalues of a compound element, as bounds on that element."""
    forms, sign = state.forms, ">" if is_strict(goal) else ">="
    measures = [t for t in parts([goal]) if t.op in ("lmin", "lmax", "norm2") and t.args[0].args]
    for measure in sorted(measures, key=size, reverse=True)[:2]:
        x, inwards = measure.args[0], 1 if measure.op == "lmin" else -1
        rest = plus(forms(gap(goal)), forms(measure), -inwards)
        if x.sort == "e" and len(rest) <= len(forms(gap(goal))) and not _shares(rest, forms(measure)):
            with suppress(Unnamed):
                room = multiple(forms.term(rest, "s"), E)
                sides = {"lmin": [x], "lmax": [negated(x)]}.get(measure.op, [x, negated(x)])
                orders = [signed(side + room, sign) for side in sides]
                if all(map(samples.plausible, orders)):
                    return orders
    return []


def _shares(a: Poly, b: Poly) -> bool:
    return any(monomial for monomial, _ in a.keys() & b.keys())


def by_interior(state: State, goal: Node) -> list[Node]:
    """The goal where a member of K under a det is interior, and where it is not."""
    for x in (t.args[0] for t in parts([goal]) if t.op == "det"):
        inside = signed(x, ">")
        is_open = not (state.has(inside) or state.has(node("not", inside)))
        if is_open and state.has(signed(x, ">=")):
            return [node("or", inside, goal), node("or", node("not", inside), goal)]
    return []


def shifts(state: State, goal: Node) -> Iterator[Reduction]:
    """The claim with a new variable for a sum x + h under a function, in the place of h."""
    forms = state.forms
    hypotheses = [part for h in state.theorem.hypotheses for part in conjuncts(h)]
    hypotheses += state.seen.get("assumed", ())
    curved = [
        t.args[0]
        for t in parts([goal, *hypotheses])
        if t.args[:1] and t.args[0].sort == "e"
        if t.op in _CURVED or (t.op == "pow" and (forms.exponent(t) or -1) not in (1, 2))
    ]
    for total in (t for t in curved if t.op in ("add", "sub") and len(letters_of(forms(t))) > 1):
        left, h = total.args
        if h.op == "var" and h not in left.variables and h not in curved and goal.op in ORDERS:
            u = fresh("u", "e", state.theorem.variables)
            images = {total: u, h: u - left if total.op == "add" else left - u}
            *premises, conclusion = (replaced(own, images) for own in (*hypotheses, goal))
            variables = [t for t in parts([*premises, conclusion]) if t.op == "var"]
            name, scope = f"{state.theorem.name}.shifted", state.theorem.scope
            theorem = Theorem(name, scope, variables, {}, premises, [conclusion])
            yield Reduction(theorem, tuple(total if v is u else v for v in variables), ())
            return
