"""Making a row of fractions simpler, fewer non-zeros first, while it keeps some property."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from flint import fmpq, fmpz

from algebras.domains.base import Array
from algebras.numbers import decimal_exponent, nearest_float

_GRIDS = (1, 2, 3, 4, 5, 6, 8, 10, 20, 50, 100, 1000, 10**4, 10**6, 10**9)
_ROUNDS = 24
_HALF = fmpq(1, 2)


def _complexity(row: Array) -> tuple[int, int]:
    present = [number for number in row if number != 0]
    return len(present), sum(map(_height, present))


def simplified(
    row: Array,
    groups: Sequence[slice],
    plausible: Callable[[Array], Array],
    certain: Callable[[Array], bool] = lambda row: True,
    batch: int = 512,
    patience: int = 8,
) -> Array:
    """`plausible` sifts a batch of rows in float64, and `certain` has the last word on one.

    The numbers of a group, such as the entries of a matrix, are also rescaled together.
    """
    for _ in range(_ROUNDS):
        before = row
        for moves in (_together, _one_by_one):
            candidates = moves(row, groups, plausible, batch)
            row = next(filter(certain, candidates[:patience]), row)
        if row is before:
            break
    return row


def floats(row: Array) -> Array:
    return np.array([nearest_float(number) for number in row])


def _together(
    row: Array, groups: Sequence[slice], plausible: Callable[[Array], Array], batch: int
) -> list[Array]:
    found = {}
    for group in (slice(None), *groups) if len(groups) > 1 else groups:
        count, height = _complexity(row[group])
        for numbers in _roundings(row[group]):
            new_count, new_height = _complexity(numbers)
            if (change := (new_count - count, new_height - height)) < (0, 0):
                candidate = row.copy()
                candidate[group] = numbers
                found[str(candidate.tolist())] = change, candidate
    ranked = sorted(found.values(), key=lambda entry: entry[0])
    return _sifted([candidate for _, candidate in ranked[:batch]], plausible)


def _roundings(numbers: Array) -> Iterator[list[fmpq]]:
    sizes = [abs(number) for number in numbers if number != 0]
    if not sizes:
        return
    largest, smallest, height = max(sizes), min(sizes), max(map(_height, sizes))
    common = fmpq(math.lcm(*(int(s.q) for s in sizes)), math.gcd(*(int(s.p) for s in sizes)))
    yield [number * common for number in numbers]
    yield [-number for number in numbers]
    yield [number * 0 for number in numbers]
    for grid in (grid for grid in _GRIDS if grid <= height):
        yield [fmpq(_rounded(number * grid), grid) for number in numbers]
        for unit in {largest, smallest}:
            yield [fmpq(_rounded(number * grid / unit)) for number in numbers]
    for digits in (digits for digits in (1, 2, 3, 5, 8, 12) if 10**digits < height):
        yield [_significant(number, digits) for number in numbers]


def _one_by_one(
    row: Array, groups: Sequence[slice], plausible: Callable[[Array], Array], batch: int
) -> list[Array]:
    """Find the changes that do no harm alone, and then make as many of them at once as possible."""
    options = [(k, new) for k, number in enumerate(row) for new in _simpler(number)]
    options = sorted(options, key=lambda option: _height(option[1]))[:batch]
    if not options:
        return []
    trials = np.tile(floats(row), (len(options), 1))
    trials[np.arange(len(options)), [k for k, _ in options]] = floats([new for _, new in options])
    harmless: dict[int, fmpq] = {}
    for (k, new), kept in zip(options, plausible(trials), strict=True):
        if kept:
            harmless.setdefault(k, new)
    cumulative = [row]
    singles: list[Array] = []
    for k, new in harmless.items():
        for rows, base in ((cumulative, cumulative[-1]), (singles, row)):
            rows.append(base.copy())
            rows[-1][k] = new
    return _sifted(cumulative[:1:-1], plausible)[:3] + singles


def _simpler(number: fmpq) -> list[fmpq]:
    if number == 0:
        return []
    sign = 1 if number > 0 else -1
    near = [fmpq(0), fmpq(1), fmpq(sign), fmpq(number.floor()), fmpq(number.ceil())]
    near += [number - sign] * (abs(number) < 100)  # Counting down would only spoil a round number.
    near += [fmpq(_rounded(number * grid), grid) for grid in (2, 3, 4)]
    near += [fmpq(_rounded(number / 2)), *(_significant(number, digits) for digits in (1, 2, 4))]
    return [new for new in dict.fromkeys(near) if _height(new) < _height(number)]


def _sifted(rows: list[Array], plausible: Callable[[Array], Array]) -> list[Array]:
    kept = plausible(np.array([floats(row) for row in rows])) if rows else ()
    return [row for row, keep in zip(rows, kept, strict=True) if keep]


def _rounded(number: fmpq) -> fmpz:
    """Halves go towards zero. FLINT's own `round` is ten times slower."""
    return (number - _HALF).ceil() if number > 0 else (number + _HALF).floor()


def _significant(number: fmpq, digits: int) -> fmpq:
    unit = fmpq(10) ** (decimal_exponent(number) + 1 - digits) if number != 0 else fmpq(1)
    return _rounded(number / unit) * unit


def _height(number: fmpq) -> int:
    return int(2 * abs(number.p) + 4 * (number.q - 1) + (number < 0))
