"""What is printed parses back to the same claim, and no text gets past the parser's own errors."""

import random
from contextlib import suppress
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algebras import InputError
from verify.lemmas.language.doubts.readings import beyond_doubt, doubts
from verify.lemmas.language.files import parse_claims
from verify.lemmas.language.latex import latex_claim
from verify.lemmas.language.names import canonical
from verify.lemmas.language.notation.symbols import TOKENS
from verify.lemmas.language.parser import parse_claim
from verify.lemmas.language.terms import Term, rebuilt
from verify.show.html.mathml import typeset

# In a form, S, E, O and B stand for a scalar, an element, an operator and a relation.
LEAVES = {
    "S": "mu alpha_p t k r dim 0 1 2 0.25 1e-9 3e12 lambda_1 Delta δ σμ tau' n phi0 lambda_ab",
    "E": "x y e z dx x_ x1 x_1 Δx s' x_tilde_1 sum tr P Q_x d o not x_a_b μe F T",
    "O": "I G",
    "B": "`x in K`;`mu > 0`",
}
FORMS = {
    "S": "S+S;S-S;S*S;S*S;S/S;-S;S^2;S^-1;mu^(S+t);inv(S);sqrt(S);abs(S);log(S);max(S,S);"
    "inner(E,E);"
    "trace(E);det(E);norm(E);norm2(E);lmin(E);lmax(O);cond(E);eig(E,k);eig(E,k+1);eig(E,2);"
    "eiginner(E,E);rank(E);sum(eig(E,i)*S,i=1..k);prod(S+j,j=S..r);psi(S);diff(psi)(S)",
    "E": "E+E;E-E;E*E;S*E;S*E;E*S;E/S;-E;E^2;E^-1;E^(1/2);E^mu;inv(E);sqrt(E);abs(E);exp(E);"
    "pos(E);neg(E);nt(E,E);O(E);O(E);psi(E);0*e",
    "O": "L(E);Q(E);Q(E,E);O*O;S*O;O*S;O+O;inv(O);O^2;sqrt(O);-O;O/S",
    "B": "S<=S;S<S<=S;E==E;E>=0;0<=E<E;O>0;E!=E;E in K;E in int K;commute(E,E);E in V;"
    "E in perp(V);(E,E) in N(S);S in 1..S;not B;B and B;B or B;B iff B",
}


def grown(rng, sort, depth):
    if not depth or (sort != "B" and rng.random() < 0.25):
        return rng.choice(LEAVES[sort].split(";" if sort == "B" else None)).strip("`")
    form = rng.choice(FORMS[sort].split(";"))
    return "".join(f"({grown(rng, c, depth - 1)})" if c in FORMS else c for c in form)


def random_claim(seed):
    rng = random.Random(seed)
    first, second, third, fourth = (grown(rng, "B", 4) for _ in range(4))
    return (
        "t, n in R, G in PD, V in subspace, let psi(tau) = tau^2/2 - log(tau) + 1/tau, k in 1..r, "
        f"let w = {grown(rng, 'E', 2)}, {first}, {second}, w in K => ({third}) and ({fourth})"
    )


def in_one_spelling(claim):
    """LaTeX has one way to write both mu and μ."""

    def respelled(term):
        value = canonical(term.value) if term.op == "var" else term.value
        return Term(term.op, term.sort, term.args, value)

    parts = claim.hypotheses, claim.conclusions, [term for _, term in claim.definitions]
    return [[rebuilt(term, respelled) for term in part] for part in parts]


@pytest.mark.parametrize("seeds", [range(k, k + 50) for k in range(0, 200, 50)], ids=str)
def test_the_printed_claim_is_the_claim(seeds):
    for seed in seeds:
        claim = parse_claim(random_claim(seed))
        assert parse_claim(str(claim)) == claim, seed
        again = parse_claim(f"${latex_claim(claim)}$")
        assert in_one_spelling(again) == in_one_spelling(claim), seed
        assert ElementTree.fromstring(f"<p>{typeset(claim)}</p>").find("math") is not None


PIECES = [
    *TOKENS,
    *[
        r"x",
        r"y",
        r"mu",
        r"G",
        r"V",
        r"e",
        r"r",
        r"I",
        r"0",
        r"2",
        r"1/2",
        r"int",
        r"K",
        r"PD",
        r"R",
        r"N",
        r"J",
        r"subspace",
        r"not",
        r"Q",
        r"L",
        r"P",
        r"inv",
        r"sqrt",
        r"inner",
        r"eig",
        r"min",
    ],
    *[
        r"commute",
        r"sum",
        r"diff",
        r"perp",
        r"psi",
        r"psi'",
        r"f",
        r"λ",
        r"λ_i",
        r"Q_x",
        r"²",
        r"⁻¹",
        r"½",
        r"₂",
        r"F",
        r"$",
        r"$",
        r"\text{",
        r"\mathit{",
        r"\tilde",
    ],
    *[
        r"\left",
        r"\right",
        r"\Delta",
        r"\mathbb{R}",
        r"\\",
        r"^+",
        r"_+",
        r":",
        r"#",
        r"proof:",
        r"use",
        r"\n",
    ],
    *("let f(x) =", "let psi(tau) = tau^2,", "V in subspace,", "k in 1..r,", "i = 1..r", "\n "),
]


def damaged(rng):
    claim = random_claim(rng.randrange(20)).split(", k in 1..r, ")
    text = rng.choice([claim[1], f"${latex_claim(parse_claim(', k in 1..r, '.join(claim)))}$"])
    for _ in range(rng.randint(1, 2)):
        place = rng.randrange(len(text))
        text = text[:place] + rng.choice(PIECES) + text[place + rng.randrange(3) :]
    return f"{claim[0]}, k in 1..r, {text}" if text[0] != "$" else text


def shuffled(rng):
    return rng.choice(["", " "]).join(rng.choices(PIECES, k=rng.randint(1, 9)))


def assembled(rng):
    """Mostly well formed, and full of what raises doubts."""
    words = r"x y t n e μe xy Delta_x pi λ_1 not 0 1 2 Q(x) (Q(x)y) L_x d \delta G x⁺ x⁻ x_ (x,y)"
    signs = ["*", "•", "·", "∘", "+", "-", "/", "^", "^3/", "^+ -", " ", "", ""]

    def term():
        parts = [rng.choice(each) for each in [words.split(), signs] * rng.randint(1, 2)]
        return "".join(parts[:-1])

    def statement():
        return term() + rng.choice([" < ", " == ", " ⪰ ", " < ", " in N("]) + term()

    relations = [statement() for _ in range(rng.randint(1, 3))]
    relations = [each + ")" * ("N(" in each) for each in relations]
    text = "".join(r + rng.choice([", ", " => ", " and ", " iff ", " or "]) for r in relations[1:])
    return rng.choice(["{}", "{}", "${}$"]).format(text + relations[0])


def read_or_refuse(text):
    with suppress(InputError):
        claim = parse_claim(text)
        assert parse_claim(str(claim)) == claim
        assert all(beyond_doubt(doubt.other) for doubt in doubts(claim))
    with suppress(InputError):
        assert parse_claims(f"a: {text}")


@pytest.mark.parametrize(("source", "count"), [(damaged, 25), (assembled, 200), (shuffled, 1500)])
def test_fuzzed_text_gives_a_claim_or_our_error(source, count):
    for seed in range(count):
        read_or_refuse(source(random.Random(seed)))


@settings(max_examples=200)
@given(st.text())
def test_any_text_gives_a_claim_or_our_error(text):
    read_or_refuse(text)
