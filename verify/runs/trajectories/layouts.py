"""Elements as flat vectors, the way solvers store them.

Blocks lie end to end, and the components of an entry side by side. `full` has each matrix row by
row. `svec` has its upper triangle row by row, with √2 on the entries off the diagonal.
"""

from functools import lru_cache

import numpy as np
from flint import fmpq

from algebras import Algebra, Element, InputError
from algebras.domains.base import Array
from algebras.domains.rationals import QQ
from algebras.families import division
from algebras.families.direct_sum import blocks
from algebras.families.hermitian import Hermitian
from algebras.numbers import nearest_float
from verify.runs.trajectories.linear import root, size

LAYOUTS = ("svec", "full")
_ROUNDING_ASYMMETRY = fmpq(1, 10**4)


def require_layout(layout: str) -> None:
    if layout not in LAYOUTS:
        raise InputError(f"the layout is svec or full, not {layout!r}")


def to_floats(x: Element, layout: str) -> Array:
    """An exact element in float64, each entry correctly rounded."""
    if layout == "full":
        return np.array([nearest_float(value) for value in _full(x.algebra, x.coords)])
    order = svec_order(x.algebra)
    pairs = zip(x.coords[order], off_diagonal(x.algebra)[order], strict=True)
    return np.array([_times_root_two(v) if off else nearest_float(v) for v, off in pairs])


def from_flat(algebra: Algebra, values: Array) -> Element:
    """Exact values in either layout, which their number tells apart."""
    if len(values) == full_length(algebra):
        ends = np.cumsum([full_length(part) for part in algebra.parts])
        pieces = zip(algebra.parts, np.split(values, ends[:-1]), strict=True)
        return Element(algebra, QQ, np.concatenate([_from_full(*piece) for piece in pieces]))
    if len(values) != algebra.dim:
        lengths = {algebra.dim: "in svec layout", full_length(algebra): "in full"}
        expected = " or ".join(f"{count} {layout}" for count, layout in lengths.items())
        raise InputError(f"it has {len(values)} numbers, but the problem's cone takes {expected}")
    coords = values[np.argsort(svec_order(algebra))]
    coords[off_diagonal(algebra)] *= root_two(values) / 2
    return Element(algebra, QQ, coords)


def weights(algebra: Algebra, layout: str) -> Array:
    """The w with ⟨u, v⟩ = Σ wᵢ·uᵢ·vᵢ in this layout: 2 on second-order cones, and 1 elsewhere."""
    pieces = [
        np.ones(full_length(part) if layout == "full" else part.dim)
        if isinstance(part, Hermitian)
        else part.weights.astype(float)
        for part in algebra.parts
    ]
    return np.concatenate(pieces)


def root_two(values: Array) -> fmpq:
    """√2, so closely that multiplying `values` by it costs none of their digits."""
    longest = max((value.p.bit_length() for value in values), default=0)
    return root(fmpq(2), 64 * (longest // 64 + 2))


def full_length(algebra: Algebra) -> int:
    return sum(
        part.rank**2 * part.components if isinstance(part, Hermitian) else part.dim
        for part in algebra.parts
    )


@lru_cache(maxsize=16)
def svec_order(algebra: Algebra, *, by_columns: bool = False) -> Array:
    """The coordinate at each place of svec; `by_columns` gives the other triangle's order."""
    pieces = []
    for part, span in blocks(algebra):
        order = np.arange(part.dim)
        if isinstance(part, Hermitian):
            rows, columns, components = part.places
            keys = (rows, columns) if by_columns else (columns, rows)
            order = np.lexsort((components, *keys))
        pieces.append(order + span.start)
    return np.concatenate(pieces)


@lru_cache(maxsize=16)
def off_diagonal(algebra: Algebra) -> Array:
    """Which coordinates lie off the diagonal of a matrix."""
    return np.concatenate(
        [(np.arange(p.dim) >= p.rank) & isinstance(p, Hermitian) for p in algebra.parts]
    )


def _full(algebra: Algebra, coords: Array) -> Array:
    nested = (part.to_nested(coords[span]) for part, span in blocks(algebra))
    return np.concatenate([np.array(own, dtype=object).ravel() for own in nested])


def _from_full(part: Algebra, values: Array) -> Array:
    """Solvers leave rounding errors between the triangles, or fill only one of them."""
    if not isinstance(part, Hermitian):
        return values
    entries = values.reshape(part.rank, part.rank, part.components)
    upper = entries[part.places]
    lower = division.conjugate(entries).swapaxes(0, 1)[part.places]
    for own, other in ((upper, lower), (lower, upper)):
        if not other[part.rank :].any():
            return own
    if size(upper - lower) > _ROUNDING_ASYMMETRY * size(upper):
        raise InputError(f"the two triangles of its block {part} disagree")
    return (upper + lower) / 2


def _times_root_two(value: fmpq) -> float:
    """Correctly rounded. The product is irrational, so a narrow enough enclosure settles it."""
    bits = 128
    while value:
        below = root(fmpq(2), bits)
        rounded = nearest_float(value * below)
        if rounded == nearest_float(value * (below + fmpq(1, 1 << bits))):
            return rounded
        bits *= 2
    return 0.0
