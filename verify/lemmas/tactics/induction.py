"""The certificate's entry for a statement about runs, whose four parts are proved."""

from collections.abc import Sequence
from typing import Any

from verify.lemmas.kernel.checker.nodes import written
from verify.lemmas.kernel.translation import Translation, statement_entry
from verify.lemmas.language.claim import Claim, Run
from verify.lemmas.language.terms import Term


def run_entry(run: Run, name: str, scope: str, parts: Sequence[str]) -> dict[str, Any]:
    numbers = {"shrinks": run.quantity, "rate": run.rate, "target": run.target}
    numbers["iterations"] = run.iterations
    terms = (*(t for row in run.state for t in row), *run.invariant, *run.step, *numbers.values())
    outline = Claim(run.hypotheses, run.conclusions, run.definitions, name)
    translation = Translation(outline, scope)
    theorem = translation.theorem
    nodes = {term: translation.node(term) for term in terms}
    theorem.variables = list(translation.originals)
    shown = {term: own for term, own in theorem.named.items() if term.args}

    def text(term: Term) -> str:
        return written(nodes[term], shown)

    fields = {
        "state": [list(map(text, row)) for row in run.state],
        "invariant": list(map(text, run.invariant)),
        "step": list(map(text, run.step)),
        **{field: text(term) for field, term in numbers.items()},
    }
    return statement_entry(theorem) | {"run": fields | {"by": list(parts)}}
