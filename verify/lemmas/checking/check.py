"""`check`: prove, test or refute each claim, in seconds."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from algebras import Algebra, InputError
from algebras import algebra as named_algebra
from verify.lemmas.checking.cautions import require_plain, with_cautions
from verify.lemmas.checking.inspection import inspected
from verify.lemmas.checking.result import CheckReport, Result, evidence, selected
from verify.lemmas.hunt.probing import probes
from verify.lemmas.hunt.survey import glance, short_search
from verify.lemmas.hunt.trial import admissible_point, require_digits, standard_trial
from verify.lemmas.hunt.units import run
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.files import load_claims
from verify.lemmas.sample.ladder import ladder
from verify.lemmas.tactics.coverage import with_partial_result
from verify.lemmas.tactics.prover import Library
from verify.lemmas.witness.points import load_point
from verify.lemmas.witness.witness import Witness
from verify.support.progress import Progress
from verify.support.verdict import Verdict

MAX_EFFORT = 1000


def check(
    claim: Claim | str | Path,
    algebra: str | Algebra | None = None,
    digits: int = 50,
    seed: int = 0,
    *,
    probe: bool = False,
    at: Witness | Mapping[str, Any] | str | Path | None = None,
    only: Sequence[str] = (),
    strict: bool = False,
    auto: bool = True,
    effort: float = 1,
    progress: Progress | None = None,
) -> CheckReport:
    """Check a claim, or those of a `.claims` file, or `only` those of them that are named.

    `probe` also tries the neighbouring claims. `at` evaluates at one point instead: a witness,
    its JSON form, or a file that holds one. `strict` refuses a claim that would get a warning,
    or that assumes more than its hypotheses. `effort` scales the work of the search for a proof,
    which `auto=False` switches off.
    """
    require_digits(digits)
    if not 0 <= effort <= MAX_EFFORT:
        raise InputError(f"the effort must be from 0 to {MAX_EFFORT}, not {effort}")
    if probe and at is not None:
        raise InputError("probing searches for points, so it cannot be combined with a given one")
    space = None if algebra is None else named_algebra(algebra)
    claims = load_claims(claim)
    chosen = selected(claims, only)
    if strict:
        require_plain(chosen, space)
    if at is not None:
        source = at.to_json() if isinstance(at, Witness) else at
        points = [load_point(source, each, space) for each in chosen]
        found = (
            inspected(each, *point, digits) for each, point in zip(chosen, points, strict=True)
        )
        return CheckReport(tuple(cautioned(result, digits, seed) for result in found), seed)
    for each in chosen:
        ladder(each, space)  # Refuses an algebra that is too large, before any work.
    library = Library(claims, space, effort=effort, auto=auto)
    results = []
    for done, each in enumerate(chosen):
        if progress:
            progress(each.name, done / len(chosen))
        result = check_claim(each, library, space, digits, seed)
        if probe and result.verdict is not Verdict.REFUTED:
            result = replace(result, probes=tuple(probes(each, space, digits, seed)))
        results.append(cautioned(result, digits, seed))
    return CheckReport(tuple(results), seed)


def cautioned(result: Result, digits: int, seed: int) -> Result:
    space = result.algebra
    return with_cautions(
        result,
        lambda other: check_claim(other, Library([], space, effort=0.2), space, digits, seed),
    )


def check_claim(
    claim: Claim, library: Library, space: Algebra | None = None, digits: int = 50, seed: int = 0
) -> Result:
    """Looking for a witness comes first: it spares the provers, and cross-checks them."""
    once = cache(run)  # The search begins with the units of the glance.
    suspect, survey = glance(claim, space, seed, once), None
    proof = None if suspect and not claim.certificate else library.quickly(claim)
    if suspect or not (proof and proof.complete):
        brief = None if suspect else lambda: library.briefly(claim).complete
        survey = short_search(claim, space, seed, brief, once)
        if suspect:
            survey.add(suspect)
        proof = proof if survey.witness else library.prove(claim)
    if proof and proof.complete and not (survey and survey.witness):
        if _is_not_vacuous(claim, space, digits, seed):
            return Result(claim, Verdict.PROVED, proof.reason, space, proof=proof)
        reason = (
            "the proof may be vacuous: no point was found at which "
            "the hypotheses hold and every term is defined"
        )
        return Result(claim, Verdict.UNDECIDED, reason, space, proof=proof)
    assert survey is not None
    trial = None if survey.witness else standard_trial(claim, space, digits, seed)
    result = evidence(claim, space, trial, survey)
    if proof and proof.complete:
        reason = "FAULT IN SYMCONE: a prover accepted this claim, and yet it has a witness"
        return replace(result, reason=reason, proof=proof, clash=True)
    if result.witness or proof is None:
        return result
    return replace(result, proof=with_partial_result(proof, claim, library))


def _is_not_vacuous(claim: Claim, space: Algebra | None, digits: int, seed: int) -> bool:
    """Hypotheses such as α² = 2 hold at no rational point, so a precise sample serves too."""
    certain = admissible_point(claim, None if space is None else [space], seed)
    return certain or standard_trial(claim, space, digits, seed).verdict is Verdict.TESTED
