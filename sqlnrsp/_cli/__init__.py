"""The command line. It calls the public API, prints, and turns errors into exit statuses."""

import io
import sys
from typing import Annotated

import typer

from .. import Error, ResourceError, __version__
from .._present.flags import GroupedHelp
from .._present.secrets import passwords_hidden
from .._present.terminal import say
from . import make, read, run

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command(cls=GroupedHelp)(run.run)
for command in (
    read.explain,
    read.show,
    read.members,
    read.report,
    read.robustness,
    make.generate,
    make.demo,
):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"sqlnrsp {__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Find every Simpson's paradox in a table, without the redundant ones."""


def main(arguments: list[str] | None = None) -> None:
    with passwords_hidden(sys.argv[1:] if arguments is None else arguments):
        _execute(arguments)


def _execute(arguments: list[str] | None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            app(arguments, prog_name="sqlnrsp")
        finally:
            sys.stdout.flush()  # here, a failure still gets its message and status
    except Error as error:
        for line in f"Error: {error}".split("\n"):
            say(line, error=True)
        sys.exit(3 if isinstance(error, ResourceError) else 2)
