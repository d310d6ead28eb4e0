"""Writes a campaign's folder, so that no file is ever left half written and no stranger's is replaced."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from ..campaign import Campaign, Progress
from .budgets_csv import budgets_csv
from .results_json import results_json

RESULTS, REPORT, BUDGETS = "results.json", "index.html", "budgets.csv"
_SEALED = (REPORT, BUDGETS, RESULTS)
_SIGNATURES = {RESULTS: b'"labreduce":', REPORT: b'content="labreduce', BUDGETS: b"result,budget of,"}


def refusal(folder: Path) -> str | None:
    """Why this folder cannot take a campaign, if it cannot."""
    try:
        existing = next(place for place in (folder, *folder.absolute().parents) if place.exists())
        if not existing.is_dir():
            return f"{existing} is a file, so no report can go under it. Choose another --out."
        for name, signature in _SIGNATURES.items():
            if (folder / name).exists():
                with (folder / name).open("rb") as file:
                    if signature not in file.read(500):
                        return f"{folder / name} was not written by labreduce. Move it, or choose another --out."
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
    folder.mkdir(parents=True, exist_ok=True)
    drafts = {name: folder / f".{name}.{os.getpid()}.part" for name in contents}
    try:
        for name, content in contents.items():
            drafts[name].write_bytes(content)
        for name, draft in drafts.items():
            draft.replace(folder / name)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
    return [folder / name for name in contents]
