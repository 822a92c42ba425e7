"""A run that cannot fit says so before it starts, and a sparse one is not taken for such."""

import subprocess
import sys

import pytest

from verify import read_problem
from verify.runs.methods.footprint import Footprint
from verify.runs.methods.parameters import Options
from verify.support import memory

ROWS = 5_000
CAPPED = (
    "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31));"
    "from verify.cli import main; sys.exit(main(sys.argv[1:]))"
)


def written(path, cone):
    """xᵢ = 1 for 5,000 coordinates of one cone."""
    lines = ["VER", 3, "OBJSENSE", "MIN", "VAR", f"{ROWS + 1} 1", f"{cone} {ROWS + 1}"]
    lines += ["CON", f"{ROWS} 1", f"L= {ROWS}", "OBJACOORD", 1, "0 1"]
    lines += ["ACOORD", ROWS, *(f"{i} {i + 1} 1" for i in range(ROWS))]
    lines += ["BCOORD", ROWS, *(f"{i} -1" for i in range(ROWS))]
    path.write_text("\n".join(map(str, lines)))
    return path


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_a_dense_system_past_the_cap_is_refused_in_one_line(tmp_path):
    command = [sys.executable, "-c", CAPPED, "iipm", written(tmp_path / "dense.cbf", "Q")]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (ended.returncode, ended.stdout, ended.stderr.count("\n")) == (2, "", 1)
    assert "GB of memory" in ended.stderr and "dense in 5,000 rows" in ended.stderr


def test_a_diagonal_system_of_that_size_is_small(tmp_path):
    footprint = Footprint.of(read_problem(written(tmp_path / "diagonal.cbf", "L+")), Options())
    assert footprint.core_size < 50 and footprint.bytes(448) < 2**28


def test_only_what_exceeds_the_memory_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 2**30)
    memory.require_memory(2**30, "this")
    with pytest.raises(memory.TooLargeError, match=r"that needs about 1\.5 GB .* 1\.0 GB is"):
        memory.require_memory(1.5 * 2**30, "that")
