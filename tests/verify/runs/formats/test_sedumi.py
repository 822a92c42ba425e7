"""SeDuMi's .mat files, and what is said of other files that are not text."""

import gzip
import io
import pickle
import shutil
import subprocess
import tarfile
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from flint import fmpq

from algebras import InputError
from verify import from_arrays, read_problem, solve, write_problem
from verify.runs.examples import planted

# min f + 2l + q₀ + r₀ + trace X, with f = −1, l = 3, (q₁, q₂) = (3, 4), (r₁, r₂) = (2, 4) and
# X₁₂ = 1. So q₀ = 5, r₀ = 4²/(2·2) and X₁₁ = X₂₂ = 1. The last row names one triangle only.
A = np.eye(12)[[0, 1, 3, 4, 6, 7, 10]]
DATA = {
    "b": np.array([-1.0, 3, 3, 4, 2, 4, 1]),
    "c": np.array([1.0, 2, 1, 0, 0, 1, 0, 0, 1, 0, 0, 1]),
    "K": {"f": 1, "l": 1, "q": 3, "r": 3, "s": 2},
}
OPTIMUM = -1 + 6 + 5 + 4 + 2


@pytest.fixture
def saved(tmp_path):
    def save(**changes):
        variables = {k: v for k, v in {"A": A, **DATA, **changes}.items() if v is not None}
        scipy.io.savemat(tmp_path / "problem.mat", variables)
        return tmp_path / "problem.mat"

    return save


def test_every_kind_of_cone_is_read(saved):
    solution = solve(saved(), digits=15, ledger=False)
    assert float(solution.objective) == pytest.approx(OPTIMUM)
    assert list(map(float, solution.variables["x"])) == pytest.approx([-1, 3, 5, 3, 4, 4, 2, 4])
    assert np.array(solution.variables["X"], dtype=float) == pytest.approx(np.ones((2, 2)))
    assert np.array(solution.variables["y"], dtype=float) @ DATA["b"] == pytest.approx(OPTIMUM)


@pytest.mark.parametrize(
    "changes",
    [
        {"A": None, "At": scipy.sparse.csc_array(A.T)},
        {"A": A.T},
        {"A": None, "At": A.astype(bool)},
        {"A": A.astype(np.uint8), "c": None, "C": scipy.sparse.csc_array(DATA["c"][:, None])},
        {"K": {**DATA["K"], "q": [0, 3], "scomplex": [], "xcomplex": 0}, "notes": "anything"},
    ],
)
def test_the_ways_to_save_it_give_one_problem(saved, changes):
    expected = read_problem(saved())
    assert read_problem(saved(**changes)) == expected


def test_gzip_and_any_name_will_do(saved, tmp_path):
    (tmp_path / "packed").write_bytes(gzip.compress(saved().read_bytes()))
    assert read_problem(tmp_path / "packed") == read_problem(saved())


def test_a_zero_stands_for_a_vector_and_no_k_for_an_orthant(saved):
    assert not read_problem(saved(c=0)).c.coords.any()
    assert read_problem(saved(K=None)).algebra.name == "R12"


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"b": None}, "b is missing: it holds A, c, K"),
        ({"b": [1, 2]}, "A has 7 constraints, but b is 1×2"),
        ({"c": np.ones((3, 4))}, "K describes 12 variables, but c is 3×4"),
        ({"K": {"l": 5}}, "K describes 5 variables, but A is 7×12"),
        ({"K": {"l": 1.5}}, "K.l must hold whole numbers"),
        ({"K": {"l": [6, 6]}}, "K.l must be one number"),
        ({"K": {"s": 1e9}}, "past the limit"),
        ({"K": 12}, "K must be one structure"),
        ({"K": {**DATA["K"], "scomplex": 1}}, "K.scomplex: complex variables are not supported"),
        ({"K": {"l": 9, "e": 1}}, "K.e: this field is not supported"),
        ({"A": A * 1j}, "A is complex"),
        ({"A": "text"}, "A must be a matrix of numbers"),
        ({"b": [1, 2, np.nan, 4, 5, 6, 7]}, r"b\(1, 3\) is not a finite number"),
        ({"K": None, "blk": 1}, "SDPT3"),
    ],
)
def test_faults_are_named(saved, changes, complaint):
    with pytest.raises(InputError, match=f"problem.mat.*{complaint}"):
        read_problem(saved(**changes))


def test_a_file_cut_short_is_refused(saved):
    path = saved()
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="damaged or cut short"):
        read_problem(path)


def test_other_programs_find_sedumi_s_layout(tmp_path):
    c, a = [[[1, 2], [2, 3]], [4, 5, 6], [7]], [[[0, 1], [1, 0]], [1, 0, 0], [1]]
    notes = write_problem(from_arrays("S2+E3+R1", c, [a], [9]), tmp_path / "out.mat")
    found = scipy.io.loadmat(tmp_path / "out.mat", simplify_cells=True)
    assert found["c"].tolist() == [7, 8, 10, 12, 1, 2, 2, 3]
    assert found["A"].toarray().tolist() == [[1, 2, 0, 0, 0, 1, 1, 0]]
    assert (found["b"], *(found["K"][name] for name in "flqs")) == (9, 0, 1, 3, 2)
    assert len(notes) == 1 and "SeDuMi's order" in notes[0]


@pytest.mark.parametrize("name", ["R3", "S3+R2+E4+R1+S1", "E3"])
@pytest.mark.parametrize("suffix", [".mat", ".mat.gz"])
def test_what_is_written_reads_back_exactly(tmp_path, name, suffix):
    problem = planted(name, 1).problem
    problem = replace(problem, c=problem.c / 3, sign=-1, offset=fmpq(1, 10))
    notes = write_problem(problem, tmp_path / f"out{suffix}")
    assert read_problem(tmp_path / f"out{suffix}") == problem
    assert "−v + 0.1" in notes[0] and "rounded to doubles" in notes[-1]


def test_a_problem_without_constraints_needs_no_exact_copy(tmp_path):
    problem = from_arrays("R2", [1, 0.5])
    assert write_problem(problem, tmp_path / "out.mat") == []
    assert "symcone" not in scipy.io.loadmat(tmp_path / "out.mat")
    assert read_problem(tmp_path / "out.mat") == problem


def test_edited_arrays_outrank_the_exact_copy(tmp_path):
    path = tmp_path / "out.mat"
    write_problem(from_arrays("R1", [Fraction(1, 3)], [[1]], [1]), path)
    variables = {k: v for k, v in scipy.io.loadmat(path).items() if k[0] != "_"}
    scipy.io.savemat(path, {**variables, "b": 2.0})
    assert read_problem(path).b == (2,)
    assert "Ignored the variable symcone" in solve(path, digits=5).reduction.notes[0]


@pytest.mark.parametrize(
    ("problem", "complaint"),
    [(from_arrays("R1", ["1e-400"]), "range"), (planted("H2", 0).problem, "cannot hold")],
)
def test_what_doubles_cannot_hold_is_not_written(tmp_path, problem, complaint):
    with pytest.raises(InputError, match=complaint):
        write_problem(problem, tmp_path / "out.mat")
    assert not list(tmp_path.iterdir())


def written(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


def tar(stream):
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("problem.mps"))


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (written(lambda stream: np.save(stream, A)), "NumPy .npy.*from_arrays"),
        (written(lambda stream: np.savez(stream, A=A)), "NumPy .npz.*from_arrays"),
        (written(lambda stream: scipy.io.savemat(stream, {"A": A}, format="4")), "MATLAB 4.*-v7"),
        (written(tar), "tar archive; unpack"),
        (pickle.dumps(DATA), "pickle"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "MATLAB 7.3.*-v7"),
        (b"# name: A\n# type: matrix\n# rows: 1\n# columns: 2\n 1 1\n", "Octave's text.*-v7"),
        (b"   1.0000000e+00   2.0000000e+00\n", "is text.*-v7"),
        (bytes(range(256)), "binary format that is not known.*plain text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_named_with_the_way_to_save_them(tmp_path, content, complaint):
    (tmp_path / "problem.mat").write_bytes(content)
    with pytest.raises(InputError, match=complaint):
        read_problem(tmp_path / "problem.mat")


@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed")
def test_octave_reads_our_file_and_we_tell_each_of_its_own(tmp_path):
    problem = planted("R2+E3+S2", 2).problem
    write_problem(problem, tmp_path / "ours.mat")
    saves = "".join(f"save -{form} {form}.mat;" for form in ("v7", "v6", "text", "binary"))
    command = ["octave", "--no-gui", "--norc", "--eval", f"load ours.mat; {saves}"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    assert read_problem(tmp_path / "v7.mat") == read_problem(tmp_path / "v6.mat") == problem
    for form in ("text", "binary"):
        with pytest.raises(InputError, match=f"Octave's {form} format.*-v7"):
            read_problem(tmp_path / f"{form}.mat")


def test_two_spellings_of_one_array_get_a_notice(saved):
    solution = solve(saved(At=2 * A.T), digits=15, ledger=False)
    assert float(solution.objective) == pytest.approx(OPTIMUM)
    assert "The file has both A and At; A is used." in solution.reduction.notes
