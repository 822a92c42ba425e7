import html
import re

import pytest

from proofs_checks import PAPER
from verify import Paper, Statement, check, verify_paper, write_report
from verify.papers import verification
from verify.show.html.mathml import typeset

HOSTILE = '<script>document.title="x"</script><img src=a>'

# Runs in the browser, on a copy of the page that may run scripts.
MEASURE = """<script>
const all = query => [...document.querySelectorAll(query)];
const flat = all("math, figure > svg").filter(node => node.getBoundingClientRect().height < 5);
const lost = all("a").filter(a => !document.getElementById(decodeURI(a.hash.slice(1))));
const wide = document.documentElement.scrollWidth > innerWidth;
document.title = `flat ${flat.length} lost ${lost.length} wide ${wide}`;
</script></body>"""


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    hostile = Statement("note", HOSTILE, "note: x^2 in K", erratum=HOSTILE, title=HOSTILE)
    chosen = PAPER.select(["lemma-2.12", "least-eigenvalue-test", "duality-gap", "eq-3.18"])
    chosen = [statement for statement in chosen if not statement.id.startswith("lemma-2.12.")]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(verification, "FAMILIES", ("R4",))
        report = verify_paper(paper=Paper(HOSTILE, {HOSTILE: [*chosen, hostile]}))
    path = tmp_path_factory.mktemp("report") / "report.html"
    write_report(report, path)
    return path


def test_the_page_opens_with_the_outcome_and_the_errata(page):
    text = page.read_text(encoding="utf-8")
    sections = re.findall(r'<h2 id="(\w+)"', text)
    assert sections[:3] == ["errata", "statements", "grid"] and sections[-2:] == ["runs", "facts"]
    assert text.index("5 proved") < text.index("The sign is wrong") < text.index("<article")
    assert text.count("<svg") == 3


def test_the_page_needs_no_other_file_and_text_stays_text(page):
    text = page.read_text(encoding="utf-8")
    assert "<script" not in text and "<img" not in text and "<link" not in text
    assert HOSTILE in html.unescape(text)
    assert all(target.startswith("#") for target in re.findall(r'href="([^"]*)"', text))


def test_a_browser_lays_it_out(page, browser, tmp_path):
    text = re.sub(r"<meta http-equiv[^>]*>", "", page.read_text(encoding="utf-8"))
    copy = tmp_path / "measured.html"
    copy.write_text(text.replace("</body>", MEASURE), encoding="utf-8")
    assert "<title>flat 0 lost 0 wide false</title>" in browser(copy)


def test_a_claims_file_gets_the_same_page(tmp_path):
    claims = tmp_path / "mine.claims"
    claims.write_text("yes: Q(x)(e) == x^2\nno: x, s in K => x*s in K\n")
    write_report(check(claims), tmp_path / "mine.html")
    text = (tmp_path / "mine.html").read_text(encoding="utf-8")
    rows = dict(re.findall(r"<tr><th><a [^>]*>(\w+)</a>\s*</th>(.*?)</tr>", text, re.S))
    assert "✓" in rows["yes"] and "✗" not in rows["yes"]
    assert "✗" in rows["no"] and "✓" not in rows["no"]


def test_every_statement_of_the_paper_typesets_as_well_formed_mathml():
    from xml.etree import ElementTree

    for claim in (claim for statement in PAPER.statements for claim in statement.parsed):
        tree = ElementTree.fromstring(f"<p>{typeset(claim)}</p>")
        for tag in ("mfrac", "msup", "msub"):
            assert all(len(node) == 2 for node in tree.iter(tag))
        shown = "".join(tree.itertext())
        assert all(name in shown for name in claim.types if len(name) == 1), claim.name


def test_probes_are_on_the_page(tmp_path):
    write_report(check("mu > 1 => mu > 0", probe=True), tmp_path / "page.html")
    assert "Probe: mu &gt; 1 is needed" in (tmp_path / "page.html").read_text(encoding="utf-8")
