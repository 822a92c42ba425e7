"""Using known equations: in linear combinations, under functions, and by substitution."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import combinations

from verify.lemmas.kernel.checker.formulas import conditions
from verify.lemmas.kernel.checker.nodes import Node, node, parts, replaced, signed
from verify.lemmas.kernel.checker.normal_form import (
    Poly,
    Word,
    as_number,
    merged,
    scaled,
    text,
)
from verify.lemmas.tactics.steps.arithmetic import formula_atoms
from verify.lemmas.tactics.steps.linear import combination
from verify.lemmas.tactics.steps.state import EVIDENT, State
from verify.lemmas.tactics.steps.terms import (
    ORDERS,
    E,
    Unnamed,
    atoms_of,
    coefficients,
    gap,
    letters_of,
    multiple,
    power,
    quad,
    size,
    total,
    zero,
)

FUNCTIONS = ("inv", "sqrt", "abs", "pos", "exp", "log", "pow", "nt")
MEASURES = ("lmin", "lmax", "norm2", "cond", "det", "eig", "eiginner", "rank", "leading")
_MAX_PRODUCTS = 260


@dataclass(frozen=True)
class Zero:
    """A term that is zero, since it is linear in the gap of a known equation."""

    gap: Node
    around: Callable[[Node], Node] = lambda term: term

    @property
    def term(self) -> Node:
        return self.around(self.gap)

    def under(self, outer: Callable[[Node], Node]) -> "Zero":
        return Zero(self.gap, lambda term: outer(self.around(term)))


def known_zeros(state: State, sort: str) -> list[Zero]:
    stamp, zeros = state.seen.get(("zeros", sort), (-1, []))
    if stamp == len(state.relations):
        return list(zeros)
    found = {}
    for relation in state.relations:
        if relation.op == "commute":
            left, right = (node("L", x) for x in relation.args)
            relation = node("==", left * right, right * left)
        if relation.op == "==" and relation.args[0].sort == sort and state.forms(gap(relation)):
            found[text(scaled(state.forms(gap(relation)), keep_sign=False)[1])] = Zero(
                gap(relation)
            )
    state.seen["zeros", sort] = len(state.relations), list(found.values())
    return list(found.values())


def is_multiplier(state: State, monomial: Word) -> bool:
    """Whether its roots and inverses exist."""
    for atom, n in monomial:
        name = "multiplier", atom, n < 0, n % 1 != 0
        if (n < 0 or n % 1) and state.seen.get(name) is not True:
            if state.seen.get(name) == str(len(state.relations)):
                return False
            state.seen[name] = str(len(state.relations))
            try:
                if not state.usable(power(state.forms.symbol(atom, "s"), n)):
                    return False
            except Unnamed:
                return False
            state.seen[name] = True
    return True


def vanish(state: State, zeros: Iterable[Zero], factors: Iterable[Poly], sort: str) -> bool:
    """Learn that a combination of zeros is zero."""
    pairs = [(state.forms.term(f, "s"), z) for z, f in zip(zeros, factors, strict=True) if f]
    left = total((multiple(f, z.term) for f, z in pairs), sort)
    right = total((multiple(f, z.around(zero(z.gap.sort))) for f, z in pairs), sort)
    return not pairs or (state.usable(left, right) and state.do("equal", left=left, right=right))


def by_combination(state: State, term: Node, effort: int) -> bool:
    """The term is zero, as a combination of known zeros and of their products."""
    target, zeros = state.forms(term), known_zeros(state, term.sort)
    if not target:
        return True
    for depth in range(3 if effort and term.sort == "e" else 1):
        zeros = zeros + list(zero_products(state, target, zeros, depth)) if depth else zeros
        state.charge(len(zeros) / 4)
        polys = [state.forms(z.term) for z in zeros]
        if factors := combination(target, polys, lambda _, m: is_multiplier(state, m)):
            with state.using("known equations"):
                return vanish(state, zeros, factors, term.sort)
    return False


def zero_products(state: State, target: Poly, zeros: list[Zero], depth: int) -> Iterator[Zero]:
    """Multiples of zeros, by L and Q of the letters at hand, that share a word with the problem."""
    forms = state.forms
    polys = [target, *(forms(z.term) for z in zeros)]
    words = {word for poly in polys for _, word in poly if word}
    powers = dict.fromkeys(p for _, word in target for p in word)
    powers |= dict.fromkeys((name, 1) for poly in polys for name in letters_of(poly))
    for name, n in [p for poly in polys for _, word in poly for p in word if p[1] != 1]:
        powers |= dict.fromkeys([(name, n), (name, -n)] if n < 0 or n % 1 else [])
    factors = []
    for name, n in powers:
        with suppress(Unnamed):
            factors += _if_usable(state, power(forms.symbol(name, "e"), n))
    factors = factors[:9]
    outers: list[Callable[[Node], Node]] = []
    for a in factors:
        outers += [lambda z, a=a: a * z, lambda z, a=a: quad(a, z)]
    for a, b in combinations(factors[:6], 2) if depth == 1 else ():
        outers.append(lambda z, a=a, b=b: node("apply", node("Q", a, b), z))  # type: ignore[misc]
    made = [z.under(outer) for z in zeros for outer in outers]
    for operator in known_zeros(state, "o") if depth == 1 else ():
        for a in [E, *factors]:
            made.insert(0, operator.under(lambda z, a=a: node("apply", z, a)))  # type: ignore[misc]
    seen = {text(scaled(poly, keep_sign=False)[1]) for poly in polys[1:]}
    for product in made[:_MAX_PRODUCTS]:
        state.charge(0.1)
        poly = forms(product.term)
        name = text(scaled(poly, keep_sign=False)[1])
        if name not in seen and any(word in words or not word for _, word in poly):
            seen.add(name)
            yield product


def _if_usable(state: State, term: Node) -> list[Node]:
    return [term] * state.usable(term, effort=EVIDENT)


def by_coefficients(state: State, term: Node, effort: int) -> bool:
    """The scalar before each word is zero, though not by its form."""
    forms = state.forms
    scalars = coefficients(forms(term))
    if term.sort != "e" or any(as_number(scalar) is not None for scalar in scalars.values()):
        return False
    zeros = [
        Zero(forms.term(scalar, "s"), partial(node, "mul", forms.word(word)))
        for word, scalar in scalars.items()
    ]
    shown = all(state.show(signed(z.gap, "=="), effort) for z in zeros)
    return shown and vanish(state, zeros, [{((), ()): 1}] * len(zeros), "e")  # type: ignore[dict-item]


def apply_equal_operators(state: State, terms: Iterable[Node]) -> None:
    """Learn what each known equation of operators says of the elements that operators act on."""
    arguments = [t.args[1] for t in terms if t.op == "apply" and t.args[0].op not in ("L", "Q")]
    for known in known_zeros(state, "o"):
        for y in list(dict.fromkeys(arguments))[:6]:
            left, right = (node("apply", side, y) for side in (known.gap, zero("o")))
            if not state.has(node("==", left, right)):
                state.do("equal", left=left, right=right)


def relate_functions(state: State, terms: Iterable[Node], effort: int) -> None:
    """Learn that one function of provably equal arguments has one value."""
    if not any(r.op == "==" and r.args[0].sort != "b" for r in state.relations):
        return
    groups: dict[tuple[str, str], dict[str, Node]] = {}
    for term in terms:
        if term.op in (">=", ">", "<=", "<") and term.args[0].sort != "s":
            term = node("lmin", gap(term))
        opaque = term.op == "apply" and term.args[0].op not in ("L", "Q", "I")
        if term.op in FUNCTIONS + MEASURES or opaque or (term.op == "norm" and effort):
            exponent = state.forms.exponent(term) or -1
            if (exponent < 0 or exponent % 1) and state.usable(term):
                kind = term.op, "".join(arg.sort for arg in term.args)
                groups.setdefault(kind, {}).setdefault(text(state.forms(term)), term)
    for group in groups.values():
        for a, b in combinations(list(group.values())[:14], 2):
            tried = "related", a, b
            if state.seen.get(tried) not in (True, len(state.relations)):
                same = all(_equal(state, x, y) for x, y in zip(a.args, b.args, strict=True))
                state.seen[tried] = (same and state.do("equal", left=a, right=b)) or len(
                    state.relations
                )


def _equal(state: State, a: Node, b: Node) -> bool:
    if state.has(node("==", a, b)):
        return True
    if a.sort != "s":
        return by_combination(state, a - b, 0)
    atoms = atoms_of(state.forms(a - b))
    equal = [formula for formula in state.formulas.values() if formula[0] == "=="]
    linked = any(atoms & formula_atoms(formula) for formula in equal)
    return linked and state.show(node("==", a, b))


def pair_with_zeros(state: State, atoms: set[str]) -> None:
    """Learn ⟨zero, t⟩ = 0 for each t that makes one of these traces appear in it."""
    forms = state.forms
    for round_ in range(2):
        before = len(atoms)
        for known in known_zeros(state, "e"):
            poly = forms(known.gap)
            for cofactor in _cofactors(
                poly, [forms.traced[a] for a in sorted(atoms) if a in forms.traced]
            ):
                with suppress(Unnamed):
                    t = forms.word(cofactor)
                    if ("paired", known.gap, t) in state.seen or not state.usable(
                        t, effort=EVIDENT
                    ):
                        continue
                    state.charge(0.2)
                    made = {a for a in atoms_of(forms(node("inner", known.gap, t))) if "[" in a}
                    if made & atoms and len(made - atoms) <= (2 if round_ == 0 else 0):
                        state.seen["paired", known.gap, t] = True
                        with state.using("known equations"):
                            left, right = node("inner", known.gap, t), node("inner", zero("e"), t)
                            state.do("equal", left=left, right=right)
                        atoms = atoms | made
        if len(atoms) == before:
            return


def _cofactors(poly: Poly, necklaces: list[Word]) -> list[Word]:
    """What is left of each necklace once a word of the polynomial is taken out."""
    found: dict[Word, None] = {(): None}
    for word in dict.fromkeys(u for _, w in poly for u in (w, w[::-1])):
        undo = tuple((name, -n) for name, n in word[::-1])
        for necklace in necklaces:
            for k in range(len(necklace)):
                turned = necklace[k:] + necklace[:k]
                rest = merged(undo + turned)
                if len(rest) <= len(necklace) - len(word) + 1:
                    found[min(rest, rest[::-1])] = None
    return list(found)[:24]


def rewritings(state: State, goal: Node) -> Iterator[dict[Node, Node]]:
    """Ways to replace terms of the goal by their equals: all at once, then one at a time."""
    present, rules = parts([goal]), {}
    for relation in state.relations:
        if relation.op == "==":
            a, b = relation.args
            for old, new in ((a, b), (b, a))[: 2 if b.op == "var" or size(b) > size(a) else 1]:
                useful = old in present and old.variables and old not in parts([new])
                if useful and old not in rules and new not in rules and state.forms(a - b):
                    rules[old] = new
    if rules:
        yield dict(rules)
    yield from ({old: new} for old, new in list(rules.items())[:5] if len(rules) > 1)


def by_rewriting(state: State, goal: Node, effort: int) -> bool:
    if state.seen.get("rewriting", 0) >= 2:
        return False
    for rules in rewritings(state, goal):
        rewritten = replaced(goal, dict(rules))

        def argue(
            branch: State, rewritten: Node = rewritten, rules: dict[Node, Node] = rules
        ) -> bool:
            branch.seen["rewriting"] = branch.seen.get("rewriting", 0) + 1
            for old, new in rules.items():
                branch.relations.pop(node("==", old, new), None)
                branch.relations.pop(node("==", new, old), None)
            for known in list(branch.relations) if effort else ():
                image = replaced(known, dict(rules))
                if image is not known:
                    with suppress(Unnamed):
                        _carry(branch, known, image)
            if not (_defined_like(branch, goal, rules) and branch.show(rewritten, effort)):
                return False
            with branch.using("rewriting"):
                return branch.do("equal", left=rewritten, right=goal)

        if state.apart(goal, argue):
            return True
    return False


def carry_comparisons(state: State, goal: Node) -> None:
    """Say what is known of a compound element also of its equal, if the goal speaks of that."""
    present, rules = parts([goal]), {}
    for equation in (r for r in state.relations if r.op == "==" and r.args[0].sort == "e"):
        for old, new in (equation.args, equation.args[::-1]):
            if old.args and old.variables and new in present and old not in present:
                rules[old] = new
    for known in [r for r in state.relations if r.op in ORDERS] if rules else ():
        if (image := replaced(known, dict(rules))) is not known and image not in state.relations:
            _carry(state, known, image)


def _carry(state: State, known: Node, image: Node) -> bool:
    return state.usable(known, image) and state.do("equal", left=known, right=image)


def _defined_like(state: State, goal: Node, rules: dict[Node, Node]) -> bool:
    """Carry the conditions of the goal's terms over to their rewritten forms."""
    for term in parts([goal]):
        for need in conditions(term, state.forms):
            if (image := replaced(need, dict(rules))) is not need and not state.has(image):
                _carry(state, need, image)
    return state.usable(replaced(goal, dict(rules)))
