"""What replay prints, and the files that it refuses: malformed ones, and small ones that grow."""

from tests.verify.lemmas.kernel.corpus.building import (
    Case,
    accepted,
    case,
    cite,
    document,
    malformed,
    product,
    slope,
    squares,
    theorem,
    total,
)


def _little_work(checker):
    return {"MAX_WORK": 2_000}


def _printed(text, shown=None):
    return accepted(f"0 > 1 => {text}", says=f": 0 > 1 => {shown or text}\n")


PRINTED = [
    accepted(
        "let v = x + y; let p = v*v; let q = x; x >= 0; y >= 0 => x + y >= 0; (x + y)*v == p",
        cite("convex-cone.sum", "x", "y"),
        says="t (in every algebra, element x, element y): let v = x + y, let p = v*v, let q = x,"
        " x >= 0, y >= 0 => v >= 0 and p == p\n"
        "\nAssumed (a, b, k scalars; x, y, z elements; G, H operators; V a subspace):\n"
        "  convex-cone.sum: x >= 0 and y >= 0 => x + y >= 0\n"
        "\nACCEPTED: every step of 1 theorems was checked\n",
    ),
    accepted("1 > 0", says="t (in every algebra): 1 > 0\n\nACCEPTED"),
    accepted("1 > 0", scope="special", says="(in every algebra with no Albert summand): 1 > 0"),
    accepted("1 > 0", scope="S3+E4", says="(in S3+E4): 1 > 0"),
    accepted("1 > 0", name="t (in R1): 0 > 1 and", says="'t (in R1): 0 > 1 and' (in every"),
    *map(
        _printed,
        (
            "a - (b - c) == a - b - c + (a + b)",
            "a/(b*c) == a/b*c*(a + b) + a*b/c + a*(b/c)",
            "(a^b)^c == a^(b^c) + a^2*b^2",
            "(-a)^2 == -a^2 + (-b) - (-(a*b)) + (-a)*b",
            "-(a + b) == -(-a)",
            "(x*y)*z == x*(y*z) + a*b*x",
            "(G*H)(x) == (G^2)(x) + (-G)(x) + Q(x, y)(z) + G(H(x))",
            "(a > 0 or b > 0 and c > 0)",
            "(a > 0 or b > 0) and c > 0",
            "((a > 0 and b > 0) iff (c > 0 or a > 0))",
            "((a > 0 iff b > 0) iff c > 0)",
            "(a > 0 or (b > 0 iff c > 0))",
            "not(x >= 0) and G < 0 and 0*e <= x and x + 0*e == x",
        ),
    ),
]

_TRUE = theorem("1 > 0")
MALFORMED = [
    *(
        malformed(text)
        for text in (
            *("1 >", "1 > 0)", "(1 > 0", "1 > 0 0", "(1, 2) > 0", "1 > 0 > 0", "1 > 0.5"),
            *("q > 0", "x > 1", "trace(a) > 0", "trace(x, x) > 0", "x(y) > 0"),
            *("a", "let a = 1 => a > 0", "let v = 1; let v = 2 => v > 0"),
            *("let e = 1 => 1 > 0", "let list = 1 => 1 > 0", "let v v = 1 => 1 > 0"),
        )
    ),
    *(malformed("1 > 0", scope=scope) for scope in ("", "O4", "E1", "S0", "S2+", "every+S2", 2)),
    *(malformed("1 > 0", name=name) for name in ("t\nACCEPTED", "\x1b[2J", None)),
    malformed("x + 1 > 0", says="add does not take these arguments"),
    malformed("1 > 0", conclusions=[]),
    malformed("a => 1 > 0", says="relations as its parts"),
    case(2, "no file", says="cannot read absent.json", arguments=["absent.json"]),
    case(2, "no argument", says="give the name of one certificate", arguments=[]),
    malformed("1 > 0", variables={"p": "place"}),
    malformed("1 > 0", proof=None, says="theorem 1: malformed"),
    malformed("1 > 0", name="s", proof={}, after=[_TRUE], says="theorem 2: malformed"),
    *(
        Case(name, content, 2, "error: ")
        for name, content in {
            "an empty file": b"",
            "no text": b"\xff\xfe\xfd",
            "a file cut short": document(_TRUE)[:-9],
            "a list": b"[]",
            "deep lists": b"[" * 100_000,
            "another format": document(_TRUE, format="symcone-witness"),
            "a later version": document(_TRUE, version=2),
            "no theorem": document(),
            "deep brackets": document(theorem("(" * 5000 + "1" + ")" * 5000 + " > 0")),
            "a long number": document(theorem("9" * 5000 + " > 0")),
        }.items()
    ),
]


def _doubling(first, rule, count=60):
    """The `let`s of v0, v1, … and v, in each of which the one before stands for @."""
    names = [*(f"v{k}" for k in range(count)), "v"]
    rules = [first, *(rule.replace("@", name) for name in names[:-1])]
    return "; ".join(f"let {name} = {own}" for name, own in zip(names, rules, strict=True))


def _many(count):
    names = [f"a{k}" for k in range(count)]
    return theorem(" + ".join(names) + " > 0 => 1 > 0", variables=dict.fromkeys(names, "scalar"))


_TABLE = ["t", *(f"_{k}*_{k}" for k in range(60))]
GROWING = {
    "a power of a sum": theorem("(a + b + c + k)^999 > 0"),
    "a power of elements": theorem("(x + y)^64 > 0"),
    "a power of a number": theorem("2^(10^12) > 0"),
    "a power of an operator": theorem("G^(10^12) == G"),
    "a power of the identity": theorem("I^(10^12) == I"),
    "numbers squared": theorem(f"{_doubling('3', '@*@')} => v > 0"),
    "words doubled": theorem(f"{_doubling('x', 'Q(@)(y)')} => v > 0"),
    "names doubled": theorem(f"{_doubling('a', 'max(@, -@)')} => v > 0"),
    "images doubled": theorem(f"{_doubling('x', 'G(Q(@)(y))')} => v > 0"),
    "operators doubled": theorem(f"{_doubling('G', '@ + @')} => v(x) > 0"),
    "relations doubled": theorem(f"{_doubling('a > 0', '@ iff @')} => v"),
    "a product of premises": theorem(
        "a + b + c + k > 0 => 1 > 0", total(product(*["a + b + c + k > 0"] * 200))
    ),
    "a derivative": theorem("1 > 0", slope("_60 + (t + 2)^(10^9)", "0", "1"), terms=_TABLE),
    "a squared word": theorem(
        "x > y => 1 > 0",
        squares("e", ["e", "_60"]),
        terms=["L(x) + L(y)", *_TABLE[1:]],
    ),
}
OVERSIZED = [
    *(
        case(2, name, own, says="past the limit", settings=_little_work)
        for name, own in GROWING.items()
    ),
    case(
        2,
        "many theorems, each within the limit",
        *(theorem("(a + b + c)^10 == (c + b + a)^10", name=f"t{k}") for k in range(9)),
        says="past the limit",
        settings=_little_work,
    ),
    case(
        2,
        "long coefficients",
        theorem("99999^999 > a => 99999^999 < a"),
        says="past the limit of 64 MB",
    ),
    case(0, "a file at the limit", _TRUE, settings=lambda _: {"MAX_BYTES": len(document(_TRUE))}),
    Case(
        "a file past the limit",
        document(_TRUE) + b" ",
        2,
        "past the limit",
        settings=lambda _: {"MAX_BYTES": len(document(_TRUE))},
    ),
    case(0, "200 variables", _many(200)),
    case(2, "201 variables", _many(201), says="limited to 200 variables"),
]

CASES = [*PRINTED, *MALFORMED, *OVERSIZED]
