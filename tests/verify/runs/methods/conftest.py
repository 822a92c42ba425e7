import numpy as np
import pytest

from algebras import Float64, Q

FLOATS = Float64()


def nt_rule(x, s):
    root = x.sqrt()
    return root.quadratic(root.quadratic(s) ** "-1/2") ** "-1/2"


def skewed_rule(x, s):
    """A p in C(x, s) that is none of the named three: p² = Q(x^-½)(z^⅓ + z²/⟨s, x⟩²)."""
    z = x.sqrt().quadratic(s)
    return (x ** "-1/2").quadratic(z ** "1/3" + (z / z.trace()) ** 2).sqrt()


@pytest.fixture(scope="session")
def p_rules():
    """Each scaling, as its p."""
    return {
        "nt": nt_rule,
        "xs": lambda x, s: x ** "-1/2",
        "sx": lambda x, s: s.sqrt(),
        "skewed": skewed_rule,
    }


class Dense:
    """A problem in float64, with A as a matrix: the paper's formulas apply as written."""

    def __init__(self, problem):
        self.algebra, self.c = problem.algebra, problem.c.to(FLOATS)
        self.b = np.array(problem.b, dtype=float)
        self.rows = np.array(
            [[row.get(j, 0) for j in range(self.algebra.dim)] for row in problem.rows], dtype=float
        )
        self.matrix = self.rows * self.algebra.weights

    def apply(self, x):
        return self.matrix @ x.coords

    def adjoint(self, y):
        return self.c.like(y @ self.rows)

    def residuals(self, x, s, y):
        return self.apply(x) - self.b, (self.adjoint(y) + s - self.c).coords

    def least_norm(self):
        """(u₀, v₀)."""
        gram = self.matrix @ self.rows.T
        u = self.adjoint(np.linalg.solve(gram, self.b))
        return u, self.c - self.adjoint(np.linalg.solve(gram, self.apply(self.c)))

    @staticmethod
    def point(iterate):
        return iterate.x.to(FLOATS), iterate.s.to(FLOATS), iterate.y.astype(float)

    @staticmethod
    def move(direction):
        return direction.dx.to(FLOATS), direction.ds.to(FLOATS), direction.dy.astype(float)

    @staticmethod
    def z(x, s):
        return Q(x.sqrt())(s)


@pytest.fixture(scope="session")
def dense():
    return Dense
