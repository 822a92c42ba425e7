"""The kernels, each written once for any domain. Inputs and answers go by name."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from algebras import Element, Q, nt_point
from algebras.domains.base import Array
from algebras.families.direct_sum import blocks
from verify.runs.trajectories.records import SCALINGS

Values = dict[str, Any]
"""Each is an element, a batch of them, or an array of scalars."""


@dataclass(frozen=True)
class Kernel:
    compute: Callable[..., Values]
    inputs: tuple[str, ...]
    meaning: str


def _eigenvalues(x: Element) -> Values:
    if not x.domain.exact:
        return {"eigenvalues": x.eigenvalues()}
    # Block by block, as an exact spectrum is found from the characteristic polynomial.
    parts = (Element(part, x.domain, x.coords[span]) for part, span in blocks(x.algebra))
    return {"eigenvalues": x.domain.descending(np.concatenate([p.eigenvalues() for p in parts]))}


def _nt_point(x: Element, s: Element) -> Values:
    w = nt_point(x, s)
    v = w.sqrt().quadratic(s)
    return {"w": w, "v": v, "v_eigenvalues": v.eigenvalues()}


def _boundary_step(x: Element, d: Element) -> Values:
    least = (x ** Fraction(-1, 2)).quadratic(d).eigenvalues()[-1:]
    return {"alpha": -x.domain.reciprocal(least)}


def _newton(
    scaling: str, x: Element, s: Element, a: Element, c: Element, b: Array, y: Array, sigma: Array
) -> Values:
    """The third equation of (3.4) is Δx + W·Δs = σμ·s⁻¹ − x, with W set by the scaling."""
    domain, weights = x.domain, x.algebra.weights
    if scaling == "xs":
        operator = Q(s, x.inv()).inv()
    else:
        operator = Q(nt_point(x, s)) if scaling == "nt" else Q(x, s.inv())
    forward = a.coords * weights
    dual = c.coords - y @ a.coords - s.coords
    target = s.inv().coords * (sigma * x.inner(s) / x.algebra.rank) - x.coords
    schur = domain.matmul(forward, domain.matmul(operator.matrix, a.coords.T))
    right = b - forward @ (x.coords + target - operator.matrix @ dual)
    dy = domain.solve(schur, right[:, None])[:, 0]
    ds = dual - dy @ a.coords
    return {"dx": x.like(target - operator.matrix @ ds), "ds": x.like(ds), "dy": dy}


KERNELS = {
    "product": Kernel(lambda x, d: {"z": x * d}, ("x", "d"), "z = x∘d"),
    "inverse-product": Kernel(lambda x, d: {"z": x.lyapunov(d)}, ("x", "d"), "x∘z = d"),
    "inverse": Kernel(lambda x: {"z": x.inv()}, ("x",), "z = x⁻¹"),
    "sqrt": Kernel(lambda x: {"z": x.sqrt()}, ("x",), "z∘z = x, with z in K"),
    "eigenvalues": Kernel(_eigenvalues, ("x",), "the eigenvalues of x, descending"),
    "nt-point": Kernel(_nt_point, ("x", "s"), "Q(w)s = x, and the scaled point v = Q(√w)s"),
    "boundary-step": Kernel(_boundary_step, ("x", "d"), "the largest alpha with x + alpha·d in K"),
    **{
        f"newton-{scaling}": Kernel(
            partial(_newton, scaling),
            ("x", "s", "a", "c", "b", "y", "sigma"),
            f"the solution of (3.4) with the {scaling} scaling, where (Ax)ᵢ = ⟨aᵢ, x⟩",
        )
        for scaling in SCALINGS
    },
}
