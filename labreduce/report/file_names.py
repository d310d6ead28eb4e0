"""Users' names as names of files that any system takes."""

import re
from collections.abc import Iterable

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # by Windows
_LONGEST = 60


def file_names(names: Iterable[str]) -> dict[str, str]:
    """No two are alike, whatever their case."""
    stems: dict[str, str] = {}
    for name in names:
        plain = "".join(each if each.isprintable() and each not in '<>:"/\\|?*' else "-" for each in name)
        plain = plain[:_LONGEST].strip(". ") or "unnamed"
        plain = f"_{plain}" if _RESERVED.fullmatch(plain) else plain
        taken, stem, number = {each.casefold() for each in stems.values()}, plain, 1
        while stem.casefold() in taken:
            stem = f"{plain}-{(number := number + 1)}"
        stems[name] = stem
    return stems
