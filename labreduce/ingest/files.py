"""Opens a log and picks its reader by content, not by the file's extension."""

import csv
import hashlib
from pathlib import Path

from pandas.errors import EmptyDataError, ParserError

from ..errors import LogError, nearest
from ..protocol.runs import FileSettings
from .delimited import read_delimited
from .table import Table
from .workbook import is_workbook, read_workbook

LARGEST_FILE = 500_000_000  # bytes


class Folder:
    """Where a protocol's paths count from. It keeps the hash of the very bytes that it reads."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self.hashes: dict[str, str] = {}

    def table(self, file: str, settings: FileSettings, wanted: list[str]) -> Table:
        data = _read_bytes(self._root / file)
        self.hashes[file] = hashlib.sha256(data).hexdigest()
        return _parse(data, settings, wanted)


def _parse(data: bytes, settings: FileSettings, wanted: list[str]) -> Table:
    try:
        table = read_workbook(data, settings, wanted) if is_workbook(data) else read_delimited(data, settings)
    except (csv.Error, ParserError, EmptyDataError) as error:
        raise LogError(f"it cannot be read as a table ({str(error).strip()}). Export it again as CSV.") from None
    table = table.without_summary()
    if not len(table.lines):
        raise LogError("it has a header and no rows. Check that the log was saved whole.")
    return table


def _read_bytes(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise LogError("it is not a file. Give the path of the log itself.")
        if path.stat().st_size > LARGEST_FILE:
            raise LogError("it is larger than 500 MB. Split it, or log less often.")
        data = path.read_bytes()
    except FileNotFoundError:
        neighbours = [other.name for other in path.parent.glob("*")]
        hint = f' Did you mean "{match}"?' if (match := nearest(path.name, neighbours, cutoff=0.8)) else ""
        raise LogError(f"there is no such file. Paths count from the protocol's folder.{hint}") from None
    except OSError as error:
        raise LogError(f"it cannot be opened ({error.strerror}). Close it in other programs, and try again.") from None
    if not data.strip():
        raise LogError("it is empty. Check that the log was saved.")
    return data
