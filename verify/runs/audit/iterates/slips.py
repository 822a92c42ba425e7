"""The usual slips between one solver's layout and another's, and how to undo them.

A slip is an error of order one, so float64 is enough to look for it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise, product

import numpy as np
from flint import fmpq

from algebras import Algebra, Element
from algebras.domains.base import Array
from algebras.families.direct_sum import blocks
from algebras.families.hermitian import Hermitian
from algebras.families.spin import Spin
from algebras.numbers import nearest_float
from verify.runs.problem import Problem
from verify.runs.trajectories.layouts import off_diagonal, root_two, svec_order
from verify.runs.trajectories.linear import nearest_floats, size
from verify.runs.trajectories.records import Point

_FACTORS = {-2: "1/2", -1: "1/√2", 1: "√2", 2: "2"}
_MOST_BLOCKS = 200
_TRIANGLES = ("", "packed", "unpacked", "conjugated")


@dataclass(frozen=True)
class Cause:
    """A likely reason for a disagreement: a fixed name for scripts, and a sentence."""

    name: str
    text: str


@dataclass(frozen=True)
class Misreading:
    """What happened to an element. The two numbers are exponents of √2.

    `block` is the only one that it happened to, if not to all.
    """

    triangle: str = ""
    off_diagonal: int = 0
    second_order: int = 0
    block: int | None = None

    def undo(self, algebra: Algebra, values: Array, root: fmpq | float) -> Array:
        """The coordinates that were meant, given √2 in their own arithmetic."""
        if self.block is not None:
            part, span = blocks(algebra)[self.block]
            values = values.copy()
            values[span] = replace(self, block=None).undo(part, values[span], root)
            return values
        off, spin, imaginary = off_diagonal(algebra), _second_order(algebra), _imaginary(algebra)
        values = values.copy()
        if self.triangle == "conjugated":
            values[imaginary] *= -1
        elif self.triangle:
            source, target = svec_order(algebra), svec_order(algebra, by_columns=True)
            if self.triangle == "unpacked":
                source, target = target, source
            values[off] *= root
            values[target] = values[source]
            values[off] /= root
        values[off] /= _power(root, self.off_diagonal)
        values[spin] /= _power(root, self.second_order)
        return values


@dataclass(frozen=True)
class Slips:
    x: Misreading = Misreading()
    s: Misreading = Misreading()
    y_sign: int = 1

    def undo(self, point: Point) -> Point:
        def meant(misreading: Misreading, v: Element) -> Element:
            return v.like(misreading.undo(v.algebra, v.coords, root_two(v.coords)))

        x, s = meant(self.x, point.x), meant(self.s, point.s)
        return replace(point, x=x, s=s, y=point.y * self.y_sign)

    def causes(self, algebra: Algebra) -> list[Cause]:
        sides = {"x": self.x, "s": self.s}
        matrices, cones = self._place(algebra, off_diagonal), self._place(algebra, _second_order)
        found = []
        if scaled := _scaled({name: side.off_diagonal for name, side in sides.items()}):
            found.append(Cause("svec-sqrt2", f"√2 in svec{matrices}: off the diagonal, {scaled}"))
        if turned := " and ".join(name for name, side in sides.items() if side.triangle):
            text = f"the entries of {turned} come from it, or in its order"
            found.append(Cause("other-triangle", f"the other triangle{matrices}: {text}"))
        if scaled := _scaled({name: side.second_order for name, side in sides.items()}):
            text = (
                f"the factor 2 on second-order cones, where ⟨x, s⟩ = 2xᵀs: there{cones}, {scaled}"
            )
            found.append(Cause("second-order-factor", text))
        if self.y_sign < 0:
            found.append(Cause("sign-of-y", "the sign of y: (D) has A*y + s = c, and y is −y here"))
        return found

    def _place(self, algebra: Algebra, concerned: Callable[[Algebra], Array]) -> str:
        """Names the block, where a slip concerns one of several."""
        named = {side.block for side in (self.x, self.s) if side != Misreading()}
        room = [k for k, part in enumerate(algebra.parts) if concerned(part).any()]
        own = [k for k in room if k in named or None in named]
        return f", in {block_name(algebra, own[0])}" if len(own) == 1 < len(algebra.parts) else ""


def block_name(algebra: Algebra, block: int) -> str:
    return f"block {block + 1} ({algebra.parts[block]})"


def slips_between(reference: Sequence[Point], other: Sequence[Point], tolerance: float) -> Slips:
    """For each of x, s and y, the simplest slip that accounts for these iterates, if any does."""
    algebra = reference[0].x.algebra

    def scaled(key: str) -> list[list[Array]]:
        pairs = zip(reference, other, strict=True)
        return [_floats(_values(ours, key), _values(theirs, key)) for ours, theirs in pairs]

    def simplest(pairs: list[list[Array]]) -> Misreading:
        return _simplest(
            algebra, lambda undo: all(abs(undo(v) - u).max() <= tolerance for u, v in pairs)
        )

    ys = scaled("y")
    same, opposite = (
        all((abs(v * sign - u) <= tolerance).all() for u, v in ys) for sign in (1, -1)
    )
    return Slips(simplest(scaled("x")), simplest(scaled("s")), -1 if opposite and not same else 1)


def slips_in_equations(problem: Problem, points: Sequence[Point]) -> Slips:
    """The simplest slips whose undoing makes each residual a multiple of the one before.

    Every Newton-like method has that property, so this needs no reference. It also finds a slip
    in how the data were read.
    """
    from scipy.sparse import dok_array

    algebra = problem.algebra
    tolerance = max(1e-8, 10.0 ** (2 - min(point.digits for point in points)))
    entries = dok_array((len(problem.rows), algebra.dim))
    for i, row in enumerate(problem.rows):
        for position, value in row.items():
            entries[i, position] = nearest_float(value)
    a, b, c = entries.tocsr(), nearest_floats(problem.b), nearest_floats(problem.c.coords)
    xs, ss, ys = ([nearest_floats(_values(point, key)) for point in points] for key in "xsy")

    def primal(undo: Callable[[Array], Array]) -> bool:
        return _on_a_line([(a @ (undo(x) * algebra.weights), -b) for x in xs], tolerance)

    def dual(sign: int) -> Callable[[Callable[[Array], Array]], bool]:
        return lambda undo: _on_a_line(
            [(a.T @ y * sign, undo(s), -c) for s, y in zip(ss, ys, strict=True)], tolerance
        )

    with np.errstate(all="ignore"):
        x = _simplest(algebra, primal)
        for sign in (1, -1):
            s = _simplest(algebra, dual(sign))
            if dual(sign)(_undoing(algebra, s)):
                return Slips(x, s, sign)
    return Slips(x)


def misreadings(algebra: Algebra, most: int = 3) -> list[Misreading]:
    """Those of at most `most` slips that the algebra leaves room for, from the fewest slips up."""
    powers = (0, *_FACTORS)
    has_matrices = off_diagonal(algebra).any()
    options = product(
        _TRIANGLES if has_matrices else [""],
        powers if has_matrices else [0],
        powers if _second_order(algebra).any() else [0],
    )
    counts = {Misreading(*own): sum(map(bool, own)) for own in options}
    return sorted((own for own in counts if counts[own] <= most), key=counts.__getitem__)


def block_misreadings(algebra: Algebra, block: int) -> list[Misreading]:
    """The single slips that one block has room for."""
    return [replace(own, block=block) for own in misreadings(algebra.parts[block], most=1)[1:]]


def _simplest(algebra: Algebra, fits: Callable[[Callable[[Array], Array]], bool]) -> Misreading:
    count = len(algebra.parts) if 1 < len(algebra.parts) <= _MOST_BLOCKS else 0
    local = (own for block in range(count) for own in block_misreadings(algebra, block))
    candidates = chain(misreadings(algebra), local)
    return next((own for own in candidates if fits(_undoing(algebra, own))), Misreading())


def _undoing(algebra: Algebra, misreading: Misreading) -> Callable[[Array], Array]:
    return lambda values: misreading.undo(algebra, values, 2**0.5)


def _on_a_line(terms: Sequence[Sequence[Array]], tolerance: float) -> bool:
    """Whether each sum of terms is a multiple of the sum before it."""
    for before, after in pairwise(terms):
        old, new = np.sum(before, axis=0), np.sum(after, axis=0)
        noise = tolerance * max(np.linalg.norm(term) for term in (*before, *after))
        if np.linalg.norm(old) > noise:
            new = new - old * (old @ new) / (old @ old)
        if not np.linalg.norm(new) <= noise:
            return False
    return True


def _scaled(exponents: dict[str, int]) -> str:
    parts = [
        f"{name} is {_FACTORS[power]} times ours" for name, power in exponents.items() if power
    ]
    return " and ".join(parts)


def _power(root: fmpq | float, exponent: int) -> fmpq | float:
    return root**exponent if exponent % 2 else (root * 0 + 2) ** (exponent // 2)


def _values(point: Point, key: str) -> Array:
    return point.y if key == "y" else getattr(point, key).coords


def _floats(*arrays: Array) -> list[Array]:
    scale = size(*arrays) or 1
    return [nearest_floats(array / scale) for array in arrays]


def _second_order(algebra: Algebra) -> Array:
    return np.concatenate([np.full(part.dim, isinstance(part, Spin)) for part in algebra.parts])


def _imaginary(algebra: Algebra) -> Array:
    return np.concatenate(
        [
            p.places[2] > 0 if isinstance(p, Hermitian) else np.zeros(p.dim, bool)
            for p in algebra.parts
        ]
    )
