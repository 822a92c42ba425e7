"""A Python function in place of a conclusion that the claim language cannot express."""

import inspect
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import numpy as np
from flint import arb, fmpq, fmpz

from algebras import Algebra, InputError, UncomputableError, UndefinedError
from algebras.domains.rationals import QQ
from verify.lemmas.hunt.shrinking import restricted, with_simple_entries
from verify.lemmas.hunt.trial import ENOUGH_SAMPLES, candidate_genes
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.parser import parse_claim
from verify.lemmas.language.terms import Sort, Term
from verify.lemmas.language.values.decision import PRECISIONS, decide
from verify.lemmas.language.values.evaluation import Value
from verify.lemmas.language.values.rigorous import entries
from verify.lemmas.sample.ladder import ladder
from verify.lemmas.witness.presentation import point_lines
from verify.support.verdict import Verdict

_DOUBT = (
    "the function failed at this point of {} with rounded numbers, which refutes nothing; "
    "let it return a margin, computed from its arguments without floats"
)


@dataclass(frozen=True)
class FunctionResult:
    verdict: Verdict
    reason: str
    algebra: Algebra | None = None
    point: Mapping[Term, Value] | None = None
    """The witness, or the point that left the verdict in doubt."""

    @property
    def witness(self) -> dict[str, Any] | None:
        """The exact value of each variable, by name."""
        if self.point is None or self.verdict is not Verdict.REFUTED:
            return None
        return {v.value: _plain(v, x) for v, x in self.point.items()}

    def __str__(self) -> str:
        lines = point_lines(self.algebra, self.point) if self.algebra and self.point else []
        return "\n".join([f"{self.verdict.upper()}: {self.reason}", *lines])


def check_function(
    function: Callable[..., Any],
    given: str = "",
    algebra: str | Algebra | None = None,
    seed: int = 0,
    samples: int = 12,
) -> FunctionResult:
    """Call `function` at up to `samples` exact points of each algebra that meet `given`.

    Its parameters are named as in a claim. It returns a truth value, or a margin that is negative
    where it fails, or it asserts. If it needs an irrational number it is called again on balls,
    and then only a margin can refute.
    """
    names = [
        p.name
        for p in inspect.signature(function).parameters.values()
        if p.default is p.empty and p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)
    ]
    if not names:
        raise InputError("the function takes no named variables")
    stated = " and ".join(f"{name} == {name}" for name in names)
    claim = parse_claim(f"{given} => {stated}" if given.strip() else stated)
    arguments = dict(zip(names, (c.args[0] for c in claim.conclusions), strict=True))

    def fails(space: Algebra, point: Mapping[Term, Value]) -> bool:
        return _outcome(function, arguments, claim, space, point) is Verdict.REFUTED

    seen, doubt = set(), None
    for space in ladder(claim, algebra):
        count = samples if space.dim <= 10 or algebra else -(-samples // 4)
        small = islice(candidate_genes(claim, space, count, seed, "structured"), count // 2)
        for terrain, genes in islice(
            chain(small, candidate_genes(claim, space, count, seed)), count
        ):
            if (made := terrain.exact(genes)) is None:
                continue
            point: Mapping[Term, Value] = {v: made.values[v] for v in claim.variables}
            outcome = _outcome(function, arguments, claim, space, point)
            if outcome is Verdict.REFUTED:
                if algebra is None:
                    space, point = restricted(space, point, fails)
                point = with_simple_entries(claim, space, point, fails, screened=False)
                return FunctionResult(
                    outcome, f"it fails at a rational point of {space}", space, point
                )
            if outcome is Verdict.TESTED:
                seen.add((space, *(str(n) for x in point.values() for n in entries(x).flat)))
            elif outcome is Verdict.UNDECIDED:
                doubt = doubt or FunctionResult(outcome, _DOUBT.format(space), space, point)
    if doubt:
        return doubt
    if len(seen) < ENOUGH_SAMPLES:
        return FunctionResult(Verdict.UNDECIDED, f"only {len(seen)} samples were valid")
    return FunctionResult(Verdict.TESTED, f"no violation on {len(seen)} valid samples")


def _outcome(
    function: Callable[..., Any],
    arguments: Mapping[str, Term],
    claim: Claim,
    space: Algebra,
    point: Mapping[Term, Value],
) -> Verdict | None:
    """None where the point does not count."""
    decision = decide(claim, space, point, PRECISIONS[:1])
    if not decision.admissible:
        return None
    values = {name: decision.point.value(term) for name, term in arguments.items()}
    exact = all(value.domain == QQ for value in values.values())
    for domain in (QQ, decision.point.balls)[not exact :]:
        given = {name: _plain(arguments[name], x.to(domain)) for name, x in values.items()}
        try:
            with decision.point.balls.working():
                return _judged(function(**given), domain.exact)
        except AssertionError:
            return _judged(False, domain.exact)
        except UncomputableError:
            continue
        except (UndefinedError, ZeroDivisionError):
            break
    return None


def _judged(answer: Any, exact: bool) -> Verdict | None:
    if answer is None or isinstance(answer, bool | np.bool_):
        # One of numpy's own most likely comes from comparing floats.
        holds, certain = answer is None or bool(answer), exact and not isinstance(answer, np.bool_)
    elif isinstance(answer, arb):
        if not answer.is_finite():
            return None
        holds, certain = not answer < 0, True
    elif isinstance(answer, fmpq | fmpz | numbers.Rational):
        holds, certain = not answer < 0, exact
    elif isinstance(answer, numbers.Real) or hasattr(answer, "_mpf_"):
        holds, certain = answer >= 0, False
    else:
        raise InputError(f"the function returned {type(answer).__name__}, not a bool or a margin")
    return Verdict.TESTED if holds else Verdict.REFUTED if certain else Verdict.UNDECIDED


def _plain(term: Term, value: Value) -> Any:
    return value.coords[0] if term.sort is Sort.SCALAR else value
