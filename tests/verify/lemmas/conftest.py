import runpy

import mpmath
import pytest


@pytest.fixture
def run_script(tmp_path, capsys):
    """Runs a standalone script, and gives what it printed. A refusal raises `SystemExit`."""

    def run(text):
        path = tmp_path / "witness.py"
        path.write_text(text, encoding="ascii")
        with mpmath.workdps(15):  # The script sets mpmath's precision.
            runpy.run_path(str(path))
        return capsys.readouterr().out

    return run
