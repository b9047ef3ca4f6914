"""What every command gains on its way into the application: ``--settings``, and a known run."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, get_type_hints

import typer

from porosity._public import keeping_flags
from porosity.results.run import Run, running


def registered(name: str, command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def run(settings_file: Path | None = None, **options: Any) -> None:
        with running(Run(name, options)), keeping_flags():
            command(**options)

    def read_settings(context: typer.Context, path: Path | None) -> None:
        if path is not None:
            from porosity.cli.settings_file import defaults_from

            context.default_map = defaults_from(path, context, get_type_hints(command))

    option = typer.Option(
        "--settings",
        metavar="FILE|DIR",
        callback=read_settings,
        is_eager=True,
        help="Take the options not given here from a TOML file, or from an earlier result.",
    )
    annotation = Annotated[Path | None, option]
    added = inspect.Parameter(
        "settings_file", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
    signature = inspect.signature(command)
    vars(run)["__signature__"] = signature.replace(
        parameters=[*signature.parameters.values(), added]
    )
    run.__annotations__ = {**command.__annotations__, added.name: annotation}
    return run
