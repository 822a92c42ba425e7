"""The steps that a proof really needed, in the language of written proofs."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from verify.lemmas.kernel.checker.nodes import Node, node
from verify.lemmas.kernel.translation import as_term
from verify.lemmas.language.printing import Printer
from verify.lemmas.language.terms import Term, subterms
from verify.lemmas.tactics.result import ProofStep
from verify.lemmas.tactics.steps.state import Citation, Entry, ordered
from verify.lemmas.tactics.written import OBTAINABLE


class Transcript:
    """`labels` has the name under which a theorem is cited, where that is not its own."""

    def __init__(
        self, originals: dict[Node, Term], given: Mapping[Term, str], labels: Mapping[str, str]
    ) -> None:
        self.originals, self.labels = originals, labels
        self.names = dict(given)
        self.cited: dict[str, None] = {}

    def steps(
        self, ends: Sequence[Entry], goals: Sequence[Node], lets: Mapping[Term, str]
    ) -> tuple[ProofStep, ...]:
        """A `have` for each written step under the ends, then the last step. `lets` may be used."""
        haves = list(self._haves(ordered(ends)[0], ()))
        lines = [(goal, self._support([entry], entry)) for goal, entry in haves]
        lines.append((None, self._support(ends, None)))  # type: ignore[arg-type]
        found: list[ProofStep] = []
        for goal, (citations, methods) in lines:
            terms = tuple(as_term(own, self.originals) for own in ([goal] if goal else goals))
            arguments = [[as_term(a, self.originals) for a in c.arguments] for c in citations]
            found += self._lets([*terms, *(a for own in arguments for a in own)], lets)
            printer = Printer(self.names)
            labels = [self.labels.get(citation.name, citation.name) for citation in citations]
            self.cited.update(dict.fromkeys(citation.name for citation in citations))
            calls = [
                label + (f"({', '.join(map(printer.show, own))})" if own else "")
                for label, own in zip(labels, arguments, strict=True)
            ]
            statement = " and ".join(printer.conjuncts(terms))
            by = f"by {', '.join(calls)}" if calls else ""
            line = f"have {statement} {by}".strip() if goal else by
            method = ", ".join(dict.fromkeys([*labels, *methods])) or "normal form"
            found.append(ProofStep(statement, method, line, terms, dict(self.names)))
        return tuple(found)

    def _lets(self, terms: list[Term], lets: Mapping[Term, str]) -> list[ProofStep]:
        found = []
        for term in subterms(terms):
            if (term in lets or term.op in OBTAINABLE) and term not in self.names:
                printer, name = Printer(self.names), lets.get(term) or self._new_name()
                if term.op in OBTAINABLE:
                    line = f"obtain {name} by {term.op}({', '.join(map(printer.show, term.args))})"
                else:
                    line = f"let {name} = {printer.show(term)}"
                found.append(ProofStep(line, "", line))
                self.names[term] = name
        return found

    def _new_name(self) -> str:
        taken = {*self.names.values(), *(term.value for term in self.originals.values())}
        return next(name for k in count(1) if (name := f"c{k}") not in taken)

    def _haves(
        self, entries: list[Entry], doubts: tuple[Node, ...]
    ) -> Iterable[tuple[Node, Entry]]:
        for entry in entries:
            if entry.inside:
                goal = entry.step["goal"]
                yield from self._haves(
                    entry.inside, (*doubts, goal.args[0] if goal.op == "or" else goal)
                )
            elif isinstance(goal := entry.written, Node):
                for doubt in reversed(doubts):
                    goal = node("or", doubt, goal)
                yield goal, entry

    def _support(
        self, ends: Sequence[Entry], own: Entry | None
    ) -> tuple[list[Citation], list[str]]:
        """The citations and methods under the ends, as far as the written steps before them."""
        reached: dict[Entry, None] = {}
        pending = list(ends)
        while pending:
            entry = pending.pop()
            if entry not in reached and (entry is own or not isinstance(entry.written, Node)):
                reached[entry] = None
                pending += [*entry.needs, *entry.inside]
        entries = sorted(reached, key=lambda entry: entry.serial)
        citations = [entry.written for entry in entries if isinstance(entry.written, Citation)]
        return list(dict.fromkeys(citations)), [entry.method for entry in entries if entry.method]
