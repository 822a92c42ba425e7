"""The rules of proof. They extend what is known at one arbitrary point of a theorem."""

import re
from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import Any

from verify.lemmas.kernel.checker.formulas import (
    JOINTS,
    Formula,
    conditions,
    formula_of,
    key,
    negation,
    truth,
)
from verify.lemmas.kernel.checker.nodes import (
    ZERO,
    Node,
    node,
    parts,
    read,
    replaced,
    require,
    signed,
)
from verify.lemmas.kernel.checker.normal_form import (
    Forms,
    Poly,
    as_number,
    bulk,
    collected,
    constant,
    merged,
    plus,
    symbol,
)
from verify.lemmas.kernel.checker.spectra import derivative, value_at

Step = dict[str, Any]
RULES = ("cite", "have", "cases", "sum", "equal", "spectrum", "squares", "slope")
ORACLES = ("z3", "flint")


@dataclass
class Theorem:
    """It speaks of the points where its terms, the named ones too, are defined."""

    name: str
    scope: str
    variables: list[Node]
    named: dict[Node, str]
    hypotheses: list[Node]
    conclusions: list[Node]
    facts: set[str] = field(default_factory=set)
    rules: set[str] = field(default_factory=set)
    lemmas: set[str] = field(default_factory=set)
    oracles: set[tuple[str, str]] = field(default_factory=set)
    """Each outside program that it rests on, with the step that calls for it."""
    total: bool = False
    """Wherever its hypotheses hold, its conclusions are shown to be defined as well."""
    run: str = ""
    """If its conclusions speak of the late iterates of some runs, and not of every point: which."""

    def rest_on(self, lemma: "Theorem") -> None:
        self.facts |= lemma.facts
        self.rules |= lemma.rules
        self.lemmas.add(lemma.name)
        self.oracles |= lemma.oracles

    def domain(self, forms: Forms) -> list[Node]:
        terms = parts([*self.named, *self.hypotheses, *self.conclusions])
        return list(dict.fromkeys(need for term in terms for need in conditions(term, forms)))


def rational(spelling: str) -> Fraction:
    if not re.fullmatch(r"-?[0-9]{1,4000}(/[1-9][0-9]{0,4000})?", spelling):
        raise ValueError(f"{spelling[:40]!r} is no fraction")
    return Fraction(spelling)


class Point:
    """Every formula in `known` is true here, and every term in `defined` has a value."""

    def __init__(self, theorem: Theorem, forms: Forms, cited: Callable[[str], Theorem]) -> None:
        self.theorem, self.forms, self.cited = theorem, forms, cited
        self.names: dict[str, Node] = {}
        self.atoms: list[str] = []
        self.oracle: Callable[[str, Any, Forms], bool] = lambda name, question, forms: True
        self.path: list[int] = []
        """The number of the step at hand, after those of the steps that it lies in."""
        self.forget()

    @property
    def where(self) -> str:
        return self.theorem.name + f", step {'.'.join(map(str, self.path))}" * bool(self.path)

    def forget(self) -> "Point":
        self.known: set[str] = set()
        self.defined: dict[Node, None] = {}
        self.powers = {("r", "inverse")}
        """The atoms that are not zero ("inverse"), and those that are not negative ("root")."""
        self.absurd = False
        return self

    def branch(self) -> "Point":
        self.forms.spend((len(self.known) + len(self.defined)) // 100)
        other = copy(self)
        other.known, other.defined = set(self.known), dict(self.defined)
        other.powers = set(self.powers)
        return other

    def holds(self, formula: Formula) -> bool:
        kind, body = formula
        if kind in JOINTS:
            self.forms.spend(len(name := key(formula)) // 100)
            return name in self.known or (all if kind == "and" else any)(map(self.holds, body))
        self.forms.spend(1 + bulk(body) // 4)
        if kind == ">=" and len(body) == 1:
            (((monomial, _), coefficient),) = body.items()
            if coefficient > 0 and all((atom, "root") in self.powers for atom, _ in monomial):
                return True
        if truth(formula) or (name := key(formula)) in self.known:
            return True
        return kind == ">=" and (f">{name[2:]}" in self.known or key(("==", body)) in self.known)

    def learn(self, formula: Formula) -> None:
        self.absurd |= self.holds(negation(formula))
        self.known.add(key(formula))
        for part in formula[1] if formula[0] == "and" else ():
            self.learn(part)

    def knows(self, relation: Node) -> bool:
        return self.holds(formula_of(relation, self.forms))

    def define(self, *roots: Node, given: bool = False) -> None:
        """Make sure that the terms are defined; or, if that is `given`, learn what it says."""
        self.forms.spend(len(terms := parts(roots)) // 16)
        for term in (term for term in terms if term not in self.defined):
            for need in conditions(term, self.forms):
                if given:
                    self.learn(formula_of(need, self.forms))
                require(self.knows(need), f"{term.op}(…) may be undefined")
            self.defined[term] = None
            if term.sort in "se":
                self._note_powers(self.forms(term))

    def _note_powers(self, poly: Poly) -> None:
        for atom, exponent in (power for monomial, _ in poly for power in monomial):
            kinds = {(atom, "inverse")} if exponent < 0 else set()
            if new := (kinds | ({(atom, "root")} if exponent % 1 else set())) - self.powers:
                self.powers |= new
                if base := self.forms.bases.get(atom):
                    self._note_powers(base)
                    self.learn(("==", plus(symbol(atom, "s"), base, -1)))
                    if kinds:
                        unit = self.forms.times(symbol(atom, "s", -1), base)
                        self.learn(("==", plus(unit, constant(1), -1)))

    def accept(self, *relations: Node) -> None:
        """These are true, and so defined."""
        self.define(*relations, given=True)
        for relation in relations:
            self.learn(formula_of(relation, self.forms))

    def assume(self) -> None:
        """Stand at a point of which the theorem speaks."""
        self.accept(*self.theorem.hypotheses)
        if not self.theorem.total:
            self.define(*self.theorem.named, *self.theorem.conclusions, given=True)

    def term(self, spelling: str, sorts: str = "seovblp") -> Node:
        term = read(spelling, self.names)
        if term.sort not in sorts:
            raise ValueError(f"{spelling[:40]!r} is of the wrong sort")
        self.define(term)
        return term

    def polynomial(self, terms: list[Any]) -> Poly:
        found = []
        for coefficient, *powers in terms:
            monomial = merged(sorted((self.atoms[k], rational(n)) for k, n in powers))
            for atom, exponent in monomial:
                require(exponent > 0 or (atom, "inverse") in self.powers, "an atom may be zero")
                require(exponent % 1 == 0 or (atom, "root") in self.powers, "a root may not exist")
            found.append(((monomial, ()), rational(coefficient)))
        return collected(found)

    def formula(self, given: Any) -> Formula:
        if isinstance(given, str):
            return formula_of(self.term(given, "b"), self.forms)
        kind, body = given
        if kind not in (*JOINTS, ">", ">=", "=="):
            raise ValueError("a formula is of no known kind")
        return kind, list(map(self.formula, body)) if kind in JOINTS else self.polynomial(body)

    def known_formula(self, given: Any) -> Formula:
        require(self.holds(formula := self.formula(given)), "a premise is not known")
        return formula

    def run(self, steps: Iterable[Step]) -> None:
        for count, step in enumerate(steps, 1):
            self.path.append(count)
            if step["rule"] not in (*RULES, *ORACLES):
                raise ValueError(f"{self.where} has no known rule")
            self.theorem.rules.add(step["rule"])
            getattr(self, f"by_{step['rule']}")(step)
            self.path.pop()

    def refute(self, assumption: Formula, steps: list[Step]) -> None:
        branch = self.branch()
        branch.learn(assumption)
        branch.run(steps)
        require(branch.absurd, "no contradiction is reached")

    def by_have(self, step: Step) -> None:
        """The goal holds, since its negation leads to a contradiction."""
        goal = self.formula(step["goal"])
        self.refute(negation(goal), step["steps"])
        self.learn(goal)

    def by_cases(self, step: Step) -> None:
        """A contradiction, since each case of a known `or` leads to one."""
        kind, cases = self.known_formula(step["of"])
        require(kind == "or" and len(cases) == len(step["cases"]), "a case is missing")
        for count, (case, steps) in enumerate(zip(cases, step["cases"], strict=True), 1):
            self.path.append(count)
            self.refute(case, steps)
            self.path.pop()
        self.absurd = True

    def by_sum(self, step: Step) -> None:
        """The sign of a sum of products: of known signs and a square, or of a zero and anything."""
        total: list[Any] = []
        signs = set()
        for coefficient, premises, multiplier in step["terms"]:
            factors = [self.known_formula(premise) for premise in premises]
            kinds, weight = {kind for kind, _ in factors}, rational(coefficient)
            require(not kinds & set(JOINTS), "a factor is no comparison")
            product = self.polynomial(multiplier)
            if "==" not in kinds:
                require(weight > 0, "a coefficient is not positive")
                signs.add(">" if kinds <= {">"} and as_number(product) else ">=")
                product = self.forms.times(product, product)
            for _, factor in factors:
                product = self.forms.times(product, factor)
            total += plus({}, product, weight).items()
        self.learn((">" if ">" in signs else ">=" if ">=" in signs else "==", collected(total)))

    def by_cite(self, step: Step) -> None:
        """An instance of a fact or an earlier theorem, all of whose terms are defined here."""
        lemma = self.cited(step["name"])
        special = lemma.scope == "special" and not self.forms.albert
        require(special or lemma.scope in ("every", self.theorem.scope), "it covers too little")
        pairs = zip(lemma.variables, step["with"], strict=True)
        images = {variable: self.term(spelling, variable.sort) for variable, spelling in pairs}
        needs = lemma.domain(general := Forms("every"))
        self.forms.spend(general.work + len(parts(lemma.named)) // 16)
        for need in needs:
            require(self.knows(replaced(need, images)), f"a term of {lemma.name} may be undefined")
        hypotheses = [replaced(hypothesis, images) for hypothesis in lemma.hypotheses]
        conclusions = [replaced(conclusion, images) for conclusion in lemma.conclusions]
        self.define(*hypotheses, *conclusions, given=True)
        if step.get("conditional"):
            doubts = [negation(formula_of(hypothesis, self.forms)) for hypothesis in hypotheses]
            self.learn(("or", [*doubts, ("and", [formula_of(c, self.forms) for c in conclusions])]))
        else:
            require(all(map(self.knows, hypotheses)), f"a hypothesis of {lemma.name} is not known")
            self.accept(*conclusions)
        self.theorem.rest_on(lemma)

    def by_equal(self, step: Step) -> None:
        """Equal arguments give equal terms, and relations with the same truth."""

        @cache
        def alike(a: Node, b: Node) -> bool:
            if a is b or (a.sort == b.sort in "seo" and self.knows(node("==", a, b))):
                return True
            same = a.args and (a.op, len(a.args)) == (b.op, len(b.args))
            return bool(same) and all(map(alike, a.args, b.args))

        left, right = self.term(step["left"], "seob"), self.term(step["right"], "seob")
        require(alike(left, right), "the two sides differ by more than known equations")
        require(left.sort != "b" or self.knows(left), "the relation to rewrite is not known")
        self.accept(right if left.sort == "b" else node("==", left, right))

    def by_spectrum(self, step: Step) -> None:
        """A least eigenvalue is taken at some place of a frame, where other terms have theirs."""
        place = self.term(step["place"], "p")
        families = place.args[-2:] if place.op == "couple" else (place.args[1],) * 2
        for members in (family.args for family in families):
            lone_operator = len(members) == 1 and place.op == "place" and members[0].sort == "o"
            require(lone_operator or all(m.sort == "e" for m in members), "a family is mixed")
            pairs = (node("commute", *pair) for pair in combinations(members, 2))
            needs = [node("symmetric", members[0])] if lone_operator else pairs
            require(all(map(self.knows, needs)), "a family may have no common frame")

        def at(term: Node, i: int, j: int) -> Node:
            return value_at(term, families[i], place, (i, j), self.forms)

        sides = [(0, 0)]
        if place.op == "couple":
            # Σ⟨f, g⟩ is a mean over pairs of idempotents, whose weights ⟨c, d⟩ ≥ 0 add up to r.
            gap, sides = ZERO, [(0, 0), (1, 1)]
            for f, g in zip(place.args[0].args, place.args[1].args, strict=True):
                gap = gap + node("inner", f, g) - node("r") * at(f, 0, 0) * at(g, 1, 1)
            self.accept(signed(gap, ">="))
        else:
            if place.args[0].sort == "o" and not lone_operator:
                sides = [(0, 0), (1, 1), (0, 1)]
            self.accept(node("==", node("lmin", place.args[0]), at(place.args[0], *sides[-1])))
        for spelling, i, j in step["bounds"]:
            term = self.term(spelling, "eo")
            require((i, j) in sides, "the place has no such side")
            least, value, most = node("lmin", term), at(term, int(i), int(j)), node("lmax", term)
            self.accept(node("<=", least, value), node("<=", value, most))

    def by_squares(self, step: Step) -> None:
        """A sum of terms h*·g·h with g in K lies in K, so taking it away cannot raise λmin."""
        forms, target, total = self.forms, self.term(step["term"], "e"), constant(0)
        for member, word in step["squares"]:
            g, h = self.term(member, "e"), self.term(word, "o")
            require(self.knows(signed(g, ">=")), "a member may lie outside K")
            total = plus(total, sandwich(h, g, forms))
        rest = forms.least(plus(forms(target), total, -1), constant(1))
        self.learn((">=", plus(forms(node("lmin", target)), rest, -1)))
        self.learn((">=", forms.inner(total, constant(1))))

    def by_slope(self, step: Step) -> None:
        """A term grows from low to high, if its derivative is nowhere negative between them."""
        moving, term = self.names[step["variable"]], read(step["term"], self.names)
        low, high = self.term(step["low"], "s"), self.term(step["high"], "s")
        given = [self.term(spelling, "b") for spelling in step["given"]]
        require(all(map(self.knows, [*given, node("<=", low, high)])), "a premise is not known")
        still = all(moving not in other.variables for other in [*given, low, high])
        require(moving.op == "var" and term.sort == "s" and still, "the variable is not free")
        between = copy(self).forget()
        between.accept(*given, node("<=", low, moving), node("<=", moving, high))
        between.run(step["steps"])
        between.define(term, slope := derivative(term, moving))
        require(between.knows(signed(slope, ">=")), "the slope may be negative")
        self.accept(node("<=", replaced(term, {moving: low}), replaced(term, {moving: high})))

    def by_z3(self, step: Step) -> None:
        self._ask("z3", [self.known_formula(premise) for premise in step["premises"]])
        self.absurd = True

    def by_flint(self, step: Step) -> None:
        self._ask("flint", term := self.term(step["zero"], "seo"))
        self.accept(signed(term, "=="))

    def _ask(self, name: str, question: Any) -> None:
        require(self.oracle(name, question, self.forms), f"{name} does not confirm it")
        self.theorem.oracles.add((name, self.where))


def sandwich(h: Node, g: Node, forms: Forms) -> Poly:
    """h*·g·h, with L(x) read as x and composition as the associative product."""

    def in_full(x: Node) -> Poly:
        halves = plus({}, forms(x), Fraction(1, 2)).items()
        return collected(((m, u), c) for (m, w), c in halves for u in (w, w[::-1]))

    @cache
    def word(t: Node) -> Poly:
        if t.sort == "s" or t.op in ("I", "L"):
            return in_full(t if t.sort == "s" else t.args[0] if t.args else node("e"))
        require(t.op in ("add", "sub", "mul"), "a word is made of L, I, +, - and *")
        a, b = map(word, t.args)
        forms.spend(len(a) + len(b))
        return forms.times(a, b) if t.op == "mul" else plus(a, b, 1 if t.op == "add" else -1)

    if h.op in ("I", "L"):
        return forms(node("apply", node("Q", *h.args), g) if h.args else g)
    right, middle = word(h), in_full(g)
    letters = {name for _, w in [*right, *middle] for name, _ in w}
    require(len(letters) <= 2, "a word may be squared in two letters only")
    left = {(m, w[::-1]): c for (m, w), c in right.items()}
    product = forms.times(forms.times(left, middle), right)
    return collected(((m, min(w, w[::-1])), c) for (m, w), c in product.items())
