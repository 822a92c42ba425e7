"""The `symcone` command. Each module in `commands/` is one subcommand.

Nothing heavy is imported until a command runs, so that `--help` answers at once.
"""

import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pkgutil import iter_modules

import typer

from verify.cli import commands, output
from verify.show.terminal import spelling
from verify.support.status import ExitStatus

_HELP = """Exact and arbitrary-precision verification for symmetric cones.

\b
Examples:
  symcone paper
  symcone check "x, s in K => x*s in K"

\b
Exit status: 0 proved, tested or converged; 1 refuted, infeasible, unbounded
or a failed check; 2 bad input; 3 undecided, or a limit was reached.
"""
_ORDER = (
    "paper check lemmas replay search "
    "iipm certify capture audit compare export vectors convert study"
)


def main(arguments: Sequence[str] | None = None) -> int:
    # The matrices are small and the cores go to workers, so BLAS threads only get in the way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    spelling.tolerate_any_encoding()
    words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    try:
        status = _application()(words, prog_name="symcone", standalone_mode=False)
        sys.stdout.flush()
    except (KeyboardInterrupt, typer.Abort):
        return output.fail("interrupted", ExitStatus.UNDECIDED, as_json="--json" in words)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return ExitStatus.UNDECIDED
    except Exception as error:
        return output.fail(*_explain(error), as_json="--json" in words)
    # typer turns Ctrl-C into the status 130.
    return ExitStatus.UNDECIDED if status == 130 else int(status or 0)


def _application() -> typer.Typer:
    application = typer.Typer(
        help=_HELP,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    application.callback()(_options)
    names = [module.name for module in iter_modules(commands.__path__)]
    for name in sorted(names, key=lambda name: (*_ORDER.split(), name).index(name)):
        application.command(name)(import_module(f"{commands.__name__}.{name}").command)
    return application


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"symcone {version('symcone')}")
        raise typer.Exit


def _options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    """Options that come before a command."""


def _explain(error: Exception) -> tuple[str, ExitStatus]:
    if hasattr(error, "format_message"):  # A usage error of typer's.
        return error.format_message(), ExitStatus.BAD_INPUT
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror or error}", ExitStatus.BAD_INPUT
    if isinstance(error, MemoryError):
        return "out of memory", ExitStatus.UNDECIDED
    from algebras import InputError, SymconeError

    if isinstance(error, InputError):
        return str(error), ExitStatus.BAD_INPUT
    if isinstance(error, SymconeError):
        return str(error), ExitStatus.UNDECIDED
    # A crash must not exit with 1, which a script would read as "refuted".
    sys.excepthook(type(error), error, error.__traceback__)
    return "this is a fault in symcone, and nothing was decided", ExitStatus.UNDECIDED
