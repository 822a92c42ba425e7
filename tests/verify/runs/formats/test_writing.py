import json
from fractions import Fraction

import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from algebras import InputError, algebra
from algebras.numbers import rational
from verify.runs.formats.arrays import from_arrays
from verify.runs.formats.conic.sparse import element
from verify.runs.formats.document import problem_from_document, problem_to_document
from verify.runs.formats.reading import read_problem
from verify.runs.formats.scanner import exact_text
from verify.runs.formats.writing import problem_text, write_problem
from verify.runs.problem import Problem

REAL = ["R1", "R3", "S1", "S2", "S3"]
PARTS = {
    "a.dat-s": REAL,
    "a.dat": [*REAL, "R5"],
    "a.cbf.gz": [*REAL, "E2", "E4"],
    "a.json": [*REAL, "E3", "H2", "Q2", "O3"],
}
decimals = st.builds(lambda n, k: n * Fraction(10) ** k, st.integers(), st.integers(-400, 400))
numbers = (st.fractions(max_denominator=60) | decimals).map(rational)


@st.composite
def problems(draw, parts):
    cone = algebra("+".join(draw(st.lists(st.sampled_from(parts), min_size=1, max_size=4))))
    vectors = st.dictionaries(st.integers(0, cone.dim - 1), numbers.filter(bool), max_size=5)
    rows = tuple(draw(st.lists(vectors, max_size=3)))
    b, sign = tuple(draw(numbers) for _ in rows), draw(st.sampled_from([1, -1]))
    return Problem(cone, element(cone, draw(vectors)), rows, b, sign, draw(numbers))


@pytest.mark.parametrize("name", PARTS)
@settings(max_examples=60)
@given(data=st.data())
def test_writing_and_reading_gives_the_same_problem(name, tmp_path_factory, data):
    problem, path = data.draw(problems(PARTS[name])), tmp_path_factory.getbasetemp() / name
    write_problem(problem, path)
    assert read_problem(path) == problem


@given(problems(PARTS["a.json"]))
def test_sparse_documents_give_the_same_problem(problem):
    text = json.dumps(problem_to_document(problem, sparse=True))
    assert problem_from_document(json.loads(text)) == problem


@settings(max_examples=200)
@given(numbers)
def test_exact_text_is_exact(value):
    assert Fraction(exact_text(value)) == Fraction(int(value.p), int(value.q))


def test_other_programs_see_decimals_and_are_told_the_objective(tmp_path):
    problem = from_arrays("R2", ["1/3", 1], [["1/7", 1]], [2])
    text, notes = problem_text(problem, "sdpa")
    plain = [line for line in text.splitlines() if line[0] != "*"]
    assert plain == ["1", "1", "-2", "14", "0 1 1 1 -1", "0 1 2 2 -3", "1 1 1 1 1", "1 1 2 2 7"]
    assert "the objective is -1/3·v" in notes[0]


@pytest.mark.parametrize(("cone", "name"), [("E3", "a.dat-s"), ("H2", "a.cbf"), ("R1", "a.mps")])
def test_what_a_format_cannot_hold_costs_nothing(cone, name, tmp_path):
    (tmp_path / name).write_text("precious")
    with pytest.raises(InputError, match="cannot"):
        write_problem(from_arrays(cone, algebra(cone).one()), tmp_path / name)
    assert (tmp_path / name).read_text() == "precious"


def test_convert_command(symcone, samples, tmp_path):
    source = tmp_path / "a.mps"
    source.write_text(samples["sample.mps"])
    result = symcone("convert", source, tmp_path / "out", "--to", "cbf", "--json")
    assert (result.status, result.json["format"]) == (0, "cbf")
    assert read_problem(tmp_path / "out") == read_problem(source)
    assert read_problem(source).offset == -7 + fmpq(-2) * 5  # Y = 2 − 3Z, and Z starts at −1.
    assert "another program" in symcone("convert", source, tmp_path / "a.dat-s").out
    assert symcone("convert", source, source, "--to", "json").status == 2
    assert source.read_text() == samples["sample.mps"]
