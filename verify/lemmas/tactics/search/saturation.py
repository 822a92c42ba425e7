"""Adding instances of the library, the cheapest first, until the goal follows."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from itertools import combinations, combinations_with_replacement

from verify.lemmas.kernel.checker.formulas import formula_of, key
from verify.lemmas.kernel.checker.nodes import Node, node, parts, replaced, signed
from verify.lemmas.kernel.checker.rules import Theorem
from verify.lemmas.tactics.search.matching import Pattern, Pool, pattern_of
from verify.lemmas.tactics.search.samples import Samples
from verify.lemmas.tactics.steps.cones import members
from verify.lemmas.tactics.steps.methods import by_known
from verify.lemmas.tactics.steps.state import State
from verify.lemmas.tactics.steps.terms import (
    ORDERS,
    E,
    Unnamed,
    atoms_of,
    bulk,
    conjuncts,
    gap,
    power,
    size,
)

NOT_SEARCHED = ("basics", "rules", "steps", "asides")
_TELLING = ("det", "exp", "log", "nt", "eig", "eiginner", "lmin", "lmax", "norm2", "norm")
_MAX_INSTANCES = 45
_MAX_MEMBERS = 16
_MAX_PRESSED = 8
_MAX_ALONE = 3
_MAX_LOCATED = 6
_PATTERNS: dict[str, tuple[Theorem, Pattern]] = {}


def _pattern(lemma: Theorem) -> Pattern:
    if lemma.name not in _PATTERNS or _PATTERNS[lemma.name][0] is not lemma:
        _PATTERNS[lemma.name] = lemma, pattern_of(lemma)
    return _PATTERNS[lemma.name][1]


def by_instance(goal: Node, samples: Samples, state: State) -> bool:
    """From one lemma that speaks of just what the goal does, with nothing else to distract."""
    pool, operations = Pool(state.forms), {term.op for term in parts([goal])}
    for root in (goal, *state.theorem.hypotheses):
        pool.add(root, 0)
    wanted, exact = pool.subjects(goal), key(formula_of(goal, state.forms))
    found: dict[tuple[str, tuple[Node, ...]], bool] = {}
    for lemma in _searched(state) if wanted else ():
        fitting = [c for c in lemma.conclusions if _measures(c) <= operations]
        for binding in pool.bindings(_pattern(lemma), 0) if fitting else ():
            state.charge(0.05)
            images = [replaced(conclusion, dict(binding)) for conclusion in fitting]
            for image in (own for own in images if bulk(own) <= 2 * bulk(goal) + 16):
                needs = (replaced(h, dict(binding)) for h in lemma.hypotheses)
                if pool.subjects(image) == wanted and all(map(samples.plausible, needs)):
                    instance = lemma.name, tuple(binding[v] for v in lemma.variables)
                    differs = key(formula_of(image, state.forms)) != exact
                    found[instance] = found.get(instance, True) and differs
    for name, arguments in sorted(found, key=found.__getitem__)[:_MAX_ALONE]:
        branch = state.branch()
        with state.work.limited(300):
            if branch.cite(name, *arguments, effort=1, shown=True) and by_known(branch, goal):
                state.keep(branch, goal)
                return True
    return False


@cache
def _measures(relation: Node) -> set[str]:
    """The operations that an instance of it cannot be written without."""
    return {term.op for term in parts([relation])} & set(_TELLING)


def _searched(state: State) -> list[Theorem]:
    return [lemma for group, lemma in state.shelf.lemmas.values() if group not in NOT_SEARCHED]


class Saturation:
    """It works in a branch of its own, which keeps all that was learnt between rounds."""

    def __init__(self, state: State, goal: Node, samples: Samples) -> None:
        self.state, self.goal, self.samples = state.branch(), goal, samples
        self.pool = Pool(state.forms)
        self.done: set[tuple[str, tuple[Node, ...]]] = set()
        self.waiting: dict[tuple[str, tuple[Node, ...]], int] = {}
        """Instances that seem to apply, but whose hypotheses were not shown; with their costs."""
        self._pressed: set[tuple[str, tuple[Node, ...]]] = set()
        given = [r for h in state.theorem.hypotheses for r in conjuncts(h)]
        for root in (goal, *given, *state.seen.get("stated", ()), *state.seen.get("assumed", ())):
            self.pool.add(root, 0)
            for relation in conjuncts(root):
                self._add_combinations(relation)
        if goal.op in ORDERS and goal.args[0].sort == "e":
            self.pool.add(node("lmin", gap(goal)), 0)

    def _add_combinations(self, relation: Node) -> None:
        """What is said of ⟨x, y⟩ is said of ‖x + y‖ and ‖x − y‖."""
        if relation.op in (*ORDERS, "==") and (pairing := gap(relation)).op == "inner":
            x, y = pairing.args
            for combined in (x + y, x - y) if relation is not self.goal else ():
                self.pool.add(node("norm", combined), 0)

    def locate(self) -> None:
        """Show which of the problem's elements lie in the cone: most lemmas ask for that."""
        state, samples = self.state, self.samples
        for term in sorted(self.pool.ground.values(), key=size)[:_MAX_LOCATED]:
            signs = (signed(term, sign) for sign in (">", ">="))
            is_guided = samples.count or not term.args
            for member in filter(samples.plausible, signs) if is_guided else ():
                with state.work.limited(100):
                    is_goal = _same(state, self.goal)(member)
                    if not is_goal and state.apart(member, partial(_shown, member)):
                        break

    def grow(self, limit: int) -> bool:
        """One round, of instances that cost at most `limit`. False if it added nothing."""
        added, earlier = 0, list(self.waiting)
        for cost, _, name, arguments in sorted(self._instances(limit), key=lambda own: own[:2]):
            if added < _MAX_INSTANCES and (name, arguments) not in self.done:
                self.done.add((name, arguments))
                if self._is_worthwhile(name, arguments):
                    self.waiting[name, arguments] = cost
                    added += self._cite(name, arguments, 0)
        added += sum(self._cite(name, arguments, 0) for name, arguments in earlier)
        return bool(added + self._pair_members(limit) + self._pair_moments())

    def press(self) -> bool:
        """Work harder for the hypotheses of the waiting instances, once for each."""
        fresh = [own for own in self.waiting if own not in self._pressed][:_MAX_PRESSED]
        self._pressed.update(fresh)
        return bool(self.samples.count and sum(self._cite(*own, 1) for own in fresh))

    def _instances(self, limit: int) -> Iterator[tuple[int, int, str, tuple[Node, ...]]]:
        for lemma in _searched(self.state):
            pattern = _pattern(lemma)
            for binding in self.pool.bindings(pattern, limit):
                arguments = tuple(binding[v] for v in pattern.variables)
                if (lemma.name, arguments) not in self.done:
                    self.state.charge(0.05)
                    if (cost := self.pool.price(pattern, binding, limit)) is not None:
                        yield cost, sum(map(size, arguments)), lemma.name, arguments

    def _instance(self, name: str, arguments: tuple[Node, ...]) -> tuple[list[Node], list[Node]]:
        """Its hypotheses and its conclusions."""
        lemma = self.state.shelf[name]
        images = dict(zip(lemma.variables, arguments, strict=True))
        hypotheses = [replaced(h, images) for h in lemma.hypotheses]
        return hypotheses, [replaced(c, images) for c in lemma.conclusions]

    def _is_worthwhile(self, name: str, arguments: tuple[Node, ...]) -> bool:
        hypotheses, conclusions = self._instance(name, arguments)
        self.state.charge(0.4)
        plausible = all(map(self.samples.plausible, [*hypotheses, *conclusions]))
        if plausible and all(map(self.state.has, conclusions)):
            # What is evident by its form still has to be listed among the members.
            return not all(map(self.state.show, conclusions))
        return plausible

    def _cite(self, name: str, arguments: tuple[Node, ...], effort: int) -> bool:
        with self.state.work.limited(200 if effort else 40 if self.samples.count else 12):
            if self.state.cite(name, *arguments, effort=effort, shown=True):
                cost = self.waiting.pop((name, arguments))
                for conclusion in self._instance(name, arguments)[1]:
                    brings_terms = conclusion.args[0].sort == "e" or not self.pool.has(conclusion)
                    self.pool.add(conclusion, max(cost, brings_terms))
                return True
        return False

    def _pair_members(self, limit: int) -> int:
        """⟨g, h⟩ ≥ 0 for members g and h, where it speaks of traces that the problem has."""
        state, pool, added = self.state, self.pool, 0
        if not any(
            atom.startswith(("trace[", "inner[")) for atom, cost in pool.costs.items() if not cost
        ):
            return 0
        known = [E, *sorted(members(state), key=size)[:_MAX_MEMBERS]]
        for pair in combinations_with_replacement(known, 2):
            if ("pair", pair) not in self.done and pair[1] is not E:
                state.charge(0.1)
                atoms = [
                    a
                    for a in atoms_of(state.forms(node("inner", *pair)))
                    if a.startswith(("trace[", "inner["))
                ]
                new = [atom for atom in atoms if pool.costs.get(atom, 9) > limit]
                if len(new) < len(atoms) and len(new) <= min(limit, 1) and added < _MAX_INSTANCES:
                    self.done.add(("pair", pair))
                    instance = (
                        ("trace-in-cone", pair[1]) if pair[0] is E else ("pairing-in-cone", *pair)
                    )
                    added += state.cite(*instance, shown=True)
                    pool.costs |= dict.fromkeys(new, limit + 1) | pool.costs
        return added

    def _pair_moments(self) -> int:
        """Cauchy–Schwarz between traces of three powers of one element, evenly spaced."""
        state, forms = self.state, self.state.forms
        words = [forms.traced.get(atom, ()) for atom, cost in self.pool.costs.items() if not cost]
        powers = [word[0] for word in words if len(word) == 1]
        powers += dict.fromkeys((letter, 0) for letter, _ in powers)
        added = 0
        for (letter, p), (other, q) in combinations(powers, 2):
            if letter == other and (letter, Fraction(p + q, 2)) in powers:
                with suppress(Unnamed):
                    x = forms.symbol(letter, "e")
                    roots = tuple(power(x, Fraction(n, 2)) if n else E for n in (p, q))
                    if ("moments", roots) not in self.done:
                        self.done.add(("moments", roots))
                        added += state.cite("cauchy-schwarz", *roots, shown=True)
        return added

    def backwards(self, prove: Callable[[State, Node], bool]) -> bool:
        """Search for the hypotheses of a waiting instance that would settle the goal."""
        state = self.state
        for name, arguments in list(self.waiting)[:12]:
            hypotheses, conclusions = self._instance(name, arguments)
            trial, settles = state.branch(), False
            with state.work.limited(120):
                if trial.usable(*hypotheses) and not any(map(_same(state, self.goal), hypotheses)):
                    trial.accept(*conclusions)
                    settles = trial.has(self.goal) or by_known(trial, self.goal)
            if settles and all(prove(state, h) for h in hypotheses):
                return state.cite(name, *arguments, effort=1, shown=True)
        return False


def _shown(goal: Node, state: State) -> bool:
    return state.show(goal, 1)


def _same(state: State, goal: Node) -> Callable[[Node], bool]:
    branch = state.branch()
    branch.accept(goal)
    return lambda hypothesis: not state.has(hypothesis) and branch.has(hypothesis)
