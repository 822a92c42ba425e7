"""The theorems that a proof may cite: the facts, the library, and what was proved before it."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from verify.lemmas import library
from verify.lemmas.kernel.checker.facts import FACTS
from verify.lemmas.kernel.checker.replay import Checker, fact, stated
from verify.lemmas.kernel.checker.rules import Theorem
from verify.lemmas.kernel.oracles import confirms
from verify.lemmas.tactics.certificates import cited_names, entry_of
from verify.lemmas.tactics.steps.methods import derive
from verify.lemmas.tactics.steps.state import Entry, State, Work, ordered, steps_of

_CHECKED: dict[str, Theorem] = {}
"""The library's lemmas whose certificates this process has checked."""


@cache
def _shipped() -> dict[str, tuple[str, Theorem]]:
    return {name: (own["group"], stated(own)[0]) for name, own in library.statements().items()}


class Shelf:
    def __init__(self, *, shipped: bool = True) -> None:
        self.lemmas = dict(_shipped()) if shipped else {}
        """By name, each with the group that it belongs to."""
        self.checker = Checker(confirms)
        self.entries: dict[str, dict[str, Any]] = {}
        """The certificates of what was proved here."""
        self.ends: dict[str, list[Entry]] = {}
        """The last steps of each aside."""

    def __contains__(self, name: object) -> bool:
        return name in FACTS or name in self.lemmas or name in self.entries

    def __getitem__(self, name: str) -> Theorem:
        if name in self.entries:
            return self.checker.theorems[name]
        return fact(name) if name in FACTS else self.lemmas[name][1]

    def group(self, name: str) -> list[Theorem]:
        return [theorem for group, theorem in self.lemmas.values() if group == name]

    def free_name(self, wanted: str) -> str:
        names = (wanted, *(f"{wanted}.{k}" for k in range(2, len(self.entries) + 4)))
        return next(name for name in names if name not in self)

    def start(self, theorem: Theorem, work: Work) -> State:
        state = State(theorem, self, work, derive)
        state.assume()
        return state

    def finish(self, state: State) -> Theorem:
        """Hand a proof to the checker, which alone accepts it."""
        theorem = state.theorem
        theorem.name = self.free_name(theorem.name)
        ends = [entry for goal in theorem.conclusions for entry in state.origin(goal)]
        self.ends[theorem.name] = ends
        return self.admit(entry_of(theorem, steps_of(ordered(ends)[0])))

    def admit(self, entry: dict[str, Any]) -> Theorem:
        self._check_lemmas(cited_names(entry))
        theorem = self.checker.check(entry)
        self.entries[theorem.name] = entry
        return theorem

    def _check_lemmas(self, names: Iterable[str]) -> None:
        for name in names:
            if name not in FACTS and name not in self.checker.theorems:
                if name not in _CHECKED:
                    entry = library.certificate(name)
                    self._check_lemmas(cited_names(entry))
                    _CHECKED[name] = self.checker.check(entry)
                self.checker.theorems[name] = _CHECKED[name]

    def aside(self, theorem: Theorem, work: Work, prove: Callable[[State], bool]) -> str | None:
        """The name of a theorem that one proof needs for itself."""
        state = self.start(theorem, Work(work.left))
        try:
            shown = prove(state) and all(map(state.show, theorem.conclusions))
        finally:
            work.left = state.work.left
        return self.finish(state).name if shown else None

    def closure(self, name: str, found: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
        """The certificates made here that this theorem needs, itself the last."""
        if name in self.entries and name not in found:
            for cited in cited_names(self.entries[name]):
                self.closure(cited, found)
            found[name] = self.entries[name]
        return found
