"""Users' names as names of files that any system takes."""

import re
import unicodedata
from collections.abc import Iterable

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # by Windows
_LONGEST, _MOST_BYTES = 60, 190  # a name has 255 bytes, and its draft needs some more


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def file_names(names: Iterable[str]) -> dict[str, str]:
    """No two are alike, whatever their case and the form of their accents."""
    stems: dict[str, str] = {}
    for name in names:
        plain = "".join(each if each.isprintable() and each not in '<>:"/\\|?*' else "-" for each in name)
        plain = plain[:_LONGEST].encode()[:_MOST_BYTES].decode(errors="ignore").strip(". ") or "unnamed"
        plain = f"_{plain}" if _RESERVED.fullmatch(plain) else plain
        taken, stem, number = set(map(_folded, stems.values())), plain, 1
        while _folded(stem) in taken:
            stem = f"{plain}-{(number := number + 1)}"
        stems[name] = stem
    return stems
