"""Paragraphs and tables at 80 columns."""

import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

from verify.show.terminal.spelling import as_shown

WIDTH = 80
_NARROWEST_PROSE = 24


def paragraph(text: str, indent: str = "", hanging: str | None = None) -> str:
    return textwrap.fill(
        as_shown(text),
        WIDTH,
        initial_indent=indent,
        subsequent_indent=" " * len(indent) if hanging is None else hanging,
        break_long_words=False,
        break_on_hyphens=False,
    )


def table(header: Sequence[str], rows: Sequence[Sequence[str]], align: str = "") -> str:
    """Columns two spaces apart. `align` has a `>` for each column that is flush right."""
    widths = [max(map(_width, column)) for column in zip(header, *rows, strict=True)]
    widest = widths.index(max(widths))
    room = WIDTH - (sum(widths) - widths[widest] + 2 * (len(widths) - 1))
    if _NARROWEST_PROSE <= room < widths[widest]:
        rows = [part for row in rows for part in _folded(row, widest, room)]
        widths[widest] = max(_width(row[widest]) for row in [header, *rows])

    def line(cells: Sequence[str]) -> str:
        padded = []
        for cell, width, side in zip(cells, widths, align.ljust(len(widths)), strict=True):
            padding = " " * (width - _width(cell))
            padded.append(padding + cell if side == ">" else cell + padding)
        return "  ".join(padded).rstrip()

    return "\n".join(map(line, [header, ["-" * width for width in widths], *rows]))


def _folded(row: Sequence[str], column: int, room: int) -> Iterator[list[str]]:
    """The row on as many lines as one of its cells needs."""
    pieces = textwrap.wrap(as_shown(row[column]), room, break_long_words=False) or [""]
    for k, piece in enumerate(pieces):
        yield [piece if at == column else "" if k else cell for at, cell in enumerate(row)]


def _width(text: str) -> int:
    return sum(not unicodedata.combining(character) for character in as_shown(text))
