"""What every command prints with: JSON, errors and progress."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from verify.support.status import ExitStatus


def show_json(document: Any) -> None:
    print(json.dumps(document, indent=1, allow_nan=False))


def fail(message: str, status: ExitStatus, *, as_json: bool = False) -> ExitStatus:
    print(f"error: {message}", file=sys.stderr)
    if as_json:
        show_json({"error": message})
    return status


@contextmanager
def progress() -> Iterator[Callable[[str, float | None], None]]:
    """Yields `update(text, fraction done or None)`, which draws on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda text, fraction: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(20), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=None)

        def update(text: str, fraction: float | None) -> None:
            total = None if fraction is None else 1
            bar.update(task, description=text, total=total, completed=fraction)

        yield update
