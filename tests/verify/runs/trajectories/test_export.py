"""Expected values are read from the file's text with `fractions` and mpmath."""

import csv
import shutil
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.io

from verify import export_trajectory
from verify.runs.trajectories.plot import convergence_figure
from verify.runs.trajectories.reading import Trajectory

MP = mpmath.MPContext()
MP.dps = 100


@pytest.fixture
def exact(samples):
    return samples / "trajectory-exact.jsonl"


def flat(element, layout):
    ((a, b), (_, d)), spin = element
    if layout == "full":
        return [float(Fraction(word)) for word in (a, b, b, d, *spin)]
    off = float(MP.sqrt(2) * Fraction(b).numerator / Fraction(b).denominator)
    return [float(Fraction(a)), off, *(float(Fraction(word)) for word in (d, *spin))]


@pytest.mark.parametrize("layout", ["svec", "full"])
@pytest.mark.parametrize(("suffix", "load"), [(".npz", np.load), (".mat", scipy.io.loadmat)])
def test_arrays_are_correctly_rounded(exact, read_lines, tmp_path, layout, suffix, load):
    header, *records, _ = read_lines(exact)
    assert export_trajectory(exact, tmp_path / f"run{suffix}", layout)
    found = dict(load(tmp_path / f"run{suffix}"))
    for key in ("x", "s", "dx", "ds"):
        assert found[key].tolist() == [flat(own[key], layout) for own in records if key in own]
    for key in ("y", "dy", "mu", "phi_p", "phi_d", "centrality", "kappa", "alpha"):
        words = np.ravel([own[key] for own in records if key in own])
        assert found[key].ravel().tolist() == [float(Fraction(word)) for word in words]
    assert found["A"].tolist() == [flat(row, layout) for row in header["problem"]["a"]]
    weighted = found["weights"].ravel() * found["x"][-1]
    assert found["A"] @ weighted == pytest.approx(found["b"].ravel())
    objective = found["sign"] * (found["c"].ravel() @ weighted) + found["offset"]
    assert objective.item() == pytest.approx(-6.210391647829404)


def test_version_one_of_the_arrays_is_still_what_is_written(samples, tmp_path):
    export_trajectory(samples / "trajectory.jsonl", tmp_path / "run.npz")
    with np.load(samples / "arrays.npz") as old, np.load(tmp_path / "run.npz") as new:
        assert len(old) > 20 and all(np.array_equal(old[key], new[key]) for key in old)


def test_the_table_has_the_scalars_and_pads_no_digit(exact, tmp_path):
    export_trajectory(exact, tmp_path / "run.csv")
    first, second, last = csv.DictReader((tmp_path / "run.csv").read_text().splitlines())
    assert (first["mu"], first["alpha"], first["condition"]) == (
        "100",
        "0.733509078896",
        "neighbourhood",
    )
    assert (second["centrality"], second["mu"]) == ("0.9", "32.5401903801")
    assert (last["k"], last["phi_p"], last["alpha"], last["condition"]) == ("2", "0", "", "")


def test_the_plot_shows_the_run(exact):
    above, below = convergence_figure(Trajectory(exact)).axes
    assert 10 ** above.lines[0].get_ydata() == pytest.approx([100, 32.5401903801, 6.77130557476])
    assert sorted(bar.get_height() for bar in below.patches) == pytest.approx([0.733509079, 1])


@pytest.mark.parametrize(
    ("suffix", "opening", "date"),
    [(".mat", b"MATLAB", b"Created"), (".svg", b"<?xml", b"dc:date"), (".pdf", b"%PDF", b"Date")],
)
def test_an_export_holds_no_date(exact, tmp_path, suffix, opening, date):
    export_trajectory(exact, tmp_path / f"run{suffix}")
    content = (tmp_path / f"run{suffix}").read_bytes()
    assert content.startswith(opening) and date not in content


def test_the_command_says_that_a_trajectory_is_incomplete(symcone, exact, tmp_path):
    (cut := tmp_path / "cut.jsonl").write_bytes(exact.read_bytes()[:-50])
    outcome = symcone("export", cut, tmp_path / "a.csv", tmp_path / "a.png")
    assert outcome.status == 0 and "incomplete" in outcome.out
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert symcone("export", exact, tmp_path / "a.csv", "--json").json["complete"] is True


@pytest.mark.parametrize(
    ("source", "more", "message"),
    [
        ("changed.jsonl", [], "iterate 1 was changed"),
        ("absent.jsonl", [], "cannot read"),
        ("arrays.npz", [], "not a trajectory"),
        ("run.jsonl", ["b.txt"], "must end in"),
        ("run.jsonl", ["--layout", "packed"], "svec or full"),
    ],
)
def test_a_failed_export_loses_nothing(symcone, exact, tmp_path, source, more, message):
    shutil.copy(exact, tmp_path / "run.jsonl")
    shutil.copy(exact.with_name("arrays.npz"), tmp_path)
    (tmp_path / "changed.jsonl").write_text(exact.read_text().replace('"5.1243', '"5.1244'))
    (kept := tmp_path / "kept.csv").write_text("precious")
    outcome = symcone("export", tmp_path / source, kept, *more)
    assert outcome.status == 2 and message in outcome.err and kept.read_text() == "precious"
