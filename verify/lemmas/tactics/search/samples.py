"""A few float64 points that meet the hypotheses, by which the search drops false guesses."""

from collections.abc import Callable
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from algebras import UncomputableError, UndefinedError, algebra
from algebras.domains.float64 import FLOAT64
from verify.lemmas.kernel.checker.nodes import Node
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.terms import Term
from verify.lemmas.sample.construction import Construction
from verify.lemmas.sample.plan_choice import plans
from verify.lemmas.sample.shapes import draw
from verify.lemmas.sample.terrain import Terrain, generator
from verify.lemmas.tactics.steps.terms import ORDERS, conjuncts, gap, is_strict

_DRAWS, _KEPT = 160, 32
_OUTLIERS = 0.13
# Wide, since a point that meets an equation to 1e-12 may miss its square root by 1e-6.
_TOLERANCE = 1e-4
_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "inv": np.reciprocal,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "exp": np.exp,
    "log": np.log,
    "pos": lambda values: np.maximum(values, 0),
}


class Unsampled(Exception):
    """The term has no value here."""


class Samples:
    """Symmetric matrices along a first axis. A scalar has the shape (count, 1, 1)."""

    def __init__(self, claim: Claim | None, originals: dict[Node, Term], scope: str) -> None:
        self.values: dict[Node, Any] = {}
        self.count = self.order = 0
        # Equations are met only nearly, and a few such points lie far from any solution.
        self._outliers = _OUTLIERS * any(h.op == "==" for h in (claim.hypotheses if claim else ()))
        self._spectra: dict[Node, Any] = {}
        own = scope[0] == "S" and scope[1:] in ("1", "2", "3", "4", "5", "6")
        names = ("S3", "S2", "S4") if scope in ("every", "special") else (scope,) * own
        for plan, name in product(plans(claim)[:2], names) if claim else ():
            with suppress(UndefinedError, UncomputableError):
                if claim and self._draw(Terrain(claim, plan, algebra(name)), originals):
                    return

    def _draw(self, terrain: Terrain, originals: dict[Node, Term]) -> bool:
        space = terrain.space
        genes = draw(terrain.layout, generator("guide", space.name), _DRAWS, "mild")
        batch = terrain.measure(genes)
        rows = genes[batch.admissible & batch.nontrivial()][:_KEPT]
        if len(rows) < 4:
            return False
        self.count, self.order = len(rows), space.rank
        point = Construction(terrain.layout, FLOAT64, rows).values
        for variable, term in originals.items():
            if variable.sort in "se" and term in point:
                coords = np.asarray(point[term].coords, float)
                coords = np.broadcast_to(coords, (self.count, coords.shape[-1]))
                is_scalar = variable.sort == "s"
                self.values[variable] = coords[..., None] if is_scalar else space.stack(coords)  # type: ignore[attr-defined]
        return True

    def plausible(self, relation: Node) -> bool:
        """False only if the samples plainly break it, or leave it undefined."""
        with np.errstate(all="ignore"), suppress(Unsampled, np.linalg.LinAlgError):
            return all(map(self._holds, conjuncts(relation)))
        return True

    def _holds(self, relation: Node) -> bool:
        if relation.op == "commute":
            x, y = map(self, relation.args)
            return self._mostly(_size(x @ y - y @ x) <= _TOLERANCE * (0.1 + _size(x) * _size(y)))
        if relation.op not in (*ORDERS, "=="):
            return True
        noise = _TOLERANCE * (0.1 + sum(_size(self(side)) for side in relation.args))
        if relation.op == "==":
            return self._mostly(_size(self(gap(relation))) <= noise)
        least = self.spectrum(gap(relation))[0][:, :1, None]
        return self._mostly(least > noise * 1e-9 if is_strict(relation) else least >= -noise)

    def _mostly(self, holds: Any) -> bool:
        return bool(holds.mean() >= 1 - self._outliers)

    def spectrum(self, term: Node) -> Any:
        if term not in self._spectra:
            value = self(term)
            good = np.isfinite(value).all(axis=(1, 2))
            values, vectors = np.linalg.eigh(np.where(good[:, None, None], value, 0))
            values[abs(values) < 1e-13 * abs(values).max(axis=1, keepdims=True)] = 0
            self._spectra[term] = np.where(good[:, None], values, np.nan), vectors
        return self._spectra[term]

    def __call__(self, term: Node) -> Any:
        if term not in self.values:
            if not self.count or term.sort not in "se" or term.op == "var":
                raise Unsampled
            with np.errstate(all="ignore"):
                self.values[term] = self._value(term)
        return self.values[term]

    def _function(self, function: Callable[[Any], Any], term: Node) -> Any:
        values, vectors = self.spectrum(term)
        return (vectors * function(values)[:, None, :]) @ vectors.swapaxes(1, 2)

    def _value(self, term: Node) -> Any:
        ones, args = np.ones((self.count, 1, 1)), term.args
        if term.op in _FUNCTIONS:
            return self._function(_FUNCTIONS[term.op], args[0])
        match term.op:
            case "number" | "r" | "dim":
                sizes = {"r": self.order, "dim": self.order * (self.order + 1) // 2}
                return ones * float(sizes.get(term.op, term.value))
            case "e":
                return ones * np.eye(self.order)
            case "apply":
                return self._applied(args[0], self(args[1]))
            case "pow":
                return self._function(lambda values: values ** self(args[1])[:, 0], args[0])
            case "lmin" | "lmax" | "norm2" | "cond" | "det":
                values = self.spectrum(args[0])[0]
                low, high = values[:, 0], values[:, -1]
                measures = {"lmin": low, "lmax": high, "norm2": np.maximum(high, -low)}
                measures |= {"cond": high / low, "det": values.prod(axis=1)}
                return measures[term.op][:, None, None]
            case "eiginner":
                return (self.spectrum(args[0])[0] * self.spectrum(args[1])[0]).sum(axis=1)[
                    :, None, None
                ]
            case "nt":
                root = self._function(np.sqrt, args[0])
                values, vectors = np.linalg.eigh(np.nan_to_num(root @ self(args[1]) @ root))
                return root @ (vectors * values[:, None, :] ** -0.5) @ vectors.swapaxes(1, 2) @ root
        match term.op, [self(arg) for arg in args]:
            case "add" | "sub" | "div" | "min" | "max", [a, b]:
                names = {"sub": "subtract", "div": "divide", "min": "minimum", "max": "maximum"}
                return getattr(np, names.get(term.op, term.op))(a, b)
            case "neg", [a]:
                return -a
            case "mul", [a, b]:
                return (a @ b + b @ a) / 2 if args[0].sort == args[1].sort else a * b
            case "trace", [a]:
                return np.trace(a, axis1=1, axis2=2)[:, None, None]
            case "inner" | "norm", [a, *b]:
                pairing = (a * (b[0] if b else a)).sum(axis=(1, 2), keepdims=True)
                return pairing if b else np.sqrt(pairing)
        raise Unsampled

    def _applied(self, operator: Node, y: Any) -> Any:
        if operator.op not in ("L", "Q"):
            raise Unsampled
        a = self(operator.args[0])
        b = np.eye(self.order) if operator.op == "L" else self(operator.args[-1])
        return (a @ y @ b + b @ y @ a) / 2


def _size(value: Any) -> Any:
    return abs(value).max(axis=(1, 2), keepdims=True)
