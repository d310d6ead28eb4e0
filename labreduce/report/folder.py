"""Writes a report's folder, so that no file is ever left half written and no stranger's is replaced."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from ..campaign import Campaign, Progress
from ..protocol.schema import Protocol
from .budgets_csv import MARK, budgets_csv
from .cards import card_files, card_json
from .results_json import results_json

RESULTS, REPORT, BUDGETS = "results.json", "index.html", "budgets.csv"
_SEALED = (REPORT, BUDGETS, RESULTS)
# What the start of each of our files holds, by its name or else its suffix.
_SIGNATURES = {
    BUDGETS: b"result,budget of,",
    ".csv": f"{MARK}core,".encode(),
    ".json": b'"labreduce":',
    ".html": b'content="labreduce',
    ".svg": b">labreduce<",
}


def is_ours(path: Path) -> bool:
    with path.open("rb") as file:
        return (_SIGNATURES.get(path.name) or _SIGNATURES[path.suffix]) in file.read(1500)


def campaign_files(protocol: Protocol) -> list[str]:
    return [*_SEALED, *card_files(protocol.membranes).values()]


def refusal(folder: Path, names: Iterable[str]) -> str | None:
    """Why this folder cannot take these files, if it cannot."""
    try:
        for path in (folder / name for name in names):
            existing = next(place for place in path.absolute().parents if place.exists())
            if not existing.is_dir():
                return f"{existing} is a file, so no report can go under it. Choose another --out."
            if path.exists() and not is_ours(path):
                return f"{path} was not written by labreduce. Move it, or choose another --out."
    except OSError as error:
        return f"{folder} cannot be used ({error.strerror}). Choose another --out."
    return None


def _seal(contents: Iterable[bytes]) -> bytes:
    """The page's last line, with the hash of each of `_SEALED` as it was written."""
    return f"<!-- {' '.join(hashlib.sha256(content).hexdigest() for content in contents)} -->\n".encode()


def unsealed_files(folder: Path) -> list[str]:
    """The files that are not as they were when the page was written."""
    contents = {name: (folder / name).read_bytes() if (folder / name).exists() else b"" for name in _SEALED}
    contents[REPORT], _, seal = contents[REPORT].rpartition(b"<!--")
    changed = [name for name, content in contents.items() if hashlib.sha256(content).hexdigest().encode() not in seal]
    return [REPORT] if len(changed) == len(_SEALED) else changed


def write_folder(campaign: Campaign, folder: Path, report: bool, progress: Progress) -> list[Path]:
    contents = {RESULTS: results_json(campaign).encode()}
    if report:
        from .page import report_page  # matplotlib is slow to import

        progress("Drawing the report")
        page, budgets = (text.encode(errors="replace") for text in (report_page(campaign), budgets_csv(campaign)))
        # The table first: a spreadsheet program may hold it, and then nothing has been replaced yet.
        contents = {BUDGETS: budgets, REPORT: page + _seal([page, budgets, contents[RESULTS]])} | contents
        files = card_files(campaign.membranes).items()
        contents |= {file: card_json(campaign, name).encode() for name, file in files}
    write_files(folder, contents)
    return [folder / name for name in contents]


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
