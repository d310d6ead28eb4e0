"""What a cell of a log looks like: a number, a time stamp, or neither."""

import re

from ..units import parse_unit

_MONTH = r"[^\W\d_]{3,9}\.?"
DATE = (
    rf"(?P<first>\d{{4}}|\d{{1,2}}|{_MONTH})(?P<mark>[-/. ]) ?(?P<second>\d{{1,2}}|{_MONTH})"
    r"(?:(?P=mark) ?|, ?)(?P<third>\d{4}|\d{1,2})(?![\d:])"
)
CLOCK = (
    r"(?P<hour>\d{1,4}):(?P<minute>\d{1,2})(?::(?P<sec>\d{1,2}))?(?:[.,:](?P<fraction>\d{1,9}))?"
    r"\s*(?:(?P<half>[AaPp])\.? ?[Mm]\.?)?\s*(?P<zone>Z|UTC|GMT|[-+]\d\d:?\d\d)?"
)
STAMP = re.compile(rf"^(?:{DATE})?[\sT,_]*(?:{CLOCK})?$")
QUANTITY = re.compile(r"(?P<number>[-+]?\s?[.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*(?:[eE][-+]?\d+)?)\s*(?P<unit>.*)")
_SUMMARY = re.compile(
    r"(?:grand )?(?:totals?|sum(?:me|mary)?|mean|average|avg|median|mittel(?:wert)?|moyenne|min(?:imum)?"
    r"|max(?:imum)?|count|st(?:an)?d(?:ard)?\.? ?(?:dev\w*)?|sd)[.:]?",
    re.IGNORECASE,
)
_LONGEST_VALUE = 60
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u200b": None})
_TYPOGRAPHY |= {ord(narrow) + 0xFEE0: narrow for narrow in "0123456789.+-:/"}  # their full-width forms


def tidy(cell: object) -> str:
    """Plain signs and spaces, less the marks with which spreadsheets keep a number as text."""
    return "" if cell is None or cell != cell else str(cell).translate(_TYPOGRAPHY).strip().lstrip("'=").strip('"')


def is_value(text: str) -> bool:
    """Whether a tidy cell holds a number, with or without a unit, or a date or time."""
    if not text or len(text) > _LONGEST_VALUE:
        return False
    if (match := QUANTITY.fullmatch(text)) and (not match["unit"] or parse_unit(match["unit"])):
        return not re.search(r"[.,]\d{1,2}[.,]|,\d{4,}[.,]|\.\d{4,}[.,]", match["number"]) or is_stamp(text)
    return is_stamp(text)


def is_stamp(text: str) -> bool:
    match = STAMP.match(text) if len(text) <= _LONGEST_VALUE else None
    return bool(match and (match["first"] or match["hour"]))


def is_summary_label(text: str) -> bool:
    return bool(_SUMMARY.fullmatch(text))
