"""Keep a new result from destroying its source, or a record that took long to make."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from porosity._errors import InputError
from porosity._folder import RECORD, REPORT, SUMMARY, TABLE, finish_commit, read_summary
from porosity.results.run import GENERATE, SAVE, current_run

_RESULT_FILES = (RECORD, TABLE, SUMMARY, REPORT)
_BUILDERS = ("generate", "notch", SAVE, GENERATE)


def check_destination(out: Path, source: Path | None = None) -> None:
    """Refuse, before any work, a folder in which a result would destroy something."""
    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out} is a file. Give a folder.")
    if not out.exists() or (source is not None and _is_record_of(out, source)):
        return
    check_not_overwritten(out, [] if source is None else [source])
    finish_commit(out)
    command = current_run().command
    # The generator compares its settings with the folder's itself.
    if command not in ("generate", GENERATE) and (content := _costly_content(out, command)):
        raise InputError(
            f"{out} holds {content}, which this result would replace. Give another --out, "
            "or delete the folder first."
        )


def check_sources(out: Path, sources: Sequence[Path]) -> None:
    """The same for sources that may be pooled. A pooled result may not stand beside a record."""
    for source in sources:
        check_destination(out, source)
    if len(sources) > 1:
        check_keeps_whole(out, sources, "one of the pooled sources")


def check_not_overwritten(out: Path, inputs: Sequence[Path], *further: str) -> None:
    """Refuse where one of a result's files, or of the ``further`` ones, is an input."""
    written = [(out / name).resolve() for name in (*_RESULT_FILES, *further)]
    for path in inputs:
        if path.resolve() in written and not _is_record_of(out, path):
            raise InputError(f"Writing to {out} would overwrite {path}. Give another --out.")


def check_keeps_whole(
    out: Path, sources: Sequence[Path], role: str = "the source that --where chooses from"
) -> None:
    """Refuse the folder of a source, where the result does not hold that source's whole record."""
    if any(_is_record_of(out, source) for source in sources):
        raise InputError(f"--out {out} is {role}. Give another folder.")


def check_no_other_file(path: Path, text: str) -> None:
    if path.exists() and path.read_bytes().replace(b"\r\n", b"\n") != text.encode("utf-8"):
        raise InputError(f"{path} exists, and differs. Give another --out, or move the file.")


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
