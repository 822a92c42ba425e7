"""`symcone lemmas`."""

from typing import Annotated

import typer

from verify.cli import output
from verify.cli.options import Json
from verify.support.status import ExitStatus


def command(
    words: Annotated[
        list[str] | None, typer.Argument(metavar="[WORD]...", help="Only lemmas with these words.")
    ] = None,
    as_json: Json = False,
) -> ExitStatus:
    """List or search the proved lemmas that any proof may cite.

    \b
    Examples:
      symcone lemmas
      symcone lemmas inverse order
    """
    from verify.lemmas.checking.lemma_list import list_lemmas
    from verify.show.terminal.lemmas import lemmas_text

    found = list_lemmas(" ".join(words or ()))
    if as_json:
        output.show_json({"lemmas": [lemma.to_json() for lemma in found]})
    else:
        print(lemmas_text(found))
    return ExitStatus.OK
