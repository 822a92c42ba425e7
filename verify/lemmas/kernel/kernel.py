"""Route 4: the kernel. It holds what is known at an arbitrary point of a claim, and extends it.

Two invariants carry its soundness: every relation in `known` is true there, and every term in
`defined` has a value there. Nothing undefined is ever passed to another route.
"""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import product
from typing import Any

from verify.lemmas.kernel.definedness import at_least, consequences, nonsingular, requirement
from verify.lemmas.kernel.frames import Frames
from verify.lemmas.kernel.identities import Identities
from verify.lemmas.kernel.letters import as_power
from verify.lemmas.kernel.scope import Budget, Reason, Scope, because
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.lowering import lowered
from verify.lemmas.language.terms import (
    ONE,
    RANK,
    ZERO,
    Sort,
    Term,
    call,
    conjuncts,
    element,
    relation,
    scalar,
    substitute,
    subterms,
)

SOLVER_CALLS_PER_STEP = 40


@dataclass(frozen=True)
class Citation:
    """A true claim, and terms for its variables."""

    claim: Claim
    binding: dict[Term, Term]
    reason: Reason

    def instances(self, terms: Iterable[Term]) -> list[Term]:
        return [lowered(substitute(term, self.binding)) for term in terms]

    @property
    def grounds(self) -> Reason:
        roots = [substitute(root, self.binding) for root in self.claim.roots]
        return self.reason.grounds + lowering_grounds(roots)


class Kernel:
    def __init__(self, claim: Claim, scope: Scope, hints: Any, *, solver: bool = True) -> None:
        self.hints = hints
        self.uses_solver = solver
        self.identities = Identities(scope)
        self.known: dict[Term, Reason] = {}
        self.defined: dict[Term, Reason] = {}
        self.solver_budget = Budget(SOLVER_CALLS_PER_STEP)
        for term in claim.program:
            self._admit(term, Reason())
        for variable in claim.variables:
            if variable.sort is Sort.OPERATOR:
                self._learn(at_least(variable, strictly=True), Reason())
        for hypothesis in claim.hypotheses:
            self._learn(lowered(hypothesis), Reason())

    def step(self, goals: Sequence[Term], citations: Sequence[Citation] = ()) -> Reason | None:
        """Establish the goals in order and keep them. None if one of them does not follow."""
        self.solver_budget = Budget(SOLVER_CALLS_PER_STEP * (len(goals) + len(citations)))
        reason = self._all(map(lowered, goals), citations)
        # A citation can help unseen, as by showing a term to be defined, so each one is listed.
        cited = sum((citation.grounds for citation in citations), lowering_grounds(goals))
        return reason and reason + cited

    def _all(self, goals: Iterable[Term], citations: Sequence[Citation] = ()) -> Reason | None:
        total = Reason()
        for goal in goals:
            reason = self._establish(goal, citations)
            if reason is None:
                return None
            total += reason
        return total

    def _establish(self, goal: Term, citations: Sequence[Citation] = ()) -> Reason | None:
        if goal in self.known:
            return self.known[goal].grounds
        # What the citations bring stays out of later steps, whose search it would slow.
        local = self._branch() if citations else self
        for citation in citations:
            local._cite(citation)
        definedness = local._define(goal)
        reason = definedness and local._derive(goal, citations)
        if definedness is None or reason is None:
            return None
        reason += definedness.grounds
        self._learn(goal, reason)
        return reason

    def _derive(self, goal: Term, citations: Sequence[Citation]) -> Reason | None:
        if goal in self.known:
            return self.known[goal]
        if goal.op in ("and", "neighbourhood"):
            return self._all(_parts(goal))
        if goal.op == "iff":
            forward = self._branch(goal.args[0])._establish(goal.args[1], citations)
            backward = forward and self._branch(goal.args[1])._establish(goal.args[0], citations)
            return forward + backward if forward and backward else None
        present = set(subterms([goal]))
        usable = [q for q in self._equations() if q.args[0] in present and q.args[0].variables]
        main = [self._rewritten(goal, usable), (goal, Reason())] if usable else [(goal, Reason())]
        singly = [self._rewritten(goal, [equation]) for equation in usable if len(usable) > 1]
        attempts = [
            *product((self._by_rule, self._by_identity, self._by_frame), main + singly),
            *product((self._by_solver,), main),
        ]
        for method, (variant, rewriting) in attempts:
            if reason := method(variant):
                return rewriting + reason
        return None

    # What is known.

    def _learn(self, statement: Term, reason: Reason) -> None:
        """`statement` is true, and so defined."""
        for term in subterms([statement]):
            self._admit(term, reason)
        self.known.setdefault(statement, reason)
        if statement.op in ("and", "neighbourhood"):
            for part in _parts(statement):
                self._learn(part, reason)

    def _admit(self, term: Term, reason: Reason) -> None:
        """`term` is defined."""
        if term not in self.defined:
            self.defined[term] = reason.grounds
            for consequence in consequences(term):
                self._learn(consequence, self.defined[term])

    def _branch(self, *assumptions: Term) -> "Kernel":
        branch = copy(self)
        branch.known, branch.defined = dict(self.known), dict(self.defined)
        for assumption in assumptions:
            branch._learn(assumption, Reason())
        return branch

    def _cite(self, citation: Citation) -> Reason | None:
        """Learn the conclusions, once the hypotheses hold and all its terms are defined."""
        claim = citation.claim
        operators = [v for v in claim.variables if v.sort is Sort.OPERATOR]
        needs = [*(at_least(v, strictly=True) for v in operators), *claim.hypotheses]
        # x^t asks for x in int K, though its instance x^2 would not.
        varying = [term for term in claim.program if term.op == "pow" and term.args[1].variables]
        needs += [at_least(power.args[0], strictly=True) for power in varying]
        reason = self._all(citation.instances(needs))
        for root in citation.instances([*claim.variables, *claim.roots]):
            definedness = reason and self._define(root)
            reason = reason + definedness if reason and definedness else None
        if reason is not None:
            reason = citation.reason + reason.grounds
            for conclusion in citation.instances(claim.conclusions):
                self._learn(conclusion, reason)
        return reason

    def _define(self, root: Term) -> Reason | None:
        total = Reason()
        for term in subterms([root]):
            if term not in self.defined:
                reason = Reason()
                kind, operands = requirement(term)
                for operand in operands:
                    part = self._satisfies(operand, kind)
                    if part is None:
                        return None
                    reason += part
                self._admit(term, reason)
            total += self.defined[term]
        return total

    def _satisfies(self, x: Term, kind: str) -> Reason | None:
        if kind == "unprovable":
            return None
        if kind == "self-adjoint":
            facts = ["trace-associative", "peirce", "common-frame"]
            return because("", *facts) if self._frames().self_adjoint(x) else None
        if kind == "invertible" and x.sort is not Sort.OPERATOR:
            return self._establish(nonsingular(x))
        if kind == "invertible" and x.op == "Q" and len(x.args) == 1:
            reason = self._satisfies(x.args[0], kind)
            return reason and reason + because("", "quadratic-inverse")
        return self._establish(at_least(x, strictly=kind != "non-negative"))

    def _equations(self) -> list[Term]:
        return [statement for statement in self.known if statement.op == "=="]

    def _frames(self) -> Frames:
        space = self.identities.scope.space
        pairs = [statement.args for statement in self.known if statement.op == "commute"]
        return Frames(pairs, associative=space is not None and space.dim == space.rank)

    # The methods.

    def _rewritten(self, goal: Term, equations: list[Term]) -> tuple[Term, Reason]:
        """The goal, with the left sides of known equations replaced by their right sides."""
        # An exponent or an index must keep its form, on which definedness depends.
        fixed = {t.args[1]: t.args[1] for t in subterms([goal]) if t.op in ("pow", "eig")}
        replaced = substitute(goal, {q.args[0]: q.args[1] for q in equations} | fixed)
        rewritten = lowered(replaced)
        reason = because("rewriting") + lowering_grounds([replaced])
        reason = sum(map(self._grounds, equations), reason)
        for term in subterms([rewritten]):
            self._admit(term, reason)
        return rewritten, reason

    def _by_rule(self, goal: Term) -> Reason | None:
        """Backwards through the facts, which takes the goal apart."""
        if goal in self.known:
            return self._grounds(goal)
        for fact, rule, binding in self.hints.rules_for(goal):
            citation = Citation(rule, binding, because("cone rules", fact))
            needs = citation.instances(rule.hypotheses)
            reasons = []
            for need in needs:
                about_scalars = need.args[0].sort is Sort.SCALAR and need.args[0].op != "det"
                reasons.append(self._establish(need) if about_scalars else self._by_rule(need))
            if all(reasons) and citation.instances(rule.conclusions) == [goal]:
                return sum(filter(None, reasons), citation.reason)
        return None

    def _by_identity(self, goal: Term) -> Reason | None:
        if goal.op not in ("==", "<=", ">="):
            return None
        gap = goal.args[0] - goal.args[1]
        if reason := self.identities.vanishes(gap):
            return reason
        if gap.sort is not Sort.ELEMENT:
            return None
        zeros = {q.args[0] - q.args[1]: q for q in self._equations() if q.args[0].sort is gap.sort}
        parts = self.hints.multipliers(gap, list(zeros), self.identities.free) or []
        grounds = because("known equations")
        for factor, known_zero in parts:
            definedness = self._define(factor)
            if definedness is None:
                return None
            gap -= factor * known_zero
            grounds += definedness + self._grounds(zeros[known_zero])
        reason = self.identities.vanishes(gap)
        return reason and grounds + reason

    def _by_frame(self, goal: Term) -> Reason | None:
        frames = self._frames()
        if goal.op != "commute":
            return None
        if not frames.commute(frames.family(goal.args[0]) | frames.family(goal.args[1])):
            return None
        return self._commuting_grounds() + because("common frame", "common-frame", "peirce")

    def _by_solver(self, goal: Term) -> Reason | None:
        if not self.uses_solver:
            return None
        from verify.lemmas.kernel.solver import (
            entails,  # z3 is slow to load, and identities do without.
        )

        premises = [*self.known.items(), *self._derived_premises(goal)]
        reason = entails(premises, goal, self.identities, self._frames(), self.solver_budget)
        return reason and reason + self._commuting_grounds()

    def _derived_premises(self, goal: Term) -> Iterator[tuple[Term, Reason]]:
        """True relations about the terms at hand, which arithmetic could not find by itself."""
        statements = [goal, *self.known]
        elements = self.hints.measured_elements(statements)
        for x in elements:
            for membership in (at_least(x, strictly=True), at_least(x, strictly=False)):
                if reason := self._branch()._without_solver()._by_rule(membership):
                    yield membership, reason
                    break
        equal = [(q.args, self.known[q]) for q in self._equations()]
        for a, b in self.hints.lookalikes(elements, self.identities.free):
            if reason := self.identities.vanishes(a - b):
                equal.append(((a, b), reason))
        for (a, b), reason in equal:
            for measure in ("lmin", "lmax", "trace", "det") if a.sort is Sort.ELEMENT else ():
                yield relation("==", scalar(measure, a), scalar(measure, b)), reason
        for fact, bound, binding in self.hints.bounds_for(statements):
            citation = Citation(bound, binding, because("", fact))
            if not any(requirement(term)[1] for term in bound.program):
                conclusion = relation("and", *citation.instances(bound.conclusions))
                premises = citation.instances(bound.hypotheses)
                yield relation("implies", *premises, conclusion), citation.reason

    def _without_solver(self) -> "Kernel":
        self.uses_solver = False
        return self

    def _grounds(self, statement: Term) -> Reason:
        return self.known[statement].grounds

    def _commuting_grounds(self) -> Reason:
        return sum((self._grounds(q) for q in self.known if q.op == "commute"), Reason())


def lowering_grounds(roots: Iterable[Term]) -> Reason:
    """Applying inv(Q(x)) is read as applying Q(inv(x)) before any prover sees it."""
    operators = [term for term in subterms(roots) if term.sort is Sort.OPERATOR]
    powers = filter(None, map(as_power, operators))
    inverted = subterms(base for base, exponent in powers if exponent < 0)
    return because("", *(["quadratic-inverse"] if any(t.op == "Q" for t in inverted) else []))


def _parts(statement: Term) -> list[Term]:
    """What a conjunction, or membership of N(γ), comes to. Each is defined given the earlier."""
    if statement.op == "and":
        return conjuncts(statement)
    x, s, gamma = statement.args
    least = scalar("lmin", element("quad", call("sqrt", x), s))
    return [
        relation(">", gamma, ZERO),
        relation("<", gamma, ONE),
        relation("in_interior", x),
        relation("in_interior", s),
        relation(">=", least, (ONE - gamma) * scalar("inner", x, s) / RANK),
    ]
