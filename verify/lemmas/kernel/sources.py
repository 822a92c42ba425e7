"""The textbook theorems behind the checker's facts and rules, in words and with their sources."""

from dataclasses import dataclass

from verify.lemmas.kernel.checker.nodes import parts
from verify.lemmas.kernel.checker.rules import Theorem

_FK = "Faraut and Korányi, Analysis on Symmetric Cones (1994)"
_MCCRIMMON = "McCrimmon, A Taste of Jordan Algebras (2004)"
_HORN = "Horn and Johnson, Matrix Analysis (2013)"
_RUDIN = "Rudin, Principles of Mathematical Analysis (1976)"


@dataclass(frozen=True)
class Source:
    id: str
    words: str
    source: str


_SOURCES = (
    Source(
        "special-algebras",
        "An algebra with no Albert summand lies in an associative algebra with a trace, where"
        " x∘y = (xy + yx)/2.",
        f"{_FK}, chapter V",
    ),
    Source(
        "shirshov-cohn",
        "Two elements and e generate a special algebra, which holds their roots and inverses, and"
        " every word in them plus its reverse.",
        f"{_MCCRIMMON}, part II, chapter 5",
    ),
    Source(
        "macdonald",
        "An identity of special algebras in three variables, of degree at most 1 in one of them,"
        " holds in every Jordan algebra. Inverses of the other two may occur.",
        f"{_MCCRIMMON}, part II, chapter 5 and appendix B",
    ),
    Source(
        "classification",
        "Every algebra is the direct sum of a special one and copies of the Albert algebra.",
        f"{_FK}, chapter V",
    ),
    Source(
        "frames-conjugate",
        "In a simple algebra, automorphisms take any Jordan frame to any other. They keep trace"
        " and det.",
        f"{_FK}, chapter IV",
    ),
    Source(
        "trace-associative",
        "The trace is linear, and ⟨x∘y, z⟩ = ⟨x, y∘z⟩. So L(x) and Q(x) are self-adjoint.",
        f"{_FK}, chapter II",
    ),
    Source(
        "spectral-theorem",
        "An element is Σ λᵢcᵢ over a Jordan frame, and functions act on the λᵢ. K is λmin ≥ 0."
        " Self-adjoint operators are alike.",
        f"{_FK}, chapter III",
    ),
    Source(
        "common-frame", "Elements that commute pairwise share a Jordan frame.", f"{_FK}, chapter X"
    ),
    Source(
        "peirce",
        "On the Peirce space (i, j) of a frame of x, L(x) is (λᵢ + λⱼ)/2 and Q(x) is λᵢλⱼ.",
        f"{_FK}, chapter IV",
    ),
    Source("convex-cone", "K is a convex cone.", f"{_FK}, chapter III"),
    Source("self-dual", "⟨x, y⟩ ≥ 0 on K.", f"{_FK}, chapter III"),
    Source("quadratic-cone", "Q(x) maps K into K.", f"{_FK}, chapter III"),
    Source(
        "quadratic-inverse",
        "det Q(x)y = (det x)²·det y. Q(x) is invertible just when x is, and Q(x)y just when x and y"
        " are. Their inverses are Q(x⁻¹) and Q(x⁻¹)y⁻¹.",
        f"{_FK}, chapters II and III",
    ),
    Source(
        "nt-point",
        "For x and s in int K there is exactly one w in int K with Q(w)s = x. It is nt(x, s).",
        "Nesterov and Todd, Self-scaled barriers and interior-point methods (1997)",
    ),
    Source(
        "minimax",
        "Each eigenvalue is monotone in the order of K; the sum of the k largest is the maximum of"
        " ⟨x, y⟩ over 0 ≤ y ≤ e with trace k; and ⟨x, y⟩ ≤ Σ λᵢ(x)λᵢ(y).",
        "Baes, Convexity and differentiability properties of spectral functions and spectral"
        " mappings on Euclidean Jordan algebras (2007); Hirzebruch, Der Min-Max-Satz (1970)",
    ),
    Source(
        "rayleigh",
        "On the unit sphere, the least value of a self-adjoint operator's quadratic form "
        "is its least eigenvalue.",
        f"{_HORN}, chapter 4",
    ),
    Source(
        "operators",
        "Linear algebra in finite dimension: adjoints, sums, products and inverses of operators.",
        f"{_HORN}, chapters 0 and 4",
    ),
    Source(
        "subspaces",
        "A subspace is linear, and orthogonal to its complement.",
        f"{_HORN}, chapter 0",
    ),
    Source(
        "exp-log",
        "exp turns sums into products and lies above its tangent at 0; log is its inverse.",
        f"{_RUDIN}, chapter 8",
    ),
    Source(
        "mean-value", "A function whose derivative is not negative grows.", f"{_RUDIN}, chapter 5"
    ),
    Source("real-arithmetic", "The real numbers are an ordered field.", f"{_RUDIN}, chapter 1"),
)
SOURCES = {source.id: source for source in _SOURCES}

_NORMAL_FORM = ("special-algebras", "trace-associative", "spectral-theorem", "quadratic-inverse")
_RULES = {
    "sum": ("real-arithmetic",),
    "z3": ("real-arithmetic",),
    "spectrum": ("spectral-theorem", "common-frame", "peirce", "self-dual"),
    "squares": ("convex-cone", "quadratic-cone", "shirshov-cohn"),
    "slope": ("mean-value",),
    "flint": ("classification", "frames-conjugate"),
}


def theorems_behind(theorem: Theorem) -> tuple[str, ...]:
    """All that its facts and rules may use, which can be more than this proof does."""
    used = {name.partition(".")[0] for name in theorem.facts}
    used.update(name for rule in theorem.rules for name in _RULES.get(rule, ()))
    terms = parts([*theorem.named, *theorem.hypotheses, *theorem.conclusions])
    if used - {"real-arithmetic", "exp-log", "mean-value"} or any(t.sort in "eo" for t in terms):
        used.update(_NORMAL_FORM)
        if theorem.scope == "every" or "O3" in theorem.scope or theorem.lemmas:
            used.update(("shirshov-cohn", "macdonald"))
    return tuple(name for name in SOURCES if name in used)
