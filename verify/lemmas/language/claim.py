"""A claim: hypotheses and conclusions over one term graph."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from verify.lemmas.language.lowering import lowered
from verify.lemmas.language.notation.environment import Macro
from verify.lemmas.language.printing import Printer
from verify.lemmas.language.source import Source
from verify.lemmas.language.terms import Term, subterms


@dataclass(frozen=True)
class Run:
    """Every run that takes `iterations` steps or more keeps the invariant, has brought the quantity
    below `target` times its first value, and meets the conclusions."""

    name: str
    hypotheses: tuple[Term, ...]
    """On the constants."""
    state: tuple[tuple[Term, Term, Term], ...]
    """Each variable that changes, with its first value and its next."""
    invariant: tuple[Term, ...]
    step: tuple[Term, ...]
    quantity: Term
    rate: Term
    target: Term
    iterations: Term
    conclusions: tuple[Term, ...]
    definitions: tuple[tuple[str, Term], ...]
    macros: Mapping[str, Macro] = field(compare=False, repr=False)


@dataclass(frozen=True)
class Claim:
    """It speaks of the points where all its terms, those of `definitions` too, are defined."""

    hypotheses: tuple[Term, ...]
    conclusions: tuple[Term, ...]
    definitions: tuple[tuple[str, Term], ...] = ()
    name: str = "claim"
    certificate: tuple[Source, ...] = field(default=(), compare=False)
    """The steps of its proof, still as text."""
    used: tuple["Claim", ...] = field(default=(), compare=False, repr=False)
    """The claims of the files that its own file uses, which its proof may cite."""
    macros: Mapping[str, Macro] = field(default_factory=dict, compare=False, repr=False)
    """The functions and conditions that its proof may use."""
    source: Source | None = field(default=None, compare=False, repr=False)
    """The text that it was read from."""
    run: Run | None = field(default=None, compare=False, repr=False)
    """The statement about runs that it is one of the four parts of."""

    @cached_property
    def roots(self) -> tuple[Term, ...]:
        """The relations, and the definitions that no relation uses."""
        relations = (*self.hypotheses, *self.conclusions)
        used = set(subterms(relations))
        return (*relations, *(term for _, term in self.definitions if term not in used))

    @cached_property
    def variables(self) -> tuple[Term, ...]:
        """In order of first use."""
        return tuple(term for term in subterms(self.roots) if term.op == "var")

    @cached_property
    def program(self) -> tuple[Term, ...]:
        """What must be computed at a point: the lowered terms, each after its arguments."""
        return tuple(subterms(map(lowered, self.roots)))

    @property
    def types(self) -> dict[str, str]:
        return {term.value: str(term.sort) for term in self.variables}

    @property
    def names(self) -> dict[Term, str]:
        """The terms that `let` named, for the printers."""
        return {term: name for name, term in reversed(self.definitions) if term.args}

    def __str__(self) -> str:
        return show_claim(self)


def show_claim(claim: Claim, printer: type[Printer] = Printer) -> str:
    """The claim as it was understood."""
    before = ", ".join([*declarations(claim, printer), *premises(claim, printer, "let {} = {}")])
    after = " and ".join(printer(claim.names).conjuncts(claim.conclusions))
    return f"{before} => {after}" if before else after


def declarations(claim: Claim, printer: type[Printer]) -> list[str]:
    """Of the variables whose sort follows neither from their names nor from a range."""
    indices = {h.args[0] for h in claim.hypotheses if h.op == "index"}
    shown = []
    for sort, home in printer.homes.items():
        names = [
            printer().name(v.value)
            for v in claim.variables
            if v.sort is sort and v not in indices and not printer().is_evident(v)
        ]
        shown += [home.format(printer.comma.join(names))] * bool(names)
    return shown


def premises(claim: Claim, printer: type[Printer], definition: str) -> list[str]:
    """The hypotheses in order, with each definition placed before its first use."""
    shown: list[str] = []
    names: dict[Term, str] = {}
    waiting = list(claim.definitions)

    def define(count: int) -> None:
        for name, term in waiting[:count]:
            shown.append(definition.format(printer().name(name), printer(names).show(term)))
            if term.args:
                names.setdefault(term, name)
        del waiting[:count]

    for group in _grouped(claim.hypotheses):
        used = set(subterms(group))
        define(max((k + 1 for k, (_, t) in enumerate(waiting) if t in used and t.args), default=0))
        members = [printer(names).show(hypothesis.args[0]) for hypothesis in group[:-1]]
        shown.append(printer.comma.join([*members, printer(names).show(group[-1])]))
    define(len(waiting))
    return shown


def _grouped(hypotheses: Iterable[Term]) -> list[list[Term]]:
    groups: list[list[Term]] = []
    for hypothesis in hypotheses:
        last = groups[-1][0] if groups else None
        is_alike = last and (hypothesis.op, hypothesis.args[1:]) == (last.op, last.args[1:])
        if is_alike and hypothesis.op.startswith(("in_", "index")):
            groups[-1].append(hypothesis)
        else:
            groups.append([hypothesis])
    return groups
