"""The way in to the provers: claims in order, each free to cite those before it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from algebras import Algebra, algebra
from verify.lemmas.kernel.certificates import Reference, read_steps
from verify.lemmas.kernel.facts import FACTS, fact_claim
from verify.lemmas.kernel.kernel import Citation, Kernel, lowering_grounds
from verify.lemmas.kernel.result import Proof, ProofStep
from verify.lemmas.kernel.scope import OutOfReach, Reason, Scope, because
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.printing import show
from verify.lemmas.tactics import hints

_SMALL_ALGEBRAS = ("S2", "E4", "S3")


class Library:
    """Citing only backwards is what rules out circular proofs."""

    def __init__(self, claims: Sequence[Claim], space: Algebra | None = None) -> None:
        self.claims = list(claims)
        self.scope = Scope(space)
        self._steps = [read_steps(c, partial(self._find, before=k)) for k, c in enumerate(claims)]
        self._attempts: dict[tuple[int, Scope], tuple[Proof, Kernel | None]] = {}

    def prove(self, claim: Claim) -> Proof:
        place = next((k for k, own in enumerate(self.claims) if own is claim), None)
        if place is None:
            place = len(self.claims)
            self._steps.append(read_steps(claim, partial(self._find, before=place)))
            self.claims.append(claim)
        proof, kernel = self._attempt(place, self.scope)
        if proof.complete or self.scope.space is not None or kernel is None:
            return proof
        if kernel.identities.stopped_at_albert:
            special = self._attempt(place, Scope(special=True))[0]
            if special.complete:
                obstacle = "the argument does not reach the Albert algebra"
                return replace(special, complete=False, obstacle=obstacle)
        return self._on_small_algebras(place, proof)

    def _on_small_algebras(self, place: int, failure: Proof) -> Proof:
        """An identity out of reach in general may still yield to coordinates."""
        claim = self.claims[place]
        if claim.certificate or any(conclusion.op != "==" for conclusion in claim.conclusions):
            return failure
        proofs = []
        for name in _SMALL_ALGEBRAS:
            proof = self._attempt(place, Scope(algebra(name)), solver=False)[0]
            if not proof.complete:
                break
            proofs.append(proof)
        if not proofs:
            return failure
        covers = ", ".join(proof.covers for proof in proofs)
        return replace(proofs[-1], complete=False, covers=covers, obstacle=failure.obstacle)

    def _attempt(
        self, place: int, scope: Scope, *, solver: bool = True
    ) -> tuple[Proof, Kernel | None]:
        if (place, scope) not in self._attempts:
            try:
                kernel = Kernel(self.claims[place], scope, hints, solver=solver)
                self._attempts[place, scope] = self._check(place, kernel, scope), kernel
            except (RecursionError, OutOfReach):
                self._attempts[place, scope] = Proof(False, obstacle="the claim is too large"), None
        return self._attempts[place, scope]

    def _check(self, place: int, kernel: Kernel, scope: Scope) -> Proof:
        total, done = lowering_grounds(self.claims[place].roots), []
        for step in self._steps[place]:
            statement = " and ".join(show(goal, step.names) for goal in step.goals)
            citations = []
            for reference in step.references:
                grounds = self._grounds(reference, place, scope)
                if grounds is None:
                    return Proof(False, obstacle=f"it cites {reference.name}, which is not proved")
                citations.append(Citation(reference.claim, reference.binding, grounds))
            reason = kernel.step(step.goals, citations)
            if reason is None:
                return Proof(False, obstacle=self._obstacle(place, kernel, statement))
            done.append(ProofStep(statement, ", ".join(reason.methods) or "already known"))
            total += reason
        facts = tuple(name for name in FACTS if name in total.facts)
        return Proof(True, str(scope), tuple(done), facts, tuple(sorted(total.lemmas)))

    def _obstacle(self, place: int, kernel: Kernel, statement: str) -> str:
        if self.claims[place].certificate:
            return f"the step {statement} does not follow from what the proof has shown"
        if kernel.identities.ran_out:
            return "the expansion ran past its budget"
        return "no prover found a proof; a certificate may give one"

    def _grounds(self, reference: Reference, place: int, scope: Scope) -> Reason | None:
        name = reference.name
        earlier = self._place(name, place)
        if earlier is None:
            return because(name, name)
        proof = self._attempt(earlier, scope)[0]
        return (
            Reason((name,), frozenset(proof.facts), frozenset([name])) if proof.complete else None
        )

    def _place(self, name: str, before: int) -> int | None:
        return next((k for k in range(before) if self.claims[k].name == name), None)

    def _find(self, name: str, before: int) -> Claim | str:
        if (place := self._place(name, before)) is not None:
            return self.claims[place]
        if name in FACTS and FACTS[name].statement:
            return fact_claim(FACTS[name].statement)
        if self._place(name, len(self.claims)) is not None:
            return f"{name} does not come earlier, so citing it could be circular"
        citable = ", ".join(fact.id for fact in FACTS.values() if fact.statement)
        return f"{name} is neither an earlier claim nor one of the facts {citable}"
