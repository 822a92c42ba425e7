"""Deciding that a term is identically zero, by routes 1 and 2 together."""

from contextlib import suppress

from algebras import algebra
from verify.lemmas.kernel.coordinates import vanishes_on
from verify.lemmas.kernel.free_algebra import FreeAlgebra, trace_transfers, transfers
from verify.lemmas.kernel.letters import Lettering, as_power, letterings
from verify.lemmas.kernel.scope import Budget, OutOfReach, Reason, Scope, because
from verify.lemmas.language.lowering import applied
from verify.lemmas.language.terms import RANK, E, Sort, Term, scalar, subterms, variable

WORD_BUDGET = 150_000
COORDINATE_BUDGET = 200_000_000

# No claim can name this variable, so it is free.
_ARGUMENT = variable("·", Sort.ELEMENT)


class Identities:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.free = FreeAlgebra(Budget(WORD_BUDGET))
        self.coordinate_budget = Budget(COORDINATE_BUDGET)
        self.stopped_at_albert = False
        self.ran_out = False
        self._answers: dict[Term, Reason | None] = {}

    def vanishes(self, term: Term) -> Reason | None:
        """Why the lowered term is zero wherever it is defined; None if that was not shown."""
        if term not in self._answers:
            target = applied(term, _ARGUMENT) if term.sort is Sort.OPERATOR else term
            self._answers[term] = self._everywhere(target) or self._in_the_named_algebra(target)
        return self._answers[term]

    def _everywhere(self, term: Term) -> Reason | None:
        under_trace = _traced(term) if term.sort is Sort.SCALAR else None
        attempts = [(term, False), *([(under_trace, True)] if under_trace else [])]
        for target, traced in attempts:
            for lettering in letterings(target):
                try:
                    lettered = lettering(target)
                    left_over = self.free.trace(lettered) if traced else self.free.expand(lettered)
                    if not left_over and (albert := self._on_albert(lettered, traced)):
                        return expansion_reason(target, traced=traced) + albert
                except OutOfReach:
                    self.ran_out = True
        return None

    def _on_albert(self, lettered: Term, traced: bool) -> Reason | None:
        """Scalars are letters here, so the identity splits over a direct sum."""
        if not self.scope.includes_albert or lettered.sort is Sort.SCALAR:
            return Reason()
        if traced and trace_transfers(lettered):
            return because("", "shirshov-cohn")
        if not traced and (theorem := transfers(lettered)):
            return because("", theorem)
        with suppress(OutOfReach):
            target = scalar("trace", lettered) if traced else lettered
            if vanishes_on(algebra("O3"), target, self.coordinate_budget):
                return because("coordinates on O3", "classification", "frames-conjugate")
        self.stopped_at_albert = True
        return None

    def _in_the_named_algebra(self, term: Term) -> Reason | None:
        space = self.scope.space
        try:
            if space and vanishes_on(space, Lettering(concrete=True)(term), self.coordinate_budget):
                return because(f"coordinates on {space}", "frames-conjugate", *_power_facts(term))
        except OutOfReach:
            self.ran_out = True
        return None


def expansion_reason(term: Term, *, traced: bool) -> Reason:
    if term.sort is Sort.SCALAR:
        return because("arithmetic")
    facts = ["special-algebras", *_power_facts(term), *(["trace-associative"] if traced else [])]
    return because("free algebra", *facts)


def _power_facts(term: Term) -> set[str]:
    facts = set()
    for part in subterms([term]):
        if part.sort is Sort.ELEMENT and (power := as_power(part)):
            if power[1] < 0 or power[1].denominator > 1:
                facts.add("spectral-theorem")
            if power[1] < 0 and any(inner.op == "quad" for inner in subterms([power[0]])):
                facts.add("quadratic-inverse")
    return facts


def _traced(term: Term) -> Term | None:
    """An element whose trace is this scalar, where the scalar is linear in traces."""
    match term.op, term.args:
        case "trace", [x]:
            return x
        case "inner", [x, y]:
            return x * y
        case "number", _ if term.value == 0:
            return term * E
        case "add" | "sub" | "neg", args:
            parts = [part for arg in args if (part := _traced(arg))]
            return Term(term.op, Sort.ELEMENT, parts) if len(parts) == len(args) else None
        case "mul", [a, b] if part := _traced(b):
            return a * part
        case "mul" | "div", [a, b] if part := _traced(a):
            return Term(term.op, Sort.ELEMENT, (part, b))
        case "pow", [base, _] if base.op == "norm" and as_power(term) == (base, 2):
            return base.args[0] * base.args[0]
    return E if term is RANK else None
