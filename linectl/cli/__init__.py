"""The command line: arguments in, library call, view out."""

import errno
import importlib
import os
import pkgutil
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from linectl import __version__
from linectl.cli import commands
from linectl.cli.exits import Exit
from linectl.model import InputError
from linectl.views.text import printable

_WRITE_FAILURES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EPIPE)


class _Commands(click.Group):
    """Each module of `commands` is one command, imported only when it is called."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"{commands.__name__}.{cmd_name}").command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _exit_codes():  # --help and --version write here
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings(), _exit_codes():
            warnings.showwarning = lambda message, *_, **__: _tell("Warning", message)
            return super().invoke(ctx)


@contextmanager
def _exit_codes() -> Iterator[None]:
    """Turn what may go wrong in any command into one message and its exit code."""
    try:
        try:
            yield
        finally:
            if sys.stdout is not None:
                sys.stdout.flush()
    except KeyboardInterrupt:
        raise SystemExit(Exit.INTERRUPTED) from None
    except Exception as error:
        failure = _write_failure(error)
        if isinstance(error, InputError):
            _tell("Error", error)
        elif failure:
            _tell("Error", f"cannot write {failure.filename or 'the output'}: {failure.strerror}")
        else:
            raise
        _drop_unwritten()
        raise SystemExit(Exit.WRITE_FAILED if failure else Exit.BAD_INPUT) from None


def _write_failure(error: BaseException | None) -> OSError | None:
    """Return the full disk or the closed pipe that lies behind an error, if one does."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in _WRITE_FAILURES:
            return error
        error = error.__context__
    return None


def _drop_unwritten() -> None:
    """Python flushes both streams as it exits, and would complain of a broken one again."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _tell(kind: str, message: object) -> None:
    lines = map(printable, str(message).split("\n"))
    with suppress(OSError):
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
