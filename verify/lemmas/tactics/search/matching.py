"""Instances of the library's lemmas at the terms of a problem."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, reduce
from itertools import islice

from verify.lemmas.kernel.checker.formulas import formula_of
from verify.lemmas.kernel.checker.nodes import ONE, Node, node, number, parts, replaced
from verify.lemmas.kernel.checker.normal_form import as_number, constant, plus, scaled, text
from verify.lemmas.kernel.checker.rules import Theorem
from verify.lemmas.tactics.steps.arithmetic import formula_atoms
from verify.lemmas.tactics.steps.terms import (
    ORDERS,
    Binding,
    E,
    NamedForms,
    Unnamed,
    atoms_of,
    bulk,
    coefficients,
    gap,
    negated,
    power,
    size,
    zero,
)

_MEASURES = (
    "trace",
    "inner",
    "norm",
    "norm2",
    "lmin",
    "lmax",
    "cond",
    "det",
    "eig",
    "eiginner",
    "leading",
)
_FUNCTIONS = ("inv", "sqrt", "abs", "pos", "exp", "log", "nt", "pow", "apply", "mul")
# A problem that does without one of these is seldom helped by bringing it in.
_EXOTIC = ("eiginner", "eig", "leading", "det", "abs", "pos", "exp", "log", "nt")
_KINDRED = dict.fromkeys(("abs", "pos"), ("abs", "pos")) | {"det": ("det", "log")}
_EITHER_SIGN = ("norm", "norm2", "abs")
_MAX_BINDINGS = 150
_MAX_GROUND = 14
_MODEST_BULK = 20


def is_trigger(term: Node) -> bool:
    """Something that a lemma is about, and that arithmetic cannot see into."""
    if not term.variables or term.sort not in "se":
        return False
    if term.op == "mul":
        return all(arg.sort == "e" for arg in term.args)
    if term.sort == "s" and term.op in _FUNCTIONS:
        return term.op in ("exp", "log") or (
            term.op == "pow" and term.args[1].op != "number" and term.args[1].op != "div"
        )
    return term.op in _MEASURES or term.op in _FUNCTIONS


@dataclass(frozen=True)
class Pattern:
    lemma: str
    variables: tuple[Node, ...]
    triggers: tuple[Node, ...]
    """The largest first."""
    counted: tuple[tuple[Node, ...], ...]
    """For each conclusion, those that an instance must find in the problem, or else add to it."""
    relations: tuple[Node, ...]


@cache
def _tidy(term: Node) -> Node:
    if term.op == "div" and all(arg.op == "number" for arg in term.args) and term.args[1].value:
        return number(term.args[0].value / term.args[1].value)
    term = node(term.op, *map(_tidy, term.args)) if term.args else term
    match term.op, term.args:
        case "neg", [a] if a.op in ("number", "neg"):
            return negated(a)
        case "pow", [base, n] if n.value == Fraction(-1, 2):
            return node("inv", node("sqrt", base))
        case "pow", [base, n] if n.op == "number":
            return power(base, n.value)
        case "mul", [a, b] if a is b:
            return power(a, 2)
        case "apply", [operator, y] if operator.op == "L":
            return operator.args[0] * y
    return term


def _counted(relations: list[Node]) -> tuple[Node, ...]:
    triggers = sorted(filter(is_trigger, parts(relations)), key=size, reverse=True)
    inside = parts(arg for t in triggers if t.sort == "s" for arg in t.args)
    return tuple(t for t in triggers if t not in inside or t.op not in ("mul", "pow", "apply"))


def pattern_of(lemma: Theorem) -> Pattern:
    relations = [_tidy(r) for r in (*lemma.hypotheses, *lemma.conclusions)]
    triggers = sorted(filter(is_trigger, parts(relations)), key=size, reverse=True)
    given = relations[: len(lemma.hypotheses)]
    counted = dict.fromkeys(_counted([*given, own]) for own in relations[len(given) :])
    orders = [r for r in relations if r.op in (*ORDERS, "==") and r.args[0].sort == "e"]
    whole = [r for r in orders if gap(r).op != "var"]
    return Pattern(
        lemma.name, tuple(lemma.variables), tuple(triggers), tuple(counted), tuple(whole)
    )


class Pool:
    """The terms of a problem. Each atom and letter has the cost of the instance that brought it."""

    def __init__(self, forms: NamedForms) -> None:
        self.forms = forms
        self.terms: dict[str, dict[Node, int]] = {}
        self.costs: dict[str, int] = {"r": 0}
        self.ground: dict[str, Node] = {}
        self._seen: set[Node] = set()
        self._bulkiest = _MODEST_BULK
        self._shapes: dict[Node, str] = {}
        self._own: set[str] = set()

    def add(self, root: Node, cost: int) -> None:
        for term in parts([_tidy(root)]):
            self._bulkiest = max(self._bulkiest, bulk(term) * (not cost))
            if term not in self._seen:
                self._seen.add(term)
                self._file(term, cost)
                for other in self._readings(term) if cost == 0 or term.op in _MEASURES else ():
                    self.add(other, cost)

    def _file(self, term: Node, cost: int) -> None:
        if not cost:
            self._own.update(_KINDRED.get(term.op, (term.op,)))
        if is_trigger(term) or term.sort == "b":
            self.terms.setdefault(term.op, {})[term] = cost
        if term.sort in "se":
            for symbol in self._symbols(term):
                self.costs.setdefault(symbol, cost)
        if term.sort == "e" and not cost and term.variables and len(self.ground) < _MAX_GROUND:
            self.ground.setdefault(self._shape(term), term)

    def _readings(self, term: Node) -> Iterator[Node]:
        """Other terms that this one speaks of."""
        match term.op, term.args:
            case "norm2" | "cond" | "lmin" | "lmax", [x]:
                yield from (node(side, x) for side in ("lmin", "lmax"))
            case "inner", [x, y] if x is y:
                yield node("norm", x)
            case "trace", [x] if x.op == "mul" and x.args[0].sort == x.args[1].sort:
                yield node("inner", *x.args)
            case "trace", [x] if x.op == "pow" and x.args[1] is number(2):
                yield node("norm", x.args[0])
            case op, [a, _] if op in ORDERS and a.sort == "e" and gap(term).op != "var":
                self._file(gap(term), 0)
        if term.args[:1] and term.op in (*_MEASURES, *_FUNCTIONS) and term.op != "mul":
            mixtures = [self._as_mixture(arg) for arg in term.args]
            yield node(term.op, *mixtures)
        if term.op in ("trace", "inner"):
            for atom in sorted(atoms_of(self.forms(term)) & self.forms.traced.keys())[:6]:
                with suppress(Unnamed):
                    yield self.forms.symbol(atom, "s")

    def _as_mixture(self, term: Node) -> Node:
        """A mean of two elements, however it was written, as α*x + (1 - α)*y."""
        if term.op in _FUNCTIONS and term.op != "mul" and term.sort == "e":
            return node(term.op, *map(self._as_mixture, term.args))
        weights = coefficients(self.forms(term)) if term.sort == "e" else {}
        if (
            len(weights) == 2
            and () not in weights
            and reduce(plus, weights.values()) == constant(1)
        ):
            with suppress(Unnamed):
                alpha = self.forms.term(next(iter(weights.values())), "s")
                x, y = map(self.forms.word, weights)
                return alpha * x + (ONE - alpha) * y
        return term

    def _symbols(self, term: Node) -> list[str]:
        poly = self.forms(term)
        if term.sort == "e":
            return [str(word) for _, word in poly if word]
        bases = self.forms.bases
        return sorted(
            a for own in atoms_of(poly) for a in (atoms_of(bases[own]) if own in bases else (own,))
        )

    def subjects(self, relation: Node) -> set[str]:
        """The atoms that are more than a variable, from inside compound ones too."""
        pending = list(formula_atoms(formula_of(relation, self.forms)))
        for atom in pending:
            pending += atoms_of(self.forms.bases.get(atom, {}))
        return {atom for atom in pending if "[" in atom and atom not in self.forms.bases}

    def has(self, relation: Node) -> bool:
        return all(self.cost(term) == 0 for term in parts([relation]) if is_trigger(term))

    def cost(self, term: Node) -> int | None:
        """None if the term is new to the problem."""
        costs = [self.costs.get(symbol) for symbol in self._symbols(term)]
        if term.op == "norm" and len(costs) > 1 and None not in costs:
            root = atoms_of(self.forms(term))
            known = any(root == atoms_of(self.forms(other)) for other in self.terms.get("norm", ()))
            return max(filter(None, costs), default=0) if known else max(1, *filter(None, costs), 1)
        return None if None in costs else max(filter(None, costs), default=0)

    def bindings(self, pattern: Pattern, limit: int) -> list[Binding]:
        """Each from the fewest triggers that give the variables; one element may be any at hand."""
        found: dict[tuple[Node, ...], Binding] = {}

        def extended(binding: Binding, rest: tuple[Node, ...], used: int) -> Iterator[Binding]:
            missing = [v for v in pattern.variables if v not in binding]
            if not missing:
                yield binding
                return
            for k, trigger in enumerate(rest if used < 3 else ()):
                if not trigger.variables <= binding.keys():
                    for term in self._candidates(trigger, limit):
                        for more in _matches(trigger, term, binding):
                            yield from extended(more, rest[k + 1 :], used + 1)
            hidden = len(missing) == 1 and missing[0].sort == "e" and binding
            if hidden and all(
                missing[0] not in t.variables or t.op in ("pow", "mul") for t in pattern.triggers
            ):
                for term in self.ground.values():
                    yield from (binding | {missing[0]: side} for side in (term, negated(term)))

        for binding in islice(
            extended({}, (*pattern.relations, *pattern.triggers), 0), _MAX_BINDINGS
        ):
            elements = [self._shape(own) for own in binding.values() if own.sort == "e"]
            if limit > 1 or len(elements) != 2 or elements[0] != elements[1]:
                found.setdefault(tuple(binding[v] for v in pattern.variables), binding)
        return list(found.values())

    def _candidates(self, trigger: Node, limit: int) -> Iterable[Node]:
        if trigger.op in ORDERS:
            kinds = [op for op in ORDERS if ("=" in op) == ("=" in trigger.op) or "=" in trigger.op]
            orders = (
                r for op in kinds for r, cost in self.terms.get(op, {}).items() if cost <= limit
            )
            turned = [
                r.args if ("<" in r.op) == ("<" in trigger.op) else r.args[::-1] for r in orders
            ]
            return [node(trigger.op, *sides) for sides in turned if zero("e") not in sides]
        return [term for term, cost in self.terms.get(trigger.op, {}).items() if cost <= limit]

    def price(self, pattern: Pattern, binding: Binding, limit: int) -> int | None:
        """What is new in an instance, plus the cost of what it builds on; None past the limit."""
        images = dict(binding)
        prices = [
            self._price(own, images, limit, bool(pattern.relations)) for own in pattern.counted
        ]
        return min((price for price in prices if price is not None), default=None)

    def _price(
        self, triggers: tuple[Node, ...], images: Binding, limit: int, anchored: bool
    ) -> int | None:
        """All the measures of terms that the problem has count as one novelty."""
        new: set[Node | None] = set()
        base, present = 0, anchored and not triggers
        for trigger in reversed(triggers):
            term = replaced(trigger, images)
            if bulk(term) > self._bulkiest:
                return None
            if trigger.sort == "s" and as_number(self.forms(term)) is not None:
                return None
            if (cost := self.cost(term)) is not None:
                base, present = max(base, cost), True
            elif any(own.op in _EXOTIC and own.op not in self._own for own in parts([trigger])):
                new.update((term, E))
            elif term.op in _MEASURES and len(term.args) == 1:
                new.add(None if self._is_ground(term.args[0]) else term.args[0])
            else:
                new.add(term)
            if len(new) + base > limit:
                return None
        return len(new) + base if present else None

    def _is_ground(self, term: Node) -> bool:
        return self._shape(term) in self.ground

    def _shape(self, term: Node) -> str:
        """The same for an element and its rational multiples."""
        if term not in self._shapes:
            self._shapes[term] = text(scaled(self.forms(term), keep_sign=False)[1])
        return self._shapes[term]


def _matches(pattern: Node, term: Node, binding: Binding) -> Iterator[Binding]:
    """Up to the order of a sum or a product, and the signs that do not matter."""
    if pattern.sort != term.sort:
        return
    if pattern.op == "var":
        if binding.get(pattern, term) is term:
            yield binding | {pattern: term}
        return
    for other in _variants(pattern, term):
        if (pattern.op, pattern.value, len(pattern.args)) == (
            other.op,
            other.value,
            len(other.args),
        ):
            found = [binding]
            for own, arg in zip(pattern.args, other.args, strict=True):
                found = [more for earlier in found for more in _matches(own, arg, earlier)]
            yield from found


def _variants(pattern: Node, term: Node) -> Iterator[Node]:
    yield term
    if term.op in ("add", "mul", "inner", "eiginner", "==") and term.args[0] is not term.args[1]:
        yield node(term.op, *term.args[::-1])
    if term.op in _EITHER_SIGN and pattern.args[:1] and pattern.args[0].op in ("var", "sub"):
        yield node(term.op, negated(term.args[0]))
    if (pattern.op, term.op) in (("add", "sub"), ("sub", "add")):
        left, right = term.args
        yield node(pattern.op, left, negated(right))
        yield negated(right) + left if pattern.op == "add" else right - negated(left)
    if pattern.op == "mul" and pattern.args[0].sort == "s":
        if term.op == "div":
            yield _tidy(ONE / term.args[1]) * term.args[0]
        elif term is E:
            yield ONE * term
