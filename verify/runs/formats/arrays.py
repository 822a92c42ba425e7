"""Problems from arrays: numpy, sympy, Fraction, and what CVXOPT and Clarabel take.

A float keeps its binary value, which is what those solvers see. Strings are exact decimals.
"""

import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq

from algebras import Algebra, Element, InputError, from_array
from algebras import algebra as named_algebra
from algebras.domains.rationals import QQ
from algebras.families.hermitian import Hermitian
from algebras.numbers import nearest_float, rational
from verify.runs.formats.conic.cones import Cone, Kind, weights
from verify.runs.formats.conic.model import Group, Model, Side
from verify.runs.formats.conic.reduction import Reduction, reduce
from verify.runs.formats.conic.sparse import Vector, combination, nonzero
from verify.runs.problem import Problem

_CLARABEL_KINDS = {
    "ZeroConeT": Kind.ZERO,
    "NonnegativeConeT": Kind.NONNEGATIVE,
    "SecondOrderConeT": Kind.QUADRATIC,
    "PSDTriangleConeT": Kind.SQUARES,
}
_OTHER_CONES = {"ep": "exponential", "p": "power", "pnd": "power"}

# For one of our coordinates: its row in their arrays, and whether that row carries a factor √2.
Source = tuple[int, bool]


def from_arrays(
    algebra: Algebra | str, c: Any, a: Any = (), b: Any = (), *, maximize: bool = False
) -> Problem:
    """Minimise or maximise ⟨c, x⟩ over x in K with ⟨aᵢ, x⟩ = bᵢ.

    c and each aᵢ are elements, or data that `algebras.from_array` takes. For an orthant or a spin
    factor, `a` may be one matrix, sparse too. On a spin factor ⟨c, x⟩ is 2cᵀx.
    """
    cone, values = named_algebra(algebra), _vector(b, "b")

    def exact(data: Any) -> Element:
        if isinstance(data, Element) and data.algebra != cone:
            raise InputError(f"expected an element of {cone}, not of {data.algebra}")
        if isinstance(data, Element):
            return data.to(QQ)
        return from_array(cone, data.toarray() if hasattr(data, "toarray") else data)

    if hasattr(a, "tocoo"):
        if len(cone.parts) > 1 or isinstance(cone, Hermitian):
            raise InputError(f"on {cone}, 'a' is a list of elements, not one sparse matrix")
        rows = _matrix(a, "a", len(values), cone.dim)
    else:
        rows = [nonzero(exact(row).coords) for row in (a.tolist() if hasattr(a, "tolist") else a)]
    if len(rows) != len(values):
        raise InputError(f"there are {len(rows)} rows in a, but {len(values)} numbers in b")
    sign = -1 if maximize else 1
    return Problem(cone, exact(c) * sign, tuple(rows), tuple(values), sign)


@dataclass(frozen=True)
class Imported:
    """Another solver's problem. Its primal is (D) here: their z is our x, and their s our s."""

    model: Model
    sources: tuple[Source, ...]
    slack_count: int
    all_sources: tuple[Source, ...] = ()
    """With those of the equations."""

    @cached_property
    def reduction(self) -> Reduction:
        return reduce(self.model)

    @property
    def problem(self) -> Problem:
        return self.reduction.runnable()

    def answer(self, x: Any, z: Any, y: Any = None) -> tuple[list[fmpq], list[fmpq]]:
        """Their variables and their multipliers, in the coordinates of the model's dual."""
        equations = sum(i >= self.slack_count for i, _ in self.all_sources)
        given = _vector(z, "z", self.slack_count) + _vector([] if y is None else y, "y", equations)
        multipliers = [_unscaled(given[i]) if root else given[i] for i, root in self.all_sources]
        return _vector(x, "x", len(self.model.rows)), multipliers

    def iterate(self, x: Any, s: Any, z: Any, y: Any = None) -> tuple[Element, Element, list[fmpq]]:
        """Our (x, s, y) for their iterate. The multipliers y of their equations are not needed."""
        cone, free = self.problem.algebra, _vector(x, "x", len(self.model.rows))
        if cone.dim != len(self.sources):
            raise InputError("this problem has no cone, or contradictory equations: no iterates")

        def picked(data: Any, name: str) -> Any:
            values = _vector(data, name, self.slack_count)
            return QQ.array(
                [_unscaled(values[i]) if root else values[i] for i, root in self.sources]
            )

        # On a spin factor ⟨x, s⟩ is 2xᵀs, so there s is halved.
        plain = weights([block for block in self.model.variables if block.image])
        slack = picked(s, "s") * np.array(plain, dtype=object) / cone.weights.astype(object)
        ours = Element(cone, QQ, picked(z, "z")), Element(cone, QQ, slack)
        return *ours, self.reduction.restricted(free)


def from_cvxopt(c: Any, G: Any, h: Any, dims: Any = None, A: Any = None, b: Any = None) -> Imported:
    """The arguments of `cvxopt.solvers.conelp`: min cᵀx with Gx + s = h, Ax = b, s in the cone.

    As there, only the lower triangle of each matrix block is read. What CVXPY's
    `get_problem_data("CVXOPT")` gives will do too.
    """
    cost, limits = _vector(c, "c"), [] if h is None else _vector(h, "h")
    dims = _dims(dims) or {"l": len(limits)}
    cones = [Cone(Kind.NONNEGATIVE, _size(dims.get("l", 0)))]
    cones += [Cone(Kind.QUADRATIC, _size(size)) for size in dims.get("q", ())]
    start = sum(cone.dim for cone in cones)
    orders = [order for order in map(_size, dims.get("s", ())) if order]
    if (needed := start + sum(order**2 for order in orders)) != len(limits):
        raise InputError(f"dims describes {needed} rows, but h has {len(limits)}")
    sources = [(i, False) for i in range(start)]
    for order in orders:
        cones.append(Cone.of(named_algebra(f"S{order}")))
        sources += [(start + i * order + j, False) for i, j in _places(cones[-1])]
        start += order**2
    rows, sides = (
        _matrix([] if G is None else G, "G", start, len(cost)),
        [] if b is None else _vector(b, "b"),
    )
    rows += _matrix([] if A is None else A, "A", len(sides), len(cost))
    cones.append(Cone(Kind.ZERO, len(sides)))
    sources += [(start + i, False) for i in range(len(sides))]
    return _imported(cost, rows, limits + sides, cones, sources, start)


def from_clarabel(q: Any, A: Any, b: Any, cones: Sequence[Any], *, P: Any = None) -> Imported:
    """The arguments of Clarabel's solver: min qᵀx with Ax + s = b, s in `cones`. P must be zero.

    Its triangles carry a factor √2 off the diagonal, which is divided out in float64.
    """
    cost, limits = _vector(q, "q"), _vector(b, "b")
    if P is not None and any(_matrix(P, "P", len(cost), len(cost))):
        raise InputError("quadratic objectives are not supported: P must be zero")
    ours: list[Cone] = []
    sources: list[Source] = []
    for cone in cones:
        if (kind := _CLARABEL_KINDS.get(name := type(cone).__name__)) is None:
            raise InputError(f"{name} is not supported: it is not a symmetric cone of Clarabel's")
        start = len(sources)
        if kind is Kind.SQUARES and cone.dim:
            ours.append(Cone.of(named_algebra(f"S{cone.dim}")))
            sources += [(start + j * (j + 1) // 2 + i, i != j) for i, j in _places(ours[-1])]
        else:
            ours.append(Cone(kind, cone.dim))
            sources += [(start + i, False) for i in range(cone.dim)]
    if len(sources) != len(limits):
        raise InputError(f"the cones describe {len(sources)} rows, but b has {len(limits)}")
    rows = _matrix(A, "A", len(limits), len(cost))
    return _imported(cost, rows, limits, ours, sources, len(limits))


def from_conic_form(
    c: Any, A: Any, b: Any, zero: int, linear: int, quadratic: Sequence[int], orders: Sequence[int]
) -> Model:
    """min cᵀx with b − Ax in the cones. Each matrix is in full, and its symmetric part counts."""
    cost, limits = _vector(c, "c"), _vector(b, "b")
    rows = _matrix(A, "A", len(limits), len(cost))
    cones = [Cone(Kind.ZERO, zero), Cone(Kind.NONNEGATIVE, linear)]
    cones += [Cone(Kind.QUADRATIC, size) for size in quadratic]
    start = sum(cone.dim for cone in cones)
    pairs = [(i, i) for i in range(start)]
    for order in orders:
        cones.append(Cone.of(named_algebra(f"S{order}")))
        pairs += [(start + i * order + j, start + j * order + i) for i, j in _places(cones[-1])]
        start += order**2
    halves = fmpq(1, 2), fmpq(1, 2)
    rows = [combination(halves, (rows[i], rows[j])) for i, j in pairs]
    limits = [(limits[i] + limits[j]) / 2 for i, j in pairs]
    sources = [(i, False) for i in range(len(pairs))]
    return _imported(cost, rows, limits, cones, sources, start).model.dual()


def is_cvxpy(source: object) -> bool:
    """Whether this is a problem of CVXPY's, which need not be installed."""
    cvxpy = sys.modules.get("cvxpy")
    return cvxpy is not None and isinstance(source, cvxpy.Problem)


def _dims(dims: Any) -> Mapping[str, Any]:
    """CVXPY's count the equations too, and the cones that CVXOPT lacks."""
    if hasattr(dims, "nonneg"):
        others = {"ep": dims.exp, "p": dims.p3d, "pnd": getattr(dims, "pnd", ())}
        dims = {"l": dims.nonneg, "q": dims.soc, "s": dims.psd, **others}
    if dims is not None and not isinstance(dims, Mapping):
        raise InputError("dims is a dictionary with the keys 'l', 'q' and 's'")
    for key, value in (dims or {}).items():
        if key in _OTHER_CONES and np.any(value):
            raise InputError(f"dims has {_OTHER_CONES[key]} cones, which are not symmetric")
        if key not in ("l", "q", "s", "f", "z", *_OTHER_CONES):
            raise InputError(f"dims has the keys 'l', 'q' and 's', not {str(key)!r}")
    return dims or {}


def _imported(
    cost: list[fmpq],
    rows: list[Vector],
    limits: list[fmpq],
    cones: list[Cone],
    sources: list[Source],
    slack_count: int,
) -> Imported:
    def entry(value: fmpq, root: bool) -> fmpq:
        return _unscaled(value) if root else value

    cones = [cone for cone in cones if cone.dim]
    groups = [Group(f"z{k}", cone.dim, cone.squares_of, first=0) for k, cone in enumerate(cones)]
    scaled = any(root for _, root in sources)
    model = Model(
        1,
        nonzero(cost),
        fmpq(),
        (Cone(Kind.FREE, len(cost)),) if cost else (),
        tuple(cones),
        [{j: -entry(value, root) for j, value in rows[i].items()} for i, root in sources],
        [entry(limits[i], root) for i, root in sources],
        Side("the given problem", (Group("x", len(cost), first=0),), own=True),
        Side("the dual of the given problem", tuple(groups)),
        notes=("Divided the triangles' factors √2 out in float64.",) * scaled,
    )
    conic = (bool(cone.image) for cone in cones for _ in range(cone.dim))
    kept = tuple(source for source, keep in zip(sources, conic, strict=True) if keep)
    return Imported(model.dual(), kept, slack_count, tuple(sources))


def _unscaled(value: fmpq) -> fmpq:
    """value/√2 in float64; the short decimal, if that times √2 is how `value` came about."""
    given = nearest_float(value)
    short = float(f"{given / math.sqrt(2):.15g}")
    return rational(short if short * math.sqrt(2) == given else given / math.sqrt(2))


def _places(cone: Cone) -> list[tuple[int, int]]:
    assert isinstance(cone.squares_of, Hermitian)
    rows, columns, _ = cone.squares_of.places
    return list(zip(rows.tolist(), columns.tolist(), strict=True))


def _size(value: Any) -> int:
    if (size := rational(value)).q != 1 or size < 0:
        raise InputError(f"a size in dims is a whole number, not {value}")
    return int(size.p)


def _vector(data: Any, name: str, length: int | None = None) -> list[fmpq]:
    array = _dense(data)
    if array.ndim > 2 or (array.ndim == 2 and min(array.shape) > 1):
        raise InputError(f"{name} must be a vector, not of shape {array.shape}")
    if length not in (None, array.size):
        raise InputError(f"{name} must have {length} entries, not {array.size}")
    return [rational(value) for value in array.flat]


def _matrix(data: Any, name: str, height: int, width: int) -> list[Vector]:
    if hasattr(data, "tocoo"):  # scipy's sparse matrices, in which repeated entries add up.
        coo = data.tocoo()
        shape, entries = coo.shape, zip(coo.row, coo.col, coo.data.tolist(), strict=True)
    elif hasattr(data, "CCS"):  # CVXOPT's.
        shape, entries = data.size, zip(data.I, data.J, data.V, strict=True)
    else:
        array = _dense(data)
        shape = array.shape if array.size or height * width else (height, width)
        entries = zip(
            *np.indices(array.shape).reshape(array.ndim, array.size), array.flat, strict=True
        )
    if tuple(shape) != (height, width):
        raise InputError(f"{name} must have shape {(height, width)}, not {tuple(shape)}")
    rows: list[Vector] = [{} for _ in range(height)]
    for i, j, value in entries:
        if value != 0:
            rows[i][int(j)] = rows[i].get(int(j), 0) + rational(value)
    return [{j: value for j, value in row.items() if value} for row in rows]


def _dense(data: Any) -> Any:
    if hasattr(data, "CCS"):
        data = [[data[i, j] for j in range(data.size[1])] for i in range(data.size[0])]
    if hasattr(data, "typecode"):  # CVXOPT's dense matrices.
        data = np.array(data)
    if hasattr(data, "toarray"):
        data = data.toarray()
    return np.array(data.tolist() if hasattr(data, "tolist") else data, dtype=object)
