"""Exact Jordan products against Sage, and a proof of the fundamental formula against sympy."""

from _timing import duration, has_peer, seconds_per_call, show, use_one_thread

use_one_thread()

from typing import Any  # noqa: E402

from algebras import Sampler, algebra  # noqa: E402
from verify.lemmas.language.parser import parse_claim  # noqa: E402
from verify.lemmas.tactics.prover import Library  # noqa: E402

FUNDAMENTAL = "Q(Q(x)(y))(z) == Q(x)(Q(y)(Q(x)(z)))"


def product_row(name: str) -> list[str]:
    sampler = Sampler(algebra(name), seed=0)
    x, y = sampler.general(), sampler.general()
    to_sage = _sage_albert() if name == "O3" else _sage_symmetric(x.algebra.rank)
    a, b = to_sage(x.to_json()), to_sage(y.to_json())
    if a * b != to_sage((x * y).to_json()):
        raise AssertionError(f"the products on {name} differ")
    ours, theirs = seconds_per_call(lambda: x * y), seconds_per_call(lambda: a * b)
    return _row(f"exact product on {name}", "Sage", ours, theirs)


def proof_row() -> list[str]:
    ours = seconds_per_call(_prove_on_s4)
    return _row("fundamental formula on S4", "sympy.ring", ours, seconds_per_call(_expand, 0, 1))


def _row(work: str, peer: str, ours: float, theirs: float) -> list[str]:
    return [work, peer, duration(ours), duration(theirs), f"{ours / theirs:.2g}"]


def _prove_on_s4() -> None:
    claim = parse_claim(FUNDAMENTAL)
    if not Library([claim], algebra("S4")).prove(claim).complete:
        raise AssertionError("the fundamental formula was not proved")


def _expand(size: int = 4) -> None:
    """The kindest form for the peer: integer coefficients, and Q(a)b as the product aba."""
    import numpy as np
    from sympy import ZZ, ring

    names = [f"{v}{i}{j}" for v in "xyz" for i in range(size) for j in range(i, size)]
    symbols = dict(zip(names, ring(names, ZZ)[1:], strict=True))
    x, y, z = (np.empty((size, size), object) for _ in range(3))
    for name, matrix in zip("xyz", (x, y, z), strict=True):
        for i, j in np.ndindex(size, size):
            matrix[i, j] = symbols[f"{name}{min(i, j)}{max(i, j)}"]

    def quadratic(a: Any, b: Any) -> Any:
        return a @ b @ a

    left, right = quadratic(quadratic(x, y), z), quadratic(x, quadratic(y, quadratic(x, z)))
    if not (left == right).all():
        raise AssertionError("the expansions differ")


def _sage_symmetric(size: int) -> Any:
    from passagemath_modules import QQ, MatrixSpace
    from sage.algebras.jordan_algebra import JordanAlgebra

    matrices = MatrixSpace(QQ, size)
    jordan = JordanAlgebra(matrices)
    return lambda rows: jordan(matrices([[QQ(entry) for entry in row] for row in rows]))


def _sage_albert() -> Any:
    from passagemath_modules import QQ
    from sage.algebras.jordan_algebra import JordanAlgebra
    from sage.algebras.octonion_algebra import OctonionAlgebra

    octonions = OctonionAlgebra(QQ)
    jordan = JordanAlgebra(octonions)

    # Sage doubles by another rule, so that some of its units are the negatives of ours.
    signs = (1, 1, 1, -1, 1, -1, -1, 1)

    def octonion(parts: Any) -> Any:
        return octonions([sign * QQ(part) for sign, part in zip(signs, parts, strict=True)])

    def convert(rows: Any) -> Any:
        diagonal = [QQ(rows[i][i][0]) for i in range(3)]
        above = [octonion(rows[i][j]) for i, j in ((0, 1), (0, 2), (1, 2))]
        return jordan([*diagonal, *above])

    return convert


def main() -> None:
    rows = []
    if has_peer("sage", "passagemath-modules passagemath-combinat passagemath-flint"):
        rows += [product_row("O3"), product_row("S5")]
    show(["work", "peer", "symcone", "peer's", "time ratio"], [*rows, proof_row()])


if __name__ == "__main__":
    main()
