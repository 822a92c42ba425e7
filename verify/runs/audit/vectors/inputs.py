"""Seeded inputs of each kind of difficulty, all exactly representable in float64."""

import random

import numpy as np
from flint import fmpq

from algebras import Algebra, Element, Sampler
from algebras.domains.base import Array
from algebras.domains.rationals import QQ
from algebras.numbers import nearest_float, rational
from verify.runs.audit.vectors.kernels import Values

KINDS = ("generic", "near-boundary", "clustered", "wide-scale")
_MOST_ROWS = 3


def draw(algebra: Algebra, kind: str, seed: str) -> Values:
    """Everything that any kernel takes: x and s in int K, d outside K, and a problem."""
    source, sampler = random.Random(seed), Sampler(algebra, seed)
    while True:
        x, s = (v.like(_rounded(v.coords)) for v in _pair(sampler, source, kind))
        if x.in_cone(interior=True) and s.in_cone(interior=True):
            break

    def numbers(*shape: int) -> Array:
        return QQ.array([source.uniform(-1, 1) for _ in range(np.prod(shape))]).reshape(shape)

    d, rows = x.like(numbers(algebra.dim)), max(1, min(_MOST_ROWS, algebra.dim // 2))
    return {
        "x": x,
        "s": s,
        "d": -d if d.in_cone() else d,
        "a": x.like(numbers(rows, algebra.dim)),
        "c": x.like(numbers(algebra.dim)),
        "b": numbers(rows),
        "y": numbers(rows),
        "sigma": QQ.array(["1/8"]),
    }


def _pair(sampler: Sampler, source: random.Random, kind: str) -> tuple[Element, Element]:
    algebra, rank = sampler.algebra, sampler.algebra.rank

    def moderate() -> list[fmpq]:
        return [rational(source.uniform(0.25, 4)) for _ in range(rank)]

    if kind == "near-boundary":
        # Nearly complementary, as iterates are close to an optimum, and not quite commuting.
        depth, split = source.randint(2, 13), max(1, rank // 2)
        frame, mu = sampler.frame(), fmpq(10) ** -depth
        primal = [value * (mu if i < split else 1) for i, value in enumerate(moderate())]
        dual = [value * (1 if i < split else mu) for i, value in enumerate(moderate())]
        tilt = algebra.one() + sampler.general() * fmpq(10) ** (-depth // 2 - 1)
        x, s = (sampler.with_eigenvalues(values, frame) for values in (primal, dual))
        return x, tilt.quadratic(s)
    if kind == "clustered":
        gap = fmpq(10) ** -source.randint(4, 15)
        clusters = ([1 + gap * value for value in moderate()] for _ in "xs")
        x, s = map(sampler.with_eigenvalues, clusters)
        return x, s
    x, s = sampler.with_eigenvalues(moderate()), sampler.with_eigenvalues(moderate())
    if kind == "generic":
        return x, s
    reach, scale = source.randint(3, 12), fmpq(2) ** source.randint(-100, 100)
    grades = QQ.array([fmpq(2) ** source.randint(-reach, reach) for _ in range(rank)])
    grading = x.like(algebra.diagonal(QQ, grades))
    return grading.quadratic(x) * scale, grading.inv().quadratic(s) / scale


def _rounded(values: Array) -> Array:
    return QQ.array([nearest_float(value) for value in values])
