"""Text that knows where it came from, so that errors can point into it."""

from dataclasses import dataclass

from algebras import InputError


class ClaimError(InputError):
    """A claim is malformed. `line` and `column` count from 1."""

    line = 1
    column = 1


@dataclass(frozen=True)
class Source:
    """In a file, what precedes the text on its first line is blanked, so columns stay true."""

    text: str
    origin: str = ""
    first_line: int = 1

    def error(self, message: str, offset: int) -> ClaimError:
        before = self.text[:offset]
        line, column = self.first_line + before.count("\n"), offset - before.rfind("\n")
        place = f"column {column}"
        if self.origin or "\n" in self.text:
            place = f"{self.origin}, line {line}, {place}".removeprefix(", ")
        near = " ".join(self.text[offset : offset + 24].split())
        error = ClaimError(f"{place}{f' (at {near!r})' if near else ''}: {message}")
        error.line, error.column = line, column
        return error
