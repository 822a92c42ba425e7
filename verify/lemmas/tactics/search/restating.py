"""Other forms of a goal, from which it follows at once."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from verify.lemmas.kernel.checker.nodes import (
    ONE,
    ZERO,
    Node,
    node,
    number,
    parts,
    replaced,
    signed,
)
from verify.lemmas.kernel.checker.normal_form import plus
from verify.lemmas.kernel.checker.rules import Theorem
from verify.lemmas.tactics.search.samples import Samples
from verify.lemmas.tactics.search.scaling import Reduction
from verify.lemmas.tactics.steps.state import Citation, State
from verify.lemmas.tactics.steps.terms import (
    ORDERS,
    E,
    Unnamed,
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


def logarithms(state: State, goal: Node) -> Iterator[Node]:
    """A comparison of products of determinants, as one of sums of their logarithms."""

    def expanded(term: Node) -> Node:
        match term.op, term.args:
            case "mul" | "div", [a, b]:
                return node("add" if term.op == "mul" else "sub", expanded(a), expanded(b))
            case "pow" | "sqrt" | "inv", [a, *n]:
                return (n[0] if n else number(state.forms.exponent(term) or 0)) * expanded(a)
            case "exp", [a]:
                return a
        return ZERO if term is ONE else node("log", term)

    operations = {term.op for term in parts([goal])}
    if "det" in operations and "log" not in operations:
        logged = node(goal.op, *map(expanded, goal.args))
        factors = [term.args[0] for term in parts([logged]) if term.op == "log"]
        is_product = all(f.op == "det" or "det" not in {t.op for t in parts([f])} for f in factors)
        if is_product and all(state.show(signed(factor, ">"), 1) for factor in factors):
            yield logged


def as_orders(state: State, goal: Node, samples: Samples) -> list[Node]:
    """A bound on the extreme eigenvalues of a compound element, as bounds on that element."""
    forms, sign = state.forms, ">" if is_strict(goal) else ">="
    measures = [t for t in parts([goal]) if t.op in ("lmin", "lmax", "norm2") and t.args[0].args]
    for measure in sorted(measures, key=size, reverse=True)[:2]:
        x, room = measure.args[0], replaced(gap(goal), {measure: ZERO})
        inwards = room + measure if measure.op == "lmin" else room - measure
        if x.sort == "e" and forms(inwards) == forms(gap(goal)):
            with suppress(Unnamed):
                room = min(room, forms.term(forms(room), "s"), key=size)
            sides = {"lmin": [x], "lmax": [negated(x)]}.get(measure.op, [x, negated(x)])
            orders = [signed(side + multiple(room, E), sign) for side in sides]
            if all(map(samples.plausible, orders)):
                return orders
    return []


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
    forms, hypotheses = state.forms, state.hypotheses()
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
            yield _reduction(state, "shifted", premises, conclusion, {u: total})
            return


def eliminations(state: State, goal: Node) -> Iterator[Reduction]:
    """The claim with a linear equation solved: a + b = p by a, b = (p ± q)/2, or else for a."""
    forms, hypotheses = state.forms, state.hypotheses()
    for equation in (h for h in hypotheses if h.op == "==" and h.args[0].sort == "e"):
        solved = _solutions(state, equation)
        if solved:
            a, b = [*solved, *solved][:2]
            images, values = {a: solved[a]}, {}
            if b is not a and forms(solved[a] + b) == forms(solved[b] + a):
                both = forms.term(forms(solved[a] + b), "e")
                q = fresh("q", "e", state.theorem.variables)
                images = {a: (both + q) / number(2), b: (both - q) / number(2)}
                values = {q: a - b}
            rest = [h for h in hypotheses if h is not equation]
            *premises, conclusion = (replaced(own, dict(images)) for own in (*rest, goal))
            found = _reduction(state, "solved", premises, conclusion, values)
            needs = [node("==", v, replaced(own, dict(values))) for v, own in images.items()]
            yield replace(found, needs=tuple(needs))
            return


def _solutions(state: State, equation: Node) -> dict[Node, Node]:
    """Each variable that the equation gives in terms of the others, the last first."""
    forms, poly = state.forms, state.forms(gap(equation))
    found: dict[Node, Node] = {}
    for v in (v for v in reversed(state.theorem.variables) if v.sort == "e"):
        with suppress(Unnamed):
            if factor := poly.get(next(iter(forms(v)))):
                value = forms.term(plus(forms(v), poly, -1 / factor), "e", plain=True)
                found |= {} if v in value.variables else {v: value}
    return found


def quadratic_forms(state: State, goal: Node) -> Iterator[Reduction]:
    """An order between operators, as one between their quadratic forms."""
    if goal.op in ORDERS and goal.args[0].sort == "o":
        h, operator = fresh("h", "e", state.theorem.variables), gap(goal)
        form = signed(
            node("inner", node("apply", operator, h), h), ">" if is_strict(goal) else ">="
        )
        premises = [*state.hypotheses(), *[signed(node("norm", h), ">")] * is_strict(goal)]
        found = _reduction(state, "form", premises, form, {h: node("eigenvector", operator)})
        yield replace(found, links=(Citation("rayleigh.attained", (operator,)),))


def _reduction(
    state: State, suffix: str, premises: list[Node], conclusion: Node, values: dict[Node, Node]
) -> Reduction:
    variables = [t for t in parts([*premises, conclusion]) if t.op == "var"]
    name, scope = f"{state.theorem.name}.{suffix}", state.theorem.scope
    theorem = Theorem(name, scope, variables, {}, premises, [conclusion])
    return Reduction(theorem, tuple(values.get(v, v) for v in variables), ())
