"""The steps that a proof really needed, in the language of written proofs."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from verify.lemmas.kernel.checker.nodes import Node, node, parts
from verify.lemmas.kernel.translation import as_term
from verify.lemmas.language.printing import Printer
from verify.lemmas.language.terms import Term, subterms
from verify.lemmas.tactics.result import ProofStep
from verify.lemmas.tactics.steps.state import Citation, Entry, ordered
from verify.lemmas.tactics.steps.terms import size
from verify.lemmas.tactics.written import OBTAINABLE


def is_sayable(term: Node) -> bool:
    return all(own.op not in ("symmetric", "invertible", "integer", "at") for own in parts([term]))


def _arguments(citations: Iterable[Citation]) -> list[Node]:
    return [argument for citation in citations for argument in citation.arguments]


def _repeated(shown: list[Node]) -> list[Node]:
    """The long terms that are worth a name."""
    uses = Counter(shown)
    found = []
    for term in reversed(parts(shown)):
        is_named = uses[term] > 2 and size(term) > 4 and term.sort in "se"
        found += [term] * is_named
        for arg in term.args:
            uses[arg] += 1 if is_named else uses[term]
    return found


class Transcript:
    """`labels` has the name under which a theorem is cited, where that is not its own.

    `in_full` also writes out what a step as a rule finds by itself.
    """

    def __init__(
        self,
        originals: dict[Node, Term],
        given: Mapping[Term, str],
        labels: Mapping[str, str],
        *,
        in_full: bool = False,
    ) -> None:
        self.originals, self.labels, self.in_full = originals, labels, in_full
        self.names = dict(given)
        self.cited: dict[str, None] = {}
        self._conclusions: Sequence[Node] = ()

    def steps(
        self, ends: Sequence[Entry], goals: Sequence[Node], lets: Mapping[Term, str]
    ) -> tuple[ProofStep, ...]:
        """A `have` for each written step under the ends, then the last step. `lets` may be used."""
        self._conclusions = goals
        haves = list(self._haves(ordered(ends)[0], ()))
        lines = [(goal, self._support([entry], entry)) for goal, entry in haves]
        lines.append((None, self._support(ends, None)))  # type: ignore[arg-type]
        shown = [t for goal, (own, _) in lines for t in (goal, *_arguments(own)) if t]
        lets = {as_term(term, self.originals): "" for term in _repeated(shown)} | dict(lets)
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

    def _written(self, entry: Entry) -> Node | Citation | None:
        step = entry.step
        if entry.written or not self.in_full or entry.inside:
            return entry.written
        if step.get("rule") == "cite" and not step["name"].startswith("real-arithmetic"):
            sayable = all(map(is_sayable, step["with"]))
            return Citation(step["name"], tuple(step["with"])) if sayable else None
        goal = entry.kept or (step["goal"] if step.get("steps") and "goal" in step else None)
        return goal if goal and is_sayable(goal) and goal not in self._conclusions else None

    def _lets(self, terms: list[Term], lets: Mapping[Term, str]) -> list[ProofStep]:
        found = []
        for term in subterms(terms):
            if (term in lets or term.op in OBTAINABLE) and term not in self.names:
                printer, name = Printer(self.names), lets.get(term) or self._new_name(lets)
                if term.op in OBTAINABLE:
                    line = f"obtain {name} by {term.op}({', '.join(map(printer.show, term.args))})"
                else:
                    line = f"let {name} = {printer.show(term)}"
                found.append(ProofStep(line, "", line))
                self.names[term] = name
        return found

    def _new_name(self, lets: Mapping[Term, str]) -> str:
        taken = {
            *self.names.values(),
            *lets.values(),
            *(term.value for term in self.originals.values()),
        }
        return next(name for k in count(1) if (name := f"w{k}") not in taken)

    def _haves(
        self, entries: list[Entry], doubts: tuple[Node, ...]
    ) -> Iterable[tuple[Node, Entry]]:
        for entry in entries:
            if entry.inside:
                goal = entry.step["goal"]
                yield from self._haves(
                    entry.inside, (*doubts, goal.args[0] if goal.op == "or" else goal)
                )
            elif isinstance(goal := self._written(entry), Node):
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
            if entry not in reached and (
                entry is own or not isinstance(self._written(entry), Node)
            ):
                reached[entry] = None
                pending += [*entry.needs, *entry.inside]
        entries = sorted(reached, key=lambda entry: entry.serial)
        citations = [own for own in map(self._written, entries) if isinstance(own, Citation)]
        return list(dict.fromkeys(citations)), [entry.method for entry in entries if entry.method]
