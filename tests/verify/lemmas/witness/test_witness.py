"""The forms of a witness, and evaluation at a given point."""

import ast
import json
from pathlib import Path

import pytest

from algebras import InputError, Sampler, SymconeError, algebra
from verify import Verdict, check
from verify.lemmas.hunt.shrinking import shrunk
from verify.lemmas.language.parser import parse_claim
from verify.lemmas.witness.witness import Witness

SAMPLE = Path(__file__).parents[3] / "version1" / "witness.json"
PRODUCT = "x, s in K => x*s in K"
CORNER, ONES = [["1", "0"], ["0", "0"]], [["1", "1"], ["1", "1"]]


def at(text, space="S2", digits=12, **values):
    return check(text, digits=digits, at={"algebra": space, "values": values}).results[0]


def test_each_form_shows_the_point_and_both_sides():
    """x∘s has the eigenvalues (1 ± √2)/2."""
    witness = at(PRODUCT, x=CORNER, s=ONES).witness
    assert witness.to_json()["sides"] == [
        {"term": "x*s", "value": [["1", "1/2"], ["1/2", "0"]], "exact": True},
        {"term": "lmin(x*s)", "value": "-0.207106781187", "exact": False},
    ]
    assert "  s = [1  1]\n      [1  1]\n" in witness.text()
    assert r"x = \begin{pmatrix} 1 & 0 \\ 0 & 0 \end{pmatrix}" in witness.latex()
    assert r"\approx -0.207106781187" in witness.latex()


def test_the_version_1_sample_opens_whole():
    stored = json.loads(SAMPLE.read_text(encoding="utf-8"))
    witness = check(stored["claim"], at=SAMPLE).results[0].witness
    assert {**witness.to_json(), "phase": stored["phase"]} == stored


def test_the_script_needs_nothing_of_symcone():
    script = at("sqrt(x) <= x", x=[["1/4", 0], [0, 1]]).witness.script()
    nodes = list(ast.walk(ast.parse(script)))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {node.names[0].name for node in nodes if isinstance(node, ast.Import)}
    assert imported == {"sys", "math", "re", "fractions", "functools", "mpmath"}


@pytest.mark.parametrize("text", [PRODUCT, "x, s in K => lmin(x*s) >= 0"])
@pytest.mark.parametrize("s", [CORNER, [[1, 2], [2, 1]]], ids=["it holds", "s is not in K"])
def test_the_script_refuses_a_point_that_is_no_witness(text, s, run_script):
    script = at(text, x=CORNER, s=ONES).witness.script()
    assert "confirmed" in run_script(script)
    with pytest.raises(SystemExit, match="NOT confirmed"):
        run_script(script.replace(repr(ONES), repr(s)))


@pytest.mark.parametrize("space", ["E4", "H2", "Q3", "O3", "S2+E3+R1"])
def test_the_script_has_the_same_product_in_every_family(space, run_script):
    sampler = Sampler(algebra(space), seed=0)
    x, y = sampler.general(), sampler.general()
    values = {"x": x.to_json(), "y": y.to_json(), "z": (x * y).to_json()}
    witness = at("x*y == z => z == 0", space, **values).witness
    assert "confirmed in exact arithmetic" in run_script(witness.script())


def test_a_forged_witness_cannot_be_printed():
    real = at(PRODUCT, x=CORNER, s=ONES).witness
    forged = Witness(real.claim, real.algebra, {"x": real.values["x"], "s": real.values["x"]})
    with pytest.raises(SymconeError, match="no witness"):
        forged.to_json()


def test_shrinking_goes_to_a_smaller_algebra_then_fewer_and_smaller_numbers():
    x = [["91/7", "1/3", "2/9"], ["1/3", "5/11", "1/8"], ["2/9", "1/8", "1/13"]]
    large = at("lmax(x) <= 5/2", "S3", x=x).witness
    assert shrunk(large).to_json()["values"] == {"x": ["3"]}
    kept = shrunk(large, keep_algebra=True)
    assert kept.algebra.name == "S3" and sorted(kept.values["x"].coords) == [0] * 5 + [3]


@pytest.mark.parametrize(
    ("text", "verdict", "finding"),
    [
        ("x in K => x^2 == x", Verdict.TESTED, "holds"),
        ("x in int K => x == e", Verdict.UNDECIDED, "a hypothesis fails"),
        ("inv(x) == x", Verdict.UNDECIDED, "undefined"),
        ("exp(x)*exp(-x) == e", Verdict.TESTED, "unknown"),
        ("exp(x)*exp(-x) != e", Verdict.UNDECIDED, "unknown"),
        ("x in int K", Verdict.REFUTED, "fails"),
    ],
)
def test_a_given_point_earns_no_more_than_it_shows(text, verdict, finding):
    result = at(text, x=CORNER)
    assert (result.verdict, result.to_json()["at"]["finding"]) == (verdict, finding)


def test_given_numbers_are_exact(tmp_path):
    path = tmp_path / "point.json"
    path.write_text('{"algebra": "R1", "values": {"x": [1e-400], "μ": 0.1}}', encoding="utf-8")
    result = check("10*mu == 1 => x == 0", at=path).results[0]
    assert result.verdict is Verdict.REFUTED and "x = [1e-400]" in str(result)


@pytest.mark.parametrize(
    ("point", "cause"),
    [
        ({"values": {"x": [1]}}, "names no"),
        ({"algebra": "R1", "values": {}}, "no value for the element x"),
        ({"algebra": "S2", "values": {"x": [[1, 2], [3, 4]]}}, "the value of x: .* must equal"),
        ({"algebra": "R1", "values": {"x": [1]}, "version": 3}, "version 3"),
        ({"algebra": "S100", "values": {}}, "too large"),
        ({"results": []}, "holds no witness"),
    ],
)
def test_a_bad_point_is_refused_with_its_cause(point, cause):
    with pytest.raises(InputError, match=cause):
        check(parse_claim("x in K"), at=point)


def test_a_root_is_made_rational_where_the_violation_survives_it():
    kept = shrunk(at("x in int K => trace(sqrt(x)) <= 1", "R1", x=[7]).witness)
    assert kept.to_json()["values"] == {"x": ["4"]} and kept.readings[0].exact
    lost = shrunk(at("x <= 3*e => trace(sqrt(x)) <= 1", "R1", x=[3]).witness)
    assert lost.to_json()["values"] == {"x": ["2"]}
