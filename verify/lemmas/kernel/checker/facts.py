"""All that a proof may assume, beside the theorems behind the normal form and the rules."""

# a, b and k are scalars; x, y and z elements; G and H any operators; V a subspace. Like every
# claim, a fact speaks of the points where its terms are defined.
FACT_SORTS = dict(zip("abkxyzGHV", "ssseeeoov", strict=True))
FACTS = dict(
    line.split(": ")
    for line in """
real-arithmetic.rank: (r == 1 or r >= 2) and r >= 1 and dim >= r and integer(r)
real-arithmetic.max: max(a, b) >= a and max(a, b) >= b and (max(a, b) == a or max(a, b) == b)
real-arithmetic.integers: integer(a) and integer(b) => integer(a - b) and (a <= b or a >= b + 1)
exp-log.tangent: exp(a) > 0 and exp(a) >= 1 + a and (a == 0 or exp(a) > 1 + a)
exp-log.sum: exp(a + b) == exp(a)*exp(b)
exp-log.log: exp(log(a)) == a
exp-log.power: a > 0 => a^b == exp(b*log(a))
exp-log.zero: a == 0 and b > 0 => a^b == 0
spectral-theorem.trace: lmax(x) + (r - 1)*lmin(x) <= trace(x)
spectral-theorem.zero: x >= 0 and x <= 0 => x == 0
spectral-theorem.det: x > 0 => det(x) == exp(trace(log(x)))
spectral-theorem.singular: det(x) != 0 iff invertible(x)
spectral-theorem.ends: eig(x, 1) == lmax(x) and eig(x, r) == lmin(x)
spectral-theorem.order: a <= b => eig(x, a) >= eig(x, b)
spectral-theorem.affine: a >= 0 => eig(a*x + b*e, k) == a*eig(x, k) + b
spectral-theorem.reverse: eig(-x, k) == -eig(x, r + 1 - k)
spectral-theorem.leading: leading(x, 1) == lmax(x) and leading(x, r) == trace(x)
spectral-theorem.next: leading(x, k + 1) == leading(x, k) + eig(x, k + 1)
spectral-theorem.support: support(x)^2 == support(x) and x*support(x) == pos(x) and \
commute(x, support(x))
spectral-theorem.projector: projector(x, k)^2 == projector(x, k) and trace(projector(x, k)) == k \
and inner(x, projector(x, k)) == leading(x, k) and commute(x, projector(x, k))
spectral-theorem.aligned: inner(y, aligned(x, y)) == eiginner(x, y) and commute(y, aligned(x, y))
spectral-theorem.rearranged: eiginner(z, aligned(x, y)) == eiginner(z, x) and \
eiginner(x, x) == inner(x, x) and eiginner(x, e) == trace(x)
convex-cone.sum: x >= 0 and y >= 0 => x + y >= 0
self-dual.pairing: x >= 0 and y >= 0 => inner(x, y) >= 0
quadratic-cone.image: y >= 0 => Q(x)(y) >= 0
quadratic-inverse.det: det(Q(x)(y)) == det(x)^2*det(y)
quadratic-inverse.element: inv(Q(x)(y)) == Q(inv(x))(inv(y))
quadratic-inverse.operator: invertible(Q(x)) iff invertible(x)
nt-point.exists: nt(x, y) > 0 and Q(nt(x, y))(y) == x
nt-point.unique: x > 0 and y > 0 and z > 0 and Q(z)(y) == x => z == nt(x, y)
minimax.monotone: x <= y => eig(x, k) <= eig(y, k)
minimax.leading: y >= 0 and y <= e and trace(y) == k => inner(x, y) <= leading(x, k)
minimax.pairing: inner(x, y) <= eiginner(x, y)
rayleigh.least: lmin(G)*inner(x, x) <= inner(G(x), x)
rayleigh.attained: inner(G(eigenvector(G)), eigenvector(G)) == lmin(G) and \
inner(eigenvector(G), eigenvector(G)) == 1
operators.adjoint: symmetric(G) => inner(G(x), y) == inner(x, G(y))
operators.sum: symmetric(G) and symmetric(H) => symmetric(a*G + b*H) and symmetric(G*H*G)
operators.least: symmetric(G) and symmetric(H) => lmin(G + H) >= lmin(G) + lmin(H)
operators.zero: G >= 0 and G <= 0 => G == 0
operators.invertible: symmetric(G) => invertible(G) iff G^2 > 0
operators.product: (invertible(G) and invertible(H)) iff invertible(G*H)
operators.inverse: G(inv(G)(x)) == x and inv(G)(G(x)) == x
subspaces.sum: within(x, V) and within(y, V) => within(a*x + b*y, V)
subspaces.complement: within(x, V) and within(y, perp(V)) => inner(x, y) == 0
subspaces.twice: within(x, perp(perp(V))) iff within(x, V)
""".strip().split("\n")
)
