"""``--settings``: a command's options from a TOML file, or from an earlier result."""

import difflib
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, get_args, get_origin

from porosity._errors import InputError
from porosity._folder import SUMMARY, read_summary
from porosity._text import decode_text
from porosity._toml import read_toml, with_plain_keys
from porosity.results.run import is_toml_file


def defaults_from(path: Path, context: Any, hints: Mapping[str, Any]) -> dict[str, Any]:
    """The values, by parameter, that stand in for options missing on the command line."""
    if path.is_dir() or path.suffix.lower() == ".json":
        values, folder = _of_result(path / SUMMARY if path.is_dir() else path, context), Path()
    else:
        values, folder = _of_toml(path, context), path.parent
    parameters = _parameters(context.command)
    defaults = {}
    for key, value in values.items():
        name = parameters[key]
        if name in defaults:
            raise InputError(f"{path} gives {name} twice. Remove one.")
        defaults[name] = _as_typed(name, hints[name], value, folder, f"{path}: {key}")
    return defaults


def _parameters(command: Any) -> dict[str, str]:
    """Each parameter's name in Python, by that name and by its names on the command line."""
    return {
        name.lstrip("-").replace("-", "_"): parameter.name
        for parameter in command.params
        if parameter.name != "settings_file"
        for name in (parameter.name, *parameter.opts)
    }


def _of_toml(path: Path, context: Any) -> dict[str, Any]:
    """Keys at the top serve every command that has them, and those of a table only its own."""
    commands = {
        name.replace("-", "_"): _parameters(command)
        for name, command in context.find_root().command.commands.items()
    }
    own = context.command.name.replace("-", "_").replace("analyze", "analyse")
    content = read_toml(path)
    shared = {key: value for key, value in content.items() if not isinstance(value, dict)}
    _check_keys(shared, {key for keys in commands.values() for key in keys}, f"{path}", "option")
    values = {key: value for key, value in shared.items() if key in commands[own]}
    for name in content.keys() - shared.keys():
        _check_keys([name], commands, f"{path}", "command")
        table = with_plain_keys(content[name], str(path))
        _check_keys(table, commands[name], f"{path}, [{name}]", "option")
        if name.replace("analyze", "analyse") == own:
            values |= table
    return values


def _check_keys(keys: Iterable[str], known: Iterable[str], place: str, kind: str) -> None:
    known = sorted(known)
    for key in keys:
        if key not in known:
            close = difflib.get_close_matches(key, known, 1)
            remedy = f"Did you mean {close[0]}?" if close else f"See --help for the {kind}s."
            raise InputError(f"{place}: {key!r} is no {kind}. {remedy}")


def _of_result(path: Path, context: Any) -> dict[str, Any]:
    try:
        run = read_summary(path)["run"]
        command, values, texts = str(run["command"]), dict(run["options"]), dict(run["files"])
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"--settings {path} holds no run. Give a TOML file or a result folder."
        ) from None
    if command != context.command.name.replace("analyze", "analyse"):
        raise InputError(f"{path} is a result of `porosity {command}`. Give it to that command.")
    _check_keys(values, _parameters(context.command), str(path), "option")
    for name, text in texts.items():
        file = Path(str(values.get(name)))
        if not file.is_file() or decode_text(file.read_bytes())[0] != text:
            scratch = context.with_resource(tempfile.TemporaryDirectory(prefix="porosity-"))
            values[name] = Path(scratch) / "as-recorded.toml"
            values[name].write_bytes(str(text).encode("utf-8"))
    return values


def _as_typed(name: str, annotation: Any, value: Any, folder: Path, place: str) -> Any:
    """As text, so that it meets the same checks as on the command line."""
    kinds = _kinds_in(annotation)
    items = value if isinstance(value, list) else [value]
    if any(isinstance(item, list | Mapping) for item in items):
        raise InputError(f"{place} is nested. Give a value or a plain list.")
    if bool in kinds:
        if not isinstance(value, bool):
            raise InputError(f"{place} = {value!r} must be true or false, without quotes.")
        return value
    if any(isinstance(item, bool) for item in items):
        raise InputError(f"{place} takes a value, not true or false.")
    texts = [str(item) for item in items]
    if Path in kinds or is_toml_file(name, folder / "".join(texts[:1])):
        texts = [str(folder / text) for text in texts]
    if list not in kinds:
        texts = [",".join(texts)]
    for kind, wanted in ((int, "a whole number"), (float, "a number with a decimal point")):
        try:
            for text in texts if kind in kinds else ():
                kind(text)
        except ValueError:
            raise InputError(f"{place} = {value!r} must be {wanted}.") from None
    return texts if list in kinds else texts[0]


def _kinds_in(annotation: Any) -> set[Any]:
    """``list[Path] | None`` holds list and Path."""
    parts = get_args(annotation)
    return {get_origin(annotation) or annotation}.union(*map(_kinds_in, parts))
