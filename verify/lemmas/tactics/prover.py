"""The way in to the provers: claims in order, each free to cite those before it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from functools import partial

from algebras import Algebra
from verify.lemmas.kernel.checker.facts import FACTS
from verify.lemmas.kernel.checker.nodes import SORTS, Node, Rejected, require
from verify.lemmas.kernel.checker.normal_form import TooLarge
from verify.lemmas.kernel.checker.rules import Theorem
from verify.lemmas.kernel.sources import theorems_behind
from verify.lemmas.kernel.translation import Translation, Untranslatable, as_claim, states
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.printing import show
from verify.lemmas.language.runs import PARTS
from verify.lemmas.language.terms import Sort
from verify.lemmas.tactics.induction import run_entry
from verify.lemmas.tactics.result import Proof, ProofStep
from verify.lemmas.tactics.search.strategy import Search
from verify.lemmas.tactics.shelf import Shelf
from verify.lemmas.tactics.steps.state import Citation, OutOfWork, State, Work
from verify.lemmas.tactics.transcript import Transcript
from verify.lemmas.tactics.written import SQUARES, Parameters, Step, in_citation_order, read_steps

WORK_PER_EFFORT = 12_000
WORK_PER_STEP = 6_000
QUICK_WORK = 300
BRIEF_WORK = 1_700
MAX_SEARCHED_VARIABLES = 14
"""Beyond it, the samples that guide the search are too dear and too few."""
SHIPPED = "library."
"""Before the name of a lemma, where one of the user's claims has that name too."""
_SORTS = {letter: Sort(sort) for sort, letter in SORTS.items()}
_FACT_OF = {"eigenvector": "rayleigh.attained"}
_COVERS = {"every": "every algebra", "special": "every algebra with no Albert summand"}
_NO_PROOF = "no proof was found; a larger --effort or a written proof may give one"


class Library:
    """Citing only backwards is what rules out circular proofs.

    `effort` scales the work of the search, and `auto=False` switches it off.
    """

    def __init__(
        self,
        claims: Sequence[Claim],
        space: Algebra | None = None,
        *,
        effort: float = 1,
        auto: bool = True,
        shelf: Shelf | None = None,
    ) -> None:
        self.claims: list[Claim] = []
        self.scope = "every" if space is None else space.name
        self.effort, self.auto, self.shelf = effort, auto, shelf or Shelf()
        self._later = {claim.name: claim for claim in claims}
        self._imports: dict[tuple[int, ...], dict[str, int]] = {}
        self._steps: list[list[Step]] = []
        self._visible: list[dict[str, int]] = []
        self._own: dict[str, int] = {}
        self._attempts: dict[tuple[int, str], Proof] = {}
        self._labels: dict[str, str] = {}
        for claim in claims:
            self._own[claim.name] = self._place(claim, self._own)

    def prove(self, claim: Claim) -> Proof:
        return self._with_induction(claim, self.attempt(claim, self.scope))

    def attempt(self, claim: Claim, scope: str, work: float | None = None) -> Proof:
        """On "every" algebra, the "special" ones, or a named one; within `work`, if given."""
        place = self._place(claim, self._own)
        if work is None or (place, scope) in self._attempts:
            return self._proof(place, scope)
        proof = self._attempt(place, scope, work, self.auto and work > QUICK_WORK)
        return self._attempts.setdefault((place, scope), proof) if proof.complete else proof

    def quickly(self, claim: Claim) -> Proof:
        """What needs no search, and next to no time."""
        if claim.certificate or claim.run:
            return self.prove(claim)
        return self.attempt(claim, self.scope, QUICK_WORK)

    def briefly(self, claim: Claim) -> Proof:
        """What a short search finds, which is most of what a long one does."""
        if claim.certificate or claim.run or not self.auto:
            return self.prove(claim)
        return self.attempt(claim, self.scope, BRIEF_WORK * min(self.effort, 1) + QUICK_WORK)

    def _with_induction(self, claim: Claim, proof: Proof) -> Proof:
        """The last part of an entry about runs also carries the theorem that all four make."""
        if not (run := claim.run) or claim.name != f"{run.name}.{PARTS[-1]}" or proof.run:
            return proof
        parts = [self.attempt(own, self.scope) for own in self.claims if own.run is run]
        if len(parts) != len(PARTS) or not all(part.complete for part in parts):
            return proof
        name, proved = self.shelf.free_name(run.name), {p.entries[-1]["name"]: p for p in parts}
        order = [
            next(own for own in proved if self._labels[own] == f"{run.name}.{p}") for p in PARTS
        ]
        try:
            self.shelf.admit(run_entry(run, name, self.scope, order))
        except (Rejected, Untranslatable) as fault:
            return Proof(False, obstacle=f"the induction does not join the parts ({fault})")
        proof = replace(proof, run=run.name, entries=tuple(self.shelf.closure(name, {}).values()))
        self._attempts[self._place(claim, self._own), self.scope] = proof
        return proof

    def _place(self, claim: Claim, earlier: dict[str, int]) -> int:
        place = next((k for k, own in enumerate(self.claims) if own is claim), None)
        if place is None:
            visible = self._used(claim.used) | earlier
            steps = read_steps(claim, partial(self._parameters, visible=visible))
            place = len(self.claims)
            self.claims.append(claim)
            self._steps.append(steps)
            self._visible.append(visible)
        return place

    def _used(self, claims: tuple[Claim, ...]) -> dict[str, int]:
        """The places of the claims of other files, but for those that are among our own."""
        if (name := tuple(map(id, claims))) not in self._imports:
            places: dict[str, int] = {}
            for used in in_citation_order([c for c in claims if self._later.get(c.name) != c]):
                places[used.name] = self._place(used, places)
            self._imports[name] = places
        return self._imports[name]

    def _parameters(self, name: str, visible: dict[str, int]) -> Parameters | str:
        if name in visible:
            return {v.value: v.sort for v in self.claims[visible[name]].variables}
        if name in FACTS or (shipped := name.removeprefix(SHIPPED)) in self.shelf.lemmas:
            lemma = self.shelf[name if name in FACTS else shipped]
            return {v.value: _SORTS[v.sort] for v in lemma.variables}
        if name in self._later:
            return f"{name} does not come earlier, so citing it could be circular"
        close = get_close_matches(name, [*visible, *self.shelf.lemmas], 3)
        hint = f"the nearest: {', '.join(close)}" if close else "`symcone lemmas` lists those"
        return f"{name} is neither an earlier claim nor a lemma of the library; {hint}"

    def _proof(self, place: int, scope: str) -> Proof:
        if (place, scope) not in self._attempts:
            self._attempts[place, scope] = self._attempt(place, scope, None, self.auto)
        return self._attempts[place, scope]

    def _attempt(self, place: int, scope: str, work: float | None, auto: bool) -> Proof:
        claim, steps = self.claims[place], self._steps[place]
        auto = auto and len(claim.variables) <= MAX_SEARCHED_VARIABLES
        cited: dict[str, str] = {}
        own = []
        for name in (reference.name for step in steps for reference in step.references):
            if name in self._visible[place]:
                if not (earlier := self._proof(self._visible[place][name], scope)).complete:
                    return Proof(False, obstacle=f"it cites {name}, which is not proved")
                cited[name] = earlier.entries[-1 - bool(earlier.run)]["name"]
                own.append((self.claims[self._visible[place][name]], earlier))
        obstacle = _NO_PROOF if auto else "it does not follow without a search or a written proof"
        try:
            translation = Translation(claim, scope)
            state = self.shelf.start(translation.theorem, Work(0))
            search = Search(claim, translation.originals, auto=auto)
            for step in steps:
                if claim.certificate:
                    statement = " and ".join(show(goal, step.names) for goal in step.goals)
                    obstacle = f"the step {statement} does not follow from what the proof has shown"
                allowance = WORK_PER_STEP * len(step.goals) * bool(claim.certificate or not auto)
                state.work.left = work or 100 + allowance + WORK_PER_EFFORT * self.effort * auto
                if not self._take(step, step is steps[-1], state, translation, search, cited):
                    return Proof(False, obstacle=obstacle)
            theorem = self.shelf.finish(state)
            require(states(self.shelf.entries[theorem.name], claim, scope), "it is another claim")
        except OutOfWork:
            return Proof(False, obstacle=obstacle)
        except (RecursionError, TooLarge):
            return Proof(False, obstacle="the expansion ran past its budget")
        except Untranslatable as reason:
            return Proof(False, obstacle=str(reason))
        except Rejected as fault:
            return Proof(False, obstacle=f"the kernel rejected what the search found ({fault})")
        self._labels[theorem.name] = claim.name
        shadowed = {
            name: SHIPPED + name for name in self._visible[place] if name in self.shelf.lemmas
        }
        described = partial(
            self._described, theorem, translation, claim, steps[-1], self._labels | shadowed
        )
        return replace(
            described(False), cites=tuple(own), in_full=described(True) if auto else None
        )

    def _take(
        self,
        step: Step,
        is_last: bool,
        state: State,
        translation: Translation,
        search: Search,
        cited: dict[str, str],
    ) -> bool:
        if step.obtained:
            element = translation.node(step.obtained)
            arguments = element.args[::-1] if element.op == "aligned" else element.args
            fact = _FACT_OF.get(element.op, f"spectral-theorem.{element.op}")
            return state.cite(fact, *arguments, effort=1)
        citations = [
            Citation(
                cited.get(own.name, own.name.removeprefix(SHIPPED)),
                tuple(map(translation.node, own.arguments)),
            )
            for own in step.references
        ]
        goals: list[Node] = [translation.node(goal) for goal in step.goals]
        branch = state.branch()
        for goal in goals:
            if not search.establish(branch, goal, citations):
                return False
            state.keep(branch, goal, None if is_last else goal)
        return True

    def _described(
        self,
        theorem: Theorem,
        translation: Translation,
        claim: Claim,
        last: Step,
        labels: dict[str, str],
        in_full: bool,
    ) -> Proof:
        originals, ends = translation.originals, self.shelf.ends
        transcript = Transcript(originals, claim.names, labels, in_full=in_full)
        steps: tuple[ProofStep, ...] = ()
        asides, cited = [], {}
        entries = self.shelf.closure(theorem.name, {})
        # A step that the language cannot say costs the transcript, and not the proof.
        with suppress(Untranslatable):
            steps = transcript.steps(ends[theorem.name], theorem.conclusions, last.names)
            cited = dict(transcript.cited)
            for name in reversed(entries):
                if name in cited and name not in self._labels and name not in self.shelf.lemmas:
                    aside, own = (
                        self.shelf[name],
                        Transcript(originals, {}, labels, in_full=in_full),
                    )
                    asides.append(
                        (as_claim(aside, originals), own.steps(ends[name], aside.conclusions, {}))
                    )
                    cited |= own.cited
        hidden = {SQUARES, *FACTS, *(aside.name for aside, _ in asides)}
        lemmas = sorted(self._labels.get(name, name) for name in cited if name not in hidden)
        proof = Proof(True, _COVERS.get(theorem.scope, theorem.scope), steps)
        return replace(
            proof,
            facts=theorems_behind(theorem),
            lemmas=tuple(lemmas),
            oracles=tuple(sorted({name for name, _ in theorem.oracles})),
            asides=tuple(reversed(asides)),
            entries=tuple(entries.values()),
        )
