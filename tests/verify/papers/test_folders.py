"""A folder of `.claims` files is a paper."""

import os

import pytest

from verify import verify_paper

SQUARES = """\
squares: x^2 in K
    paper: A note
        on cones
    section: Squares
    words: Squares lie in K. One
        remark: this line goes on.
    twin: x^3 in K
    witness: {"algebra": "R1", "values": {"x": [-0.1]}}
    expected: proved
"""
PRODUCTS = """\
product: x, s in K => x*s in K
    expected: refuted
    erratum: It needs x and s to commute.
axiom:
    words: Taken on trust.
sums.two: x^2 + y^2 in K
    proof: by squares(x), squares(y)
    part of: sums
sums:
    title: sums of squares
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "2.claims").write_text(SQUARES)
    (tmp_path / "10.claims").write_text(PRODUCTS)
    (tmp_path / "._2.claims").write_bytes(b"\0\5\26\7")
    return tmp_path


def test_a_folder_runs_with_no_python(folder, symcone):
    outcome = symcone("paper", "--paper", folder, "--json", "--workers", 1)
    assert (outcome.status, outcome.json["paper"]) == (0, "A note on cones")
    squares, product, _, sums = statements = outcome.json["statements"]
    assert [(s["id"], s["verdict"]) for s in statements] == [
        ("squares", "proved"),
        ("product", "refuted"),
        ("axiom", "assumed"),
        ("sums", "proved"),
    ]
    assert squares["words"] == "Squares lie in K. One remark: this line goes on."
    assert squares["twin"]["values"] == {"x": ["-1/10"]}
    assert product["erratum"] == "It needs x and s to commute."
    assert [claim["name"] for claim in sums["claims"]] == ["sums.two"]
    assert list(verify_paper(["axiom"], paper=folder).paper.parts) == ["Squares", "10"]


def test_check_runs_the_same_file(tmp_path, symcone):
    (tmp_path / "all.claims").write_text(SQUARES + PRODUCTS)
    results = symcone("check", tmp_path / "all.claims", "--json").json["results"]
    verdicts = {result["name"]: result["verdict"] for result in results}
    assert verdicts == {"squares": "proved", "product": "refuted", "sums.two": "proved"}


def test_a_claim_without_fields_is_expected_to_hold_and_is_hunted(tmp_path):
    (tmp_path / "a.claims").write_text("title: x^2 in K\ntwin: x in K => trace(x) <= 20*lmax(x)\n")
    report = verify_paper(paper=tmp_path)
    assert [(s.verdict, bool(s.surprises)) for s in report.statements] == [
        ("proved", False),
        ("refuted", True),
    ]
    assert report.exit_status == 1


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ("twim: x in K", "is it 'twin:'?"),
        ("twin: x in", "ends too early"),
        ("title: #1", "is empty"),
        ("title: a\n    title: b", "given twice"),
        ("expected: true", "one of proved"),
        ("part of: nothing", "no statement is named nothing"),
        ("part of: squares\n    erratum: b", "belongs under squares"),
        ("witness: {}", "needs a twin"),
        ("twin: x in K\n    witness: {", "bad JSON"),
        ('twin: x in K\n    witness: "w.json"', 'expected {"algebra"'),
        ('twin: x in K\n    witness: {"algebra": "R1", "values": {}}', "no value for"),
        ("title: a\nsquares: x == x", "also used in"),
    ],
)
def test_a_bad_field_is_named_with_its_place(folder, symcone, fields, message):
    (folder / "30.claims").write_text(f"a: x == x\n    {fields}\n")
    outcome = symcone("paper", "--paper", folder)
    assert outcome.status == 2
    assert f"30.claims, line {2 + fields.count(chr(10))}" in outcome.err
    assert message in outcome.err


def test_an_empty_folder_is_refused(tmp_path, symcone):
    assert "holds no .claims file" in symcone("paper", "--paper", tmp_path).err


def test_the_page_does_not_replace_a_file_of_the_paper(folder, symcone):
    os.link(folder / "2.claims", folder / "page.html")
    assert symcone("paper", "--paper", folder, "--html", folder / "page.html").status == 2
    assert (folder / "page.html").read_text() == SQUARES
