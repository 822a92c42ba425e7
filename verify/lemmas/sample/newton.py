"""Equations that no formula solves, by Newton's method in the coordinates of one element."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from algebras import Algebra, Element
from algebras.domains.base import Array, Domain
from algebras.domains.float64 import FLOAT64
from verify.lemmas.language.terms import Sort, Term, subterms
from verify.lemmas.language.values.evaluation import Value, evaluate
from verify.lemmas.language.values.rigorous import entries

_ITERATIONS = 20
_LENGTHS = np.array([0, 1, 0.5, 0.2, 0.03])
_SHORT_BITS = 10
_DIFFERENCE = 1e-5
_NEGLIGIBLE = 1e-7
"""A singular value, beside the largest. Solutions that are not isolated leave some at zero."""


@dataclass(frozen=True)
class System:
    differences: Sequence[Term]
    unknown: Term
    space: Algebra
    known: Mapping[Term, Value]
    """The other variables, at one point or at each of a batch."""
    moving: Array = True
    """Which coordinates may change."""

    def solution(self, start: Element, domain: Domain) -> Array:
        """Near the start, if there is one; the sample is judged later. Float64 does the search."""
        rough = self._over(FLOAT64)
        with np.errstate(all="ignore"):
            point = rough._searched(np.atleast_2d(start.to(FLOAT64).coords).copy())
            if domain.dtype is float:
                return point.reshape(start.coords.shape)
            if start.coords.ndim == 1:
                rough, point = rough._pinned(point)
            inverse = rough._inverse_jacobian(point)
        return self._over(domain)._refined(point, inverse, domain).reshape(start.coords.shape)

    def _pinned(self, point: Array) -> tuple["System", Array]:
        """With short values for the coordinates that are to spare, the others are algebraic."""
        rest = self._jacobian(point)[0]
        moving, least = np.zeros(self.space.dim, bool), abs(rest).max() * _NEGLIGIBLE
        while (sizes := np.linalg.norm(rest, axis=0) * ~moving).max() > least:
            moving[sizes.argmax()] = True
            pivot = rest[:, sizes.argmax()] / sizes.max()
            rest = rest - np.outer(pivot, pivot @ rest)
        pinned = replace(self, moving=moving)
        grid = 2.0 ** (np.frexp(abs(point).max())[1] - _SHORT_BITS)
        near = pinned._searched(np.where(moving, point, np.round(point / grid) * grid))
        error, before = (abs(self._residual(each)).max() for each in (near, point))
        return (pinned, near) if error <= before + least * grid else (self, point)

    def _searched(self, point: Array) -> Array:
        active = np.arange(len(point))
        for _ in range(_ITERATIONS):
            own, here = self._at_rows(active), point[active]
            step = own._inverse_jacobian(here) @ _finite(own._residual(here))[..., None]
            trials = here - _LENGTHS[:, None, None] * step[..., 0]
            sizes = np.nan_to_num((own._residual(trials) ** 2).sum(axis=-1), nan=np.inf)
            point[active] = trials[sizes.argmin(axis=0), np.arange(len(active))]
            moves = abs(step).max(axis=(1, 2)) > abs(here).max(axis=1) * 1e-9
            if not len(active := active[moves & (sizes.min(axis=0) < 0.9 * sizes[0])]):
                break
        return _finite(point)

    def _refined(self, near: Array, inverse: Array, domain: Domain) -> Array:
        """Each step with the Jacobian of float64 gains some 30 bits."""
        with domain.working():
            point, inverse, last = domain.array(near), domain.array(inverse), None
            for _ in range(domain.bits // 12):
                step = domain.matmul(inverse, self._residual(point, domain)[..., None])[..., 0]
                point = domain.settle(point - step)
                size = domain.settle(abs(domain.settle(step)).sum(axis=-1))
                if last is not None and not (size * 16 < last).any():
                    break
                last = size
        return point

    def _inverse_jacobian(self, point: Array) -> Array:
        inverse = np.linalg.pinv(self._jacobian(point) * self.moving, _NEGLIGIBLE)
        return _finite(inverse) * np.reshape(self.moving, (-1, 1))

    def _jacobian(self, point: Array) -> Array:
        width = (abs(point).max(axis=1, keepdims=True) + 1e-6) * _DIFFERENCE
        shifts = np.eye(self.space.dim)[:, None, :] * width
        ahead, behind = self._residual(np.stack([point + shifts, point - shifts]))
        return _finite(np.moveaxis((ahead - behind) / (2 * width), 0, -1))

    def _residual(self, coords: Array, domain: Domain = FLOAT64) -> Array:
        point = {**self.known, self.unknown: Element(self.space, domain, coords)}
        values = evaluate(subterms(self.differences), self.space, domain, point)
        return np.concatenate([values[term].coords for term in self.differences], axis=-1)

    def _over(self, domain: Domain) -> "System":
        return replace(self, known={v: x.to(domain) for v, x in self.known.items()})

    def _at_rows(self, rows: Array) -> "System":
        def own(variable: Term, value: Value) -> Value:
            axes = 1 if variable.sort in (Sort.SCALAR, Sort.ELEMENT) else 2
            return value.like(entries(value)[rows]) if entries(value).ndim > axes else value

        return replace(self, known={v: own(v, x) for v, x in self.known.items()})


def _finite(numbers: Array) -> Array:
    return np.where(abs(numbers) < 1e100, numbers, 0)
