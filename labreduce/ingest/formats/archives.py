"""What has to be known of a zipped workbook before it is unpacked."""

import io
import re
import zipfile

from ...errors import LogError
from ..limits import LARGEST_UNPACKED, MOST_CELLS

ZIP = b"PK\x03\x04"
_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d{1,7})"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>')


def require_modest_workbook(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if not any(member.filename.startswith(("xl/", "content.xml")) for member in members):
            raise LogError("it is an archive or a document, and no workbook. Unpack it, or export the log as CSV.")
        if sum(member.file_size for member in members) > LARGEST_UNPACKED:
            raise LogError(f"the workbook unpacks to over {LARGEST_UNPACKED // 10**9} GB. Export the log as CSV.")
        for member in members:
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member.filename):
                _require_compact(archive, member)


def _column_number(letters: bytes) -> int:
    return sum((code - ord("A") + 1) * 26**place for place, code in enumerate(reversed(letters)))


def _require_compact(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    """The reader holds the whole rectangle around the filled cells, so one stray cell can exhaust the memory."""
    with archive.open(member) as sheet:
        block = sheet.read(1_000_000)
        if (stated := _DIMENSION.search(block)) and _column_number(stated[1]) * int(stated[2]) <= MOST_CELLS:
            return
        widest, lowest = b"A", 1
        while block:
            cells = _FILLED_CELL.findall(block)
            widest = max([widest, *{letters for letters, _ in cells}], key=_column_number)
            lowest = max([lowest, *(int(row) for _, row in cells[-1:])])
            if _column_number(widest) * lowest > MOST_CELLS:
                raise LogError(
                    f"a sheet reaches to column {widest.decode()} and row {lowest}, over {MOST_CELLS // 10**6} million "
                    "cells. Delete stray cells in a copy, or export the log as CSV."
                )
            block = (more := sheet.read(1_000_000)) and block[-100:] + more
