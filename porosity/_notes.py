"""Warnings and assumptions: sentences with a stable code and a severity.

Make each where its cause is found::

    Note.assumption("voxel-size", f"The voxel size is {size}.")
    Note.warning("largest-pore-cut", "The largest pore is cut by the scan's border.")
    Note.critical("unreliable-segmentation", "The segmentation cannot be trusted.")

or gather them with ``notes.assume(code, text)`` and ``notes.warn(code, text)``. A note is a
``str``, so it goes wherever a sentence does. Text that is built from one is plain again: use
``note.prefixed(...)``. Choose notes by code, with :func:`without`, and never by their wording.

A code names the situation, in lower case with hyphens. Programs rely on it, so it never changes.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

Severity = Literal["info", "warning", "critical"]
# Of a sentence from a record or a summary that is older than the codes.
UNCODED = "uncoded"


class Note(str):
    """A warning or an assumption. It is its own sentence, and equal to that text.

    Attributes
    ----------
    code
        Names the situation, and stays the same in later releases, whatever the wording.
    severity
        ``"info"`` for an assumption, ``"warning"``, or ``"critical"`` where the numbers cannot be
        trusted. Nothing is accepted beside a critical note.
    """

    __slots__ = ("code", "severity")
    code: str
    severity: Severity

    def __new__(cls, text: str, code: str, severity: Severity) -> "Note":
        note = super().__new__(cls, text)
        note.code, note.severity = code, severity
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return Note, (str(self), self.code, self.severity)

    @classmethod
    def assumption(cls, code: str, text: str) -> "Note":
        return cls(text, code, "info")

    @classmethod
    def warning(cls, code: str, text: str) -> "Note":
        return cls(text, code, "warning")

    @classmethod
    def critical(cls, code: str, text: str) -> "Note":
        return cls(text, code, "critical")

    def prefixed(self, prefix: str) -> "Note":
        return Note(prefix + self, self.code, self.severity)


@dataclass
class Notes:
    """What a result must tell its reader, gathered on the way to it."""

    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def warn(self, code: str, text: str) -> None:
        self.warnings.append(Note.warning(code, text))

    def assume(self, code: str, text: str) -> None:
        self.assumptions.append(Note.assumption(code, text))

    def add(self, other: Any, label: str = "") -> None:
        """Take over the ``warnings`` and ``assumptions`` of anything that has both."""
        prefix = f"{label}: " if label else ""
        self.warnings += [note.prefixed(prefix) for note in as_warnings(other.warnings)]
        self.assumptions += [note.prefixed(prefix) for note in as_assumptions(other.assumptions)]


def as_warnings(texts: Iterable[str]) -> tuple[Note, ...]:
    """Each once, with the critical ones first."""
    return tuple(sorted(_once(texts, "warning"), key=lambda note: note.severity != "critical"))


def as_assumptions(texts: Iterable[str]) -> tuple[Note, ...]:
    """Each once."""
    return tuple(_once(texts, "info"))


def without(texts: Iterable[str], *codes: str) -> list[str]:
    return [text for text in texts if code_of(text) not in codes]


def critical_notes(warnings: Iterable[str]) -> list[Note]:
    return [note for note in as_warnings(warnings) if note.severity == "critical"]


def note_rows(warnings: Iterable[str], assumptions: Iterable[str]) -> list[dict[str, str]]:
    """The ``notes`` of a summary and of a record."""
    return [
        {"code": note.code, "severity": note.severity, "text": str(note)}
        for note in (*as_warnings(warnings), *as_assumptions(assumptions))
    ]


def stored_notes(stored: Mapping[str, Any], key: str) -> tuple[str, ...]:
    """The ``"warnings"`` or ``"assumptions"`` of a summary or a record, with their codes."""
    rows = {row["text"]: row for row in stored.get("notes", ())}
    return tuple(
        Note(text, rows[text]["code"], rows[text]["severity"]) if text in rows else text
        for text in stored.get(key, ())
    )


def code_of(text: str) -> str:
    return getattr(text, "code", UNCODED)


def _once(texts: Iterable[str], severity: Severity) -> list[Note]:
    """The list that a note stands in decides whether it is a warning or an assumption."""
    return [
        text
        if isinstance(text, Note) and text.severity in (severity, "critical")
        else Note(text, code_of(text), severity)
        for text in dict.fromkeys(texts)
    ]
