"""The entry point: commands, progress bars and exit codes."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import Annotated, Any

import typer

from porosity import __version__
from porosity._errors import InputError
from porosity._progress import tracking_with
from porosity.cli import analyse
from porosity.cli.registration import registered

app = typer.Typer(
    help="From CT scans of castings to measured pores, fatigue limits and reliability.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

# In the order of --help. Each is a file in this folder with a function ``command``.
_COMMANDS = (
    "analyse",
    "assess",
    "extremes",
    "reliability",
    "generate",
    "notch",
    "compare",
    "export",
    "stressed-volume",
    "sn",
    "calibrate",
    "surface",
    "materials",
    "phantom",
    "validate",
)
for _name in _COMMANDS:
    _module = import_module(f"porosity.cli.{_name.replace('-', '_')}")
    app.command(_name)(registered(_name, _module.command))
app.command("analyze", hidden=True)(registered("analyse", analyse.command))


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"porosity {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def _progress_bar(items: Iterable[Any], label: str, total: int) -> Iterator[Any]:
    if not (total and sys.stderr.isatty()):
        print(f"{label} ...", file=sys.stderr, flush=True)
        yield from items
        return
    from rich.console import Console
    from rich.progress import track

    yield from track(items, f"{label:<28}", total, console=Console(stderr=True))


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. Bad input ends with its message and exit code 2."""
    # The libraries' many objects never turn garbage, and searching them takes half a second.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A legacy code page has no √ or σ, and Windows gives one to every pipe and file.
            chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="replace")
    try:
        with tracking_with(_progress_bar):
            app(arguments, prog_name="porosity")
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
