"""What a study found, and the files that it can be written to."""

import csv
import io
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from verify.runs.formats.scanner import exact_text
from verify.runs.formats.writing import write_problem
from verify.runs.methods.parameters import Options
from verify.runs.problem import Problem
from verify.runs.study.checkpoint import fingerprint
from verify.runs.study.genes import Genes
from verify.runs.study.growth import Growth, Row, growths
from verify.runs.study.plan import Plan
from verify.support.files import write_text
from verify.support.rendering import rendered
from verify.support.status import ExitStatus


@dataclass(frozen=True)
class Finding:
    """The slowest problem that a search found at one rank."""

    row: Row
    genes: Genes
    options: Options
    records: tuple[tuple[int, float], ...]
    """The number of each trial that beat all before it, and its fractional count."""

    @property
    def iipm_options(self) -> str:
        """With these, `symcone iipm` repeats the run."""
        options, usual = self.options, Options()
        words = [f"--rho {self.row.measured.rho} --eps {exact_text(options.eps)}"]
        if options.scaling != usual.scaling:
            words.append(f"--scaling {options.scaling}")
        for name in ("sigma", "beta", "gamma"):
            if (value := getattr(options, name)) != getattr(usual, name):
                words.append(f"--{name} {exact_text(value)}")
        if self.row.measured.iterations > usual.iteration_limit:
            words.append(f"--max-iterations {options.iteration_limit}")
        return " ".join(words)

    @property
    def problem(self) -> Problem:
        name = f"{self.row.measured.iterations} iterations with {self.iipm_options}"
        return self.genes.solved(name).problem

    @property
    def file_name(self) -> str:
        """It follows from the content, so that no finding takes the place of another."""
        content = [self.genes.spectrum, self.genes.rows, self.row.to_json(), self.iipm_options]
        return f"worst-{self.row.series.family}-{self.row.rank}-{fingerprint(content)[:8]}.json"

    def to_json(self) -> dict[str, Any]:
        return {
            **self.row.to_json(),
            "file": self.file_name,
            "iipm_options": self.iipm_options,
            "records": [list(record) for record in self.records],
        }


@dataclass(frozen=True)
class Study:
    plan: Plan
    rows: tuple[Row, ...]
    """One for each run and ε*, series by series."""
    findings: tuple[Finding, ...]
    """Of an adversarial search: one for each row."""
    reused: int
    """How many runs came from the checkpoint."""

    @cached_property
    def growth(self) -> list[Growth]:
        return growths(self.rows, shared_runs=not self.plan.adversarial)

    @property
    def headline(self) -> list[Growth]:
        """The series at the smallest ε* and the main γ."""
        chosen = self.plan.main_gamma, self.plan.eps[-1]
        return [own for own in self.growth if (own.series.gamma, own.series.eps) == chosen]

    @property
    def contradictions(self) -> list[Row]:
        return [row for row in self.rows if row.measured.broken]

    @property
    def unfinished(self) -> list[Row]:
        return [row for row in self.rows if row.measured.status != "converged"]

    @property
    def exit_status(self) -> ExitStatus:
        if self.contradictions:  # At a fixed precision, rounding may be the cause.
            return ExitStatus.UNDECIDED if self.plan.options.bits else ExitStatus.FAILED
        return ExitStatus.UNDECIDED if self.unfinished else ExitStatus.OK

    def to_json(self) -> dict[str, Any]:
        return {
            "plan": self.plan.to_json(),
            "fits": [growth.to_json() for growth in self.growth],
            "rows": [row.to_json() for row in self.rows],
            "findings": [finding.to_json() for finding in self.findings],
            "reused": self.reused,
        }

    def write_csv(self, path: str | Path) -> None:
        lines = [{**row.to_json(), "broken": " ".join(row.measured.broken)} for row in self.rows]
        stream = io.StringIO()
        writer = csv.DictWriter(stream, list(lines[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(lines)
        write_text(path, stream.getvalue())

    def write_html(self, path: str | Path) -> None:
        write_text(path, rendered("study page", self))

    def save_problems(self, folder: str | Path) -> list[Path]:
        Path(folder).mkdir(exist_ok=True)
        paths = [Path(folder) / finding.file_name for finding in self.findings]
        for finding, path in zip(self.findings, paths, strict=True):
            write_problem(finding.problem, path)
        return paths
