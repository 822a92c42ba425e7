"""Writing a witness to a file, in the form that the file's name asks for."""

import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from algebras import InputError
from verify.lemmas.checking.result import CheckReport
from verify.lemmas.witness.witness import Witness
from verify.support.files import require_separate, write_text

_FORMS: dict[str, Callable[[Witness], str]] = {
    ".json": lambda witness: json.dumps(witness.to_json(), indent=1) + "\n",
    ".tex": Witness.latex,
    ".py": Witness.script,
    ".txt": lambda witness: f"{witness.claim}\nfails in {witness.algebra}:\n{witness.text()}\n",
}


def require_destinations(
    witnesses: Sequence[Path], inputs: Iterable[str | Path | None], *others: Path | None
) -> None:
    """Refuse, before any work, files that cannot be written or that would replace an input."""
    for path in witnesses:
        if path.suffix.lower() not in _FORMS:
            raise InputError(f"cannot write {path}: a witness goes to {', '.join(_FORMS)} files")
    require_separate(filter(None, [*witnesses, *others]), filter(None, inputs))


def write_witnesses(report: CheckReport, paths: Iterable[Path]) -> list[Path]:
    """With several claims, each file's name gains that of its claim."""
    written = []
    for result in report.results:
        for path in paths if result.witness else ():
            own = path.with_stem(f"{path.stem}-{result.name}") if len(report.results) > 1 else path
            assert result.witness is not None
            write_text(own, _FORMS[path.suffix.lower()](result.witness))
            written.append(own)
    return written
