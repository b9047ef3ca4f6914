"""Headers in text, and the data files that they name."""

import re
from pathlib import Path, PureWindowsPath

from porosity import _limits
from porosity._errors import InputError
from porosity._text import decode_text


def header_lines(path: Path, last_line: bytes) -> tuple[list[str], int]:
    """The lines up to the one that matches ``last_line``, and the offset of what follows."""
    with path.open("rb") as file:
        data = file.read(_limits.HEADER_BYTES)
    end = re.search(last_line, data)
    if end is None and len(data) == _limits.HEADER_BYTES:
        raise ValueError("its header does not end")
    offset = end.end() if end else len(data)
    return decode_text(data[:offset])[0].split("\n"), offset


def file_beside(header: Path, name: str) -> Path | None:
    """Headers keep the paths of the machine that wrote them, so the bare name counts most."""
    written = PureWindowsPath(name.strip().strip('"'))
    if not written.name:
        return None
    relative = header.parent.joinpath(*written.parts)
    if not written.anchor and relative.is_file():
        return relative
    files = [file for file in header.parent.iterdir() if file.is_file()]
    # A letter outside ASCII may have come through the wrong code page.
    loose = "".join(re.escape(c) if c.isascii() else r"[^ -~]*" for c in _collapsed(written.name))
    for found in (
        [file for file in files if file.name == written.name],
        [file for file in files if file.name.casefold() == written.name.casefold()],
        [file for file in files if re.fullmatch(loose, file.name, re.IGNORECASE)],
    ):
        if len(found) == 1:
            return found[0]
    return None


def data_file(header: Path, name: str) -> Path:
    found = file_beside(header, name)
    if found is None and Path(name).is_file() and Path(name).is_absolute():
        found = Path(name)
    if found is None:
        raise InputError(
            f"{header} names the data file {name!r}, which is not beside it. Copy it there."
        )
    return found


def numbered_names(field: str) -> list[str] | None:
    """The names that ``slice%03d.raw 1 40 1`` stands for; None for a plain name."""
    match = re.fullmatch(r"(.*)%(0?\d{0,2})d(\S*)\s+(\d+)\s+(\d+)\s+(-?\d+)(\s+\d)?", field.strip())
    if match is None:
        return None
    first, last, step = (int(match[group]) for group in (4, 5, 6))
    numbers = range(first, last + (1 if step > 0 else -1), step)
    return [f"{match[1]}{n:{match[2]}d}{match[3]}" for n in numbers[: _limits.VOXELS_ALONG_AN_AXIS]]


def _collapsed(name: str) -> str:
    return re.sub(r"[^ -~]+", "\ufffd", name)
