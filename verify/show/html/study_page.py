"""A study as one self-contained page."""

from verify.runs.formats.scanner import exact_text
from verify.runs.study.families import FAMILIES
from verify.runs.study.result import Study
from verify.show import study_summary as summary
from verify.show.html.page import render
from verify.show.html.study_plots import plots


def page(study: Study) -> str:
    subject = "The slowest runs found" if study.plan.adversarial else "Iterations against rank"
    return render(
        "study.html",
        title=f"{subject}: Theorem 3.11 as a claim about growth",
        study=study,
        plots=plots(study),
        families=FAMILIES,
        summary=summary,
        exact=exact_text,
    )
