"""One step of a proof: from its citations, and failing that by a search, the cheap ways first."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from verify.lemmas.kernel.checker.formulas import conditions
from verify.lemmas.kernel.checker.nodes import Node, node, parts, replaced, signed
from verify.lemmas.kernel.checker.rules import Theorem
from verify.lemmas.kernel.translation import Untranslatable, as_claim, as_term
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.terms import Term
from verify.lemmas.tactics.search.members import by_chosen_members
from verify.lemmas.tactics.search.norms import by_triangle
from verify.lemmas.tactics.search.restating import (
    as_orders,
    by_interior,
    eliminations,
    logarithms,
    quadratic_forms,
    shifts,
    squarings,
)
from verify.lemmas.tactics.search.samples import Samples
from verify.lemmas.tactics.search.saturation import Saturation, by_instance
from verify.lemmas.tactics.search.scaling import Reduction, scalings
from verify.lemmas.tactics.search.squares import squares_for
from verify.lemmas.tactics.search.traces import tangents, with_log_traces
from verify.lemmas.tactics.steps.methods import by_known, by_logic
from verify.lemmas.tactics.steps.state import Citation, State
from verify.lemmas.tactics.steps.terms import ORDERS, E, Unnamed, gap, is_strict
from verify.lemmas.tactics.transcript import is_sayable
from verify.lemmas.tactics.written import SQUARES

_MAX_DEPTH = 2
_FIRST_LOOK = 400


class Search:
    def __init__(self, claim: Claim, originals: dict[Node, Term], *, auto: bool) -> None:
        self.claim, self.originals, self.auto = claim, originals, auto
        self._samples: dict[tuple[Node, ...], Samples] = {}

    def establish(self, state: State, goal: Node, citations: Sequence[Citation] = ()) -> bool:
        def argue(branch: State, part: Node) -> bool:
            for citation in citations:
                self._cite(branch, citation, part)
            return self._prove(branch, part, 0)

        found = by_logic(state, goal, argue) and state.show(goal)
        state.seen["stated"] = (*state.seen.get("stated", ()), goal)
        return found

    def _cite(self, state: State, citation: Citation, goal: Node) -> bool:
        name, arguments = citation.name, citation.arguments
        if name == SQUARES and name not in state.shelf:
            return _cite_squares(
                state, goal, list(zip(arguments[::2], arguments[1::2], strict=True))
            )
        lemma = state.shelf[name]
        if any(v.sort != own.sort for v, own in zip(lemma.variables, arguments, strict=True)):
            state.seen["lifted"] = (*state.seen.get("lifted", ()), citation)
            return True
        if state.cite(name, *arguments, effort=1, shown=True):
            return True
        images = dict(zip(lemma.variables, arguments, strict=True))
        needs = [replaced(need, images) for need in (*lemma.hypotheses, *lemma.domain(state.forms))]
        with state.work.limited(state.work.left / 2):
            plausible = not self.auto or all(map(self.samples(state).plausible, needs))
            if plausible and all(self._have(state, need, 1) for need in needs):
                return state.cite(name, *arguments, effort=1, shown=True)
        return state.cite(name, *arguments, effort=1, shown=True, conditional=True)

    def samples(self, state: State) -> Samples:
        assumed = state.seen.get("assumed", ())
        if assumed not in self._samples:
            claim: Claim | None = None
            with suppress(Untranslatable):
                extra = tuple(as_term(relation, self.originals) for relation in assumed)
                claim = replace(self.claim, hypotheses=self.claim.hypotheses + extra)
            state.charge(30)
            self._samples[assumed] = Samples(claim, self.originals, state.theorem.scope)
        return self._samples[assumed]

    def _have(self, state: State, goal: Node, depth: int) -> bool:
        """A goal of the search's own, which becomes a line of the written proof."""
        if state.has(goal):
            return True
        branch = state.branch()
        if not (by_logic(branch, goal, partial(self._prove, depth=depth)) and branch.show(goal)):
            return False
        state.keep(branch, goal, goal if is_sayable(goal) else None)
        state.seen["stated"] = (*state.seen.get("stated", ()), goal)
        return True

    def _prove(self, state: State, goal: Node, depth: int) -> bool:
        if not state.usable(goal, effort=1):
            needs = (need for term in parts([goal]) for need in conditions(term, state.forms))
            if depth > _MAX_DEPTH or not all(self._have(state, need, depth + 1) for need in needs):
                return False
        with state.work.limited(_FIRST_LOOK if self.auto else state.work.left / 2):
            if state.show(goal, 1):
                return True
        if self.auto:
            with state.work.limited(state.work.left / 10):
                if state.apart(goal, partial(by_instance, goal, self.samples(state))):
                    return True
            with state.work.limited(state.work.left / 6):
                if state.show(goal, 1):
                    return True
        is_scalar = all(term.sort in "sb" for term in parts([goal]))
        if (is_scalar or not self.auto) and state.show(goal, 2):
            return True
        if self.auto and depth <= _MAX_DEPTH and self.samples(state).plausible(goal):
            for share, attempt in self._attempts(state, goal, depth):
                with state.work.limited(state.work.left * share), suppress(Unnamed):
                    if state.apart(goal, attempt):
                        return True
        return depth == 0 and (state.show(goal, 2) or (is_scalar and state.show(goal, 3)))

    def _attempts(
        self, state: State, goal: Node, depth: int
    ) -> Iterator[tuple[float, Callable[[State], bool]]]:
        """Each with the share of the remaining work that it may take."""
        samples = self.samples(state)
        saturation = Saturation(state, goal, samples)
        is_scalar = goal.op in (*ORDERS, "==") and goal.args[0].sort == "s"
        is_cone = goal.op in ORDERS and goal.args[0].sort == "e"

        def closed() -> bool:
            own = saturation.state
            found = own.has(goal) or (is_cone and by_chosen_members(own, goal, samples))
            return found or by_known(own, goal)

        def saturate(limit: int, branch: State) -> bool:
            grow = partial(saturation.grow, limit)
            if not limit:
                saturation.locate()
            if found := any(step() and closed() for step in (grow, grow, saturation.press, grow)):
                branch.keep(saturation.state, goal)
            return found

        def finish(last: Callable[[State], bool], branch: State) -> bool:
            if found := last(own := saturation.state) and own.show(goal, 1):
                branch.keep(own, goal)
            return found

        def through(steps: list[Node], branch: State) -> bool:
            shown = bool(steps) and all(self._have(branch, step, depth + 1) for step in steps)
            return shown and branch.show(goal, 1)

        is_bound = is_scalar and goal.op != "=="
        if goal.args[0].sort == "o":
            yield 0.7, partial(self._by_reduction, quadratic_forms, goal)
        if is_bound:
            yield 0.1, partial(by_triangle, goal)
        yield 0.12, partial(saturate, 0)
        if not depth:
            yield 0.4, partial(self._by_reduction, scalings, goal)
        yield 0.5, partial(through, by_interior(state, goal))
        if is_bound:
            yield 0.3, partial(through, as_orders(state, goal, samples))
        if is_cone or is_bound:
            yield 0.15, lambda branch: _by_squares(branch, goal) and branch.show(goal, 1)
        if is_scalar:
            yield 0.3, lambda branch: self._by_tangent(branch, goal)
        for logarithm in logarithms(state, goal) if is_scalar else ():
            yield 0.4, partial(self._by_logarithms, goal, logarithm, depth)
        yield 0.3, partial(saturate, 1)
        if not depth:
            yield 0.4, partial(self._by_reduction, shifts, goal)
            yield 0.4, partial(self._by_reduction, eliminations, goal)
        if is_bound:
            yield 0.3, partial(finish, lambda own: _by_squares(own, goal))
        for square in squarings(state, goal, samples) if is_scalar else ():
            yield 0.5, partial(through, [square])
        if is_cone:
            yield 0.3, partial(finish, lambda own: _by_squares(own, goal))
        yield 0.25, partial(finish, lambda own: own.show(goal, 1))
        if goal.op == "==" and goal.args[0].sort == "e":
            yield 0.5, partial(through, [signed(node("norm", gap(goal)), "<=")])
        if goal.op == "==":
            yield 0.7, partial(through, [node(op, *goal.args) for op in ("<=", ">=")])
        if depth < _MAX_DEPTH:
            deeper = partial(self._have, depth=depth + 1)
            yield 0.5, partial(finish, lambda _: saturation.backwards(deeper))
        if not depth:
            yield 0.6, partial(saturate, 2)
            yield 0.7, partial(finish, lambda own: by_known(own, goal, 2))

    def _by_tangent(self, state: State, goal: Node) -> bool:
        samples = self.samples(state)
        traced, logged = with_log_traces(state, goal)
        for target in (traced, *squarings(state, traced, samples)):
            branch = state.branch()
            if direct := target is not goal and branch.show(target, 1):
                state.keep(branch, target, target)
            for guess in () if direct else tangents(state, target, samples):
                branch = state.branch()
                with state.work.limited(state.work.left / 2):
                    if direct := branch.show(guess, 1):
                        state.keep(branch, guess, guess)
                        state.cite(
                            "trace-positive" if is_strict(guess) else "trace-in-cone",
                            gap(guess),
                            shown=True,
                        )
                        break
            if direct and all(state.cite("log-det", x, shown=True) for x in logged):
                return state.show(goal, 1)
        return False

    def _by_logarithms(self, goal: Node, logarithm: Node, depth: int, state: State) -> bool:
        compared = node(goal.op, *(node("log", side) for side in goal.args))
        shown = self._have(state, logarithm, depth + 1) and self._have(state, compared, depth + 1)
        return shown and state.cite("log-compared", *goal.args, shown=True) and state.show(goal, 1)

    def _by_reduction(
        self, reductions: Callable[[State, Node], Iterator[Reduction]], goal: Node, state: State
    ) -> bool:
        for reduction in list(reductions(state, goal))[:2]:
            name = state.shelf.aside(
                reduction.theorem, state.work, partial(self._aside, reduction.theorem)
            )
            if name:
                for link in reduction.links:
                    state.cite(link.name, *link.arguments, effort=1, shown=True)
                shown = all(self._have(state, need, _MAX_DEPTH) for need in reduction.needs)
                cited = shown and state.cite(name, *reduction.arguments, effort=1, shown=True)
                return cited and state.show(goal, 1)
        return False

    def _aside(self, theorem: Theorem, state: State) -> bool:
        originals = {v: as_term(v, self.originals) for v in theorem.variables}
        search = Search(as_claim(theorem, originals), originals, auto=True)
        with state.work.limited(state.work.left * 0.7):
            return search.establish(state, theorem.conclusions[0])
        return False


def _by_squares(state: State, goal: Node) -> bool:
    squares = squares_for(state, goal)
    return bool(squares) and _cite_squares(state, goal, squares or [])


def _cite_squares(state: State, goal: Node, squares: list[tuple[Node, Node]]) -> bool:
    target = gap(goal) if goal.op in ORDERS and goal.args[0].sort == "e" else E
    arguments = tuple(term for square in squares for term in square)
    if not (
        state.usable(target, *arguments, effort=1)
        and all(state.show(signed(g, ">="), 1) for g, _ in squares)
    ):
        return False
    return state.do(
        "squares", Citation(SQUARES, arguments), term=target, squares=[list(s) for s in squares]
    )
