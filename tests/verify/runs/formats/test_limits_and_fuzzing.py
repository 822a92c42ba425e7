"""Whatever comes in, the readers give a problem or an InputError of one line."""

import gzip
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algebras import InputError
from verify.runs.formats.conic.reduction import reduce
from verify.runs.formats.reading import read_model
from verify.support.text import read_lines

CBF = "VER|3|OBJSENSE|MIN|"
JSON = '{"format": "symcone-problem", "version": 1, "a": [], "b": [], '
WORDS = ["", "0", "1", "2", "-1", "7", "0.5", "1e999999999", "1/0", "nan", "Inf", "٣", "\n", "$"]
WORDS += ["*", "#", "{", "}", "[", "]", "null", "true", "[]", "{}", '"x"', "9" * 40, "\x1b"]
WORDS += [
    "F",
    "Q",
    "L=",
    "PSDCON",
    "INT",
    "CHANGE",
    "RHS",
    "BOUNDS",
    "ENDATA",
    "N",
    "FX",
    "MI",
    "X",
]


@pytest.mark.parametrize(
    "text",
    [
        "1|1|1000000000|1",
        "1|1|-1000000000|1",
        "1|1|2000|1",
        "1000000000|1|1|1",
        "1|1000000000|1|1",
        "1|1|1|1e999999999",
        "1|1|1|" + "9" * 200_000,
        "200|1|1|" + " ".join(f"{k}e99999" for k in range(1, 201)),
        CBF + "VAR|1000000000 1|F 1000000000",
        CBF + "VAR|600000 1|F 600000|CON|600000 1|L+ 600000",
        CBF + "PSDCON|1|1000000000",
        CBF + "PSDVAR|3|1000|1000|1000",
        CBF + "VAR|1 1|F 1|OBJACOORD|1000000000",
        "ROWS| N c|COLUMNS| x c 1e-999999999|ENDATA",
        JSON + '"algebra": "S1000000000", "c": []}',
        JSON + '"algebra": "R1", "c": [1e999999999]}',
        JSON + '"algebra": "R1", "c": ' + "[" * 10_000 + "]" * 10_000 + "}",
        JSON + '"algebra": "R1", "c": ' + "[" * 100 + "]" * 100 + "}",
    ],
    ids=lambda text: text[-30:],
)
def test_input_past_a_limit_is_refused(text, parse):
    with pytest.raises(InputError, match="limit"):
        parse(text)


def test_packed_text_is_measured_before_it_is_read(tmp_path):
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b"\n" * 2**21))
    with pytest.raises(InputError, match="limit of 1 MB"):
        next(read_lines(tmp_path / "bomb.gz", max_bytes=2**20))


def read_or_refuse(read):
    try:
        problem = reduce(read()).problem
    except InputError as error:
        assert str(error).isprintable()
    else:
        assert len(problem.rows) == len(problem.b) <= problem.algebra.dim


@settings(max_examples=200)
@given(
    st.lists(
        st.tuples(st.integers(0, 999), st.sampled_from(WORDS) | st.text(max_size=3)),
        min_size=1,
        max_size=3,
    )
)
def test_fuzzed_words(sample, parse, edits):
    name, text = sample
    pieces = re.split(r"([\s,\[\]]+)", text)
    for place, word in edits:
        pieces[place % len(pieces)] = word
    read_or_refuse(lambda: parse("".join(pieces), name))


@settings(max_examples=80)
@given(st.integers(0, 999), st.integers(0, 999), st.binary(max_size=6))
def test_fuzzed_bytes(sample, tmp_path_factory, start, end, filling):
    name, text = sample
    data, path = text.encode(), tmp_path_factory.getbasetemp() / name
    path.write_bytes(data[: start % len(data)] + filling + data[end % len(data) :])
    read_or_refuse(lambda: read_model(path))
