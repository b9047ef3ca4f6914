"""Keep a new result from destroying its source, or a record that took long to make."""

from pathlib import Path
from typing import Any

from porosity._errors import InputError
from porosity._folder import RECORD, REPORT, SUMMARY, TABLE, finish_commit, read_summary
from porosity.results.run import SAVE, current_run

_RESULT_FILES = (RECORD, TABLE, SUMMARY, REPORT)
_BUILDERS = ("generate", "notch", SAVE)


def check_destination(out: Path, source: Path | None = None) -> None:
    """Refuse, before any work, a folder in which a result would destroy something."""
    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out} is a file. Give a folder.")
    if not out.exists() or (source is not None and _is_record_of(out, source)):
        return
    if source is not None and source.resolve() in [(out / n).resolve() for n in _RESULT_FILES]:
        raise InputError(f"Writing to {out} would overwrite {source}. Give another --out.")
    finish_commit(out)
    command = current_run().command
    # The generator compares its settings with the folder's itself.
    if command != "generate" and (content := _costly_content(out, command)):
        raise InputError(
            f"{out} holds {content}, which this result would replace. Give another --out, "
            "or delete the folder first."
        )


def writes_a_copy(out: Path) -> bool:
    """Whether the record that goes to ``out`` can be made again from the command's input."""
    run = current_run()
    return run.command not in _BUILDERS and not any(_is_record_of(out, p) for p in run.paths())


def _is_record_of(out: Path, source: Path) -> bool:
    return source.resolve() in (out.resolve(), (out / RECORD).resolve())


def _costly_content(out: Path, command: str) -> str | None:
    if not (out / RECORD).is_file():
        return None
    earlier = _earlier_run(out)
    if earlier.get("record_is_copy") or earlier.get("command") == command:
        return None
    from porosity.defects.record import read_outline

    origin, columns = read_outline(out / RECORD)
    if "notch_status" in columns:
        return "the results of a notch study"
    return "a generated database" if origin == "generated" else None


def _earlier_run(out: Path) -> dict[str, Any]:
    try:
        return dict(read_summary(out / SUMMARY)["run"])
    except (ValueError, KeyError, TypeError):
        return {}
