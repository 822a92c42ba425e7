"""A claim with `iterates:` must hold, hypotheses and all, on real runs."""

import pytest

from algebras import InputError
from verify import verify_paper, write_report
from verify.papers import verification

CUTTING = """
shrinking: d >= theta*x => trace(x - d) <= (1 - theta)*trace(x)
    expected: proved
    proof: by trace-in-cone(d - theta*x)

cutting: 0 < theta < 1, 0 < epsilon < 1, x0 in int K => trace(x) < epsilon*trace(x0)
    start: x = x0
    invariant: x in int K
    step: theta*x <= d < x
    next: x = x - d
    shrinks: trace(x)
    rate: theta
    target: epsilon
    iterations: log(1/epsilon)/theta
    expected: proved
    main: <b>Cutting</b>
    proof of step: by shrinking
"""


@pytest.fixture
def verified(tmp_path, monkeypatch):
    monkeypatch.setattr(verification, "runs_for", lambda seed, thorough: [("S3", "nt", 1)])

    def verify(text):
        (tmp_path / "a.claims").write_text(text, encoding="utf-8")
        return verify_paper(paper=tmp_path)

    return verify


def test_real_iterates_are_the_samples(verified):
    (result,) = verified("a: (x, s) in N(gamma) => inner(x, s) > 0\n    iterates: all").statements
    assert result.verdict == "proved"
    assert result.samples == result.iterates["a"].points["S3"] > 3


def test_a_true_claim_whose_hypothesis_no_run_meets_is_not_proved(verified):
    report = verified("a: (x, s) in N(gamma), inner(dx, ds) == 0 => s in K\n    iterates: nt")
    (result,) = report.statements
    assert (result.verdict, report.exit_status) == ("undecided", 1)
    assert "on the nt run on S3, the hypothesis inner(dx, ds) == 0 fails" in result.surprises[0]


def test_a_false_claim_that_holds_on_the_runs_is_refuted(verified):
    (result,) = verified("a: x, s in int K => inner(x, s) > 1e-30\n    iterates: all").statements
    assert result.verdict == "refuted"


def test_a_variable_may_be_given_in_the_terms_of_a_run(verified):
    text = "a: u in int K => trace(u) > 0\n    iterates: all, u = "
    assert verified(text + "x + s").statements[0].verdict == "proved"
    assert verified(text + "-x").statements[0].verdict == "undecided"


@pytest.mark.parametrize(
    ("field", "complaint"),
    [
        ("some", "starts with all, nt, xs, sx"),
        ("all", "a run has no element u: add u = …"),
        ("all, u = w", "write name = term, in terms of x0"),
    ],
)
def test_a_faulty_field_is_explained(verified, field, complaint):
    with pytest.raises(InputError, match=f"line 2.*{complaint}"):
        verified(f"a: u^2 in K\n    iterates: {field}")


def test_the_report_draws_what_a_main_result_rests_on(verified, tmp_path):
    report = verified(CUTTING)
    graph = report.to_json()["rests_on"]["cutting"]
    assert "shrinking" in graph["cutting"] and "self-dual" in graph["shrinking"]
    write_report(report, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    picture = page[page.index('id="support"') : page.index('id="statements"')]
    assert 'href="#s-shrinking"' in picture and 'href="#f-self-dual"' in picture
    assert "&lt;b&gt;Cutting" in picture
