"""Writes a report's folder, so that no file is ever left half written and no stranger's is replaced."""

import hashlib
import json
import os
import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote, unquote

from .tables import MARK, RESULTS_HEADER

RESULTS, REPORT, BUDGETS, TABLE, WORKBOOK = "results.json", "index.html", "budgets.csv", "results.csv", "results.xlsx"
# What each of our files holds near its start or its end, by its name or else its suffix.
_SIGNATURES = {
    BUDGETS: b"result,budget of,",
    TABLE: RESULTS_HEADER[:40].encode(),
    "comparison.csv": b"membrane,campaign,date,method,",
    "differences.csv": b"membrane,campaign,other membrane,",
    ".csv": f"{MARK}core,".encode(),
    ".json": b'"labreduce":',
    ".html": b'content="labreduce',
    ".svg": b">labreduce<",
    ".pdf": b"/Producer (labreduce)",
    ".xlsx": b"written by labreduce",  # the archive's comment, which a spreadsheet program drops when it saves
}
_NEAR = 1500  # bytes
_LISTED = re.compile(rb"<!-- file ([0-9a-f]{64}) (\S+) -->")


def signature(name: str) -> bytes:
    return _SIGNATURES.get(Path(name).name) or _SIGNATURES[Path(name).suffix]


def is_ours(path: Path) -> bool:
    with path.open("rb") as file:
        if path.suffix == ".xlsx":
            file.seek(max(path.stat().st_size - _NEAR, 0))
        return signature(path.name) in file.read(_NEAR)


def campaign_in(folder: Path) -> str | None:
    """The name of the one whose results are there."""
    with suppress(OSError, ValueError), (folder / RESULTS).open("rb") as file:
        if match := re.search(rb'"name": ("(?:[^"\\]|\\.)*")', file.read(_NEAR)):
            return str(json.loads(match[1]))
    return None


def refusal(folder: Path, names: Iterable[str]) -> str | None:
    """Why this folder cannot take these files, if it cannot."""
    try:
        for path in (folder / name for name in names):
            existing = next(place for place in path.absolute().parents if place.exists())
            if not existing.is_dir():
                return f"{existing} is a file, so no report can go under it. Choose another --out."
            if path.exists() and not is_ours(path):
                return (
                    f"{path} was not written by labreduce, or was saved over since. Move it, or choose another --out."
                )
    except OSError as error:
        return f"{folder} cannot be used ({error.strerror}). Choose another --out."
    return None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def sealed(page: bytes, files: Mapping[str, bytes]) -> bytes:
    """With the hash of each file that was written beside it and, in the last line, its own."""
    lines = (f"<!-- file {_digest(content)} {quote(name).replace('-', '%2D')} -->\n" for name, content in files.items())
    page += "".join(lines).encode()
    return page + f"<!-- {_digest(page)} -->\n".encode()


def _listed(folder: Path) -> dict[str, bool]:
    """The files that the page there lists, and whether each is still as it was written."""
    page = (folder / REPORT).read_bytes() if (folder / REPORT).is_file() else b""
    before, _, last = page.rpartition(b"<!--")
    digests = {unquote(name.decode()): digest.decode() for digest, name in _LISTED.findall(before)}
    # Up to version 0.4, the last line had the hashes of the page and two files.
    digests = digests or dict.fromkeys((BUDGETS, RESULTS), last.decode(errors="replace"))
    within = (name for name in digests if re.fullmatch(r"((cards|figures)/)?[^./\\:][^/\\:]*", name))
    found = {
        name: (folder / name).is_file() and _digest((folder / name).read_bytes()) in digests[name] for name in within
    }
    return {REPORT: _digest(before).encode() in last} | found


def unsealed_files(folder: Path) -> list[str]:
    """The files that are not as they were when the page was written."""
    listed = _listed(folder)
    return [name for name, same in listed.items() if not same] if any(listed.values()) else [REPORT]


def replace_files(folder: Path, contents: Mapping[str, bytes], kept: Collection[Path] = ()) -> None:
    """Writes these. A new page removes what the last one listed and this one does not, unless it was edited."""
    earlier = [folder / name for name, same in _listed(folder).items() if same] if REPORT in contents else []
    write_files(folder, contents)
    needed = [path for path in (*(folder / name for name in contents), *kept) if path.exists()]
    identities = {(status.st_dev, status.st_ino) for status in map(Path.stat, needed)}
    for path in earlier:
        if ((status := path.stat()).st_dev, status.st_ino) not in identities and is_ours(path):
            path.unlink()


def write_files(folder: Path, contents: Mapping[str, bytes]) -> None:
    """All are written beside their places first, and then take them in order."""
    drafts = {name: (folder / name).with_name(f".{Path(name).name}.{os.getpid()}.part") for name in contents}
    try:
        for name, draft in drafts.items():
            draft.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(contents[name])
        for name, draft in drafts.items():
            draft.replace(folder / name)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
