"""The triangle inequality, where an element is a combination of others whose norms are at hand."""

from contextlib import suppress
from functools import reduce

from verify.lemmas.kernel.checker.nodes import ONE, Node, node, parts
from verify.lemmas.tactics.steps.equations import is_multiplier, known_zeros, zero_products
from verify.lemmas.tactics.steps.linear import combination
from verify.lemmas.tactics.steps.methods import by_known
from verify.lemmas.tactics.steps.state import State
from verify.lemmas.tactics.steps.terms import E, Unnamed, multiple, size

_LEMMAS = {
    "norm": ("triangle", "norm-of-multiple"),
    "norm2": ("spectral-triangle", "spectral-norm-of-multiple"),
}


def by_triangle(goal: Node, state: State) -> bool:
    small = goal.args[">" in goal.op]
    norms = [term for term in parts([small]) if term.op in _LEMMAS and term.args[0].args]
    if not norms:
        return False
    norm = max(norms, key=size)
    measured = (t for t in parts([goal, *state.theorem.hypotheses]) if t.op in _LEMMAS)
    others = [*dict.fromkeys(t.args[0] for t in measured if t.args != norm.args), E]
    with suppress(Unnamed):
        shares = _shares(state, norm.args[0], others)
        return bool(shares) and _add_up(state, norm, shares) and by_known(state, goal)
    return False


def _shares(state: State, term: Node, others: list[Node]) -> list[tuple[Node, Node]]:
    """Scalars and elements whose products add up to the term, given the known equations."""
    forms, zeros = state.forms, known_zeros(state, "e")
    zeros += zero_products(state, forms(term), zeros, 1) if zeros else ()
    generators = [*map(forms, others), *(forms(z.term) for z in zeros)]
    factors = combination(forms(term), generators, lambda _, m: is_multiplier(state, m)) or []
    return [(forms.term(f, "s"), x) for x, f in zip(others, factors, strict=False) if f]


def _add_up(state: State, norm: Node, shares: list[tuple[Node, Node]]) -> bool:
    triangle, homogeneous = _LEMMAS[norm.op]
    terms = [multiple(*share) for share in shares]
    whole = reduce(Node.__add__, terms)
    for step in (node("==", norm.args[0], whole), node("==", norm, node(norm.op, whole))):
        if not state.has(step):
            if not (branch := state.branch()).show(step, 1):
                return False
            state.keep(branch, step, step)
    cited = [(homogeneous, share) for share in shares if share[0] is not ONE]
    cited += [(triangle, (reduce(Node.__add__, terms[:k]), terms[k])) for k in range(1, len(terms))]
    return all(state.cite(name, *arguments, effort=1, shown=True) for name, arguments in cited)
