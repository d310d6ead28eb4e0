"""Writes a campaign's folder, so that no file is ever left half written and no stranger's is replaced."""

import os
from pathlib import Path

from ..campaign import Campaign, Progress
from .results_json import results_json

RESULTS, REPORT = "results.json", "index.html"
_SIGNATURES = {RESULTS: b'"labreduce":', REPORT: b'content="labreduce'}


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


def write_folder(campaign: Campaign, folder: Path, report: bool, progress: Progress) -> list[Path]:
    texts = {RESULTS: results_json(campaign)}
    if report:
        from .page import report_page  # matplotlib is slow to import

        progress("Drawing the report")
        texts = {REPORT: report_page(campaign)} | texts
    folder.mkdir(parents=True, exist_ok=True)
    drafts = {name: folder / f".{name}.{os.getpid()}.part" for name in texts}
    try:
        for name, text in texts.items():
            drafts[name].write_text(text, encoding="utf-8", errors="replace", newline="\n")
        for name, draft in drafts.items():
            draft.replace(folder / name)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
    return [folder / name for name in texts]
