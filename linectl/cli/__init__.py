"""The command line: arguments in, library call, view out."""

import importlib
import pkgutil
import sys
import warnings
from typing import Any

import click

from linectl import __version__
from linectl.cli import commands
from linectl.cli.exits import Exit
from linectl.model import InputError
from linectl.views.text import printable


class _Commands(click.Group):
    """Each module of `commands` is one command, imported only when it is called."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"{commands.__name__}.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _tell("Warning", message)
            try:
                return super().invoke(ctx)
            except InputError as error:
                _tell("Error", error)
                ctx.exit(Exit.BAD_INPUT)
            except KeyboardInterrupt:
                ctx.exit(Exit.INTERRUPTED)


def _tell(kind: str, message: object) -> None:
    lines = map(printable, str(message).split("\n"))
    click.echo(f"{kind}: " + "\n  ".join(lines), err=True)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="linectl")
def linectl() -> None:
    """Conflict-free train plans with the least delay cost, proved optimal."""


def main() -> None:
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):  # a name that the terminal cannot show is no crash
            stream.reconfigure(errors="backslashreplace")
    linectl(prog_name="linectl")
