"""Files as people save them give the problem of the clean file."""

import codecs
import gzip
import re

import pytest

from algebras import InputError
from verify.runs.formats.reading import read_problem
from verify.support.text import read_lines, read_text


def with_comment(text, comment):
    return text if text[0] == "{" else f"{text[0]} {comment}\n{text}"


def other_case(text):
    return text if text[0] == "{" else text.swapcase()


SAVED = {
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be mark": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 no mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: with_comment(text, "Müller… 5 €").encode("cp1252"),
    "shift-jis": lambda text: with_comment(text, "半正定値").encode("shift_jis"),
    "separators in a comment": lambda text: with_comment(text, "a\u2028b\x85c\x0cd").encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: re.sub(" +", "\t", text).encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "  \n \n")).encode(),
    "indented": lambda text: ("  " + text.replace("\n", "\n  ")).encode(),
    "not indented": lambda text: re.sub("\n +", "\n", text).encode(),
    "case": lambda text: other_case(text).encode(),
    "fortran": lambda text: text.replace("e+00", "D+00").replace("e-01", "d-01").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "ctrl-z": lambda text: text.encode() + b"\x1a",
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip of utf-16": lambda text: gzip.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_saved_file_reads_as_the_clean_one(sample, way, tmp_path):
    name, text = sample
    (tmp_path / name).write_text(text)
    clean = read_problem(tmp_path / name)
    (tmp_path / name).write_bytes(SAVED[way](text))
    assert read_problem(tmp_path / name) == clean


def test_the_content_tells_the_format(sample, tmp_path):
    name, text = sample
    for path in (tmp_path / name, tmp_path / "download.txt"):
        path.write_text(text)
    assert read_problem(tmp_path / "download.txt") == read_problem(tmp_path / name)


def test_lines_survive_the_borders_of_chunks(tmp_path):
    lines = ["μ" * length for length in (0, 3, 2**20 - 6, 0, 2**21, 5)]
    (tmp_path / "long").write_bytes("\r\n".join(lines).encode())
    assert list(read_lines(tmp_path / "long")) == lines


def test_an_unknown_code_page_is_refused_outside_comments_only(tmp_path):
    path = tmp_path / "greek.claims"
    path.write_bytes("# γ\na: 1 < 2\n".encode("cp1253"))
    assert read_text(path, comment="#").endswith("\na: 1 < 2\n")
    path.write_bytes("# γ\na: γ < 2\n".encode("cp1253"))
    with pytest.raises(InputError, match=r"line 2: the byte 0xE3 .* UTF-8"):
        read_text(path, comment="#")


def test_names_in_a_legacy_code_page_stay_apart(tmp_path):
    text = "ROWS\n N c\n E r\nCOLUMNS\n é r 1\n è r 2\nENDATA\n"
    (tmp_path / "a.mps").write_bytes(text.encode("cp1252"))
    assert read_problem(tmp_path / "a.mps").rows == ({0: 1, 1: 2},)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (gzip.compress(b"1\n1\n1\n1\n" * 99, mtime=0)[:-12], "gzip data is damaged"),
        ("1\n1\n".encode("utf-16")[:-1], "utf-16-le text is damaged"),
        (b"PK\x03\x04....", "packed with zip"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not a text file"),
        (b"Dear Sir", "line 1: this starts no SDPA"),
        ('{"name": "表x"}'.encode("cp932"), "0x95 is from an unknown code page"),
    ],
    ids=["empty", "cut gzip", "cut utf-16", "zip", "image", "letter", "cp932"],
)
def test_what_is_no_problem_file_is_named(data, cause, tmp_path):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_problem(tmp_path / "file")


def test_a_missing_file_and_a_folder_are_input_errors(tmp_path):
    for path in (tmp_path / "absent.cbf", tmp_path):
        with pytest.raises(InputError, match="cannot read"):
            read_problem(path)
