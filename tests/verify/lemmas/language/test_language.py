import pytest

from algebras import InputError
from verify.lemmas.language.files import load_claims, parse_claims, read_claims
from verify.lemmas.language.parser import parse_claim
from verify.lemmas.language.source import ClaimError


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("x ∈ K ⇒ ⟨x, y∘y⟩ ≥ −1", "x in K => inner(x, y*y) >= -1"),
        ("x • y ≤ e", "x*y <= e"),
        ("x, y in K => x in K", "x in K, y in K => x in K"),
        ("0 < alpha <= 1 => alpha != 2", "0 < alpha, alpha <= 1 => alpha != 2"),
        ("-x^2 == 2*x/3*y", "-(x^2) == (((2*x)/3)*y)"),
        ("x^-1 == x^2^3", "x^(-1) == x^(2^3)"),
        ("x - y - z == 0", "(x - y) - z == 0*e"),
        ("mu*x == μ*x", "mu*x == mu*x"),
        ("x in int(K) => x > 0", "x in int K => x > 0"),
    ],
)
def test_spellings(typed, meant):
    assert parse_claim(typed) == parse_claim(meant)


@pytest.mark.parametrize("text", ["x^(1)/2 == x", "y*x^(1)/2 == x", "x^(-1)/2 == x^3/2"])
def test_a_quotient_of_a_power_is_printed_so_that_it_parses(text):
    assert parse_claim(str(parse_claim(text))) == parse_claim(text)


def test_types_come_from_names_and_declarations():
    claim = parse_claim("t > 0, t in R, G in PD => G(Δx) == t*mu_1*δ*x + mux")
    assert claim.types == {
        **dict.fromkeys(["t", "mu_1", "δ"], "scalar"),
        **dict.fromkeys(["Δx", "x", "mux"], "element"),
        "G": "operator",
    }


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("x*y*z == x", 4, "not associative"),
        ("2*x*y/3*z == x", 8, "not associative"),
        ("x + 1 == x", 3, "multiply the scalar by e"),
        ("x >= 1", 3, "multiply the scalar by e"),
        ("x**2 == x", 3, "a power is ^"),
        ("x^1/2 in K", 4, "for the root"),
        ("y*-x^-1/2 in K", 8, "for the root"),
        ("x in K -> x >= 0", 9, "implication is =>"),
        ("x >= 0 -> x in K", 9, "implication is =>"),
        ("t < 1", 3, "declare 't in R'"),
        ("trace(x) <= n*lmax(x)", 10, "declare 'n in R'"),
        ("trace(x) == tarce(x)", 13, "did you mean trace"),
        ("Q(x)*y == y", 5, "applied as"),
        ("x/y == e", 2, "inv"),
        ("lmin(mu) > 0", 1, "lmin takes"),
        ("eig(x, 0) > 0", 1, "eig counts"),
        ("x in K, trace(x) >= 0", 9, "is => missing"),
        ("x in K => t in R", 11, "before =>"),
        ("let x = e, let x = e => x == e", 16, "already in use"),
        ("x == e, let x = e => x == e", 13, "already in use"),
        ("let e = x => x == x", 5, "word of the language"),
        ("x in K => x", 11, "expected a relation"),
        ("x in M", 6, "the forms are"),
        ("mu in K", 1, "takes an element"),
        ("(x == y", 8, "still open"),
        ("x == (y", 8, "still open"),
        ("commute(x, y) + 1 > 0", 1, "inside a term"),
        ("x^5000 == x", 1, "limited"),
        ("((x^999)^999)^999 == x", 2, "degree"),
        ("1e999999999*x == x", 1, "exponent"),
        ("", 1, "ends too early"),
    ],
)
def test_errors_point_at_their_column(text, column, words):
    with pytest.raises(ClaimError, match=words.replace("^", r"\^")) as caught:
        parse_claim(text)
    assert caught.value.column == column
    assert f"column {column}" in str(caught.value) and "\n" not in str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        "(" * 10_000 + "x" + ")" * 10_000 + " == x",
        "-" * 10_000 + "x == x",
        "-" * 190 + "x == x^" + "1^" * 190 + "1 + 1",
        "+".join("x" * 10_000) + " == x",
        "Q(x)" + "(x)" * 5000 + " == x",
        "x == x" + " " * 100_000,
    ],
    ids=["brackets", "signs", "powers", "sum", "applications", "length"],
)
def test_oversized_claims_are_refused(text):
    with pytest.raises(ClaimError):
        parse_claim(text)


def test_files_have_names_continuations_comments_and_proofs():
    first, second = parse_claims(
        "# A comment.\r\na: x in K,  # why\r\n\r\n\ty in K => x + y in K\r\n"
        "b.1: x == x\n  proof:\n  have x == x\n     by a(x, x)\n  let z = x\n  by a(z, z)"
    )
    assert first == parse_claim("x, y in K => x + y in K", "a")
    assert [step.text.split()[0] for step in second.certificate] == ["have", "let", "by"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: x == x\nb: x in K,\n   y + 1 in K => x == y", "f, line 3, column 6"),
        ("a: x == x\na: x == x", "line 2.*used twice"),
        ("x == x", "line 1.*starts with 'name:'"),
        ("# nothing", "holds no claims"),
        ("a: x == x\n  proof:", "no steps"),
        ("# symcone claims version 2\na: x == x", "newer symcone"),
    ],
)
def test_file_errors_name_the_line(text, message):
    with pytest.raises(InputError, match=message):
        parse_claims(text, "f")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_people_save_them(tmp_path, encoding):
    path = tmp_path / "mine.claims"
    path.write_bytes("# Korányi\r\na: x^2 in K".encode(encoding))
    assert load_claims(str(path)) == [parse_claim("x^2 in K", "a")]


def test_a_missing_file_is_not_read_as_a_claim():
    with pytest.raises((InputError, OSError), match=r"absent\.claims"):
        load_claims("absent.claims")


@pytest.mark.parametrize(("name", "count"), [("true", 14), ("false", 15)])
def test_the_outside_claims_parse(shared, name, count):
    claims = read_claims(shared / "claims" / f"{name}.claims")
    assert len(claims) == count
    assert all(parse_claim(str(claim), claim.name) == claim for claim in claims)


def test_an_unknown_code_page_matters_outside_comments_only(tmp_path, symcone):
    path = tmp_path / "greek.claims"
    path.write_bytes("a: x == x  # γ\nb: γ == γ\n".encode("cp1253"))
    outcome = symcone("check", path)
    assert outcome.status == 2 and "line 2" in outcome.err and "UTF-8" in outcome.err


def test_what_is_neither_text_nor_a_path_is_refused():
    with pytest.raises(InputError, match="not list"):
        load_claims(["x == x"])
