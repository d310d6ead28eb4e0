"""A page ends with the hash of each file that was written with it, which tells later what has changed."""

import re
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import quote, unquote

from ...storage.replacing import digest
from .names import BUDGETS, REPORT, RESULTS

_LISTED = re.compile(rb"<!-- file ([0-9a-f]{64}) (\S+) -->")


def sealed(page: bytes, files: Mapping[str, bytes]) -> bytes:
    """With the hash of each file that was written beside it and, in the last line, its own."""
    lines = (f"<!-- file {digest(content)} {quote(name).replace('-', '%2D')} -->\n" for name, content in files.items())
    page += "".join(lines).encode()
    return page + f"<!-- {digest(page)} -->\n".encode()


def _listed(folder: Path) -> dict[str, bool]:
    """The files that the page there lists, and whether each is still as it was written."""
    page = (folder / REPORT).read_bytes() if (folder / REPORT).is_file() else b""
    before, _, last = page.rpartition(b"<!--")
    digests = {unquote(name.decode()): hashed.decode() for hashed, name in _LISTED.findall(before)}
    # Up to version 0.4, the last line had the hashes of the page and two files.
    digests = digests or dict.fromkeys((BUDGETS, RESULTS), last.decode(errors="replace"))
    within = (name for name in digests if re.fullmatch(r"((cards|cores|figures)/)?[^./\\:][^/\\:]*", name))
    found = {
        name: (folder / name).is_file() and digest((folder / name).read_bytes()) in digests[name] for name in within
    }
    return {REPORT: digest(before).encode() in last} | found


def unsealed_files(folder: Path) -> list[str]:
    """The files that are not as they were when the page was written."""
    listed = _listed(folder)
    return [name for name, same in listed.items() if not same] if any(listed.values()) else [REPORT]


def unedited_files(folder: Path) -> list[str]:
    return [name for name, same in _listed(folder).items() if same]


def lists_files(folder: Path) -> bool:
    return (folder / REPORT).is_file() and bool(_LISTED.search((folder / REPORT).read_bytes()))
