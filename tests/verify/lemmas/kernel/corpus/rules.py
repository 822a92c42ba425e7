"""Each rule at work, and a false theorem for each of its side conditions."""

from functools import partial

from tests.verify.lemmas.kernel.corpus.building import (
    ATOMS,
    accepted,
    case,
    cases,
    cite,
    equal,
    false,
    follows,
    have,
    malformed,
    poly,
    product,
    slope,
    spectrum,
    squares,
    theorem,
    total,
    unproved,
)


def signed(sign, *terms):
    return [sign, poly(*terms)]


SUMS = [
    accepted("a > 0; b >= 0 => a + 2*b > 0", total("a > 0", product("b >= 0", weight="2"))),
    accepted("a > 0; b > 0 => a*b > 0", total(product("a > 0", "b > 0"))),
    false("a > 0; b >= 0 => a*b > 0", total(product("a > 0", "b >= 0"))),
    false("a >= 0; b >= 0 => a + b > 0", total("a >= 0", "b >= 0")),
    false("a >= 0; b == 0 => a + b == 0", total("a >= 0", "b == 0")),
    accepted("(a - b)^2 >= 0", total(product(by=["1 a", "-1 b"]))),
    false("a^2 > 0", total(product(by=["1 a"]))),
    false("a >= 0", total(product(by=["1 a"]))),
    false("0 > 0", total(product(by=[]))),
    accepted("a^2 + 1 > 0", total(product(by=["1 a"]), product())),
    false("a > 0 => a*b^2 > 0", total(product("a > 0", by=["1 b"]))),
    false("a > 0 => -a > 0", total(product("a > 0", weight="-1")), says="not positive"),
    false("a > 0 => 0 > 0", total(product("a > 0", weight="0"))),
    accepted("a > 0; b > 0 => a/2 + b > 0", total(product("a > 0", weight="1/2"), "b > 0")),
    accepted("a == 0 => a*b == 0", total(product("a == 0", weight="-3", by=["1 b"]))),
    accepted("a == 0; b > 0 => a*b == 0", total(product("a == 0", "b > 0"))),
    false("a == 0; b > 0 => a*b > 0", total(product("a == 0", "b > 0"))),
    false("a > 0", total("a > 0"), says="t, step 1: a premise is not known"),
    unproved("a > 0 or b > 0 => a > 0", total("a > 0 or b > 0"), says="no comparison"),
    accepted("a > 0; b > 0 => a*b > 0", total(product(signed(">", "1 a"), signed(">", "1 b")))),
    accepted(
        "a == 0; b >= 0 => a + b >= 0",
        total(product(signed("==", "1 a")), product(signed(">=", "1 b"))),
    ),
    malformed("a > 0 => a > 0", total(product(signed("<", "1 a")))),
    malformed("a > 0 => a > 0", total("a"), says="of the wrong sort"),
    malformed("a > 0 => a > 0", total(product("a > 0", weight="1e9"))),
    malformed("a > 0 => a > 0", total(product("a > 0", weight=1))),
]

POWERS = [
    false("a == 0 => 1 == 0", total(product("a == 0", by=["1 a^-1"])), says="may be zero"),
    false("a >= 0", total(product(by=["1 a^1/2"])), says="root may not exist"),
    false("let v = inv(a) => a >= 0", total(product(by=["1 a^1/2"]))),
    false("let v = sqrt(a); a == 0 => 1 == 0", total(product("a == 0", by=["1 a^-1"]))),
    false("let v = sqrt(a); a == 0 => 1 == 0", total(product("a == 0", by=["1 a^-1/2"]))),
    accepted("inv(a)^2 >= 0", total(product(by=["1 a^-1"]))),
    accepted("(sqrt(a) - 1)^2 >= 0", total(product(by=["1 a^1/2", "-1"]))),
    accepted("a*r == 0 => a == 0", total(product("a*r == 0", by=["1 r^-1"]))),
    # A compound atom is its base, and brings the powers inside that.
    accepted(
        "let v = sqrt(a + b) => 1 > 0",
        total(product(signed("==", "1 4", "-1 a", "-1 b"))),
        atoms=[*ATOMS, "base[1 a; + 1 b;]"],
    ),
    unproved(
        "let v = sqrt(a + b) => 1 > 0",
        total(product(signed("==", "1 4^-1 a", "1 4^-1 b", "-1"))),
        atoms=[*ATOMS, "base[1 a; + 1 b;]"],
    ),
    false(
        "let v = sqrt(a + b) => 1 == 0",
        have("a + b > 0", total("not(a + b > 0)", product("a + b >= 0"))),
    ),
]

# An atom that spelled a product, or a sum, would lend its square to a part of that.
ATOMS_ARE_NAMES = [
    malformed("a*b^2 >= 0", total(product(by=["1 0"])), atoms=["a b"]),
    malformed("a + b^2 >= 0", total(product(by=["1 0"])), atoms=["a; + 1 b"]),
    malformed("exp(a)*log(b)^2 >= 0", total(product(by=["1 0"])), atoms=["exp[1 a;] log[1 b;]"]),
    *(malformed("1 > 0", atoms=[atom]) for atom in ("f[a]]", "f[[a]", "f]a[", "a^2", "", 1)),
    accepted("1 > 0", atoms=["f[g[a]|h[]]"]),
]


def _spelled(relation, atom, sign=">", coefficient="1"):
    premise = product(signed(sign, f"{coefficient} 0"))
    return accepted(f"{relation} => 1 > 0", total(premise), atoms=[atom])


# Stored certificates depend on how atoms are spelled.
SPELLINGS = [
    _spelled("2*x + 4*y > 0", "lmin[1 ;x + 2 ;y]"),
    _spelled("trace(G(x)) > 0", "trace[apply[G[]|x]]"),
    _spelled("det(exp(x)) > 0", "det[1 ;exp'[1 ;x]]"),
    _spelled("det((x*y)*(z*u)) > 0", "det[1 ;mul[u z|x y]]"),
    _spelled("inner(Q(x, y)(z), Q(u, w)(x)) > 0", "inner[u x w|x z y]"),
    _spelled(
        "inner(Q(z)(inv(x + y))*sqrt(x + y), sqrt(x + y)) > 0",
        "trace[base'[1 ;x + 1 ;y]^-1 z base'[1 ;x + 1 ;y] z]",
    ),
    _spelled("y == x", "nonzero[1 ;x + -1 ;y]", ">=", "-1"),
    _spelled("integer(a + 1)", "fractional[1 a;]", ">=", "-1"),
    _spelled("not(invertible(G))", "singular[1 ;apply[G[]|[]]]"),
    _spelled("within(x, perp(V))", "outside[1 ;x|perp[V[]]]", ">=", "-1"),
]

LOGIC = [
    accepted("a >= 1 => a > 0", follows("a > 0", "a >= 1")),
    false("a >= 0 => a > 0", follows("a > 0", "a >= 0"), says="t, step 1: no contradiction"),
    false("a > 0", have("a > 0")),
    false("a > 0", have("a > 0", total("a > 1"), total()), says="t, step 1.1: a premise"),
    false("a > 0", total(), have("1 > 0", total(), total("a > 0")), says="t, step 2.2: a premise"),
    # What a branch assumed, learnt or defined stays in it.
    false("a <= 0", have("a > 0 or a <= 0")),
    false("a > 0", have("1 > 0")),
    false("a >= 0", have("a < 0 or a >= 0", have("sqrt(a) == sqrt(a)"))),
    false("a >= 0", have("1 > 0", total("sqrt(2) >= 0")), have("sqrt(a) >= 0")),
    false(
        "a >= 0",
        have("a < 0 or a >= 0", have("sqrt(a) == sqrt(a)")),
        have("sqrt(a) == sqrt(a)"),
    ),
    false("a >= 0", have("sqrt(a) == sqrt(a)"), says="sqrt(…) may be undefined"),
    accepted("a > 0 => sqrt(a) >= 0", total=True),
    unproved("sqrt(a) >= 0", total=True),
    accepted("0 > 1 => sqrt(a) >= 0", total=True),
    accepted(
        "a >= 1 or a >= 2 => a > 0",
        have("a > 0", cases("a >= 1 or a >= 2", *([total(f"a >= {n}", "a <= 0")] for n in (1, 2)))),
    ),
    false(
        "a >= 1 or a >= 0 => a > 0",
        have("a > 0", cases("a >= 1 or a >= 0", *([total(f"a >= {n}", "a <= 0")] for n in (1, 0)))),
        says="t, step 1.1.2: no contradiction",
    ),
    false("a > 0 or b > 0; a <= 0 => 0 > 1", cases("a > 0 or b > 0", []), says="case is missing"),
    false("a <= 0; b <= 0 => 0 > 1", cases("a > 0 or b > 0", [], []), says="not known"),
    unproved("a > 0 and 0 > 1 => 0 > 1", cases("a > 0 and 0 > 1", [], []), says="case is missing"),
    accepted(
        "a > 0 or b > 0; a <= 0; b <= 0 => 0 > 1",
        cases(["or", [signed(">", "1 a"), "b > 0"]], [], []),
    ),
    accepted("a > 0; b > 0 => 1 > 0", have(["and", [signed(">", "1 a"), "b > 0"]])),
    false("0 > 1", cases(["or", []])),
    malformed("1 > 0", {"rule": "trust"}, says="t, step 1 has no known rule"),
]

_ROOT = theorem("sqrt(a)^2 == a; a >= 0", name="root")
_HIDDEN = theorem("let v = inv(a) => a != 0", name="hidden")
_RANK = theorem("r == 2", name="rank", scope="E3")
_SPECIAL = theorem("x*e == x", name="lemma", scope="special")
_POWER = theorem("a^b == a^b", name="power")
# This exponent is 0 in the special algebras alone.
_ALBERT = theorem("let v = a^inner(GLENNIE(x, y, z) - GLENNIE(y, x, z), u) => 1 > 0", name="albert")
_SUM = "convex-cone.sum"

CITATIONS = [
    accepted("x >= 0; y >= 0 => x + y >= 0", cite(_SUM, "x", "y"), says=f"  {_SUM}: x >= 0 and"),
    accepted("y >= 0; x^2 >= 0 => y + x^2 >= 0", cite(_SUM, "y", "x^2")),
    accepted("y >= 0 => Q(y)(x) == Q(y)(x)", cite("quadratic-cone.image", "y", "x")),
    accepted("x >= 0 => Q(y)(x) >= 0", cite("quadratic-cone.image", "x", "y")),
    false("x >= 0 => x + y >= 0", cite(_SUM, "x", "y"), says="hypothesis of convex-cone.sum"),
    false("x + y >= 0", cite(_SUM, "x", "y", conditional=True)),
    accepted(
        "not(x >= 0) or not(y >= 0) or x + y >= 0",
        have("not(x >= 0) or not(y >= 0) or x + y >= 0", cite(_SUM, "x", "y", conditional=True)),
    ),
    accepted("exp(a) > 0; exp(a) >= 1 + a", cite("exp-log.tangent", "a")),
    false("exp(a) < 0", cite("exp-log.tangent", "a", conditional=True)),
    accepted("exp(a) <= 0 => 0 > 1", cite("exp-log.tangent", "a", conditional=True)),
    false("a > 0", cite("exp-log.log", "a"), says="a term of exp-log.log may be undefined"),
    false("a > 0", cite("exp-log.log", "a", conditional=True)),
    false("a >= 0", cite("exp-log.tangent", "sqrt(a)")),
    false("a >= 0", cite("root", "a"), after=[_ROOT]),
    false("a != 0", cite("hidden", "a"), after=[_HIDDEN]),
    accepted("a > 0 => 1 > 0", cite("root", "a"), total(product(by=["1 a^1/2"])), after=[_ROOT]),
    accepted(
        "a > 0 => 1 > 0",
        cite("root", "a", conditional=True),
        total(product(by=["1 a^1/2"])),
        after=[_ROOT],
    ),
    false("r == 2", cite("rank"), after=[_RANK], says="covers too little"),
    false("r == 2", cite("rank"), after=[_RANK], scope="special"),
    false("r == 2", cite("rank"), after=[_RANK], scope="S3"),
    accepted("r == 2", cite("rank"), after=[_RANK], scope="E3"),
    *(
        verdict("1 > 0", cite("lemma", "e"), after=[_SPECIAL], scope=scope)
        for verdict, scopes in ((accepted, "special S3+E4"), (unproved, "every O3 O3+S2"))
        for scope in scopes.split()
    ),
    accepted("1 > 0", cite("real-arithmetic.rank"), scope="S2"),
    false("a > 0", cite("t", "a"), says="'t' is no fact or earlier theorem"),
    false("a > 0", cite("invented.fact", "a")),
    case(
        1, "a circle", *(theorem("0 > 1", cite(b), name=a) for a, b in ("pq", "qp")), is_false=True
    ),
    unproved("1 > 0", name=_SUM, says="stated twice"),
    unproved("1 > 0", after=[theorem("2 > 0")], says="stated twice"),
    malformed("1 > 0", cite("exp-log.tangent", "e")),
    malformed("1 > 0", cite("exp-log.tangent")),
    accepted(
        "exp(a) > 0",
        cite("first", "a"),
        after=[theorem("exp(b) > 0", cite("exp-log.tangent", "b"), name="first")],
    ),
    accepted(
        "not(x + y >= 0) => 1 > 0",
        cite(_SUM, "x", "y", conditional=True),
        have(
            "1 > 0",
            cases(["or", ["not(x >= 0)", "not(y >= 0)", ["and", ["x + y >= 0"]]]], [], [], []),
        ),
    ),
    accepted("a > 0 or a >= 0 and 1/2 > 0 => a >= 0", cite("power", "a", "1/2"), after=[_POWER]),
    unproved(
        "a*x*y == z + u => 1 > 0", cite("albert", *"axyzu"), after=[_ALBERT], says="undefined"
    ),
]

EQUATIONS = [
    accepted("a == b => exp(a) == exp(b)", equal("exp(a)", "exp(b)")),
    accepted("x == y => inner(x, z) == inner(y, z)", equal("inner(x, z)", "inner(y, z)")),
    accepted("G == H => G(x) == H(x)", equal("G(x)", "H(x)")),
    accepted("x == y; within(x, V) => within(y, V)", equal("within(x, V)", "within(y, V)")),
    false("x == y => within(y, V)", equal("within(x, V)", "within(y, V)"), says="to rewrite"),
    false("within(x, V) => within(x, W)", equal("within(x, V)", "within(x, W)")),
    false("exp(a) == exp(b)", equal("exp(a)", "exp(b)"), says="differ by more"),
    false("a == b => exp(a) == abs(b)", equal("exp(a)", "abs(b)")),
    false("a == b => a + c == b + k", equal("a + c", "b + k")),
    false("Q(x) == Q(x, y)", equal("Q(x)", "Q(x, y)")),
    false("1 == 2", equal("1", "2")),
    false("a > 0 => a < 0", equal("a > 0", "a < 0")),
    false("lmin(x) == lmin(G)", equal("lmin(x)", "lmin(G)")),
    false("a >= 0", equal("sqrt(a)", "sqrt(a)")),
]


def _least(term, family, value, *bounds, given=""):
    """The theorem that the rule gives, with p for the place."""
    place = f"place({term}, list({family}))"
    return f"let p = {place}; {given} => {value}".replace(";  =>", " =>"), spectrum(place, *bounds)


X, Y, X1, Y1 = "at(x, p, 0)", "at(y, p, 0)", "at(x, p, 1)", "at(y, p, 1)"
_COUPLE = "let p = couple(list(x, x^2), list(y, e), list(x), list(y)) => "

SPECTRA = [
    accepted(*_least("x^2 - a*x + e", "x", f"lmin(x^2 - a*x + e) == {X}^2 - a*{X} + 1")),
    accepted(
        *_least("x", "x", f"lmin(exp(x)) <= exp({X}); exp({X}) <= lmax(exp(x))", ["exp(x)", 0, 0])
    ),
    false(*_least("x", "x", f"lmin(-x) == -{X}", ["-x", 0, 0])),
    false(*_least("x", "x", f"lmin(x) < {X}", ["x", 0, 0])),
    false(*_least("x", "x", f"lmax(x) > {X}", ["x", 0, 0])),
    accepted(*_least("x*y", "x, y", f"lmin(x*y) == {X}*{Y}", given="commute(x, y)")),
    accepted(
        *_least("nt(x, y)", "x, y", f"lmin(nt(x, y)) == sqrt({X}/{Y})", given="commute(x, y)")
    ),
    accepted(*_least("Q(x)(y)", "x, y", f"lmin(Q(x)(y)) == {X}^2*{Y}", given="commute(x, y)")),
    accepted(*_least("y + x", "x + y", "lmin(x + y) == at(x + y, p, 0)")),
    false(*_least("x*y", "x, y", f"lmin(x*y) == {X}*{Y}"), says="no common frame"),
    unproved(*_least("x", "x, e, y", "1 > 0"), says="no common frame"),
    unproved(*_least("y", "x", "1 > 0"), says="no function of the family"),
    unproved(*_least("support(x)", "x", "1 > 0"), says="no function of the family"),
    unproved(*_least("G", "x", "1 > 0"), says="no function of the family"),
    accepted(*_least("L(x)", "x", f"lmin(L(x)) == ({X} + {X1})/2")),
    accepted(*_least("Q(x) - I", "x", f"lmin(Q(x) - I) == {X}*{X1} - 1")),
    accepted(
        *_least("Q(x, y)", "x, y", f"2*lmin(Q(x, y)) == {X}*{Y1} + {X1}*{Y}", given="commute(x, y)")
    ),
    false(*_least("Q(x)", "x", f"lmin(Q(x)) == {X}^2")),
    accepted(
        *_least(
            "Q(x)",
            "x",
            f"lmin(x) <= {X}; lmin(x) <= {X1}; lmin(L(x)) <= ({X} + {X1})/2",
            ["x", 0, 0],
            ["x", 1, 1],
            ["L(x)", 0, 1],
        )
    ),
    unproved(*_least("Q(x)", "x", "1 > 0", ["x", 0, 1]), says="no value there"),
    unproved(*_least("x", "x", "1 > 0", ["x", 1, 1]), says="no such side"),
    unproved(*_least("x", "x", "1 > 0", ["Q(x)", 0, 1]), says="no such side"),
    accepted(*_least("x", "x", f"lmin(Q(x)) <= {X}^2", ["Q(x)", 0, 0])),
    unproved(*_least("x", "x", "1 > 0", ["inv(x)", 0, 0]), says="may be undefined"),
    accepted(*_least("G^2 + I", "G", "lmin(G^2 + I) == at(G, p, 0)^2 + 1", given="symmetric(G)")),
    unproved(*_least("G^2", "G", "lmin(G^2) == at(G, p, 0)^2"), says="no common frame"),
    unproved(*_least("G", "G", "1 > 0", ["G", 1, 1], given="symmetric(G)"), says="no such side"),
    unproved(*_least("e", "G", "1 > 0", given="symmetric(G)"), says="no value there"),
    unproved(*_least("L(e)", "G", "1 > 0", given="symmetric(G)"), says="no function"),
    unproved(*_least("G", "G, H", "1 > 0", given="symmetric(G)"), says="mixed"),
    unproved(*_least("x", "x, G", "1 > 0"), says="mixed"),
    unproved(*_least("0*I", "0*e", "1 > 0", ["G", 0, 0]), variables={"G": "operator"}),
    accepted(*_least("0*I", "0*e", "lmin(0*I) == 0")),
    accepted(
        f"{_COUPLE}inner(x, y) + trace(x^2) >= r*({X}*{Y1} + {X}^2);"
        f" lmin(x) <= {X}; {Y1} <= lmax(y)",
        spectrum("p", ["x", 0, 0], ["y", 1, 1]),
    ),
    false(f"{_COUPLE}inner(x, y) + trace(x^2) > r*({X}*{Y1} + {X}^2)", spectrum("p")),
    unproved(f"{_COUPLE}1 > 0", spectrum("p", ["L(x)", 0, 1]), says="no such side"),
    unproved(f"{_COUPLE}1 > 0", spectrum("p", ["x", 1, 1]), says="no function"),
    unproved("x >= y => 1 > 0", spectrum("couple(list(x), list(y), list(x), list(y, x))")),
    unproved("1 > 0", spectrum("couple(list(e), list(e), list(I), list(e))"), says="mixed"),
    malformed("1 > 0", spectrum("couple(list(e, e), list(e), list(e), list(e))")),
    malformed("1 > 0", spectrum("place(e, list(1))")),
]

_WORD = "x^2 + 2*x*y + y^2"
SQUARES = [
    accepted("x^2 >= 0; trace(x^2) >= 0", squares("x^2", ["e", "L(x)"])),
    false("x^2 > 0", squares("x^2", ["e", "L(x)"])),
    false("trace(x^2) > 0", squares("x^2", ["e", "L(x)"])),
    false("x >= 0", squares("x", ["x", "I"]), says="outside K"),
    false("-x^2 >= 0", squares("-x^2", ["e", "L(x)"])),
    accepted("y >= 0 => lmin(x + y) >= lmin(x)", squares("x + y", ["y", "I"])),
    accepted("y >= 0 => Q(x + z + u)(y) >= 0", squares("Q(x + z + u)(y)", ["y", "L(x + z + u)"])),
    accepted("x + y + z >= 0 => trace(x + y + z) >= 0", squares("e", ["x + y + z", "I"])),
    accepted(f"{_WORD} >= 0", squares(_WORD, ["e", "L(x) + L(y)"])),
    accepted("(x - a*e)^2 >= 0", squares("(x - a*e)^2", ["e", "L(x) - a*I"])),
    accepted("Q(y)(x^2) >= 0", squares("Q(y)(x^2)", ["e", "L(x)*L(y)"])),
    false("Q(x)(y^2) - Q(y)(x^2) >= 0", squares("Q(x)(y^2) - Q(y)(x^2)", ["e", "L(x)*L(y)"])),
    accepted("(x*y)^2 >= 0", squares("(x*y)^2", ["e", "1*L(x*y)"])),
    accepted("x*y >= 0 => Q(x)(x*y) >= 0", squares("Q(x)(x*y)", ["x*y", "1*L(x)"])),
    accepted("inner(x^2, y^2) >= inner(Q(x)(y), y)", squares("e", ["e", "L(x)*L(y) - L(y)*L(x)"])),
    unproved("z >= 0 => x*y == x*y", squares("e", ["z", "L(x)*L(y)"]), says="two letters"),
    unproved("x == x", squares("e", ["e", "Q(x)"]), says="a word is made of"),
]


_POSITIVE = follows("t > 0", "t >= a", "a > 0")
_ROOTED = have("sqrt(t) > 0", total(product("sqrt(t) <= 0", "sqrt(t) >= 0"), "t > 0"))


def _grows(term, *steps, given=("a > 0",), verdict=accepted):
    ends = (term.replace("t", end).replace(f"sqr{end}", "sqrt") for end in "ab")
    claim = "; ".join([*given, "a <= b"]) + " => {} <= {}".format(*ends)
    return verdict(claim, slope(term, "a", "b", _POSITIVE, *steps, given=given))


SLOPES = [
    _grows("t^3 - c", total(product("t > 0", "t > 0"))),
    _grows("t*t"),
    _grows("t*t*t - 3*t^3/3 + t"),
    _grows("-t", verdict=false),
    _grows("t - 2*t", verdict=false),
    _grows("c*t", verdict=false),
    _grows("c*t", given=("a > 0", "c > 0")),
    _grows("t*c + t", given=("a > 0", "c + 1 > 0")),
    _grows("sqrt(t)", _ROOTED),
    _grows("sqrt(t) - t^(1/2)", _ROOTED),
    _grows("t^(1/2) - sqrt(t)", _ROOTED),
    _grows("inv(t) - t^-1"),
    _grows("t^-1 - inv(t)"),
    _grows("t^-1 - 1/t"),
    _grows("t^3/t - t*t"),
    _grows("t*t - t^3/t"),
    _grows("log(t*t) - 2*log(t)", follows("t*t > 0", product("t > 0", "t > 0"))),
    _grows("2*log(t) - log(t*t)", follows("t*t > 0", product("t > 0", "t > 0"))),
    _grows("exp(2*t)", cite("exp-log.tangent", "2*t")),
    _grows("exp(-t)", cite("exp-log.tangent", "-t"), verdict=false),
    _grows("2^t", verdict=unproved),
    _grows("t^t", verdict=unproved),
    _grows("abs(t - 1)", verdict=false),
    unproved("x == x", slope("trace(t*x)", "0", "1"), says="has no derivative"),
    accepted("x == x", slope("t + trace(x)", "0", "1")),
    accepted("1 > 0", slope("2", "0", "1")),
    false("a <= b", slope("t", "a", "b"), says="a premise is not known"),
    false("c <= 2*c", slope("c*t", "1", "2", given=["c >= 0"])),
    # -1/t has a positive slope wherever it has one.
    false("-1/(-1) <= -1/1", slope("-1/t", "-1", "1"), says="may be undefined"),
    false("0 > 1", slope("0*log(t)", "-1", "1"), says="may be undefined"),
    unproved("1 > 0", slope("sqrt(t)", "0", "1"), says="may be undefined"),
    # What is known of a variable says nothing of its other values.
    false("a > 0 => (-1)^2 <= 0^2", slope("a^2", "-1", "0", variable="a")),
    false("a > 0 => (-1)^2 <= 0^2", slope("a^2", "-1", "0", variable="a", given=["a > 0"])),
    unproved("a >= 0 => 1 > 0", slope("a", "0", "a", variable="a"), says="not free"),
    unproved("a <= 0 => 1 > 0", slope("a", "a", "0", variable="a"), says="not free"),
    unproved("let v = 2 => 1 > 0", slope("1", "0", "1", variable="v"), says="not free"),
    unproved("1 > 0", slope("t*e", "0", "1"), says="not free"),
    accepted("1 > 0", slope("-t^2 + 2*t", "0", "1")),
    false("0^2 - 0 <= (1/2)^2 - 1/2", slope("t^2 - t", "0", "1/2")),
    _grows("(2*t)^3 - 8*t^3"),
    false("0 > 1", slope("0*log(t)", "0", "1"), says="may be undefined"),
    false("0 > 1", slope("0*log(-t)", "-1", "0"), says="may be undefined"),
    false("0 > 1", slope("2", "0", "1")),
]


def _z3(*premises):
    return {"rule": "z3", "premises": [*premises]}


_BY_Z3 = theorem("a^2 >= 0", total(), have("a^2 >= 0", _z3("a^2 < 0")), name="square")
ORACLES = [
    case(3, "z3", _BY_Z3, says="\n  square, step 2.1 rests on z3"),
    case(
        3,
        "a result that cites z3's",
        _BY_Z3,
        theorem("b^2 >= 0", cite("square", "b")),
        says="t (in every algebra, scalar b; rests on z3): b^2 >= 0",
    ),
    case(
        3, "flint", theorem("x == y", {"rule": "flint", "zero": "x - y"}), says="1 rests on flint"
    ),
    false("0 > 1", _z3("0 > 1"), says="not known"),
    false("a >= 0", {"rule": "flint", "zero": "sqrt(a) - sqrt(a)"}),
    false("x == z", {"rule": "flint", "zero": "0*x"}),
    case(
        1,
        "an oracle that is asked, and says no",
        _BY_Z3,
        says="z3 does not confirm it",
        settings=lambda checker: {"Checker": partial(checker["Checker"], lambda *_: False)},
    ),
]


def _run(*, parts=None, text="a > 0; c > 0 => b < a/3", scope="every", **changes):
    """Halving, or better: b starts at a, and falls to any k ≤ b/2."""
    run = {
        "state": [["b", "a", "k"]],
        "invariant": ["b > 0"],
        "step": ["k > 0", "k <= b/2"],
        **{"shrinks": "b", "rate": "1/2", "target": "1/3", "iterations": "2*log(3)"},
        "by": ["start", "step", "count", "end"],
    }
    count = "0 < 1/2; 1/2 <= 1; 0 < 1/3; 1/3 < 1; log(1/(1/3)) <= 1/2*(2*log(3))"
    texts = {
        "start": "a > 0 => a > 0; 0 < a",
        "step": "b > 0; k > 0; k <= b/2 => k > 0; k <= (1 - 1/2)*b",
        "count": count,
        "end": "b > 0; b < 1/3*a => b < a/3",
    }
    made = [theorem(own, name=name, total=True) for name, own in texts.items()]
    made = [own | (parts or {}).get(own["name"], {}) for own in made]
    variables = dict.fromkeys("abck", "scalar")
    return *made, theorem(text, variables=variables, scope=scope, run=run | changes)


RUNS = [
    case(
        0,
        "a run",
        *_run(text="let v = b/2; let n = a; a > 0 => b < a/3"),
        says="t (in every algebra, scalar a, scalar b, scalar c, scalar k): let v = b/2, let n = a,"
        " a > 0 => in each run that starts with b == a, and at each step picks [c, k] such that"
        " [k > 0, k <= v] and then sets b == k: after 2*log(3) steps or more, b < a/3\n",
    ),
    case(0, "a run with a constant of its own", *_run(), says="picks [k] such"),
    *(
        case(1, f"a run with {changes}", *_run(**changes), says=says)
        for changes, says in (
            ({"iterations": "1"}, "t: count is not what"),
            ({"rate": "2/3"}, "step is not what"),
            ({"target": "1/4"}, "count is not what"),
            ({"step": ["k > 0"]}, "step is not what"),
            ({"invariant": ["b > 0", "b > 1"]}, "start is not what"),
            ({"text": "a > 0 => b < a/4"}, "end is not what"),
            ({"text": "b < a/3"}, "start is not what"),
            ({"text": "a > 0; b > 0 => b < a/3"}, "a constant moves"),
            ({"rate": "b"}, "a constant moves"),
            ({"state": [["b", "b", "k"]]}, "a constant moves"),
            ({"parts": {"step": {"total": False}}}, "step is not what"),
            (
                {
                    "text": "a > 0 => exp(log(a)) == a",
                    "by": ["start", "step", "count", "exp-log.log"],
                },
                "exp-log.log is not what",
            ),
            ({"parts": {"end": {"scope": "S2"}}}, "end is not what"),
        )
    ),
    *(
        case(2, f"a run with {changes}", *_run(**changes), says="a run needs")
        for changes in (
            {"state": [["b + 0", "a", "k"]]},
            {"state": [["b", "e", "e"]]},
            {"state": [["b", "a", "k"], ["1", "a", "k"]]},
            {"state": [["b", "a", "e"]]},
            {"state": [["b", "a", "2*b"], ["b", "a", "k"]]},
            {"step": ["k > 0", "k <= b/2", "k"]},
        )
    ),
    case(
        1,
        "a run cited at a point",
        *_run(),
        theorem("a > 0; c > 0 => b < a/3", cite("t", "a", "b", "c", "0"), name="point"),
        says="about points",
        is_false=True,
    ),
    case(
        3,
        "a run whose end rests on z3",
        *_run(parts={"end": {"proof": theorem("1 > 0", _z3())["proof"]}}),
        says="scalar k; rests on z3): a > 0",
    ),
]

CASES = [
    *SUMS,
    *POWERS,
    *ATOMS_ARE_NAMES,
    *SPELLINGS,
    *LOGIC,
    *CITATIONS,
    *EQUATIONS,
    *SPECTRA,
    *SQUARES,
    *SLOPES,
    *ORACLES,
    *RUNS,
]
