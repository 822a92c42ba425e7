"""Prove, test and refute claims about symmetric cones, and run the reference IIPM.

The names below, with `verify.strategies` and `verify.testing`, are the public interface. Each is
imported on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "CvxpySolver": "verify.runs.certification.cvxpy_solver",
    "Paper": "verify.papers.catalogue",
    "Statement": "verify.papers.catalogue",
    "Verdict": "verify.support.verdict",
    "audit_trajectory": "verify.runs.audit.run",
    "capture_iterates": "verify.runs.capture.run",
    "certify": "verify.runs.certification.certify",
    "check": "verify.lemmas.checking.check",
    "check_function": "verify.lemmas.checking.functions",
    "compare_trajectories": "verify.runs.audit.comparison.compare",
    "export_trajectory": "verify.runs.trajectories.export",
    "from_arrays": "verify.runs.formats.arrays",
    "from_clarabel": "verify.runs.formats.arrays",
    "from_cvxopt": "verify.runs.formats.arrays",
    "kernel_vectors": "verify.runs.audit.vectors.suite",
    "list_lemmas": "verify.lemmas.checking.lemma_list",
    "load_problem": "verify.runs.reference.solve",
    "long_search": "verify.lemmas.checking.long_search",
    "read_problem": "verify.runs.formats.reading",
    "replay": "verify.lemmas.checking.replaying",
    "run_study": "verify.runs.study.running",
    "solve": "verify.runs.reference.solve",
    "verify_paper": "verify.papers.verification",
    "write_problem": "verify.runs.formats.writing",
    "write_report": "verify.show.html.verdict_page",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
