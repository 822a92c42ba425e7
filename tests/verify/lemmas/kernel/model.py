"""The checker's terms at numerical points. Products and frames come from `algebras`, and nothing
but the terms themselves from the checker."""

import math
import random
from functools import cache

import numpy as np

from algebras import Float64, algebra

FAMILIES = ("R1", "R3", "E4", "S3", "H3", "Q2", "O3", "S2+E3+R1")
FLOAT64, SLACK = Float64(), 1e-7
_PLAIN = {"abs": np.abs, "pos": lambda v: np.maximum(v, 0), "exp": np.exp}


class Undefined(Exception):
    """Or too large to be judged."""


def need(condition):
    if not condition:
        raise Undefined


def is_whole(value):
    return abs(value - round(value)) < SLACK


def snapped(values):
    return np.where(abs(values) < 1e-10 * max(1, abs(values).max()), 0, values)


@cache
class Space:
    """In orthonormal coordinates, so that a self-adjoint operator is a symmetric matrix."""

    def __init__(self, name):
        self.algebra = space = algebra(name)
        self.scale = np.sqrt(np.array(space.weights, float))
        basis = np.diag(1 / self.scale)
        self.table = space.product(FLOAT64, basis[:, None], basis[None]) * self.scale
        self.e, self.I = space.identity(FLOAT64) * self.scale, np.eye(space.dim)

    def L(self, x):
        return (x @ self.table.reshape(len(x), -1)).reshape(len(x), -1)

    def Q(self, x, y):
        return self.L(x) @ self.L(y) + self.L(y) @ self.L(x) - self.L(self.L(x) @ y)

    def frame(self, x):
        """Descending eigenvalues, each with its projection."""
        if x.ndim == 2:
            need(abs(x - x.T).max() < SLACK * max(1, abs(x).max()))
            values, vectors = np.linalg.eigh(x)
            return snapped(values[::-1]), np.einsum("ik,jk->kij", vectors, vectors)[::-1]
        values, frame = self.algebra.decompose(FLOAT64, x / self.scale)
        return snapped(values), frame * self.scale

    def function(self, function, x):
        if np.ndim(x) == 0:
            return float(function(snapped(np.array([x])))[0])
        values, frame = self.frame(x)
        return np.tensordot(function(values), frame, 1)

    def eigenvalues(self, x):
        return snapped(np.array([x])) if np.ndim(x) == 0 else self.frame(x)[0]

    def is_invertible(self, x):
        values = np.linalg.svd(x, compute_uv=False) if np.ndim(x) == 2 else self.eigenvalues(x)
        return bool(snapped(values).all())

    def power(self, x, n):
        if is_whole(n):
            need(abs(n) < 100 and (n > -0.5 or self.is_invertible(x)))
            if np.ndim(x) == 2:
                return np.linalg.matrix_power(x, round(n))
            return self.function(lambda v: v ** round(n), x)
        least = self.eigenvalues(x)[-1]
        need(least > 0 or (least == 0 and n > 0))
        return self.function(lambda v: v**n, x)

    def shared_frame(self, family):
        return self.frame(sum(math.sqrt(k + 2) * x for k, x in enumerate(family)))[1]

    def place(self, x, family):
        """The two sides at which x is least."""
        frame = self.shared_frame(family)
        if x.ndim == frame[0].ndim:
            return (min(frame, key=lambda c: (c * x).sum()),) * 2
        need(x.ndim == 2)
        spaces = [(self.Q(c, d), c, d) for k, c in enumerate(frame) for d in frame[: k + 1]]
        means = [((p * x).sum() / p.trace(), c, d) for p, c, d in spaces if p.trace() > 0.1]
        return min(means, key=lambda mean: mean[0])[1:]

    def couple(self, fs, gs, left, right):
        pairs = [(c, d) for c in self.shared_frame(left) for d in self.shared_frame(right)]
        terms = list(zip(fs, gs, strict=True))
        return min(pairs, key=lambda pair: sum(f @ pair[0] * (g @ pair[1]) for f, g in terms))

    def compare(self, op, a, b):
        slack = SLACK * max(1, np.abs(a).max(), np.abs(b).max())
        if op in ("==", "!="):
            return bool(np.abs(a - b).max() <= slack) == (op == "==")
        least = self.eigenvalues(a - b if ">" in op else b - a)[-1]
        return bool(least >= -slack if "=" in op else least > slack)

    def value(self, term, point):
        """`point` gives the variables, and gains every term that is computed."""
        if term not in point:
            with np.errstate(all="ignore"):
                found = self._operation(term, [self.value(arg, point) for arg in term.args])
            need(term.sort in "lp" or np.all(np.abs(found) < 1e7))
            point[term] = found
        return point[term]

    def _operation(self, term, args):
        op, rank, sorts = term.op, self.algebra.rank, "".join(arg.sort for arg in term.args)
        match op, args:
            case "number" | "r" | "dim", _:
                return float({"r": rank, "dim": len(self.e)}.get(op, term.value))
            case "e" | "I", _:
                return getattr(self, op)
            case "add" | "sub", [a, b]:
                return a + b if op == "add" else a - b
            case "neg", [a]:
                return -a
            case "mul" | "apply" | "inner", [a, b]:
                return a * b if "s" in sorts else (self.L(a) if op + sorts == "mulee" else a) @ b
            case "div", [a, b]:
                return a * self.power(b, -1)
            case "pow" | "inv" | "sqrt", [a, *n]:
                return self.power(a, n[0] if n else -1 if op == "inv" else 0.5)
            case "abs" | "pos" | "exp", [a]:
                return self.function(_PLAIN[op], a)
            case "log" | "cond", [a]:
                need((values := self.eigenvalues(a))[-1] > 0)
                return self.function(np.log, a) if op == "log" else values[0] / values[-1]
            case "min" | "max", _:
                return min(args) if op == "min" else max(args)
            case "L", [x]:
                return self.L(x)
            case "Q", _:
                return self.Q(args[0], args[-1])
            case "nt", [x, s]:
                need(self.eigenvalues(x)[-1] > 0 and self.eigenvalues(s)[-1] > 0)
                root = self.Q(*[self.power(x, 0.5)] * 2)
                return root @ self.power(root @ s, -0.5)
            case "eiginner" | "aligned", [x, y]:
                return self.eigenvalues(x) @ self.frame(y)[op == "aligned"]
            case "eig" | "leading" | "projector", [x, k]:
                need(is_whole(k) and 1 <= (k := round(k)) <= rank)
                values, frame = self.frame(x)
                sums = {"leading": values[:k].sum(), "projector": frame[:k].sum(axis=0)}
                return sums.get(op, values[k - 1])
            case "support", [x]:
                return self.function(lambda v: 1.0 * (v > 0), x)
            case "eigenvector", [a]:
                return np.linalg.eigh(a + a.T)[1][:, 0]
            case "perp", [projector]:
                return self.I - projector
            case "list", _:
                return args
            case "place" | "couple", _:
                return getattr(self, op)(*args)
            case "at", [x, place, side]:
                need(x.ndim == place[0].ndim and side in (0, 1))
                return (x * place[round(side)]).sum()
        if term.sort == "b":
            return self._relation(op, args)
        values = self.eigenvalues(args[0])
        measures = {"trace": np.sum, "det": np.prod, "lmin": np.min, "lmax": np.max}
        measures |= {"norm": np.linalg.norm, "norm2": lambda v: abs(v).max()}
        return float((measures | {"rank": np.count_nonzero})[op](values))

    def _relation(self, op, args):
        match op, args:
            case "and" | "or" | "iff", [a, b]:
                return {"and": a and b, "or": a or b, "iff": a == b}[op]
            case "not", [a]:
                return not a
            case "commute", [x, y]:
                return self.compare("==", self.L(x) @ self.L(y), self.L(y) @ self.L(x))
            case "symmetric", [a]:
                return self.compare("==", a, a.T)
            case "invertible", [a]:
                return self.is_invertible(a)
            case "integer", [a]:
                return is_whole(a)
            case "within", [x, projector]:
                return self.compare("==", projector @ x, x)
            case "N", [x, s, gamma]:
                if not (0 < gamma < 1 and self.eigenvalues(x)[-1] > 0 < self.eigenvalues(s)[-1]):
                    return False
                least = self.eigenvalues(self.Q(*[self.power(x, 0.5)] * 2) @ s)[-1]
                return self.compare(">=", least, (1 - gamma) * (x @ s) / self.algebra.rank)
        return self.compare(op, *args)

    def point(self, variables, dice):
        """Generic values, mixed with those at which side conditions bite."""
        point = {}
        for variable in sorted(variables, key=lambda v: v.sort != "v"):
            point[variable] = self._draw(variable.sort, point, dice)
        return point

    def _draw(self, sort, point, dice):
        def noise(*shape):
            return np.reshape([dice.gauss(0, 1) for _ in range(math.prod(shape))], shape)

        dim, earlier = len(self.e), [value for v, value in point.items() if v.sort == sort]
        if sort == "s":
            return float(dice.choice([-2, -1, -0.5, 0, 0.25, 0.5, 1, 1, 2, 3, self.algebra.rank]))
        if sort == "v":
            basis = np.linalg.qr(noise(dim, dim))[0][:, : dice.randint(0, dim)]
            return basis @ basis.T
        generic = noise(*[dim] * (1 if sort == "e" else 2)) / dim**0.5
        style, spaces = dice.random(), [value for v, value in point.items() if v.sort == "v"]
        if spaces and sort == "e" and style < 0.7:
            return dice.choice([spaces[0], self.I - spaces[0]]) @ generic
        if style < 0.25:
            return generic
        if earlier and style < 0.35:
            return dice.choice(earlier)
        is_tied = earlier and sort == "e" and style < 0.5
        values, frame = self.frame(dice.choice(earlier) if is_tied else generic + generic.T)
        choices = dice.choice([[0], [1], [0, 1], [-2, -0.5, 0, 1], *[[0.5, 1, 1.5, 3]] * 3])
        return np.tensordot([dice.choice(choices) for _ in values], frame, 1)


def spaces_of(scope):
    if scope not in ("every", "special"):
        return [Space(scope)]
    return [Space(name) for name in FAMILIES if scope == "every" or name != "O3"]


@cache
def drawn(space, variables, count):
    return space.point(variables, random.Random(f"{space.algebra} {count}"))


def outcomes(theorem, space, counts, adjust=None):
    """Whether the conclusions hold, at each point drawn of which the theorem speaks."""
    for count in counts:
        point = dict(drawn(space, tuple(theorem.variables), count))
        try:
            if adjust:
                adjust(space, point)
            if all(space.value(own, point) for own in theorem.hypotheses):
                values = [space.value(own, point) for own in [*theorem.named, *theorem.conclusions]]
                yield all(values[len(theorem.named) :])
        except Undefined:
            continue


def is_refuted(theorem, tries):
    counts, spaces = range(tries if theorem.variables else 1), spaces_of(theorem.scope)
    return not all(all(outcomes(theorem, space, [k])) for k in counts for space in spaces)
