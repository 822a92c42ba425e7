"""Algebras by name: R5, E4, S3, H3, Q3, O3, and sums such as S3+E4+R2."""

import re
from functools import lru_cache

from algebras.errors import InputError
from algebras.families.albert import Albert
from algebras.families.base import Algebra
from algebras.families.direct_sum import direct_sum
from algebras.families.hermitian import LETTERS
from algebras.families.matrices import Matrices
from algebras.families.orthant import Orthant
from algebras.families.spin import Spin

MAX_DIM = 1_000_000
_COMPONENTS = {letter: components for components, letter in LETTERS.items()}


def algebra(name: str | Algebra) -> Algebra:
    """The algebra with this name."""
    if isinstance(name, Algebra):
        return name
    if not isinstance(name, str):
        raise InputError(f"an algebra is given by its name, such as 'S3', not by {name!r}")
    return _named(name)


Algebra.by_name = algebra


@lru_cache(maxsize=256)
def _named(name: str) -> Algebra:
    result = direct_sum(_summand(word.strip().upper()) for word in name.split("+"))
    if result.dim > MAX_DIM:
        raise InputError(f"the algebra has dimension {result.dim}, past the limit of {MAX_DIM}")
    return result


@lru_cache(maxsize=256)
def _summand(word: str) -> Algebra:
    match = re.fullmatch(r"([RESHQO])([0-9]{1,12})", word)
    if not match or int(match[2]) == 0:
        raise InputError(
            f"unknown algebra {word[:20]!r}: names look like R5, E4, S3, H3, Q3, O3 or S3+E4+R2"
        )
    letter, size = match[1], int(match[2])
    if letter == "R":
        return Orthant(size)
    if letter == "E":
        if size < 2:
            raise InputError("E1 is no spin factor: its dimension is at least 2; use R1")
        return Spin(size)
    if letter == "O":
        if size > 3:
            raise InputError(f"O{size} is not a Jordan algebra: octonion matrices stop at O3")
        if size < 3:
            raise InputError(f"O{size} goes by the name {'R1' if size == 1 else 'E10'}")
        return Albert()
    return Matrices(size, _COMPONENTS[letter])
