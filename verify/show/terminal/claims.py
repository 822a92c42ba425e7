"""Results as plain text at 80 columns."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from algebras import algebra
from verify.lemmas.checking.result import Result
from verify.lemmas.hunt.probing import Probe
from verify.lemmas.hunt.survey import Survey
from verify.lemmas.hunt.trial import Trial, margin_text
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.printing import show
from verify.lemmas.sample.ladder import size_order
from verify.lemmas.tactics.result import Proof, ProofStep
from verify.lemmas.witness.observations import Inspection
from verify.lemmas.witness.presentation import point_lines, reading_lines

if TYPE_CHECKING:
    from verify.lemmas.hunt.maximising import Maximum


def result_text(result: Result) -> str:
    claim, witness = result.claim, result.witness
    lines = [line for warning in result.warnings for line in _warning(warning)]
    lines += [_field(claim.name, str(claim), indent=""), _field("with", _types(claim, result))]
    lines += _indented(f"also assumes {condition}" for condition in result.also_assumes)
    lines.append(_field(result.verdict.upper(), result.reason))
    if result.inspection:
        lines += _inspection(result.inspection)
    elif witness:
        lines += _indented(witness.text().split("\n"))
    if result.trial:
        lines += _trial(result.trial)
    if result.survey:
        lines += _survey(result.survey)
    if result.proof:
        lines += _proof(result.proof)
    if result.probes:
        lines += _probes(result.probes, claim)
    if result.maximum:
        lines += _maximum(result.maximum)
    return "\n".join(lines)


def _warning(warning: str) -> list[str]:
    doubt, *ways = warning.split("\n")
    return [_field("warning", doubt, indent=""), *_indented(ways)]


def _field(label: str, text: str, indent: str = "  ") -> str:
    return _wrapped(f"{label}: {text}", indent)


def _wrapped(text: str, indent: str) -> str:
    return textwrap.fill(
        text,
        80,
        initial_indent=indent,
        subsequent_indent=indent + "    ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def _indented(lines: Iterable[str], indent: str = "  ") -> list[str]:
    return [indent + line if line[0] == " " else _wrapped(line, indent) for line in lines]


def _types(claim: Claim, result: Result) -> str:
    groups = []
    for sort in "element", "scalar", "operator", "subspace":
        label = "PD operator" if sort == "operator" else sort
        if names := [name for name, own in claim.types.items() if own == sort]:
            groups.append(f"{label}{'s' * (len(names) > 1)} {', '.join(names)}")
    scope = f"in {result.algebra}" if result.algebra else "in every algebra"
    return f"{'; '.join(groups) or 'no variables'}; {scope}"


def _names(names: Iterable[str]) -> str:
    return ", ".join(sorted(names, key=lambda name: size_order(algebra(name))))


def _trial(trial: Trial) -> Iterator[str]:
    if trial.valid:
        covered = ", ".join(f"{p.algebra} ({p.valid})" for p in trial.coverage if p.valid)
        yield _field("samples", covered)
        if missed := [part.algebra for part in trial.coverage if not part.valid]:
            yield _field("no valid sample on", _names(missed))
        relative = f"{margin_text(trial.margin)}, relative to the size of the terms"
        yield _field("smallest margin", relative if trial.margin else "0, a tie at this precision")


def _survey(survey: Survey) -> Iterator[str]:
    if survey.failed:
        yield _field("fails on", _names(survey.failed))
    if survey.survived:
        total = sum(survey.samples[name] for name in survey.survived)
        yield _field("no witness on", f"{_names(survey.survived)} ({total:,} float64 samples)")


def _proof(proof: Proof) -> Iterator[str]:
    if not proof.complete:
        if proof.covers:
            yield _field("proved only on", proof.covers)
        yield _field("not proved", proof.obstacle)
        return
    for aside, steps in proof.asides:
        yield _field(f"first {aside.name}", str(aside))
        yield from _steps(steps, "    ")
    yield from _steps(proof.steps, "  ")
    yield _field("rests on", ", ".join(proof.facts) or "arithmetic")


def _steps(steps: Sequence[ProofStep], indent: str) -> Iterator[str]:
    if lines := [step.line for step in steps if step.line]:
        yield f"{indent}proof:"
        yield from (_wrapped(line, f"{indent}  ") for line in lines)
    elif steps:
        yield _field("by", steps[-1].method, indent)


def _probes(probes: Iterable[Probe], claim: Claim) -> Iterator[str]:
    for probe in probes:
        place = f", by this point of {probe.witness.algebra}" if probe.witness else ""
        yield _field("probe", probe.finding + place)
        if probe.witness:
            point = probe.witness.point
            point = {variable: point[variable] for variable in claim.variables if variable in point}
            yield from _indented(point_lines(probe.witness.algebra, point), "    ")


def _inspection(inspection: Inspection) -> Iterator[str]:
    names, space = inspection.claim.names, inspection.algebra
    yield from _indented(point_lines(space, inspection.point))
    for seen in inspection.observations:
        truth = {True: "holds", False: "is false", None: "cannot be decided"}[seen.truth]
        role = "hypothesis" if seen.is_hypothesis else "conclusion"
        yield _field(role, f"{show(seen.relation, names)} {truth}")
        if not (seen.is_hypothesis and seen.truth):
            yield from _indented(reading_lines(space, seen.readings, names))


def _maximum(maximum: "Maximum") -> Iterator[str]:
    best = maximum.best
    if best is None:
        yield _field("maximum", f"no point was found at which {maximum.term} is admissible")
        return
    yield _field("maximum", f"{maximum.term} reaches at least {best.text()} (certified)")
    if maximum.guess:
        yield _field("a guess, not proved", maximum.guess)
    yield f"  at this point of {best.algebra}:"
    yield from _indented(point_lines(best.algebra, best.point))
    levels: dict[str, list[str]] = {}
    for name, peak in sorted(maximum.peaks.items(), key=lambda item: -item[1].bound):
        levels.setdefault(peak.text(6), []).append(name)
    for level, spaces in levels.items():
        yield _field(f"at least {level} on", _names(spaces))
