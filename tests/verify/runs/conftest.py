import json
import shutil
from pathlib import Path

import pytest

from verify import audit_trajectory, capture_iterates, load_problem

VERSION_1 = Path(__file__).parents[2] / "version1"
EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture(scope="session")
def samples():
    """Two steps on S2+E3: trajectory.jsonl with the xs scaling, trajectory-exact.jsonl with nt."""
    return VERSION_1


@pytest.fixture(scope="session")
def read_lines():
    def read(path, *, digests=False):
        lines = [json.loads(line) for line in path.read_text().splitlines()]
        return [{k: v for k, v in line.items() if digests or k != "digest"} for line in lines]

    return read


@pytest.fixture(scope="session")
def captured(tmp_path_factory):
    """The file of a real solver's iterates. Skips where the solver is missing."""
    folder, made = tmp_path_factory.mktemp("captured"), {}

    def capture(solver, source):
        if solver != "sdpa":
            pytest.importorskip(solver)
        elif not shutil.which("sdpa"):
            pytest.skip("the program sdpa is not installed")
        if (solver, source) not in made:
            made[solver, source] = path = folder / f"{solver}-{len(made)}.jsonl"
            capture_iterates(solver, load_problem(source), path)
        return made[solver, source]

    return capture


@pytest.fixture
def write_lines(tmp_path):
    def write(lines, name="other.jsonl"):
        path = tmp_path / name
        path.write_text("".join(json.dumps(line) + "\n" for line in lines))
        return path

    return write


@pytest.fixture
def audit(write_lines):
    return lambda lines, **options: audit_trajectory(write_lines(lines), **options)


@pytest.fixture
def faults(audit):
    """The iterate and the check of each failure, in the order of the report."""
    return lambda lines, **options: [(f.k, f.check) for f in audit(lines, **options).failures]


@pytest.fixture(scope="session")
def numpy_example():
    """The example's `solve`, with each given piece of its source replaced by the next."""

    def load(*pieces):
        source = (EXAMPLES / "numpy_iipm.py").read_text(encoding="utf-8")
        for old, new in zip(pieces[::2], pieces[1::2], strict=True):
            assert old in source
            source = source.replace(old, new)
        names = {"__name__": "numpy_iipm"}
        exec(source, names)
        return names["solve"]

    return load
