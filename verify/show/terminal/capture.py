"""A capture, as text."""

from verify.runs.capture.run import Capture
from verify.show.terminal.layout import paragraph
from verify.support.text import printable


def capture_text(capture: Capture) -> str:
    ending = f"{capture.solver} {capture.version} ended with: {printable(capture.status)}."
    if capture.output is None:
        return paragraph(f"{ending} It gave no iterate, so nothing was written.")
    held = f"iterates 0 to {capture.iterates - 1}" if capture.iterates > 1 else "iterate 0"
    return f"{paragraph(ending)}\n{paragraph(f'Wrote {held} to {capture.output}.')}"
