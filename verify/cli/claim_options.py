"""What `check` and `search` share on the command line."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from verify.cli import output
from verify.show.terminal.layout import paragraph

if TYPE_CHECKING:
    from verify.lemmas.checking.result import CheckReport

Claims = Annotated[
    str, typer.Argument(metavar="CLAIM-OR-FILE", help="A claim in quotes, or a .claims file.")
]
AlgebraName = Annotated[
    str | None, typer.Option(metavar="A", help="Only this algebra, such as S3 or S3+E4+R2.")
]
Digits = Annotated[int, typer.Option(metavar="D", help="Digits of the high-precision test.")]
Only = Annotated[
    list[str] | None, typer.Option(metavar="NAME", help="Only this claim of the file; repeatable.")
]
Strict = Annotated[
    bool, typer.Option("--strict", help="Refuse a claim with a warning or an 'also assumes'.")
]
WitnessFiles = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="Write the witness as .json, .tex, .py or .txt; repeatable."),
]


def show_report(report: "CheckReport", files: list[Path], as_json: bool, closing: str = "") -> None:
    from verify.lemmas.checking.witness_files import write_witnesses

    written = write_witnesses(report, files)
    if as_json:
        output.show_json(report.to_json())
        return
    notes = [f"wrote {path}" for path in written] or ["no witness to write"] * bool(files)
    notes += [paragraph(closing)] * bool(closing)
    print(report, *["", *notes] if notes else [], sep="\n")
