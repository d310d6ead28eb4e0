"""Opens a log and picks its reader by content, not by the file's extension."""

import csv
import hashlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pandas.errors import EmptyDataError, ParserError

from ..decoding import detect_encoding
from ..errors import LogError, nearest
from .formats.balance import is_capture, read_capture
from .formats.delimited import read_delimited
from .formats.lvm import is_lvm, read_lvm
from .formats.tdms import is_tdms, read_tdms
from .formats.text import Text
from .formats.workbook import is_workbook, read_workbook
from .hints import Hints
from .limits import HEAD_LINES, LARGEST_FILE
from .summaries import without_summary
from .table import NO_ROWS, Table

READERS = [(is_workbook, read_workbook), (is_tdms, read_tdms)]  # what none of them takes is read as text
_OTHER_FILES = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a packed file",
    b"7z\xbc\xaf": "a packed file",
    b"Rar!": "a packed file",
}
_OTHER_FILES |= {b"\x89PNG": "a picture", b"\xff\xd8\xff": "a picture", b"HOBO\x88": "a logger's own binary file"}


class Folder:
    """Where a protocol's paths count from. It keeps the hash of the very bytes that it reads."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self.hashes: dict[str, str] = {}

    def table(self, file: str, hints: Hints, wanted: Sequence[str]) -> Table:
        data = read_bytes(self._root / file, if_absent=" Paths count from the protocol's folder.")
        self.hashes[file] = hashlib.sha256(data).hexdigest()
        return read_table(data, hints, wanted)


def read_table(data: bytes, hints: Hints, wanted: Sequence[str] = ()) -> Table:
    try:
        table = without_summary(_by_content(data, hints, wanted))
    except (csv.Error, ParserError, EmptyDataError) as error:
        raise LogError(f"it cannot be read as a table ({str(error).strip()}). Export it again as CSV.") from None
    except MemoryError:
        raise LogError("it does not fit into this computer's memory. Export fewer channels, or split it.") from None
    if not len(table.lines):
        raise LogError(NO_ROWS)
    return table


def _by_content(data: bytes, hints: Hints, wanted: Sequence[str]) -> Table:
    for recognises, read in READERS:
        if recognises(data):
            return read(data, hints, wanted)
    if kind := next((name for opening, name in _OTHER_FILES.items() if data.startswith(opening)), None):
        raise LogError(f"it is {kind}, neither text nor a workbook. Export the log as CSV or xlsx.")
    text = Text(data, hints.encoding or detect_encoding(data), HEAD_LINES + (hints.header_line or 0))
    if not text.head:
        raise LogError("it is empty. Check that the log was saved.")
    if is_lvm(text):
        table = read_lvm(text, hints)
    elif hints.separator is None and hints.header_line is None and is_capture(text):
        table = read_capture(text, hints)
    else:
        table = read_delimited(text, hints)
    return replace(table, encoding=text.encoding)


def read_bytes(path: Path, if_absent: str = "") -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise LogError("it is not a file. Give the path of the log itself.")
        if path.stat().st_size > LARGEST_FILE:
            raise LogError(f"it is larger than {LARGEST_FILE // 10**9} GB. Split it, or log less often.")
        data = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        neighbours = [other.name for other in path.parent.glob("*")]
        hint = f' Did you mean "{match}"?' if (match := nearest(path.name, neighbours, cutoff=0.8)) else ""
        raise LogError(f"there is no such file.{if_absent}{hint}") from None
    except OSError as error:
        raise LogError(f"it cannot be opened ({error.strerror}). Close it in other programs, and try again.") from None
    if not data or data.isspace():
        raise LogError("it is empty. Check that the log was saved.")
    return data
