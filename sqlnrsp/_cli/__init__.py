"""The command line. It calls the public API, prints, and turns errors into exit statuses."""

import io
import sys
from typing import Annotated, NoReturn

import typer

from .. import Error, ResourceError, __version__
from .._engine.errors import reason
from .._present.flags import GroupedHelp
from .._present.secrets import passwords_hidden
from .._present.terminal import say
from . import compare, make, project, read, run

_COMMANDS = (
    run.run,
    compare.compare,
    compare.rank,
    project.init,
    project.check,
    read.explain,
    read.show,
    read.members,
    read.report,
    read.robustness,
    make.generate,
    make.demo,
)


def make_app(first_word: str | None = None) -> typer.Typer:
    """With only the command that this names, if any, which saves 4% on Adult."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_top)
    named = [command for command in _COMMANDS if command.__name__ == first_word]
    for command in named or _COMMANDS:  # `with_options` gives a signature, and headings
        app.command(cls=GroupedHelp if hasattr(command, "__signature__") else None)(command)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"sqlnrsp {__version__}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Find every Simpson's paradox in a table, without the redundant ones."""


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    with passwords_hidden(arguments):
        _execute(arguments)


def _execute(arguments: list[str]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            make_app(next(iter(arguments), None))(arguments, prog_name="sqlnrsp")
        except SystemExit as stop:
            # Typer answers an EOFError with 1, the status of the gate.
            if isinstance(stop.__context__, typer.Abort):
                raise stop.__context__.__context__ or stop.__context__ from None
            raise
        finally:
            sys.stdout.flush()  # here, a failure still gets its message and status
    except Error as error:
        _fail(str(error), 3 if isinstance(error, ResourceError) else 2)
    except Exception as error:  # Python would exit with 1 too
        _fail(_unexpected(error), 3)


def _unexpected(error: Exception) -> str:
    if isinstance(error, MemoryError) or "start new thread" in str(error):
        return (
            "The system refused more memory or another thread. "
            "Raise its limits (see ulimit -a), or lower --threads and --memory-limit."
        )
    return (
        f"sqlnrsp failed unexpectedly ({type(error).__name__}: {reason(error)}). Please report "
        "this, with the command. In Python, the same call gives the traceback."
    )


def _fail(message: str, status: int) -> NoReturn:
    for line in f"Error: {message}".split("\n"):
        say(line, error=True)
    sys.exit(status)
