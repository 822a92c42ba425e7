"""Everything that a proof may assume. Each statement here is itself tested numerically."""

from dataclasses import dataclass
from functools import cache

from verify.lemmas.language.claim import Claim
from verify.lemmas.language.parser import parse_claim

_FK = "Faraut and Korányi, Analysis on Symmetric Cones (1994)"
_MCCRIMMON = "McCrimmon, A Taste of Jordan Algebras (2004)"
_HORN = "Horn and Johnson, Matrix Analysis (2013)"


@dataclass(frozen=True)
class Fact:
    id: str
    words: str
    source: str
    rules: tuple[str, ...] = ()
    """Claims that the prover applies by itself, backwards from a goal."""
    bounds: tuple[tuple[str, str], ...] = ()
    """Pairs (pattern, claim): the claim is handed to the solver where the pattern occurs."""
    statement: str = ""
    """What a certificate gets by citing the id."""
    examples: tuple[str, ...] = ()
    """For a fact that is built into a prover: consequences by which it is tested."""

    @property
    def claims(self) -> list[Claim]:
        texts = [*self.rules, *(text for _, text in self.bounds), self.statement, *self.examples]
        return [fact_claim(text) for text in dict.fromkeys(texts) if text]


@cache
def fact_claim(text: str) -> Claim:
    return parse_claim(text)


_FACTS = (
    Fact(
        "special-algebras",
        "An algebra with no Albert summand lies in an associative algebra with a trace, where"
        " x∘y = (xy + yx)/2.",
        f"{_FK}, chapter V",
        examples=("x^2*(x*y) == x*(x^2*y)",),
    ),
    Fact(
        "shirshov-cohn",
        "Two elements and e generate a special algebra, which holds their roots and inverses.",
        f"{_MCCRIMMON}, part II, chapter 5",
        examples=("Q(x)(y)^2 == Q(x)(Q(y)(x^2))", "trace(Q(x)(y)^2) == inner(x^2, Q(y)(x^2))"),
    ),
    Fact(
        "macdonald",
        "An identity of special algebras in three variables, of degree at most 1 in one of them,"
        " holds in every Jordan algebra. Inverses of the other two may occur.",
        f"{_MCCRIMMON}, part II, chapter 5 and appendix B",
        examples=("Q(Q(x)(inv(y)))(z) == Q(x)(Q(inv(y))(Q(x)(z)))",),
    ),
    Fact(
        "classification",
        "Every algebra is the direct sum of a special one and copies of the Albert algebra.",
        f"{_FK}, chapter V",
        examples=("Q(x)(Q(y, z)(Q(x)(u))) == Q(Q(x)(y), Q(x)(z))(u)",),
    ),
    Fact(
        "frames-conjugate",
        "In a simple algebra, automorphisms take any Jordan frame to any other. They keep trace"
        " and det.",
        f"{_FK}, chapter IV",
        examples=(
            "let w = x*inv(abs(x)) => Q(w)(y*z) == Q(w)(y)*Q(w)(z) and det(Q(w)(y)) == det(y)",
        ),
    ),
    Fact(
        "trace-associative",
        "The trace is linear, and ⟨x∘y, z⟩ = ⟨x, y∘z⟩. So L(x) and Q(x) are self-adjoint.",
        f"{_FK}, chapter II",
        examples=("inner(x*y, z) == inner(x, y*z)",),
    ),
    Fact(
        "spectral-theorem",
        "An element is Σ λᵢcᵢ over a Jordan frame, and functions act on the λᵢ. K is λmin ≥ 0."
        " Self-adjoint operators are alike.",
        f"{_FK}, chapter III",
        rules=(
            "x^2 in K",
            "x*x in K",
            "abs(x) in K",
            "pos(x) in K",
            "sqrt(x) in K",
            "e in int K",
            "exp(x) in int K",
            "x in int K => sqrt(x) in int K",
            "x in int K => inv(x) in int K",
            "x in int K => x^alpha in int K",
            "x in int K => x in K",
            "x in int K => det(x) != 0",
            "det(x) != 0 => det(inv(x)) != 0",
            "x in K, alpha >= 0 => alpha*x in K",
            "x in int K, alpha > 0 => alpha*x in int K",
        ),
        bounds=(
            ("trace(x)", "lmax(x) + (r - 1)*lmin(x) <= trace(x) <= lmin(x) + (r - 1)*lmax(x)"),
            ("norm(x)", "norm2(x) <= norm(x)"),
            ("det(x)", "x in int K => det(x) > 0"),
            ("det(x)", "x in K => det(x) >= 0"),
            ("det(x)", "x in K, det(x) != 0 => x in int K"),
        ),
    ),
    Fact(
        "common-frame",
        "Elements that commute pairwise share a Jordan frame.",
        f"{_FK}, chapter X",
        examples=("commute(x, y) => Q(x)(y) == x^2*y and commute(abs(x), x*y)",),
    ),
    Fact(
        "peirce",
        "On the Peirce space (i, j) of a frame of x, L(x) is (λᵢ + λⱼ)/2 and Q(x) is λᵢλⱼ.",
        f"{_FK}, chapter IV",
        rules=("x*inv(L(x))(w) == w",),
        examples=("lmax(L(x)) == lmax(x) and lmax(Q(x)) == norm2(x)^2",),
    ),
    Fact(
        "convex-cone",
        "K is a convex cone; that is, λmin is superadditive.",
        f"{_FK}, chapter III",
        rules=(
            "x, y in K => x + y in K",
            "x in int K, y in K => x + y in int K",
            "x in K, y in int K => x + y in int K",
        ),
        bounds=(
            ("lmin(x + y)", "lmin(x + y) >= lmin(x) + lmin(y)"),
            ("lmax(x + y)", "lmax(x + y) <= lmax(x) + lmax(y)"),
        ),
        statement="lmin(x + y) >= lmin(x) + lmin(y) and lmax(x + y) <= lmax(x) + lmax(y)",
    ),
    Fact(
        "self-dual",
        "⟨x, y⟩ ≥ 0 on K. With x − λmin(x)e for x, this bounds ⟨x, y⟩ by the extremes of x.",
        f"{_FK}, chapter III",
        bounds=(("inner(x, y)", "x, y in K => inner(x, y) >= 0"),),
        statement="y in K => lmin(x)*trace(y) <= inner(x, y) <= lmax(x)*trace(y)",
    ),
    Fact(
        "quadratic-cone",
        "Q(x) maps K into K, and int K onto itself when x is invertible.",
        f"{_FK}, chapter III",
        rules=("y in K => Q(x)(y) in K", "y in int K, det(x) != 0 => Q(x)(y) in int K"),
    ),
    Fact(
        "quadratic-inverse",
        "Q(x) is invertible just when x is, and Q(x)y just when x and y are. Their inverses are"
        " Q(x⁻¹) and Q(x⁻¹)y⁻¹.",
        f"{_FK}, chapter II",
        examples=("inv(Q(x)) == Q(inv(x)) and inv(Q(x)(y)) == Q(inv(x))(inv(y))",),
    ),
    Fact(
        "nt-point",
        "For x and s in int K there is exactly one w in int K with Q(w)s = x. It is nt(x, s).",
        "Nesterov and Todd, Self-scaled barriers and interior-point methods (1997)",
        rules=("nt(x, s) in int K", "Q(nt(x, s))(s) == x"),
        statement="x, s, w in int K, Q(w)(s) == x => w == nt(x, s)",
    ),
    Fact(
        "cauchy-schwarz",
        "⟨x, y⟩ is an inner product, so it is at most ‖x‖‖y‖ in size.",
        f"{_HORN}, chapter 5",
        bounds=(("inner(x, x)", "inner(x, x) >= 0"),),
        statement="-norm(x)*norm(y) <= inner(x, y) <= norm(x)*norm(y)",
    ),
    Fact(
        "rayleigh",
        "The quadratic form of a self-adjoint operator lies between its extreme eigenvalues.",
        f"{_HORN}, chapter 4",
        statement="G in PD => lmin(G)*norm(x)^2 <= inner(G(x), x) <= lmax(G)*norm(x)^2",
    ),
    Fact(
        "operator-root",
        "A positive definite operator has a self-adjoint, invertible square root.",
        f"{_HORN}, chapter 7",
        statement="G in PD => inner(sqrt(G)(x), sqrt(G)(y)) == inner(x, G(y))"
        " and inner(sqrt(G)(x), inv(sqrt(G))(y)) == inner(x, y)",
    ),
    Fact(
        "exp-log",
        "exp(t) is positive and at least 1 + t, and log(t) ≤ t − 1.",
        "Rudin, Principles of Mathematical Analysis (1976), chapter 8",
        examples=("exp(tau) > 0 and exp(tau) >= 1 + tau", "log(tau) <= tau - 1"),
    ),
    Fact(
        "real-arithmetic",
        "Polynomial inequalities that z3 finds unsatisfiable have no real solution.",
        "de Moura and Bjørner, Z3: an efficient SMT solver (2008)",
        examples=("alpha^2 + beta^2 >= 2*alpha*beta",),
    ),
)

FACTS = {fact.id: fact for fact in _FACTS}
