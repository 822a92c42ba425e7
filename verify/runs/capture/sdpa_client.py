"""The `sdpa` program, with its default parameters and every digit printed."""

import re
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from flint import fmpq

from algebras import InputError
from algebras.domains.rationals import QQ
from algebras.numbers import nearest_float, rational
from verify.runs.capture.client import Answer, require_families
from verify.runs.formats.writing import problem_text
from verify.runs.problem import Problem

_DEFAULT_LIMIT = 100
# After the limit: ε*, λ*, ω*, the bounds on the objective, β*, β̄, γ*, ε′, and four formats.
_PARAMETERS = ["1e-7", "100", "2", "-1e5", "1e5", "0.1", "0.2", "0.9", "1e-7", *["%+.16e"] * 4]
_CONCLUSIONS = ("pdOPT", "pdINF", "pFEAS_dINF", "pINF_dFEAS", "pUNBD", "dUNBD")
_REPORT = re.compile(
    r"phase\.value *= *(\w+)\s+Iteration *= *(\d+).*?xVec =(.*?)xMat =(.*?)yMat =(.*\})", re.S
)


class Sdpa:
    name = "SDPA"

    def __init__(self, problem: Problem) -> None:
        require_families(self.name, problem, "RS")
        if (program := shutil.which("sdpa")) is None:
            raise InputError("the program sdpa is not installed, or not on the PATH")
        self._program = program
        version = re.search(r"\d+(\.\d+)+", self._run("--version"))
        self.version = version[0] if version else "of unknown version"
        self._text = problem_text(_in_float64(problem), "sdpa")[0]

    def solve(self, limit: int | None) -> Answer:
        with TemporaryDirectory() as folder:
            parameters = [str(_DEFAULT_LIMIT if limit is None else limit), *_PARAMETERS]
            Path(folder, "parameters").write_text("".join(f"{p} -\n" for p in parameters))
            Path(folder, "problem").write_text(self._text)
            Path(folder, "report").touch()
            files = "-ds", "problem", "-p", "parameters", "-o", "report"
            said = self._run(*files, "-numThreads", "1", folder=folder)
            report = _REPORT.search(Path(folder, "report").read_text(errors="replace"))
        if report is None:
            raise ArithmeticError(said.strip().rpartition("\n")[2] or "it wrote no result")
        minus_y, s, x = (re.findall(r"[^\s{},]+", report[group]) for group in (3, 4, 5))
        y = [word.translate(str.maketrans("+-", "-+"))[0] + word[1:] for word in minus_y]
        return Answer(
            report[1], report[1] in _CONCLUSIONS, int(report[2]), {"x": x, "s": s, "y": y}
        )

    def _run(self, *arguments: str, folder: str | None = None) -> str:
        command = [self._program, *arguments]
        done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True)
        return done.stdout.decode(errors="replace")


def _in_float64(problem: Problem) -> Problem:
    """As SDPA will hold it. Writing thirds exactly would scale rows, and so change the run."""

    def rounded(value: fmpq) -> fmpq:
        return rational(repr(nearest_float(value)))

    rows = tuple({place: rounded(value) for place, value in row.items()} for row in problem.rows)
    c = problem.c.like(QQ.map(rounded, problem.c.coords))
    return Problem(problem.algebra, c, rows, tuple(map(rounded, problem.b)), sign=-1)
