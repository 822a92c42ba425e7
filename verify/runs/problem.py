"""The pair (P) and (D), with exact data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import fmpq

from algebras import Algebra, Element


class Extremes(NamedTuple):
    """The least and the largest sizes in a file's data, which elimination may add up or cancel."""

    sides: tuple[fmpq, ...] = ()
    """Each over the largest entry of its row."""
    costs: tuple[fmpq, ...] = ()
    widest_row: tuple[fmpq, ...] = ()


@dataclass(frozen=True)
class Problem:
    """min ⟨c, x⟩ over x in K with ⟨aᵢ, x⟩ = bᵢ, so that A*y = Σ yᵢ·aᵢ.

    `rows[i]` holds the non-zero coordinates of aᵢ, by position. The objective that the user
    means, in their own sign and units, is `sign`·⟨c, x⟩ + `offset`.
    """

    algebra: Algebra
    c: Element
    rows: tuple[Mapping[int, fmpq], ...]
    b: tuple[fmpq, ...]
    sign: int = 1
    offset: fmpq = field(default_factory=fmpq)
    name: str = field(default="", compare=False)
    before_elimination: Extremes = field(default=Extremes(), compare=False, repr=False)
