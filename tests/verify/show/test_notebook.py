"""Results display typeset in Jupyter."""

import re
from pathlib import Path

import nbformat
from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient

from verify.lemmas.checking.check import check
from verify.lemmas.language.parser import parse_claim

ROOT = Path(__file__).resolve().parents[3]


def test_the_example_notebook_runs_and_typesets_its_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "examples" / "lemmas.ipynb", as_version=4)
    kernel = AsyncKernelManager(transport="ipc", ip="kernel")
    NotebookClient(notebook, km=kernel, timeout=600).execute(cleanup_kc=True)
    shown = [c.outputs[0].data["text/markdown"] for c in notebook.cells if c.cell_type == "code"]
    verdicts = [re.search(r"\*\*claim: (\w+)", text)[1] for text in shown]
    holding = [verdict.replace("tested", "proved") for verdict in verdicts]
    assert holding == ["proved", "proved", "proved", "refuted", "refuted", "proved"]
    lyapunov = re.search(r"\$\$.*?\$\$", shown[1])[0]
    assert parse_claim(lyapunov) == parse_claim("x in int K, x*s in K => s in K")
    assert r"$$x = \begin{pmatrix}" in shown[3]
    assert shown[4].startswith("> **Warning:**") and "also assumes det(x) != 0" in shown[5]


def test_names_and_claims_stay_text_outside_the_formulas():
    (result,) = check("_a_: t > 0 => t*x*2 < x", "R1").results
    prose = re.sub(r"(?s)\$\$.*?\$\$|\$.*?\$|<details>.*", "", result._repr_markdown_())
    assert not re.search(r"[_<]|(?<!\*)\*(?!\*)", prose)
