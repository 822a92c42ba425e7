"""Linear operators on an algebra, as dense matrices on its coordinates."""

from typing import Any

import numpy as np
from flint import fmpq_mat

from algebras.domains.base import Array, Domain, transpose
from algebras.domains.flint_matrices import pack
from algebras.domains.rationals import QQ, rational_roots
from algebras.element import Element, convert, coordinates_for, require_alike, scalar_column
from algebras.errors import InputError
from algebras.families.base import Algebra
from algebras.functions import SQRT, Function

MAX_OPERATOR_DIM = 2000


class Operator:
    """Call it on an element; `*` composes, or scales."""

    __slots__ = ("algebra", "domain", "matrix")
    __array_ufunc__ = None

    def __init__(self, algebra: Algebra, domain: Domain, matrix: Array) -> None:
        self.algebra = algebra
        self.domain = domain
        self.matrix = matrix

    @classmethod
    def identity(cls, algebra: Algebra, domain: Domain = QQ) -> "Operator":
        return cls(algebra, domain, _basis(algebra, domain))

    def like(self, matrix: Array) -> "Operator":
        return Operator(self.algebra, self.domain, matrix)

    def to(self, domain: Domain) -> "Operator":
        return Operator(self.algebra, domain, convert(self.matrix, self.domain, domain))

    def __call__(self, x: Element) -> Element:
        with self.domain.working():
            column = coordinates_for(self, x)[..., None]
            return x.like(self.domain.matmul(self.matrix, column)[..., 0])

    def __add__(self, other: "Operator") -> "Operator":
        require_alike(self, other)
        with self.domain.working():
            return self.like(self.matrix + other.matrix)

    def __sub__(self, other: "Operator") -> "Operator":
        return self + -other

    def __neg__(self) -> "Operator":
        return self * -1

    def __mul__(self, other: Any) -> "Operator":
        if isinstance(other, Element):
            raise InputError("an operator is applied as Q(x)(y); * composes or scales")
        with self.domain.working():
            if isinstance(other, Operator):
                require_alike(self, other)
                return self.like(self.domain.matmul(self.matrix, other.matrix))
            return self.like(self.matrix * scalar_column(self.domain, other)[..., None])

    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Operator):
            return NotImplemented
        alike = self.algebra == other.algebra and self.domain == other.domain
        return alike and bool(np.all(self.matrix == other.matrix))

    def inv(self) -> "Operator":
        with self.domain.working():
            return self.like(self.domain.solve(self.matrix, self.domain.eye(self.algebra.dim)))

    def adjoint(self) -> "Operator":
        weights = self.algebra.weights
        with self.domain.working():
            return self.like(transpose(self.matrix) * weights / weights[:, None])

    def eigenvalues(self) -> Array:
        """Descending, of an operator that the caller knows to be self-adjoint."""
        if self.domain == QQ and self.matrix.ndim > 2:
            return np.stack([self.like(matrix).eigenvalues() for matrix in self.matrix])
        if self.domain == QQ:
            return rational_roots(pack(fmpq_mat, self.matrix).charpoly())
        with self.domain.working():
            return self.domain.eigenvalues(self._symmetric()[0])

    def function(self, function: Function) -> "Operator":
        """A function of an operator that the caller knows to be self-adjoint."""
        if self.domain == QQ:
            return self._interpolate(function)
        with self.domain.working():
            matrix, ratios = self._symmetric()
            return self.like(self.domain.matrix_function(function, matrix) / ratios)

    def __repr__(self) -> str:
        return f"<operator on {self.algebra} over {self.domain}>"

    def _symmetric(self) -> tuple[Array, Array]:
        """The matrix in an orthonormal basis, and the factors that took it there."""
        scales = self.domain.apply(SQRT, self.domain.array(self.algebra.weights))
        ratios = scales[:, None] / scales
        matrix = self.matrix * ratios
        return (matrix + transpose(matrix)) / 2, ratios

    def _interpolate(self, function: Function) -> "Operator":
        nodes = np.array(sorted(set(self.eigenvalues())), dtype=object)
        vandermonde = np.array([nodes**k for k in range(len(nodes))], dtype=object).T
        identity = Operator.identity(self.algebra)
        result = identity * 0
        for coefficient in QQ.solve(vandermonde, QQ.apply(function, nodes)[:, None])[::-1, 0]:
            result = result * self + identity * coefficient
        return result


def L(x: Element) -> Operator:
    """Multiplication by x."""
    return _tabulate(x, x.algebra.product)


def Q(x: Element, y: Element | None = None) -> Operator:
    """The quadratic representation Q(x), or its polarisation Q(x, y)."""
    return _tabulate(x, x.algebra.quadratic) if y is None else _tabulate(x, x.algebra.triple, y)


def commute(x: Element, y: Element) -> bool:
    """Whether L(x)L(y) = L(y)L(x): exactly, or to within rounding on an approximate domain."""
    domain = x.domain
    with domain.working():
        defect = (L(x) * L(y) - L(y) * L(x)).matrix
        if domain.approximate:
            noise = x.norm() * y.norm() * domain.epsilon * 256 * x.algebra.dim
            return not (abs(defect) > noise).any()
    signs = {domain.sign(entry) for entry in defect.flat}
    if not domain.exact and None in signs and not signs & {1, -1}:
        raise domain.cannot("tell a commutator from zero")
    return signs == {0}


def _tabulate(x: Element, kernel: Any, *others: Element) -> Operator:
    arrays = [coordinates_for(x, argument)[..., None, :] for argument in (x, *others)]
    with x.domain.working():
        images = kernel(x.domain, *arrays, _basis(x.algebra, x.domain))
    return Operator(x.algebra, x.domain, transpose(images))


def _basis(algebra: Algebra, domain: Domain) -> Array:
    if algebra.dim > MAX_OPERATOR_DIM:
        raise InputError(
            f"an operator on {algebra} is past the limit of dimension {MAX_OPERATOR_DIM}"
        )
    return domain.eye(algebra.dim)
