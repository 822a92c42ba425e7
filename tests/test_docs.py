"""The manual's examples run, and its tables say what the code says."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from proofs_checks import PAPER
from verify.lemmas.kernel.checker.facts import FACTS
from verify.lemmas.kernel.checker.replay import Checker
from verify.lemmas.kernel.checker.rules import ORACLES, RULES
from verify.lemmas.kernel.sources import SOURCES
from verify.lemmas.kernel.standalone import checker_source
from verify.lemmas.language.files import parse_claims
from verify.lemmas.language.typing_rules import SIGNATURES
from verify.lemmas.tactics.prover import Library

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
VERDICT = re.compile(r"\b(?:PROVED|TESTED|REFUTED|UNDECIDED)\b")


def text_of(name):
    return next((ROOT / "docs").rglob(name)).read_text(encoding="utf-8")


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, symcone, tmp_path, monkeypatch, request):
    folder = tmp_path / "checkout"
    folder.mkdir()
    (folder / "examples").symlink_to(ROOT / "examples")
    if any("../shared" in body for kind, body in blocks(page) if kind != "sh"):
        (tmp_path / "shared").symlink_to(request.getfixturevalue("shared"))
    monkeypatch.chdir(folder)
    names = {}
    for kind, body in blocks(page):
        if kind == "python":
            exec(compile(body, page.name, "exec"), names)
        elif kind == "claims":
            if name := re.match(r"# (\S+\.claims)\n", body):
                Path(name[1]).parent.mkdir(exist_ok=True)
                Path(name[1]).write_text(body, encoding="utf-8")
            library = Library(parse_claims(body))
            assert all(library.prove(c).complete for c in library.claims if c.certificate)
        elif kind == "console":
            for example in re.split(r"^\$ ", body.replace("\\\n", ""), flags=re.M)[1:]:
                _run(*example.partition("\n")[::2], symcone)


def _run(line, shown, symcone):
    program, *arguments = shlex.split(line, comments=True)
    if program == "python":
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True, timeout=300)
    elif program == "symcone":
        outcome = symcone(*arguments)
        assert (outcome.status == 2) == ("error:" in shown), (line, outcome.err)
        assert "Traceback" not in outcome.err, line
        assert set(VERDICT.findall(shown)) <= set(VERDICT.findall(outcome.out)), line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"))
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", own).replace(" ", "-") for own in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    paths = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [path for path in paths if f"({path})" not in readme] == []


def test_every_assumed_fact_is_listed():
    rows = re.findall(r"^\| `([a-z-]+)` \| (.*) \| (.*) \|$", text_of("facts.md"), re.M)
    assert rows == [(fact.id, fact.words, fact.source) for fact in SOURCES.values()]
    (stated,) = [body for _, body in blocks(ROOT / "docs" / "reference" / "facts.md")]
    assert stated.splitlines() == [f"{name}: {text}" for name, text in FACTS.items()]


def test_the_page_on_certificates_has_every_rule_and_an_example_that_is_accepted():
    page = ROOT / "docs" / "reference" / "certificates.md"
    assert re.findall(r"^\| `(\w+)`: ", text_of(page.name), re.M) == [*RULES, *ORACLES]
    (example,) = [json.loads(body) for kind, body in blocks(page) if kind == "json"]
    assert Checker().check(*example["theorems"]).facts == {"self-dual.pairing"}


def test_the_size_of_the_checker_is_stated():
    (stated,) = re.findall(r"The checker.* \| ([\d,]+) \|$", text_of("verdicts.md"), re.M)
    assert int(stated.replace(",", "")) == pytest.approx(checker_source().count("\n"), rel=0.03)


def test_every_erratum_is_listed():
    listed = set(re.findall(r"^\| `([\w.-]+)` \|", text_of("papers.md"), re.M))
    assert listed == {statement.id for statement in PAPER.statements if statement.erratum}


def test_every_function_of_the_language_is_listed():
    assert [name for name in SIGNATURES if f"`{name}" not in text_of("claims.md")] == []
