"""Functions of commuting elements, as scalars at a few places of their common spectrum."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, pairwise, product

from verify.lemmas.kernel.checker.nodes import ONE, Node, Rejected, node, number, parts, signed
from verify.lemmas.kernel.checker.normal_form import plus, scaled, text
from verify.lemmas.kernel.checker.spectra import POINTWISE, value_at
from verify.lemmas.tactics.steps.arithmetic import by_arithmetic
from verify.lemmas.tactics.steps.background import measured, tell
from verify.lemmas.tactics.steps.calculus import by_slope
from verify.lemmas.tactics.steps.state import Citation, State
from verify.lemmas.tactics.steps.terms import (
    ORDERS,
    RANK,
    E,
    Unnamed,
    gap,
    is_strict,
    letters_of,
    multiple,
    negated,
    power,
    squared,
    total,
    zero,
)

Family = tuple[Node, ...]
"""Elements that commute pairwise, or one self-adjoint operator."""
_MAX_PLACES = 7
_MAX_BOUNDS = 16


def commuting(state: State, family: Iterable[Node]) -> bool:
    pairs = list(combinations(family, 2))
    if any(g.sort == "o" for pair in pairs for g in pair):
        return False
    return all(state.has(node("commute", *pair)) for pair in pairs)


def united(*families: Family) -> Family:
    return tuple(dict.fromkeys(g for family in families for g in family))


def decomposed(state: State, term: Node) -> tuple[Node, Family]:
    """The term again, as a function of a family. At worst it is its own family."""
    if term.sort == "s" or not (term.args or term.op == "var"):
        return term, ()
    if term.sort == "e" and state.forms(term) == state.forms(E):
        return E, ()
    stamp = state.seen.get("commuting", (-1, 0))
    if stamp[0] != len(state.relations):
        count = sum(r.op == "commute" for r in state.relations)
        stamp = state.seen["commuting"] = len(state.relations), count
    if (name := ("family", term, stamp[1])) not in state.seen:
        state.seen[name] = _by_parts(state, term) or _by_form(state, term)
    return state.seen[name]


def _by_parts(state: State, term: Node) -> tuple[Node, Family] | None:
    if term.op not in (*POINTWISE, "L", "Q", "apply", "nt"):
        return None
    pieces = [decomposed(state, arg) for arg in term.args]
    family = united(*(own for _, own in pieces))
    if (term.sort == "e" and any(g.sort == "o" for g in family)) or not commuting(state, family):
        return None
    return node(term.op, *(piece for piece, _ in pieces)), family


def _by_form(state: State, term: Node) -> tuple[Node, Family]:
    if term.sort == "o":
        return term, (term,)
    forms, poly = state.forms, state.forms(term)
    shift = {key: c for key, c in poly.items() if not key[1]}
    factor, rest = scaled(plus(poly, shift, -1), keep_sign=False)
    with suppress(Unnamed):
        letters = [forms.symbol(name, "e") for name in letters_of(poly)]
        if term.op != "var" and all(term not in parts([letter]) for letter in letters):
            family = united(*(decomposed(state, letter)[1] for letter in letters))
            plain = forms.term(poly, "e", plain=True) if commuting(state, family) else term
            if plain is not term and state.usable(plain) and (found := _by_parts(state, plain)):
                return found
            if plain.op == "var":
                return decomposed(state, plain)
        if root := _as_inverse(state, term):
            return root
        first, own_factor, own_shift = state.seen.setdefault(
            ("generator", text(rest)), (term, factor, shift)
        )
        if first is not term:
            offset = forms.term(plus(shift, own_shift, -factor / own_factor), "s")
            if state.usable(offset):
                return number(factor / own_factor) * first + offset * E, (first,)
    return term, (term,)


def _as_inverse(state: State, term: Node) -> tuple[Node, Family] | None:
    """Normal forms write inv(Q(a)(b)) as Q(inv a)(inv b), which hides the shared frame."""
    if len(poly := state.forms(term)) == 1 and all(len(word) > 2 for _, word in poly):
        inverse = state.forms(node("inv", term))
        first, *_ = state.seen.get(("generator", text(inverse)), [None])
        if first and state.forms(first) == inverse and state.usable(node("inv", first)):
            return node("inv", first), (first,)
    return None


def _extremes(terms: Iterable[Node]) -> list[Node]:
    """What must have its least eigenvalue placed, for these terms to be understood."""
    found = []
    for term in terms:
        if term.op in ("lmin", "norm2", "cond"):
            found.append(term.args[0])
        if term.op in ("lmax", "norm2", "cond"):
            found.append(negated(term.args[0]))
    return found


def _bounded(state: State, goal: Node, family: Family) -> tuple[list[Node], Family]:
    """What is known of terms that share a frame with the family, which grows to hold them."""
    terms = state.mentioned(goal)
    equations = [gap(r) for r in state.relations if r.op == "==" and r.args[0].sort != "s"]
    units = [r.args[0] for r in state.relations if r.op == "invertible" and r.args[0].sort == "e"]
    sums = [
        power(t.args[0], 2) if t.op == "norm" else t.args[0]
        for t in terms
        if t.op in ("norm", "trace")
    ]
    found: dict[str, Node] = {}
    for term in [*measured(terms), *equations, *(x * x for x in units), *sums]:
        piece, own = decomposed(state, term)
        if not own or not commuting(state, united(family, own)) or len(found) >= _MAX_BOUNDS:
            continue
        if set(own) - set(family) and not set(own) & set(family) and len(family) >= 3:
            continue
        if term in equations:
            for side in ("lmin", "lmax") if state.show(_self_adjoint(term)) else ():
                state.do("equal", left=node(side, term), right=node(side, zero(term.sort)))
        elif (
            term in sums
            and term not in measured(terms)
            and not state.cite("lmax-below-trace", term)
        ):
            continue
        family = united(family, own)
        found.setdefault(term.sort + text(state.forms(term)), piece)
    return list(found.values()), family


def _self_adjoint(term: Node) -> Node:
    return node("symmetric", term) if term.sort == "o" else node("==", ONE, ONE)


def place(state: State, target: Node, family: Family, bounded: Sequence[Node] = ()) -> Node | None:
    """Learn the least eigenvalue of the target as its value at a place, and bounds there."""
    if family[0].sort == "o" and not state.show(node("symmetric", family[0])):
        return None
    where = node("place", target, node("list", *family))
    two_sided = target.sort == "o" and family[0].sort == "e"
    bounds = []
    for term in bounded:
        sides = [(0, 0), (1, 1), (0, 1)][: 2 + (term.sort == "o") if two_sided else 1]
        bounds += [[term, i, j] for i, j in sides]
    with state.using("one spectrum"):
        done = state.usable(where, *bounded)
        return where if done and state.do("spectrum", place=where, bounds=bounds) else None


def by_spectrum(state: State, goal: Node, effort: int) -> bool:
    """First the goal's own extremes are placed; if that fails, those of the hypotheses too."""
    is_order = goal.op in ORDERS and goal.args[0].sort != "s"
    own = ([gap(goal)] if is_order else []) + _extremes(parts([goal]) if not is_order else ())
    if not is_order:
        own += [gap(t) for t in parts([goal]) if t.op in ORDERS and t.args[0].sort != "s"]
    rounds = [own, _extremes(state.mentioned(goal))][: 1 + bool(effort)]

    def argue(branch: State) -> bool:
        placed: dict[str, Node] = {}
        for targets in rounds:
            before = len(placed)
            for target in targets:
                piece, family = decomposed(branch, target)
                name = text(
                    branch.forms(target)
                    if target.sort == "o"
                    else branch.forms(node("lmin", target))
                )
                if family and name not in placed and len(placed) < _MAX_PLACES:
                    bounded, family = _bounded(branch, goal, family)
                    related = any(_is_curved(branch, term, family) for term in [piece, *bounded])
                    if related and (where := place(branch, piece, family, bounded)):
                        placed[name] = where
            if len(placed) > before and _settle(branch, goal, effort, is_order, placed):
                return True
        return False

    return state.apart(goal, argue)


def _settle(state: State, goal: Node, effort: int, is_order: bool, placed: dict[str, Node]) -> bool:
    for citation, where in product(state.seen.get("lifted", ()), placed.values()):
        _cite_at(state, citation, where)
    tell(
        state,
        goal,
        min(effort, 1) if any(_is_transcendental(state, t) for t in parts([goal])) else 0,
    )
    if any(by_arithmetic(state, goal, level) for level in range(min(effort, 1) + 1)):
        return True
    if is_order and effort and len(placed) == 1 and goal.args[0].sort == "e":
        (where,) = placed.values()
        value = value_at(where.args[0], where.args[1], where, (0, 0), state.forms)
        if by_slope(state, signed(value, ">" if is_strict(goal) else ">="), effort):
            return by_arithmetic(state, goal, 0)
    return effort > 1 and by_arithmetic(state, goal, effort)


def _is_transcendental(state: State, term: Node) -> bool:
    return term.op in ("exp", "log") or (term.op == "pow" and state.forms.exponent(term) is None)


def _cite_at(state: State, citation: Citation, where: Node) -> None:
    """A lemma about scalars, at the eigenvalues that its element arguments have at a place."""
    families = where.args[2:] if where.op == "couple" else where.args[1:]

    def value(x: Node) -> Node:
        piece, own = decomposed(state, x)
        side = next((k for k, family in enumerate(families) if set(own) <= set(family.args)), 0)
        return value_at(piece, families[side], where, (side, side), state.forms)

    with suppress(Rejected):
        values = [x if x.sort == "s" else value(x) for x in citation.arguments]
        if not state.cite(citation.name, *values, effort=1, shown=citation):
            state.cite(citation.name, *values, effort=1, shown=citation, conditional=True)


def _is_curved(state: State, term: Node, family: Family) -> bool:
    """Normal forms already relate a generator to its shifts and rational multiples."""
    if term.sort == "o":
        return term not in family
    shape = text(scaled({k: c for k, c in state.forms(term).items() if k[1]}, keep_sign=False)[1])
    plain = [{k: c for k, c in state.forms(g).items() if k[1]} for g in family]
    return all(shape != text(scaled(own, keep_sign=False)[1]) for own in plain)


Piece = tuple[Node, Node]
"""A scalar, times the trace of an element."""


def as_traces(term: Node) -> tuple[list[Piece], Node]:
    """A scalar as a combination of traces, and the rest."""
    match term.op, term.args:
        case "trace" | "inner", [x, *y]:
            return [(ONE, x * y[0] if y else x)], number(0)
        case "pow", [base, two] if base.op == "norm" and two is number(2):
            return [(ONE, power(base.args[0], 2))], number(0)
        case "pow", [base, two] if two is number(2) and squared(base) is not term:
            return as_traces(squared(base))
        case "neg", [a]:
            return as_traces(number(-1) * a)
        case "add" | "sub", [a, b]:
            (left, p), (right, q) = as_traces(a), as_traces(b if term.op == "add" else -b)
            return left + right, p + q
        case "mul" | "div", [a, b]:
            factor, inside = (a, b) if term.op == "mul" and as_traces(b)[0] else (b, a)
            factor = node("inv", b) if term.op == "div" else factor
            pieces, rest = as_traces(inside)
            return [(multiple(factor, c), x) for c, x in pieces], factor * rest
    return [], term


def by_traces(state: State, goal: Node, effort: int) -> bool:
    """A combination of traces over one spectrum, or of pairings of two, term by term."""
    pieces, rest = as_traces(gap(goal))
    if not pieces or goal.op == "!=":
        return False
    family = united(*(decomposed(state, x)[1] for _, x in pieces))
    whole = total((multiple(c, x) for c, x in [*pieces, (rest / RANK, E)]), "e")
    alone = commuting(state, family) and not all(_is_flat(state, x) for _, x in pieces)

    def argue(branch: State) -> bool:
        if alone and goal.op == "==":
            closed = branch.show(signed(whole, "=="), effort)
            closed = closed and branch.do(
                "equal", left=node("trace", whole), right=node("trace", zero("e"))
            )
        else:
            lemma = "trace-positive" if is_strict(goal) else "trace-in-cone"
            closed = alone and branch.cite(lemma, whole, effort=effort)
        if closed:
            return branch.has(goal) or any(by_arithmetic(branch, goal, level) for level in (0, 1))
        return _by_two_spectra(branch, goal, pieces, rest, effort)

    return state.apart(goal, argue)


def _is_flat(state: State, term: Node) -> bool:
    return all(
        len(word) < 2 and all(n == 1 and "[" not in name for name, n in word)
        for _, word in state.forms(term)
    )


def _by_two_spectra(state: State, goal: Node, pieces: list[Piece], rest: Node, effort: int) -> bool:
    families: list[Family] = []
    pairs = [[rest / RANK * E, E]]
    with suppress(Unnamed):
        for factor, factors in (pair for piece in pieces for pair in _pairings(state, *piece)):
            sides = [E, E]
            for piece, own in (decomposed(state, x) for x in factors):
                fitting = (k for k, f in enumerate(families) if commuting(state, united(f, own)))
                if (side := next(fitting, len(families))) == 2:
                    return False
                families[side : side + 1] = [united(own, *families[side : side + 1])]
                sides[side] = piece if sides[side] is E else sides[side] * piece
            pairs.append([multiple(factor, sides[0]), sides[1]])
        if len(families) < 2 or not all(families) or goal.op == "==":
            return False
        lists = [node("list", *some) for some in (*zip(*pairs, strict=True), *families)]
        where, bounds = node("couple", *lists), []
        for side, family in enumerate(families):
            terms = _bounded(state, goal, family)[0]
            inside = [t for t in terms if set(decomposed(state, t)[1]) <= set(family)]
            bounds += [[term, side, side] for term in inside]
        with state.using("two spectra"):
            if not (state.usable(where) and state.do("spectrum", place=where, bounds=bounds)):
                return False
        for citation in state.seen.get("lifted", ()):
            _cite_at(state, citation, where)
        values = [
            [value_at(x, lists[2 + k], where, (k, k), state.forms) for k, x in enumerate(pair)]
            for pair in pairs
        ]
        termwise = total((f * g for f, g in values), "s")
        shown = state.show(signed(termwise, ">" if is_strict(goal) else ">="), effort)
        return shown and any(by_arithmetic(state, goal, level) for level in (0, 1))
    return False


def _pairings(state: State, factor: Node, term: Node) -> Iterator[tuple[Node, list[Node]]]:
    """The trace of the term as a combination of pairings."""
    forms = state.forms
    if (
        (family := decomposed(state, term)[1]) != (term,)
        and len(family) == 1
        and family[0].args == ()
    ):
        yield factor, [term]
        return
    for (monomial, _), value in forms(node("trace", term)).items():
        traces = [atom for atom, n in monomial if atom in forms.traced and n == 1]
        others = tuple(p for p in monomial if p[0] not in traces[-1:])
        scalar = multiple(factor, forms.term({(others, ()): value}, "s"))
        if not traces:
            yield scalar / RANK, []
            continue
        factors = [forms.word((own,)) for own in forms.traced[traces[-1]]]
        families = [decomposed(state, x)[1] for x in factors]
        changes = sum(not commuting(state, united(a, b)) for a, b in pairwise(families))
        if changes > 2 or (
            changes == 2 and not commuting(state, united(families[0], families[-1]))
        ):
            raise Unnamed
        if len(factors) > 3 and changes:
            raise Unnamed
        yield scalar, factors
