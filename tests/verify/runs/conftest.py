import json
from pathlib import Path

import pytest

from verify import audit_trajectory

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
