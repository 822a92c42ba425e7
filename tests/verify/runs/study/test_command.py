import csv
import re
from pathlib import Path

import pytest

from verify import run_study
from verify.runs.study import running

SMALL = ["study", "--family=lp,socp", "--rank=2,3", "--rank=4", "--scaling=nt", "--gamma=0.9"]
SMALL += ["--eps=0.5,0.05", "--instances=1", "--workers=1"]

# Runs in the browser, on a copy of the page that may run scripts.
MEASURE = """<script>
const drawn = [...document.querySelectorAll("figure > svg")].filter(node => node.clientHeight > 90);
const wide = document.documentElement.scrollWidth > innerWidth;
document.title = `${drawn.length} drawn, wide ${wide}`;
</script></body>"""


def test_the_csv_holds_the_rows_of_the_json(symcone):
    outcome = symcone(*SMALL, "--csv", "runs.csv", "--json")
    rows = outcome.json["rows"]
    with open("runs.csv", newline="") as stream:
        lines = list(csv.DictReader(stream))
    assert outcome.status == 0 and outcome.err == ""
    assert len(rows) == 2 * 3 * 2 * 2 and len(outcome.json["fits"]) == 2 * 2 * 2
    assert lines == [
        {name: str(value or "") for name, value in row.items()} | {"instance": "0"} for row in rows
    ]
    assert not list(Path("cache/symcone").iterdir())


@pytest.mark.parametrize(
    "words", [SMALL, ["study", "--adversarial", "--rank=4", "--units=2", "--workers=1"]]
)
def test_the_text_fits_the_terminal(symcone, words):
    outcome = symcone(*words)
    assert outcome.status == 0 and "No run contradicts" in outcome.out
    assert max(map(len, outcome.out.splitlines())) <= 80
    assert len(list(Path().glob("worst-lp-*.json"))) == 2 * ("--adversarial" in words)


def test_a_browser_lays_out_the_page(symcone, browser):
    fits = symcone(*SMALL, "--html", "page.html", "--json").json["fits"]
    text = Path("page.html").read_text(encoding="utf-8")
    assert "<script" not in text and "$r^{2.5}$" in text
    assert all(target.startswith("#") for target in re.findall(r'href="([^"]*)"', text))
    assert text.count("<tr><td>") == len(fits)
    copy = Path("measured.html").resolve()
    text = re.sub(r"<meta http-equiv[^>]*>", "", text).replace("</body>", MEASURE)
    copy.write_text(text, encoding="utf-8")
    assert "<title>5 drawn, wide false</title>" in browser(copy)


@pytest.mark.filterwarnings("error")
def test_a_search_whose_runs_take_no_step_still_has_a_page():
    run_study(adversarial=True, rank=2, units=1, max_iterations=0).write_html("page.html")
    text = Path("page.html").read_text(encoding="utf-8")
    assert "1 unfinished" in text and "symcone iipm worst-lp-2-" in text


def test_an_interrupt_says_how_to_go_on(symcone, monkeypatch):
    def interrupt(plan):
        raise KeyboardInterrupt

    monkeypatch.setattr(running, "cases", interrupt)
    outcome = symcone(*SMALL)
    assert outcome.status == 3 and "the same command resumes" in outcome.err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--family cube", "family: 'cube' is not one of lp"),
        ("--rank 1", "at least 2"),
        ("--rank ,", "at least one value"),
        ("--rank 129", "limit of 128 for sdp"),
        ("--gamma 1", "between 0 and 1"),
        ("--eps 1e-400", "limit of 1e-300"),
        ("--eps nan", "eps: 'nan' is not a number"),
        ("--sigma 0.95", "beta must exceed sigma"),
        ("--instances 0", "at least 1"),
        ("--instances 1000", "limit of 100000"),
        ("--digits 9 --bits 99", "not both"),
        ("--units 5", "belong to the adversarial search"),
        ("--save found", "a sweep finds none"),
        ("--adversarial --start feasible", "infeasible start only"),
        ("--adversarial --family sdp --rank 64", "limit of 600"),
        ("--adversarial --save notes", "not a folder"),
        ("--adversarial --save no/found", "does not exist"),
        ("--csv no/runs.csv", "does not exist"),
        ("--csv notes --html notes", "already reads or writes"),
        ("--csv notes --checkpoint notes", "already reads or writes"),
        ("--checkpoint notes", "not the checkpoint of a study"),
    ],
)
def test_bad_input_is_one_line_and_costs_nothing(symcone, words, cause):
    Path("notes").write_text("mine")
    outcome = symcone("study", "--workers=1", *words.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert cause in outcome.err and Path("notes").read_text() == "mine"
