"""Self-adjointness, invertibility, commutation and membership of a subspace."""

from verify.lemmas.kernel.checker.nodes import ONE, Node, node, number, signed
from verify.lemmas.tactics.steps.arithmetic import by_arithmetic
from verify.lemmas.tactics.steps.background import tell
from verify.lemmas.tactics.steps.equations import is_multiplier, known_zeros, vanish
from verify.lemmas.tactics.steps.linear import combination
from verify.lemmas.tactics.steps.spectrum import by_spectrum, commuting, decomposed, place, united
from verify.lemmas.tactics.steps.state import State
from verify.lemmas.tactics.steps.terms import power, zero


def by_symmetry(state: State, goal: Node, effort: int) -> bool:
    (operator,) = goal.args
    piece, family = decomposed(state, operator)
    if family and family != (operator,) and place(state, piece, family):
        return True
    match operator.op, operator.args:
        case "add" | "sub", [a, b]:
            return state.cite("operators.sum", a, b, ONE, number(1 if operator.op == "add" else -1))
        case "mul", [a, b] if a.op == "mul" and a.args[0] is b and a.args[1].sort == "o":
            return state.cite("operators.sum", b, a.args[1], ONE, ONE)
    return False


def by_inverse(state: State, goal: Node, effort: int) -> bool:
    (term,) = goal.args
    if term.sort == "s":
        return state.show(signed(term, "!="), effort)
    if term.sort == "e":
        if state.cite("interior-invertible", term):
            return True
        if term.op == "apply" and term.args[0].op == "Q" and len(term.args[0].args) == 1:
            factors = term.args[0].args[0], term.args[1]
            if all(state.show(node("invertible", x), effort) for x in factors):
                state.cite("quadratic-inverse.det", *factors)
                for x in (*factors, term):
                    state.cite("spectral-theorem.singular", x)
        tell(state, goal, 0)
        square = signed(term * term, ">")
        return by_arithmetic(state, goal, 0) or (
            state.show(square, effort) if effort else by_spectrum(state, square, 0)
        )
    if term.op == "Q" and len(term.args) == 1:
        shown = state.show(node("invertible", term.args[0]), effort)
        shown = shown and state.cite("quadratic-inverse.operator", *term.args)
    elif term.op == "mul" and term.args[0].sort == term.args[1].sort:
        shown = all(state.show(node("invertible", factor), effort) for factor in term.args)
        shown = shown and state.cite("operators.product", *term.args)
    else:
        shown = state.cite("operators.invertible", term) and state.show(
            signed(power(term, 2), ">"), max(effort, 1)
        )
    return shown and by_arithmetic(state, goal, 0)


def by_common_frame(state: State, goal: Node, effort: int) -> bool:
    pieces = [decomposed(state, x) for x in goal.args]
    if not commuting(state, family := united(*(own for _, own in pieces))):
        return False
    left, right = (node("L", piece) for piece, _ in pieces)
    bracket = left * right - right * left
    placed = all(place(state, side, family) for side in (bracket, -bracket))
    return placed and state.cite("operators.zero", bracket)


def by_subspace(state: State, goal: Node, effort: int) -> bool:
    (term, space), forms = goal.args, state.forms
    if space.op == "perp" and space.args[0].op == "perp":
        inner = space.args[0].args[0]
        shown = state.show(node("within", term, inner), effort)
        return (
            shown and state.cite("subspaces.twice", term, inner) and by_arithmetic(state, goal, 0)
        )
    known = [r.args[0] for r in state.relations if r.op == "within" and r.args[1] is space]
    zeros = known_zeros(state, "e")
    generators = [*map(forms, known), *(forms(z.term) for z in zeros)]
    factors = combination(forms(term), generators, lambda _, m: is_multiplier(state, m))
    if factors is None:
        return False
    inside = zero("e")
    with state.using("subspace"):
        for member, factor in zip(known, factors, strict=False):
            if factor:
                scalar = forms.term(factor, "s")
                state.cite("subspaces.sum", inside, space, member, ONE, scalar)
                inside = inside + scalar * member
        if not state.has(goal) and vanish(state, zeros, factors[len(known) :], "e"):
            state.do("equal", left=node("within", inside, space), right=goal)
    return state.has(goal)
