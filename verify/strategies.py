"""Hypothesis strategies for users' own tests.

Every value is exact, so each stated property holds exactly; `.to(domain)` takes it elsewhere.
They shrink towards small algebras, diagonal elements and small integers. `algebra` may be a name,
an algebra or a strategy, and by default is drawn from `algebras()`.
"""

from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

from flint import fmpq
from hypothesis import strategies as st

from algebras import Algebra, Element, InputError
from algebras import algebra as named_algebra
from algebras.domains.base import Array
from algebras.domains.rationals import QQ
from algebras.numbers import rational
from verify.lemmas.sample.frames import assemble
from verify.lemmas.sample.ladder import size_order

if TYPE_CHECKING:
    from verify.runs.examples import Planted

__all__ = [
    "algebras",
    "commuting_pairs",
    "cone_points",
    "elements",
    "feasible_problems",
    "interior_points",
    "neighbourhood_pairs",
]

Where: TypeAlias = str | Algebra | st.SearchStrategy[Algebra] | None

_SUMS = ("S2+R1", "E4+R1", "S2+E4", "H2+R2", "O3+R1", "S3+E4+R2")


def _numbers(numerators: st.SearchStrategy[int]) -> st.SearchStrategy[fmpq]:
    return st.builds(fmpq, numerators, st.sampled_from([1, 2, 3, 16, 1000]))


_SIGNED = _numbers(st.integers(-40, 40))
_POSITIVE = _numbers(st.integers(1, 40))
_NON_NEGATIVE = _numbers(st.integers(0, 40))
_TURN = st.builds(fmpq, st.integers(-3, 3), st.integers(1, 2))


def algebras(max_rank: int = 4, families: str = "RESHQO+") -> st.SearchStrategy[Algebra]:
    """`families` holds the letters that are wanted, and `+` for direct sums of them."""
    names = [f"{letter}{n}" for n in range(2, max_rank + 1) for letter in "RSHQ"]
    names += ["R1", "E3", "E4", "E7", "O3", *_SUMS]
    wanted = (name for name in names if all(c in families or c.isdigit() for c in name))
    spaces = [space for space in map(named_algebra, wanted) if space.rank <= max_rank]
    if not spaces:
        raise InputError(f"no algebra of the families {families!r} has rank at most {max_rank}")
    return st.sampled_from(sorted(spaces, key=size_order))


@st.composite
def elements(draw: st.DrawFn, algebra: Where = None) -> Element:
    space = _space(draw, algebra)
    return Element(space, QQ, _row(draw, _SIGNED, space.dim))


@st.composite
def cone_points(draw: st.DrawFn, algebra: Where = None) -> Element:
    """Points of K, often on its boundary, with rational eigenvalues."""
    return _sharing_a_frame(draw, _space(draw, algebra), _NON_NEGATIVE)[0]


@st.composite
def interior_points(draw: st.DrawFn, algebra: Where = None) -> Element:
    """Points of int K, with rational eigenvalues."""
    return _sharing_a_frame(draw, _space(draw, algebra), _POSITIVE)[0]


@st.composite
def commuting_pairs(
    draw: st.DrawFn, algebra: Where = None, interior: bool = True
) -> tuple[Element, Element]:
    """Two elements with a common frame: in int K, unless `interior` is false."""
    spectrum = _POSITIVE if interior else _SIGNED
    x, y = _sharing_a_frame(draw, _space(draw, algebra), spectrum, spectrum)
    return x, y


def neighbourhood_pairs(
    algebra: Where = None, gamma: Any = "9/10"
) -> st.SearchStrategy[tuple[Element, Element]]:
    """Pairs (x, s) in N(γ), often on its boundary. They shrink to the central path."""
    width = rational(Fraction(repr(gamma)) if isinstance(gamma, float) else gamma)
    if not 0 < width < 1:
        raise InputError(f"gamma must lie strictly between 0 and 1, not {width}")

    @st.composite
    def pairs(draw: st.DrawFn) -> tuple[Element, Element]:
        space = _space(draw, algebra)
        root, spread = (_sharing_a_frame(draw, space, n)[0] for n in (_POSITIVE, _NON_NEGATIVE))
        z = space.one()
        if spread.trace() > 0:
            z = z * (1 - width) + spread * (width * space.rank / spread.trace())
        return root * root, root.inv().quadratic(z) * draw(_POSITIVE)

    return pairs()


@st.composite
def feasible_problems(draw: st.DrawFn, algebra: Where = None) -> "Planted":
    """Strictly feasible problems, each with its optimal pair. They shrink to fewer constraints."""
    from verify.runs.examples import planted

    space = _space(draw, algebra)
    constraints = draw(st.integers(1, max(1, min(space.dim - 1, 12))))
    return planted(space, draw(st.integers(0, 2**32)), constraints)


def _space(draw: st.DrawFn, where: Where) -> Algebra:
    where = algebras() if where is None else where
    return named_algebra(draw(where) if isinstance(where, st.SearchStrategy) else where)


def _row(draw: st.DrawFn, numbers: st.SearchStrategy[fmpq], count: int) -> Array:
    return QQ.array([draw(numbers) for _ in range(count)])


def _sharing_a_frame(
    draw: st.DrawFn, space: Algebra, *spectra: st.SearchStrategy[fmpq]
) -> list[Element]:
    eigenvalues = [_row(draw, numbers, space.rank) for numbers in spectra]
    turns = _row(draw, _TURN, space.dim - space.rank)
    return [Element(space, QQ, assemble(space, QQ, values, turns)) for values in eigenvalues]
