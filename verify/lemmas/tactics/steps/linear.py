"""Writing one normal form as a combination of others, exactly."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from verify.lemmas.kernel.checker.normal_form import Poly, Word, collected, merged

Vector = Mapping[Any, Any]
_MAX_COLUMNS = 400
_MAX_PIVOTS = 300


def combination(
    target: Poly,
    generators: Sequence[Poly],
    allowed: Callable[[int, Word], bool],
    signed: int = 0,
) -> list[Poly] | None:
    """Scalar multipliers, made of `allowed` monomials. The first `signed` get no negative terms."""
    holders: dict[Word, list[tuple[int, Word]]] = {}
    for place, generator in enumerate(generators):
        for monomial, word in generator:
            holders.setdefault(word, []).append((place, monomial))
    if any(word not in holders for _, word in target):
        return None
    columns: dict[tuple[int, Word], Poly] = {}
    reached, frontier = set(target), list(target)
    for depth in range(8):
        fresh = []
        for monomial, word in frontier:
            for place, own in holders.get(word, ()):
                factor = merged(sorted([*monomial, *((atom, -n) for atom, n in own)]))
                wanted = (depth < 3 or not factor) and len(columns) < _MAX_COLUMNS
                if wanted and (place, factor) not in columns and allowed(place, factor):
                    items = generators[place].items()
                    column = {(merged(sorted(m + factor)), w): c for (m, w), c in items}
                    columns[place, factor] = column
                    fresh += [key for key in column if key not in reached]
                    reached.update(column)
        frontier = fresh
    labels = list(columns)
    weights = solution(target, list(columns.values()), [place < signed for place, _ in labels])
    if weights is None:
        return None
    terms: list[list[Any]] = [[] for _ in generators]
    for (place, factor), weight in zip(labels, weights, strict=True):
        terms[place].append(((factor, ()), weight))
    return list(map(collected, terms))


def solution(
    target: Vector, columns: Sequence[Vector], signed: Sequence[bool]
) -> list[Fraction] | None:
    """Weights that make the target of the columns, not negative where `signed`."""
    rows: dict[Hashable, dict[int, Any]] = {key: {-1: mpq(value)} for key, value in target.items()}
    for place, column in enumerate(columns):
        for key, value in column.items():
            rows.setdefault(key, {})[place] = mpq(value)
    table = list(rows.values())
    basis: dict[int, int] = {}
    for place in (place for place, is_signed in enumerate(signed) if not is_signed):
        holding = [k for k, row in enumerate(table) if place in row and k not in basis]
        if holding:
            _pivot(table, basis, min(holding, key=lambda k: len(table[k])), place)
    free = set(basis)
    for k, row in enumerate(table):
        if k not in free and row.get(-1, 0) < 0:
            table[k] = {place: -value for place, value in row.items()}
    for _ in range(_MAX_PIVOTS):  # The first phase of the simplex method.
        gains: dict[int, Any] = {}
        for row in (row for k, row in enumerate(table) if k not in basis):
            for place, value in row.items():
                gains[place] = gains.get(place, 0) + value
        if not gains.pop(-1, 0):
            weights = [Fraction(0)] * len(columns)
            for k, place in basis.items():
                value = table[k].get(-1, mpq(0))
                weights[place] = Fraction(int(value.numerator), int(value.denominator))
            return weights
        if (entering := min((p for p, gain in gains.items() if gain > 0), default=None)) is None:
            return None
        ratios = [
            (row.get(-1, 0) / row[entering], basis.get(k, -1), k)
            for k, row in enumerate(table)
            if k not in free and row.get(entering, 0) > 0
        ]
        _pivot(table, basis, min(ratios)[2], entering)
    return None


def _pivot(table: list[dict[int, Any]], basis: dict[int, int], k: int, place: int) -> None:
    lead = table[k][place]
    table[k] = chosen = {p: value / lead for p, value in table[k].items()}
    basis[k] = place
    for row in table:
        if row is not chosen and (factor := row.get(place)):
            for p, value in chosen.items():
                if rest := row.get(p, 0) - factor * value:
                    row[p] = rest
                else:
                    del row[p]
