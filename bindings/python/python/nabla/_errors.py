"""What goes wrong, as exceptions and warnings with a place."""

import re
import sys
import warnings
from dataclasses import dataclass
from types import FrameType

# The library's advice names the options of the command.
_OPTIONS = {
    "`--chars`": "`chars=True`",
    "`--start`": "`start=`",
    "`--header`": "`header=True`",
    "`--no-header`": "`header=False`",
    "`--search fair`": '`search="fair"`',
}


@dataclass(frozen=True)
class Diagnostic:
    """A message for the author of a program. Its severity is `error`, `warning` or `note`; lines count from 1."""

    severity: str
    message: str
    file: str | None = None
    line: int | None = None
    column: int | None = None
    notes: tuple[str, ...] = ()
    help: str | None = None

    def __str__(self) -> str:
        place = "" if self.file is None else f"{self.file}:{self.line}:{self.column}: "
        notes = [f"  note: {note}" for note in self.notes]
        return "\n".join([place + self.message, *notes, *([f"  help: {self.help}"] if self.help else [])])


def diagnostic(
    severity: str, message: str, place: tuple[str, int, int] | None, notes: list[str], help: str | None
) -> Diagnostic:
    file, line, column = place or (None, None, None)
    return Diagnostic(severity, message, file, line, column, tuple(notes), help and _with_keywords(help))


def _with_keywords(advice: str) -> str:
    return re.sub("`--[a-z -]+`", lambda option: _OPTIONS.get(option[0], option[0]), advice)


class _Placed(Exception):
    """`diagnostics` holds all that there is to say. `message`, `file`, `line` and `column` are those of the first."""

    def __init__(self, *told: Diagnostic | str) -> None:
        super().__init__(*told)
        severity = "note" if isinstance(self, Warning) else "error"
        self.diagnostics = tuple(Diagnostic(severity, one) if isinstance(one, str) else one for one in told or [""])
        first = self.diagnostics[0]
        self.message, self.file, self.line, self.column = first.message, first.file, first.line, first.column

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class NablaWarning(_Placed, UserWarning):
    """A warning or a note about a program, with the same attributes as an `Error`."""


class Error(_Placed):
    """The base of nabla's exceptions. It has a `message`, and a `file`, `line` and `column`, which may be None."""


class LoadError(Error):
    """A file cannot be read, or some of its clauses or rows have errors. `diagnostics` lists them."""


class QueryError(Error):
    """A goal or a start symbol is ill-formed, or the program threw an exception that it did not catch."""


class DataError(Error, TypeError, ValueError):
    """No term stands for a Python value."""


class LimitError(Error):
    """A limit was reached. The answers so far stand, and the session can go on."""


class TimeLimitError(LimitError):
    """`Session.time_limit` was reached."""


class MemoryLimitError(LimitError):
    """`Session.memory_limit` was reached."""


class StepLimitError(LimitError):
    """`Session.step_limit` was reached."""


class Cancelled(Error):
    """`Session.cancel` was called."""


class Halted(Error):
    """The program called `halt` with this `status`. Python and the session go on."""

    def __init__(self, status: int) -> None:
        super().__init__(f"the program halted with status {status}")
        self.args, self.status = (status,), status


class InternalError(Error):
    """A bug in nabla. The session may be of no more use, but others are not harmed."""


for _class in [Diagnostic, NablaWarning, Error, *Error.__subclasses__(), *LimitError.__subclasses__()]:
    _class.__module__ = "nabla"


def warn(note: Diagnostic | str) -> None:
    """Warns at the line that called into the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "nabla":
        frame, level = frame.f_back, level + 1
    warnings.warn(NablaWarning(_with_keywords(note) if isinstance(note, str) else note), stacklevel=level)
