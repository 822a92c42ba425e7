"""A proof under way. It runs the checker's own rules, and notes what each step needs."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Protocol

from verify.lemmas.kernel.checker.formulas import Formula, conditions, formula_of, key, negation
from verify.lemmas.kernel.checker.nodes import Node, Rejected, node, parts, replaced, signed
from verify.lemmas.kernel.checker.normal_form import Poly
from verify.lemmas.kernel.checker.rules import Point, Step, Theorem
from verify.lemmas.kernel.checker.spectra import derivative
from verify.lemmas.tactics.steps.terms import NamedForms, conjuncts, opposite

_SERIALS = count()
EVIDENT = -1
"""The effort that only looks at the form of a term. 0 adds quick arithmetic, 1 every method."""


class OutOfWork(Exception):
    """The budget of a whole proof is spent."""


@dataclass(frozen=True)
class Citation:
    name: str
    arguments: tuple[Node, ...]


@dataclass(eq=False)
class Entry:
    """A step of the kernel, with terms and polynomials still as objects."""

    step: Step
    needs: dict["Entry", None] = field(default_factory=dict)
    written: Node | Citation | None = None
    """The `have` or the citation that stands for it in a written proof."""
    method: str = ""
    kept: Node | None = None
    inside: list["Entry"] = field(default_factory=list)
    serial: int = field(default_factory=lambda: next(_SERIALS))


class Shelf(Protocol):
    """The theorems that a proof may cite."""

    def __contains__(self, name: object) -> bool: ...
    def __getitem__(self, name: str) -> Theorem: ...

    lemmas: dict[str, tuple[str, Theorem]]

    def group(self, name: str) -> list[Theorem]: ...
    def aside(
        self, theorem: Theorem, work: "Work", prove: Callable[["State"], bool]
    ) -> str | None: ...


@dataclass
class Work:
    """Shared by all the branches of one proof. A unit is about a millisecond."""

    left: float
    trace: dict[Entry, None] = field(default_factory=dict)
    current: Entry | None = None
    method: str = ""
    open_goals: set[str] = field(default_factory=set)
    atoms: dict[str, list[str]] = field(default_factory=dict)

    def spend(self, units: float) -> None:
        self.left -= units
        if self.left < 0:
            raise OutOfWork

    @contextmanager
    def limited(self, units: float) -> Iterator[None]:
        """Leave the block quietly, once it has spent this much."""
        reserve = max(self.left - units, 0)
        self.left -= reserve
        try:
            yield
        except OutOfWork:
            if not reserve:
                raise
        finally:
            self.left += reserve


class _Traced(set[Any]):
    """A set that notes, at each hit, the step which put the member in."""

    def __init__(self, work: Work, origins: dict[Any, Entry | None]) -> None:
        super().__init__(origins)
        self.work, self.origins = work, origins

    def __contains__(self, member: object) -> bool:
        if origin := self.origins.get(member):
            self.work.trace[origin] = None
        return member in self.origins

    def add(self, member: Any) -> None:
        self.origins.setdefault(member, self.work.current)
        super().add(member)

    def __ior__(self, members: Any) -> "_Traced":  # type: ignore[misc]
        for member in members:
            self.add(member)
        return self


Method = Callable[["State", Node, int], bool]
Argument = Callable[["State", Node], bool]


class State(Point):
    forms: NamedForms
    known: _Traced
    powers: _Traced

    def __init__(self, theorem: Theorem, shelf: Shelf, work: Work, method: Method) -> None:
        self.shelf, self.work, self._method = shelf, work, method
        super().__init__(copy(theorem), NamedForms(theorem.scope), shelf.__getitem__)
        self.theorem.facts, self.theorem.rules = set(), set()
        self.theorem.lemmas, self.theorem.oracles = set(), set()

    def forget(self) -> "State":
        super().forget()
        self.known = _Traced(self.work, {})
        self.powers = _Traced(self.work, dict.fromkeys(self.powers))
        self.grounds: dict[Node, dict[Entry, None]] = {}
        self.formulas: dict[str, Formula] = {}
        self.relations: dict[Node, None] = {}
        """What is known, as far as terms say it."""
        self.element_facts = 0
        self.seen: dict[Any, Any] = {}
        """What the methods have already done, or tried, in this branch."""
        self.contradiction: Entry | None = None
        return self

    def branch(self) -> "State":
        other = copy(self)
        other.known = _Traced(self.work, dict(self.known.origins))
        other.powers = _Traced(self.work, dict(self.powers.origins))
        for name in ("defined", "grounds", "formulas", "relations", "seen"):
            setattr(other, name, dict(getattr(self, name)))
        return other

    # The checker's readers, for steps that still hold objects.

    def term(self, spelling: Any, sorts: str = "") -> Node:
        self.define(spelling)
        return spelling

    def polynomial(self, terms: Any) -> Poly:
        for atom, exponent in (power for monomial, _ in terms for power in monomial):
            needs = ["inverse"] * (exponent < 0) + ["root"] * bool(exponent % 1)
            if not all((atom, need) in self.powers for need in needs):
                raise Rejected("a power may be undefined")
        return terms

    def formula(self, given: Any) -> Formula:
        if isinstance(given, Node):
            return formula_of(self.term(given), self.forms)
        return super().formula(given)

    # Tracing.

    def learn(self, formula: Formula) -> None:
        was_absurd = self.absurd
        self.formulas.setdefault(key(formula), formula)
        super().learn(formula)
        if self.absurd and not was_absurd:
            self.contradiction = self.work.current

    def accept(self, *relations: Node) -> None:
        super().accept(*relations)
        self._note(*relations)

    def _note(self, *relations: Node) -> None:
        for part in (part for relation in relations for part in conjuncts(relation)):
            self.element_facts += part not in self.relations and part.args[0].sort == "e"
            self.relations[part] = None

    def define(self, *roots: Node, given: bool = False) -> None:
        work = self.work
        for root in roots:
            if root not in self.grounds:
                self.define(*root.args, given=given)
                outer, current, work.trace = work.trace, work.current, {}
                try:
                    self._define_one(root, given)
                finally:
                    work.trace, work.current = outer, current
            work.trace.update(self.grounds[root])

    def _define_one(self, term: Node, given: bool) -> None:
        for need in conditions(term, self.forms):
            if given:
                self.learn(formula_of(need, self.forms))
                self._note(need)
            if not self.knows(need):
                raise Rejected("a term may be undefined")
        grounds = self.work.trace
        for arg in term.args:
            grounds.update(self.grounds[arg])
        self.grounds[term], self.defined[term] = grounds, None
        if term.sort in "se":
            self.forms.remember(term)
            # To mention a term is what tells the checker about its roots and inverses.
            mention = {"rule": "have", "goal": node("==", term, term), "steps": []}
            if not (self.work.current in grounds and self.work.current.step):
                self.work.current = Entry(mention, dict(grounds))
            self.work.trace = {}
            self._note_powers(self.forms(term))

    @contextmanager
    def _tracing(self, entry: Entry) -> Iterator[None]:
        work = self.work
        outer = work.current, work.trace
        work.current, work.trace = entry, entry.needs
        try:
            yield
        finally:
            work.current, work.trace = outer
            entry.needs.pop(entry, None)

    def origin(self, relation: Node) -> dict[Entry, None]:
        """The steps by which a known relation is known."""
        probe = Entry({})
        with self._tracing(probe):
            self.define(relation)
            if not self.knows(relation) and self.contradiction:
                probe.needs[self.contradiction] = None
        return probe.needs

    # What the methods call.

    def do(self, rule: str, written: Node | Citation | None = None, **fields: Any) -> bool:
        """Take a step, if the checker's rule accepts it."""
        self.charge(0.2)
        entry = Entry({"rule": rule, **fields}, written=written, method=self.work.method)
        trial = self.branch() if rule == "spectrum" else self  # It may fail half way.
        with self._tracing(entry):
            try:
                getattr(trial, f"by_{rule}")(entry.step)
            except Rejected:
                return False
        vars(self).update(vars(trial))
        if self.absurd and not self.contradiction:
            self.contradiction = entry
        if rule == "have" and isinstance(fields["goal"], Node):
            self._note(fields["goal"])
        return True

    def charge(self, units: float) -> None:
        """Also for the normal forms that were computed since the last charge."""
        used, self.forms.work = self.forms.work, 0
        self.work.spend(units + used / 60)

    def has(self, relation: Node) -> bool:
        """Whether it is defined and known already."""
        with self._tracing(Entry({})):
            try:
                self.define(relation)
            except Rejected:
                return False
            return self.knows(relation)

    def show(self, goal: Node, effort: int = 0) -> bool:
        """Make the goal known, by the methods that need no hint."""
        self.charge(0.05)
        if not self.usable(goal, effort=effort):
            return False
        if self.has(goal):
            self._note(goal)
            return True
        if self.absurd:
            return self.suppose(goal, lambda _: True)
        name = f"{goal.op} {goal.args[0].sort} {key(formula_of(goal, self.forms))}"
        tried = self.seen.get(("failed", name, effort == EVIDENT))
        if name in self.work.open_goals or (
            tried and tried[0] >= effort and tried[1] == self._stamp(effort)
        ):
            return False
        self.work.open_goals.add(name)
        try:
            found = self._method(self, goal, effort)
        finally:
            self.work.open_goals.discard(name)
        if found and (self.has(goal) or self.suppose(goal, lambda _: True)):
            self._note(goal)
            return True
        self.seen["failed", name, effort == EVIDENT] = effort, self._stamp(effort)
        return False

    def _stamp(self, effort: int) -> int:
        """It changes when a goal that failed is worth another try."""
        return self.element_facts if effort == EVIDENT else len(self.relations)

    def usable(self, *roots: Node, effort: int = 0) -> bool:
        """Show that the terms are defined."""
        for root in roots:
            if root not in self.grounds:
                if not self.usable(*root.args, effort=effort):
                    return False
                if not all(self.show(need, effort) for need in conditions(root, self.forms)):
                    return False
                with self._tracing(Entry({})):
                    self.define(root)
        return True

    def cite(
        self,
        name: str,
        *args: Node,
        effort: int = 0,
        conditional: bool = False,
        shown: bool | Citation = False,
    ) -> bool:
        """Learn an instance. A `conditional` one keeps its hypotheses as doubts."""
        done = "cited", name, args
        if done in self.seen or (conditional and (*done, "if") in self.seen):
            return True
        if name not in self.shelf or not self.usable(*args, effort=effort):
            return False
        lemma = self.shelf[name]
        images = dict(zip(lemma.variables, args, strict=True))
        hypotheses = [replaced(hypothesis, images) for hypothesis in lemma.hypotheses]
        if not conditional and not all(self.show(h, effort) for h in hypotheses):
            return False
        if not all(self.show(replaced(need, images), effort) for need in lemma.domain(_ANY)):
            return False
        conditional = conditional and not all(map(self.has, hypotheses))
        fields = {"name": name, "with": list(args)} | ({"conditional": True} if conditional else {})
        if not self.do("cite", Citation(name, args) if shown is True else shown or None, **fields):
            return False
        self.seen[(*done, "if") if conditional else done] = True
        return True

    def suppose(self, goal: Node, argue: Callable[["State"], bool]) -> bool:
        """Learn the goal, if `argue` leads from its negation to a contradiction."""
        entry, formula = Entry({}, method=self.work.method), formula_of(goal, self.forms)
        branch = self.branch()
        with branch._tracing(entry):
            self.define(goal)
            branch.learn(negation(formula))
            branch._note(opposite(goal))
        if not (branch.absurd or (argue(branch) and branch.absurd)):
            return False
        inner, outer = ordered([branch.contradiction], after=entry.serial)
        entry.step.update(rule="have", goal=goal, steps=steps_of(inner))
        entry.needs.update(outer)
        entry.inside = inner
        with self._tracing(entry):
            self.accept(goal)
        return True

    def slope(
        self,
        term: Node,
        moving: Node,
        ends: tuple[Node, Node],
        given: list[Node],
        argue: "Argument",
    ) -> bool:
        """Learn that the term grows between the ends, if `argue` shows its slope from `given`."""
        (low, high), entry = ends, Entry({}, method="derivative")
        between = copy(self).forget()
        with between._tracing(Entry({})):
            self.work.current = None
            between.accept(*given, node("<=", low, moving), node("<=", moving, high))
        rising = signed(derivative(term, moving), ">=")
        if not (between.usable(term, rising, effort=1) and argue(between, rising)):
            return False
        inner, _ = ordered([*between.origin(rising), *between.grounds[term]])
        entry.step.update(rule="slope", variable=moving, term=term, low=low, high=high)
        entry.step.update(given=given, steps=steps_of(inner))
        with self._tracing(entry):
            for premise in (*given, node("<=", low, high)):
                entry.needs.update(self.origin(premise))
            self.accept(node("<=", *(replaced(term, {moving: end}) for end in ends)))
        return True

    def keep(
        self, branch: "State", goal: Node, written: Node | None = None, *after: Entry
    ) -> Entry:
        """Learn the goal from a branch that assumed nothing, and none of what else it learnt.

        The steps `after` are to be written before it, though the checker may not need them.
        """
        entry = Entry({}, branch.origin(goal) | dict.fromkeys(after), written, kept=goal)
        with self._tracing(entry):
            self.accept(goal)
        return entry

    def apart(self, goal: Node, argue: Callable[["State"], bool]) -> bool:
        """Try for the goal in a branch, so that a failure leaves nothing behind."""
        branch = self.branch()
        if found := argue(branch) and branch.show(goal):
            self.keep(branch, goal)
        return found

    @contextmanager
    def using(self, method: str) -> Iterator[None]:
        outer, self.work.method = self.work.method, self.work.method or method
        try:
            yield
        finally:
            self.work.method = outer

    def hypotheses(self) -> list[Node]:
        """The theorem's, and what this branch assumes, each conjunct on its own."""
        given = [*self.theorem.hypotheses, *self.seen.get("assumed", ())]
        return [part for relation in given for part in conjuncts(relation)]

    def mentioned(self, *goals: Node) -> list[Node]:
        """The terms of the goals and of all that is known."""
        return list(parts([*goals, *self.relations]))


def steps_of(entries: Iterable[Entry]) -> list[Step]:
    return [entry.step for entry in entries if entry.step]


def ordered(ends: Iterable[Entry | None], after: int = -1) -> tuple[list[Entry], dict[Entry, None]]:
    """The steps that these need, in an order that works; apart, those not made `after` a serial."""
    done: dict[Entry, None] = {}
    earlier: dict[Entry, None] = {}
    opened: set[Entry] = set()
    pending = [(end, False) for end in sorted(filter(None, ends), key=lambda e: -e.serial)]
    while pending:
        entry, ready = pending.pop()
        if entry.serial <= after:
            earlier[entry] = None
        elif ready:
            done[entry] = None
        elif entry not in opened:
            opened.add(entry)
            needs = sorted(entry.needs, key=lambda need: -need.serial)
            pending += [(entry, True), *((need, False) for need in needs)]
    return list(done), earlier


_ANY = NamedForms("every")
_ANY.limit = 1 << 62
