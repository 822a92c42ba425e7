"""A point as JSON: a stored witness, or the user's own."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from algebras import Algebra, InputError, Operator, UncomputableError, algebra
from algebras.domains.algebraics import AA
from algebras.domains.rationals import QQ
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.names import canonical
from verify.lemmas.language.terms import Sort, Term
from verify.lemmas.language.values.evaluation import Value, as_scalar
from verify.lemmas.language.values.rigorous import plainest
from verify.lemmas.witness.limits import within_reach
from verify.lemmas.witness.readings import value_json
from verify.lemmas.witness.subspaces import projector
from verify.support.json_text import read_json

FORMAT, VERSIONS = "symcone-witness", (1, 2)
"""Version 2 adds subspaces and algebraic numbers. A point that has neither is of version 1."""


def point_json(space: Algebra, point: Mapping[Term, Value]) -> dict[str, Any]:
    values = {variable.value: value_json(x, variable.sort) for variable, x in point.items()}
    plain = all(v.sort is not Sort.SUBSPACE and x.domain == QQ for v, x in point.items())
    return {"format": FORMAT, "version": 1 if plain else 2, "algebra": space.name, "values": values}


def load_point(
    source: str | Path | Mapping[str, Any], claim: Claim, space: Algebra | None = None
) -> tuple[Algebra, dict[Term, Value]]:
    """From a point, a witness, or all that `check --json` printed; or from a file with one."""
    is_file = isinstance(source, str | Path)
    document = read_json(source) if isinstance(source, str | Path) else source
    try:
        return _point(_chosen(document, claim), claim, space)
    except InputError as error:
        raise InputError(f"{source if is_file else 'the point'}: {error}") from None


def _chosen(document: Any, claim: Claim) -> Any:
    if isinstance(document, Mapping) and isinstance(document.get("results"), list):
        refuted = [r for r in document["results"] if isinstance(r, Mapping) and r.get("witness")]
        named = [r for r in refuted if r.get("name") == claim.name or len(refuted) == 1]
        if not named:
            raise InputError(f"it holds no witness for {claim.name}")
        document = named[0]
    return document.get("witness", document) if isinstance(document, Mapping) else document


def _point(document: Any, claim: Claim, space: Algebra | None) -> tuple[Algebra, dict[Term, Value]]:
    if not isinstance(document, Mapping) or not isinstance(document.get("values"), Mapping):
        raise InputError('expected {"algebra": NAME, "values": {VARIABLE: VALUE, ...}}')
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f"its format is not {FORMAT}")
    if document.get("version", 1) not in VERSIONS:
        version = repr(document["version"])[:20]
        raise InputError(f"it has version {version}, and this symcone reads versions 1 and 2")
    if "algebra" in document:
        stated = algebra(document["algebra"])
        if space is not None and space != stated:
            raise InputError(f"it lies in {stated}, and not in {space}")
        space = stated
    if space is None:
        raise InputError('it names no "algebra"')
    within_reach(claim, space)
    given = {canonical(str(name)): value for name, value in document["values"].items()}
    point = {}
    for variable in claim.variables:
        if canonical(variable.value) not in given:
            raise InputError(f"it gives no value for the {variable.sort} {variable.value}")
        try:
            point[variable] = plainest(
                _value(given[canonical(variable.value)], variable.sort, space)
            )
        except (InputError, UncomputableError) as error:
            raise InputError(f"the value of {variable.value}: {error}") from None
    return space, point


def _value(nested: Any, sort: Sort, space: Algebra) -> Value:
    if sort is Sort.SCALAR:
        return as_scalar(AA, AA.scalar(nested))
    if sort is Sort.ELEMENT:
        return space(nested, AA)
    if sort is Sort.SUBSPACE:
        if not isinstance(nested, Mapping) or not isinstance(nested.get("span"), list):
            raise InputError('a subspace is {"span": [ELEMENT, ...]}')
        return projector(space, AA, [space(member, AA).coords for member in nested["span"]])
    rows = nested if isinstance(nested, list) else []
    if not all(isinstance(row, list) and len(row) == space.dim for row in (rows, *rows)):
        raise InputError(f"an operator on {space} is a list of {space.dim} rows of that length")
    return Operator(space, AA, AA.array([[AA.scalar(number) for number in row] for row in rows]))
