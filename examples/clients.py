"""Audit the iterates of CVXOPT or Clarabel on a problem of symcone's.

    python clients.py cvxopt truss1.dat-s iterates.jsonl
    symcone audit iterates.jsonl

Both solve min qᵀu with Gu + slack = h and the slack in a cone. That is the paper's (D), with
u = y, G = A*, h = c and q = −b; their slack is our s, and their dual z is our x. Neither has a
callback with the iterate, so each is run again with an iteration limit of k.

Needs an extra: pip install ".[clients]" in the checkout.
"""

import json
import sys
from itertools import accumulate, count
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from symcone import Element, Float64, load_problem, write_problem


class Packing:
    """Between our elements and a solver's vectors, which hold the blocks in the order R, E, S."""

    def __init__(self, algebra, matrix_entries):
        self.algebra = algebra
        starts = accumulate((part.dim for part in algebra.parts), initial=0)
        blocks = zip(algebra.parts, starts, strict=False)
        self.parts = sorted(blocks, key=lambda block: "RES".find(block[0].name[0]))
        if any(part.name[0] not in "RES" for part in algebra.parts):
            raise SystemExit(f"these solvers have no cone for some block of {algebra}")
        entries = []
        for part, start in self.parts:
            if part.name[0] == "S":
                own = [(part.position(i, j), scale) for i, j, scale in matrix_entries(part.rank)]
            else:
                own = [(i, 1) for i in range(part.dim)]
            # On a second-order cone ⟨x, s⟩ = 2xᵀs, so their s is twice ours.
            twice = 2 if part.name[0] == "E" else 1
            entries += [(start + i, scale, scale * twice) for i, scale in own]
        self.positions, self.primal, self.dual = map(np.array, zip(*entries, strict=True))

    def sizes(self, letter):
        return [int(part.name[1:]) for part, _ in self.parts if part.name[0] == letter]

    def data(self, problem):
        """q, G and h."""
        h = problem.c.to(Float64()).coords[self.positions] * self.dual
        columns = [[float(row.get(k, 0)) for k in self.positions] for row in problem.rows]
        return -np.array([float(value) for value in problem.b]), (columns * self.dual).T, h

    def iterate(self, u, slack, z):
        x, s = self.unpack(z, self.primal), self.unpack(slack, self.dual)
        return {"x": x, "s": s, "y": np.ravel(u).tolist()}

    def unpack(self, vector, scales):
        coords = np.zeros(self.algebra.dim)
        coords[self.positions] = np.ravel(vector) / scales
        return Element(self.algebra, Float64(), coords).to_json()


def cvxopt_iterates(problem):
    from cvxopt import matrix, solvers

    packing = Packing(problem.algebra, lambda n: [(i, j, 1) for j in range(n) for i in range(n)])
    q, G, h = map(matrix, packing.data(problem))
    dims = {"l": sum(packing.sizes("R")), "q": packing.sizes("E"), "s": packing.sizes("S")}
    # It refuses a limit of 0, so its start cannot be seen.
    for k in count(1):
        result = solvers.conelp(q, G, h, dims, options={"maxiters": k, "show_progress": False})
        if result["iterations"] < k or result["x"] is None or result["z"] is None:
            return
        yield {"k": k, **packing.iterate(result["x"], result["s"], result["z"])}


def clarabel_iterates(problem):
    import clarabel
    from scipy.sparse import csc_matrix

    def triangle(n):
        return [(i, j, 1 if i == j else np.sqrt(2)) for j in range(n) for i in range(j + 1)]

    packing = Packing(problem.algebra, triangle)
    q, G, h = packing.data(problem)
    kinds = clarabel.NonnegativeConeT, clarabel.SecondOrderConeT, clarabel.PSDTriangleConeT
    cones = [kind(n) for kind, c in zip(kinds, "RES", strict=True) for n in packing.sizes(c)]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    # Each of these would make it iterate on another problem.
    settings.equilibrate_enable = False
    settings.presolve_enable = False
    settings.chordal_decomposition_enable = False
    for k in count():
        settings.max_iter = k
        no_quadratic = csc_matrix((len(q), len(q)))
        result = clarabel.DefaultSolver(no_quadratic, q, csc_matrix(G), h, cones, settings).solve()
        if result.iterations < k or "Infeasible" in str(result.status):
            return
        # The cone point is its slack: h − Gu lies outside the cone until it is feasible.
        yield {"k": k, **packing.iterate(result.x, result.s, result.z)}


CLIENTS = {"cvxopt": ("CVXOPT", cvxopt_iterates), "clarabel": ("Clarabel", clarabel_iterates)}


def write_iterates(client, problem, path):
    name, iterates = CLIENTS[client]
    with TemporaryDirectory() as folder:
        write_problem(problem, Path(folder, "problem.json"))
        document = json.loads(Path(folder, "problem.json").read_text(encoding="utf-8"))
    header = {"method": f"{name} (homogeneous embedding)", "problem": document}
    lines = [json.dumps(line) + "\n" for line in (header, *iterates(problem))]
    with open(path, "w") as stream:
        stream.writelines(lines)


if __name__ == "__main__":
    write_iterates(sys.argv[1], load_problem(sys.argv[2]), sys.argv[3])
