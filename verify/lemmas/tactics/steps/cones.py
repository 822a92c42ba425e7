"""Membership of the cone: by the form of a term, or as a combination of known members."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from verify.lemmas.kernel.checker.nodes import Node, node, signed
from verify.lemmas.kernel.checker.normal_form import Poly, Word, as_number, plus, scaled, text
from verify.lemmas.tactics.steps.arithmetic import by_arithmetic
from verify.lemmas.tactics.steps.background import tell
from verify.lemmas.tactics.steps.equations import (
    Zero,
    is_multiplier,
    known_zeros,
    vanish,
    zero_products,
)
from verify.lemmas.tactics.steps.linear import combination
from verify.lemmas.tactics.steps.state import EVIDENT, State
from verify.lemmas.tactics.steps.terms import ORDERS, gap, is_strict, match, multiple, power, total

IDENTITY = node("I")
_SLIVER = Fraction(1, 4096)


def by_rules(state: State, goal: Node, effort: int) -> bool:
    """Backwards through the library's rules, which take the goal apart."""
    term = gap(goal)
    if term.op == "mul" and term.args[0] is term.args[1]:
        term = power(term.args[0], 2)
    wanted = signed(term, ">" if is_strict(goal) else ">=")
    for rule in state.shelf.group("rules"):
        if (binding := match(rule.conclusions[0], wanted, {})) is not None:
            with state.using("cone rules"):
                if state.cite(
                    rule.name, *(binding[v] for v in rule.variables), effort=min(effort, 0)
                ):
                    return True
    return False


def members(state: State) -> list[Node]:
    """The elements that are known to lie in K, the interior ones first; no two are parallel."""
    orders = [r for r in state.relations if r.op in ORDERS and r.args[0].sort == "e"]
    found: dict[str, Node] = {}
    for relation in sorted(orders, key=lambda r: not is_strict(r)):
        if any(word for _, word in state.forms(gap(relation))):
            found.setdefault(
                text(scaled(state.forms(gap(relation)), keep_sign=True)[1]), gap(relation)
            )
    return list(found.values())


def by_members(state: State, goal: Node, effort: int, *, products: bool = False) -> bool:
    """Scalar multiples of known members and zeros make all of the goal but a multiple of e."""
    forms, known, zeros = state.forms, members(state), known_zeros(state, "e")
    target, tried = forms(gap(goal)), []
    if products and zeros:
        reach = {key: c for poly in (target, *map(forms, known)) for key, c in poly.items()}
        zeros += zero_products(state, reach, zeros, 1)
    generators = [*map(forms, known), *(forms(z.term) for z in zeros)]

    words = {word for poly in generators for _, word in poly}
    if any(word and word not in words for _, word in target):
        return False

    def signed_well(place: int, monomial: Word) -> bool:
        if not is_multiplier(state, monomial):
            return False
        factors = [forms.term({(((atom, n),), ()): Fraction(1)}, "s") for atom, n in monomial]
        return place >= len(known) or all(state.show(signed(factor, ">=")) for factor in factors)

    def loose(place: int, monomial: Word) -> bool:
        return is_multiplier(state, monomial)

    interior = [k for k, member in enumerate(known) if state.has(signed(member, ">"))]
    trials: list[tuple[Any, int | None, bool]] = [
        (signed_well, None, True),
        (signed_well, None, False),
    ]
    trials += [(signed_well, k, True) for k in interior[:4] if is_strict(goal)]
    for allowed, sliver, whole in [*trials, (loose, None, False)]:
        state.charge(0.3 + len(generators) / 20)
        wanted = target if sliver is None else plus(target, generators[sliver], -_SLIVER)
        polys = [wanted, *generators]
        if not whole:
            polys = [{key: c for key, c in poly.items() if key[1]} for poly in polys]
        count = len(known) * (allowed is signed_well)
        if (factors := combination(polys[0], polys[1:], allowed, count)) is None:
            continue
        if sliver is not None:
            factors[sliver] = plus(factors[sliver], {((), ()): _SLIVER})
        if factors in tried:
            continue
        tried.append(factors)
        if state.apart(goal, lambda b, f=factors: add_up(b, goal, known, zeros, f, effort)):  # type: ignore[misc]
            return True
    return False


def add_up(
    state: State, goal: Node, known: list[Node], zeros: list[Zero], factors: list[Poly], effort: int
) -> bool:
    terms = []
    for member, factor in zip(known, factors, strict=False):
        if factor:
            scalar = state.forms.term(factor, "s")
            if as_number(factor) is None and not state.show(signed(scalar, ">="), min(effort, 1)):
                return False
            terms.append(multiple(scalar, member))
    inner = [t for t in terms if is_strict(goal) and _is_member(state, t, ">")][:1]
    outer = [t for t in terms if t not in inner]
    if not all(_is_member(state, t, ">=") for t in outer):
        return False
    rest = gap(goal) - total(outer, "e")
    with state.using("known members"):
        if not (
            state.usable(rest) and add_squares(state, gap(goal), [(t, IDENTITY) for t in outer])
        ):
            return False
    if any(zero_factors := factors[len(known) :]):
        pairs = zip(zeros, zero_factors, strict=True)
        clean = rest - total((state.forms.term(f, "s") * z.term for z, f in pairs if f), "e")
        if not (vanish(state, zeros, zero_factors, "e") and state.usable(clean)):
            return False
        state.do("equal", left=node("lmin", rest), right=node("lmin", clean))
    tell(state, goal, 0)
    return state.has(goal) or any(by_arithmetic(state, goal, k) for k in range(min(effort, 1) + 1))


def _is_member(state: State, term: Node, sign: str) -> bool:
    """Of a known member, or of a scalar multiple of one."""
    goal = signed(term, sign)
    return state.has(goal) or (term.op == "mul" and by_rules(state, goal, EVIDENT))


def add_squares(state: State, term: Node, squares: Sequence[tuple[Node, Node]]) -> bool:
    """Learn that a sum of h*gh lies in K, and that taking it from the term lowers its λmin."""
    return state.do("squares", term=term, squares=[list(square) for square in squares])
