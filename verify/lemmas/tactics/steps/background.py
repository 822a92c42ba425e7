"""What arithmetic is told about the terms at hand, without being asked."""

import math
import zlib
from collections.abc import Iterable
from contextlib import suppress
from itertools import combinations, combinations_with_replacement, product

from verify.lemmas.kernel.checker.nodes import ONE, ZERO, Node, node, number, parts, signed
from verify.lemmas.kernel.checker.normal_form import Poly, as_number
from verify.lemmas.tactics.steps.arithmetic import by_arithmetic
from verify.lemmas.tactics.steps.state import EVIDENT, State
from verify.lemmas.tactics.steps.terms import ORDERS, Unnamed, atoms_of, gap, negated, power

_MAX_COMPARED = 6
_EXTREMES = ("lmin", "lmax", "norm2", "cond")


def tell(state: State, goal: Node, effort: int) -> None:
    """Signs and definitions; with some effort, also how two terms compare."""
    state.cite("real-arithmetic.rank")
    new = [r for r in state.relations if ("told", r) not in state.seen]
    state.seen.update((("told", relation), True) for relation in new)
    for x in (gap(r) for r in new if r.op == "!=" and r.args[0].sort == "e"):
        state.cite("nonzero", x)
    for term in parts([goal, *new]):
        if term.sort == "s" and ("told", term) not in state.seen:
            state.seen["told", term] = True
            _define(state, term)
    terms = state.mentioned(goal) if effort else list(parts([goal]))
    own = parts([goal])
    for term in terms:
        care = 0 if effort and term in own else EVIDENT
        stamp = care, state.element_facts // 4
        if state.seen.get(("signed", term, care)) != stamp and term.sort in "se":
            state.seen["signed", term, care] = stamp
            state.charge(0.1)
            _sign(state, term, care)
    if effort:
        _compare_measures(state, terms)
        _compare_functions(state, terms)
        _orthogonal(state)


def _define(state: State, term: Node) -> None:
    match term.op, term.args:
        case "max", args:
            state.cite("real-arithmetic.max", *args)
        case "min", args:
            state.cite("real-arithmetic.max", *map(negated, args))
        case "abs" | "pos", [a]:
            state.cite("real-arithmetic.max", a, negated(a) if term.op == "abs" else ZERO)
        case "norm2", [x]:
            state.cite("real-arithmetic.max", node("lmax", x), node("lmax", negated(x)))
            state.cite("extremes-ordered", x)
        case "exp", [a]:
            state.cite("exp-log.tangent", a)
            _expand_exp(state, a)
        case "log", [a]:
            state.cite("log-bounds", a)
            _expand_log(state, a)
        case "pow", [a, b] if state.forms.exponent(term) is None:
            if state.cite("exp-log.power", a, b):
                _define(state, node("exp", b * node("log", a)))
                _define(state, node("log", a))
            elif state.cite("exp-log.zero", a, b, conditional=True):
                positive = node("or", signed(a, "<="), signed(term, ">"))
                state.suppose(positive, lambda above: _refute_by_exp(above, term))
        case "eig", [x, k]:
            state.cite("spectral-theorem.ends", x)
            state.cite("eigenvalue-between", x, k)
        case "leading", [x, _]:
            state.cite("spectral-theorem.leading", x)
        case "det", [x]:
            state.cite("spectral-theorem.singular", x)
            if as_number(state.forms(x)) == 1:
                state.cite("det-of-identity")


def _refute_by_exp(state: State, power: Node) -> bool:
    base, exponent = power.args
    defined = state.cite("exp-log.power", base, exponent)
    return defined and (
        state.cite("exp-log.tangent", exponent * node("log", base))
        and by_arithmetic(state, signed(power, ">"), 0)
    )


def _expand_exp(state: State, a: Node) -> None:
    """Reduce an exponential to those of simpler arguments."""
    pieces: list[Node] = []
    a = _bare(a)
    if a.op == "log":
        state.cite("exp-log.log", *a.args)
    elif a.op in ("add", "sub", "neg"):
        pieces = {"add": [*a.args], "sub": [a, a.args[-1]], "neg": [a, a.args[0]]}[a.op]
    elif a.op in ("mul", "div") and (count := _ratio(state, a)):
        unit, times = (a.args[a.op == "mul"], count) if a.op == "mul" else (a, count)
        for k in range(1, times):
            state.cite("exp-log.sum", number(k) * unit, unit)
        _define(state, node("exp", a.args[a.op == "mul"]))
    if pieces and state.cite("exp-log.sum", *pieces):
        for inner in a.args:
            _define(state, node("exp", inner))


def _bare(term: Node) -> Node:
    """Without the factor 1 that a multiple of e leaves at a place."""
    return term.args[term.args[0] is ONE] if term.op == "mul" and ONE in term.args else term


def _ratio(state: State, a: Node) -> int:
    value = as_number(state.forms(a.args[a.op == "div"]))
    return int(value) if value and value in range(2, 7) else 0


def _expand_log(state: State, a: Node) -> None:
    exponent = state.forms.exponent(a := _bare(a))
    if a.op == "exp":
        state.cite("log-exp", *a.args)
        return
    if a.op in ("mul", "div"):
        factors = (a, a.args[1]) if a.op == "div" else a.args
        expanded = state.cite("log-product", *factors)
    elif exponent is not None or a.op == "pow":
        power = a.args[1] if exponent is None else number(exponent)
        expanded = state.cite("log-power", a.args[0], power)
    else:
        return
    for inner in a.args[: 2 if a.op in ("mul", "div") else 1] if expanded else ():
        _define(state, node("log", inner))


def _sign(state: State, term: Node, care: int) -> None:
    match term.op, term.args:
        case "var", _ if term.sort == "e" and not care:
            _ = state.show(signed(term, ">")) or state.show(signed(term, ">="))
        case "trace", [x]:
            _trace_sign(state, x, care)
        case "inner", [x, y]:
            _pairing_sign(state, x, y, care)
        case "norm", [x] if state.has(signed(x, ">")):
            state.cite("interior-pairing", x, x)
        case "det", [x]:
            _ = state.cite("det-positive", x, effort=care) or state.cite(
                "det-in-cone", x, effort=care
            )
        case "lmin" | "lmax" | "cond", [x] if x.sort == "e" and x.args:
            _ = state.show(signed(x, ">"), care) or state.show(signed(x, ">="), care)
    if term.op in ("trace", "inner", "norm"):
        forms = state.forms
        traces = forms(power(term, 2) if term.op == "norm" else term)
        for word in [forms.traced[a] for a in sorted(atoms_of(traces)) if a in forms.traced][:8]:
            with suppress(Unnamed):
                if len(word) == 1:
                    _trace_sign(state, forms.word(word), EVIDENT)
                elif len(word) == 2:
                    _pairing_sign(state, forms.word(word[:1]), forms.word(word[1:]), EVIDENT)


def _trace_sign(state: State, x: Node, care: int) -> None:
    _ = state.cite("trace-positive", x, effort=care) or state.cite("trace-in-cone", x, effort=care)


def _pairing_sign(state: State, x: Node, y: Node, care: int) -> None:
    if x is y:
        state.cite("trace-in-cone", node("pow", x, number(2)))
    if not state.cite("interior-pairing", x, y, effort=care):
        state.cite("self-dual.pairing", x, y, effort=care)


def measured(terms: Iterable[Node]) -> list[Node]:
    """The elements and operators whose extreme eigenvalues these terms speak of."""
    found = []
    for term in terms:
        if term.op in _EXTREMES:
            found.append(term.args[0])
        elif term.op in ORDERS and term.args[0].sort != "s":
            found.append(gap(term))
    return list(dict.fromkeys(found))


def _compare_measures(state: State, terms: list[Node]) -> None:
    forms = state.forms
    explicit = [t.args[0] for t in terms if t.op in _EXTREMES and t.args[0].sort == "e"]
    extremes = {atom for x in measured(terms) for atom in atoms_of(forms(node("lmin", x)))}
    extremes |= {atom for x in explicit for atom in atoms_of(forms(node("lmax", x)))}

    def is_measured(x: Node) -> bool:
        own = atoms_of(forms(node("lmin", x))) | atoms_of(forms(node("lmax", x)))
        return bool({atom for atom in own & extremes if atom.startswith("lmin[")})

    for x in explicit:
        state.cite("extremes-ordered", x)
    for term in terms:
        if term.op in ("trace", "norm") and is_measured(term.args[0]):
            state.cite("trace-bounds" if term.op == "trace" else "norm-bounds", term.args[0])
    for x in measured(terms):
        if x.sort == "e" and x.op in ("add", "sub") and all(map(is_measured, x.args)):
            state.cite("convex-cone", x.args[0], x.args[1] if x.op == "add" else negated(x.args[1]))


def _compare_functions(state: State, terms: list[Node]) -> None:
    for op in ("exp", "log"):
        arguments = [t.args[0] for t in terms if t.op == op and t.sort == "s"]
        if op == "exp":
            powers = [t for t in terms if t.op == "pow" and t.sort == "s"]
            varying = [t.args for t in powers if state.forms.exponent(t) is None]
            arguments += [b * node("log", a) for a, b in varying if state.has(signed(a, ">"))]
            logs = [t for t in terms if t.op == "log" and t.sort == "s" and arguments]
            arguments += [t for t in logs[:2] if state.cite("exp-log.log", *t.args)]
        arguments = list({str(state.forms(a)): a for a in arguments}.values())[:_MAX_COMPARED]
        for a, b in combinations([*arguments, ZERO if op == "exp" else ONE], 2):
            state.cite(f"{op}-compared", a, b)
        for a, b in combinations_with_replacement(arguments, 2):
            joint = a + b if op == "exp" else a * b
            for c in (*arguments, ZERO if op == "exp" else ONE):
                if _seem_equal(state, joint, c) and state.show(node("==", joint, c), 1):
                    state.cite("exp-log.sum" if op == "exp" else "log-product", a, b)
                    state.do("equal", left=node(op, joint), right=node(op, c))


def _seem_equal(state: State, a: Node, b: Node) -> bool:
    """At one point, where each atom has a value of its own."""

    def value(poly: Poly) -> complex:
        return sum(
            float(c) * math.prod(own(atom) ** float(n) for atom, n in m)
            for (m, _), c in poly.items()
        )

    def own(atom: str) -> complex:
        base = state.forms.bases.get(atom)
        return complex(value(base)) if base else 1 + zlib.crc32(atom.encode()) / 2**32

    with suppress(ArithmeticError):
        return abs(value(state.forms(a - b))) < 1e-9
    return False


def _orthogonal(state: State) -> None:
    members = [relation.args for relation in state.relations if relation.op == "within"]
    for (x, space), (y, other) in product(members, repeat=2):
        if other is node("perp", space):
            state.cite("subspaces.complement", x, space, y)
