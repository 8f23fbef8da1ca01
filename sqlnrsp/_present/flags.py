"""The declared options as flags, and `run --help` under headings."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import Field
from typing import Annotated, Any, TypeVar

import typer
from typer.core import TyperCommand

from .._options import EVERYDAY, HEADINGS, Texts
from .spelled import flag_of

_Command = TypeVar("_Command", bound=Callable[..., None])


def flag(heading: str, metavar: str | None, help: str, *spellings: str) -> Any:
    return typer.Option(*spellings, metavar=metavar, help=help, rich_help_panel=heading)


def with_options(options: Sequence[Field[Any]], **changed: Any) -> Callable[[_Command], _Command]:
    """Typer reads a signature, so a command's **options are spelled out in one.

    An option that is not given is None, so that one given at its default can still overrule the
    project file. `changed` gives other help for an option whose default the command decides.
    """

    def decorate(command: _Command) -> _Command:
        *own, _ = inspect.signature(command).parameters.values()
        parameters = [*own, *(_parameter(option, changed.get(option.name)) for option in options)]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return decorate


def _parameter(option: Field[Any], help: str | None) -> inspect.Parameter:
    shown = option.metadata["flag"]
    kind: Any = list[str] if option.type == Texts else option.type
    if help is None:
        default = "on" if option.default is True else option.default
        help = shown.help + (f"  [default: {default}]" if default else "")
    typed = Annotated[kind | None, flag(shown.heading, shown.metavar, help, flag_of(option))]
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(option.name, keyword, default=None, annotation=typed)


class GroupedHelp(TyperCommand):
    """Typer shows headings only through Rich, which is slow to import."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {heading: [] for heading in HEADINGS}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                sections[getattr(parameter, "rich_help_panel", None) or EVERYDAY].append(record)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)
