"""A run as text claims what the run showed, and no more."""

import io
import sys

import pytest

from verify.runs.examples import planted
from verify.runs.methods.parameters import Options
from verify.runs.reference.run import reference_run
from verify.show.terminal.run import run_text

PROBLEM = planted("R3", seed=1).problem


@pytest.mark.parametrize(
    ("settings", "present", "absent"),
    [
        ({"eps": "1e-2"}, ["Converged", "allows", "optimum may be far", "confirmed"], ["FAILS"]),
        ({"max_iterations": 2}, ["Not converged: the iteration limit"], ["allows"]),
        ({"max_iterations": 0}, ["after 0 iterations"], ["Ledger"]),
        ({"rho": "1/100", "eps": "1/2"}, ["No iteration bound: the start is too small"], ["Ψ ="]),
        ({"bits": 64, "ledger": False}, ["no digit is promised"], ["Ledger", "may be far"]),
        ({"step_lengths": "separate", "gamma": "1/5", "max_iterations": 4}, ["α_p", "α_d"], []),
        ({"gamma": "0." + "9" * 40, "max_iterations": 1}, ["γ = about 1"], []),
    ],
)
def test_the_text_fits_the_run_and_the_screen(settings, present, absent):
    text = run_text(reference_run(PROBLEM, Options(**settings)))
    words = " ".join(text.split())
    assert [phrase for phrase in present + absent if phrase in words] == present
    assert (
        max(len(line.translate(dict.fromkeys(range(0x300, 0x370)))) for line in text.splitlines())
        <= 80
    )


def test_the_summary_stays_aligned_where_symbols_are_spelled_out(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    text = run_text(reference_run(PROBLEM, Options(max_iterations=1, ledger=False)))
    lines = text.partition("iterate:\n")[2].splitlines()[:6]
    assert all(line.isascii() and line[19] == " " != line[20] for line in lines)
