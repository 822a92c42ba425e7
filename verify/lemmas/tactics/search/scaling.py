"""A change of variables by Q(√x), which takes an interior point x to e."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from verify.lemmas.kernel.checker.nodes import ONE, Node, node, parts, replaced, signed
from verify.lemmas.kernel.checker.rules import Theorem
from verify.lemmas.tactics.steps.state import Citation, State
from verify.lemmas.tactics.steps.terms import (
    ORDERS,
    E,
    fresh,
    gap,
    multiple,
    power,
    quad,
    zero,
)


class _NotInvariant(Exception):
    """The term does not follow the change of variables."""


@dataclass(frozen=True)
class Reduction:
    theorem: Theorem
    arguments: tuple[Node, ...]
    links: tuple[Citation, ...]
    """The instances that tie the reduced terms to those of the goal."""
    needs: tuple[Node, ...] = ()
    """What to show before the theorem is cited."""


def scalings(state: State, goal: Node) -> Iterator[Reduction]:
    """The goal as it reads where one of its interior variables is e."""
    hypotheses = state.hypotheses()
    elements = [t for t in parts([goal, *hypotheses]) if t.op == "var" and t.sort == "e"]
    for pivot in (x for x in elements if x in goal.variables and state.show(signed(x, ">"))):
        others = [x for x in elements if x is not pivot][:4]
        candidates = []
        for weights in product((1, -1), repeat=len(others)) if others else ():
            change = _Change(state, pivot, dict(zip(others, weights, strict=True)))
            with suppress(_NotInvariant):
                conclusion = change.reduced(goal)[1]
                candidates.append(change.reduction(goal, conclusion, hypotheses))
        if candidates:
            yield max(candidates, key=lambda found: len(found.theorem.hypotheses))


class _Change:
    """A term of weight w is Q(x^(w/2)) of its reduced form. The weight of zero is None."""

    def __init__(self, state: State, pivot: Node, weights: dict[Node, int]) -> None:
        self.state, self.pivot, self.weights = state, pivot, weights
        self.det = fresh("delta", "s", [*state.theorem.variables])
        self.done: dict[Node, tuple[int | None, Node]] = {}

    def reduced(self, term: Node) -> tuple[int | None, Node]:
        if term not in self.done:
            self.done[term] = self._reduced(term)
        return self.done[term]

    def _reduced(self, term: Node) -> tuple[int | None, Node]:
        if term is self.pivot or term is zero("e"):
            return (1, E) if term is self.pivot else (None, term)
        if not any(v.sort == "e" for v in term.variables):
            return 0, term
        if term.op == "var" and term in self.weights:
            return self.weights[term], term
        if term.op == "apply" and term.args[0].op == "Q":
            return self._quadratic(term.args[0].args, term.args[1])
        if (
            term.op == "trace"
            and term.args[0].op == "mul"
            and term.args[0].args[0].sort == "e" == term.args[0].args[1].sort
        ):
            return self.reduced(node("inner", *term.args[0].args))
        if term.op == "var" or any(arg.sort not in "seb" for arg in term.args):
            raise _NotInvariant
        pairs = [self.reduced(arg) for arg in term.args]
        weights = [
            w
            for (w, _), arg in zip(pairs, term.args, strict=True)
            if arg.sort == "e" and w is not None
        ]
        args, first = [own for _, own in pairs], weights[0] if weights else 0
        op = "inv" if self.state.forms.exponent(term) == -1 else term.op
        if op == "det":
            own = ONE if args[0] is E else node("det", *args)
            return 0, multiple(power(self.det, first), own) if first else own
        if op == "inv":
            return -first, E if args[0] is E else node("inv", args[0])
        if op in ("inner", "nt") and sum(weights) == 0:
            return first * (op == "nt"), node(op, *args)
        linear = op in ("add", "sub", "neg", *ORDERS, "==", "!=") or (
            op in ("mul", "div") and len(weights) < 2
        )
        if len(set(weights)) > 1 or (first and not linear):
            raise _NotInvariant
        return first * (term.sort == "e"), node(op, *args)

    def _quadratic(self, outer: tuple[Node, ...], middle: Node) -> tuple[int | None, Node]:
        weight, inside = self.reduced(middle)
        for sign in (1, -1) if len(outer) == 1 and weight is not None else ():
            if self.state.forms(outer[0]) == self.state.forms(self._root(sign)) and weight != sign:
                return (weight or 0) + sign, inside
        pairs = [self.reduced(x) for x in outer]
        if any(own != -(weight or 0) for own, _ in pairs):
            raise _NotInvariant
        args = [own for _, own in pairs]
        return pairs[0][0], inside if args == [E] else node("apply", node("Q", *args), inside)

    def _root(self, sign: int) -> Node:
        return power(power(self.pivot, Fraction(1, 2)), sign)

    def reduction(self, goal: Node, conclusion: Node, hypotheses: list[Node]) -> Reduction:
        kept = {}
        for hypothesis in hypotheses:
            with suppress(_NotInvariant):
                if (own := self.reduced(hypothesis)[1]).variables:
                    kept[hypothesis] = own
        relations = [*kept.values(), conclusion]
        variables = [t for t in parts(relations) if t.op == "var"]
        premises = [*kept.values(), *[signed(self.det, ">")] * (self.det in variables)]
        theorem = Theorem(
            f"{self.state.theorem.name}.scaled",
            self.state.theorem.scope,
            variables,
            {},
            premises,
            [conclusion],
        )
        images = {x: quad(self._root(-weight), x) for x, weight in self.weights.items()}
        images[self.det] = node("det", self.pivot)
        arguments = tuple(images.get(v, v) for v in variables)
        links = [link for term in parts([*kept, goal]) for link in self._links(term, images)]
        return Reduction(theorem, arguments, tuple(dict.fromkeys(links)))

    def _links(self, term: Node, images: dict[Node, Node]) -> Iterator[Citation]:
        def pair(x: Node, weight: int) -> tuple[Node, Node]:
            """Two terms, of which the first is Q(√pivot) of the second."""
            image = replaced(self.reduced(x)[1], images)
            return (x, image) if weight > 0 else (image, x)

        if term not in self.done or not term.args or term.args[0].sort != "e":
            return
        inside = gap(term) if term.op in (*ORDERS, "==") else term.args[0]
        kind = "inv" if self.state.forms.exponent(term) == -1 else term.op
        if kind not in (*ORDERS, "==", "inv", "det", "nt") or (
            inside is self.pivot and kind != "nt"
        ):
            return
        if weight := self.reduced(inside)[0]:
            first = pair(inside, weight)
            yield Citation("scaled", (self.pivot, *first))
            if kind == "inv":
                yield Citation("scaled-inverse", (self.pivot, *first))
            if kind == "nt":
                second = pair(term.args[1], -weight)
                yield Citation("scaled", (self.pivot, *second))
                yield Citation("scaled-nt", (self.pivot, *first, *second))
