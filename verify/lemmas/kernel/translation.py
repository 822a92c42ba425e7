"""Claims in the checker's terms, and back. Replay prints the result, for a reader to compare."""

import re
from collections.abc import Iterable
from functools import reduce
from typing import Any

from verify.lemmas.kernel.checker import nodes
from verify.lemmas.kernel.checker.nodes import Node, node, parts, signed, written
from verify.lemmas.kernel.checker.rules import Theorem
from verify.lemmas.kernel.checker.spectra import POINTWISE
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.terms import ONE, RANK, Sort, Term, constant, number, subterms, unit

_LETTERS = {Sort(sort): letter for sort, letter in nodes.SORTS.items()} | {Sort.RELATION: "b"}
_SORTS = {letter: sort for sort, letter in _LETTERS.items()}
_RENAMED = {"neighbourhood": "N", "in_subspace": "within"}
_ONLY_IN_PROOFS = ("at", "place", "couple", "list", "integer", "symmetric", "invertible")


class Untranslatable(Exception):
    """One language cannot say what the other does."""


class Translation:
    """Of one claim, and of the terms in its proof."""

    def __init__(self, claim: Claim, scope: str) -> None:
        self._names: set[str] = set()
        self._nodes: dict[Term, Node] = {}
        self.originals: dict[Node, Term] = {}
        self._indices = {
            h.args[0]
            for h in claim.hypotheses
            if h.op == "index" and (constant(h.args[1]) or 0) >= 1
        }
        self._stating = True
        variables = [self.node(v) for v in claim.variables]
        named: dict[Node, str] = {}
        for name, term in claim.definitions:
            if term.variables <= set(claim.variables):
                named.setdefault(self.node(term), self._free_name(name))
        hypotheses = [signed(v, ">") for v in variables if v.sort == "o"]
        hypotheses += map(self.node, claim.hypotheses)
        conclusions = [self.node(conclusion) for conclusion in claim.conclusions]
        # The language asks more of a power than the checker does, once its exponent varies.
        powers = [t for t in parts([*named, *hypotheses, *conclusions]) if t.op == "pow"]
        hypotheses += [signed(t.args[0], ">") for t in powers if t.args[1].variables]
        hypotheses = list(dict.fromkeys(hypotheses))
        self.theorem = Theorem(claim.name, scope, variables, named, hypotheses, conclusions)
        self.theorem.total = claim.run is not None
        self._stating = False

    def node(self, term: Term) -> Node:
        if term not in self._nodes:
            try:
                self._nodes[term] = self._translated(term)
            except (KeyError, ValueError):
                raise Untranslatable(f"the provers do not know {term.op}") from None
        return self._nodes[term]

    def _translated(self, term: Term) -> Node:
        if term.op == "var":
            made = nodes.variable(self._free_name(term.value), _LETTERS[term.sort])
            self.originals[made] = term
            return made
        if term.op in ("sum", "prod"):
            return self._over_eigenvalues(term)
        match term.op, [self.node(arg) for arg in term.args]:
            case "number", _:
                return nodes.number(term.value)
            case "in_cone" | "in_interior", [x]:
                return signed(x, ">=" if term.op == "in_cone" else ">")
            case "index", [k, low, high]:
                bounds = node("and", node(">=", k, low), node("<=", k, high))
                return node("and", node("integer", k), bounds)
            case "min" | "max" | "and" | "or", args:
                return reduce(lambda a, b: node(term.op, a, b), args)
            case op, args:
                return node(_RENAMED.get(op, op), *args)
        raise AssertionError

    def _over_eigenvalues(self, term: Term) -> Node:
        """The sums and products that are a trace, a det, an eiginner or a leading sum."""
        body, index, low, high = term.args

        def is_eigenvalue(t: Term) -> bool:
            return t.op == "eig" and t.args[1] is index and index not in subterms(t.args[:1])

        def lifted(t: Term) -> Node:
            if is_eigenvalue(t) or index not in subterms([t]):
                return self.node(t.args[0]) if is_eigenvalue(t) else self.node(t) * node("e")
            if t.op == "div":
                return lifted(t.args[0]) * node("inv", lifted(t.args[1]))
            if t.op not in POINTWISE:
                raise Untranslatable("the provers do not know this sum or product")
            exponent = [self.node(t.args[1])] if t.op == "pow" else []
            return node(t.op, *map(lifted, t.args[: 1 if exponent else None]), *exponent)

        spectra = {t.args[0] for t in subterms([body]) if is_eigenvalue(t)}
        if low is ONE and high is RANK:
            if len(spectra) <= 1:
                return node("trace" if term.op == "sum" else "det", lifted(body))
            if term.op == "sum" and body.op == "mul" and all(map(is_eigenvalue, body.args)):
                return node("eiginner", *(self.node(arg.args[0]) for arg in body.args))
        # An empty sum has a value, which `leading` lacks; a claim would then lose some points.
        count = constant(high)
        whole = high in self._indices or (count is not None and count >= 1 and count % 1 == 0)
        if term.op == "sum" and low is ONE and is_eigenvalue(body) and (whole or not self._stating):
            return node("leading", self.node(body.args[0]), self.node(high))
        raise Untranslatable("the provers do not know this sum or product")

    def _free_name(self, wanted: str) -> str:
        name = re.sub(r"[^\w']", "_", wanted)
        name = name if name[0].isalpha() else f"v{name}"
        while name in self._names or name in (*nodes.SIGNATURES, "list"):
            name += "'"
        self._names.add(name)
        return name


def as_term(root: Node, originals: dict[Node, Term]) -> Term:
    """In the claim language. `originals` gives the variables whose names differ."""
    done = dict(originals)
    for t in parts([root]):
        if t not in done:
            done[t] = _term(t, [done[arg] for arg in t.args])
    return done[root]


def _term(t: Node, args: list[Term]) -> Term:
    if t.op in _ONLY_IN_PROOFS:
        raise Untranslatable(f"the claim language has no {t.op}")
    if t.op == "number" and t.value < 0:
        return -_term(nodes.number(-t.value), [])
    if t.op == "number" and t.value.denominator > 1:
        return number(t.value.numerator) / number(t.value.denominator)
    if t.op in (">=", ">") and t.args[0].sort == "e" and t is signed(t.args[0], t.op):
        return Term("in_cone" if t.op == ">=" else "in_interior", Sort.RELATION, args[:1])
    if t.op == "leading":
        names = {term.value for term in subterms(args)}
        name = next(name for name in ("i", "j", *(f"i{k}" for k in range(99))) if name not in names)
        index = Term("bound", Sort.SCALAR, value=name)
        body = Term("eig", Sort.SCALAR, (args[0], index))
        return Term("sum", Sort.SCALAR, (body, index, unit(Sort.SCALAR), args[1]))
    op = {new: old for old, new in _RENAMED.items()}.get(t.op, t.op)
    return Term(op, _SORTS[t.sort], args, t.value)


def as_claim(theorem: Theorem, originals: dict[Node, Term]) -> Claim:
    def terms(roots: Iterable[Node]) -> tuple[Term, ...]:
        return tuple(as_term(root, originals) for root in roots)

    implied = [signed(v, ">") for v in theorem.variables if v.sort == "o"]
    hypotheses = terms(h for h in theorem.hypotheses if h not in implied)
    definitions = tuple(zip(theorem.named.values(), terms(theorem.named), strict=True))
    return Claim(hypotheses, terms(theorem.conclusions), definitions, theorem.name)


def statement_entry(theorem: Theorem) -> dict[str, Any]:
    """A certificate's entry, without its proof."""
    sorts = {letter: sort for sort, letter in nodes.SORTS.items()}
    shown: dict[Node, str] = {}
    lets = []
    for term, name in theorem.named.items():
        lets.append([name, written(term, shown)])
        shown |= {term: name} if term.args else {}
    return {
        "name": theorem.name,
        "scope": theorem.scope,
        "variables": {v.value: sorts[v.sort] for v in theorem.variables},
        "let": lets,
        "hypotheses": [written(hypothesis, shown) for hypothesis in theorem.hypotheses],
        "conclusions": [written(conclusion, shown) for conclusion in theorem.conclusions],
    } | ({"total": True} if theorem.total else {})


def states(entry: dict[str, Any], claim: Claim, scope: str) -> bool:
    """Whether an entry says just what the claim does, under whatever name."""
    wanted = statement_entry(Translation(claim, scope).theorem)
    return entry == wanted | {"name": entry["name"], "proof": entry["proof"]}
