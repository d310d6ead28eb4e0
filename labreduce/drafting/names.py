"""What a file's name says: the test, a blank, the membrane and the gap."""

import re
from dataclasses import dataclass

_TESTS = {
    "flec": "flec",
    "cup": "cups?|e96|becher|wvtr?",
    "rig": "rig|erv",
    "sorption": "sorption|dvs|isotherms?|iso report",
}
_START, _END = r"(?<![^\W_])", r"(?![^\W\d_])"
_BLANK = re.compile(
    rf"{_START}(?:blank|open|empty|leer|offen|blind|no[ _-]?membrane|water[ _-]?only){_END}", re.IGNORECASE
)
_DUMMY = re.compile(rf"{_START}dummy{_END}", re.IGNORECASE)
_GAP = re.compile(r"(?:gap[ _-]?)?(?<![\d.,])(\d{1,2}(?:[.,p]\d+)?)[ _-]?mm(?![^\W\d_])", re.IGNORECASE)
_OTHER_WORDS = (
    *_TESTS.values(),
    r"(?:run|test|part|rep|try|day|versuch|teil|log|data|sheet|tabelle)[ _-]?\d*",
    r"\d{4}-\d\d-\d\d(?:[ _T]\d\d-\d\d(?:-\d\d)?)?|\d{6,}",
    r"\d+(?:[.,]\d+)?[ _-]?(?:lpm|lmin|rh)",
)
_NO_MEMBRANE = re.compile(rf"{_START}(?:{'|'.join(_OTHER_WORDS)})(?![^\W_])|\(\d+\)", re.IGNORECASE)


@dataclass(frozen=True)
class Named:
    blank: bool
    dummy: bool
    membrane: str  # empty where nothing is left for it
    gap: str | None


def tests_named(path: str) -> set[str]:
    return {test for test, words in _TESTS.items() if re.search(rf"{_START}(?:{words}){_END}", path, re.IGNORECASE)}


def read_name(name: str) -> Named:
    gaps = _GAP.findall(name)
    gap = f"{re.sub('[,pP]', '.', gaps[0])} mm" if len(gaps) == 1 else None
    rest = re.sub(r"([ _-])[ _-]+", r"\1", _NO_MEMBRANE.sub("", _GAP.sub("", name))).strip(" _-.,")
    return Named(bool(_BLANK.search(name)), bool(_DUMMY.search(name)), "" if rest.isdigit() else rest, gap)


def without_part(stem: str) -> str:
    """Less the number or the time that a logger gives each file of a long log."""
    return re.sub(r"(?:[ _.-]*(?:part|teil)?[ _.(T-]*\d+\)?)+$|[ _-][a-f]$", "", stem, flags=re.IGNORECASE)
