"""Finds the header among a file's first rows, and a column by the name that the protocol gives."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import median_high

from ..errors import LogError, suggestion
from ..units import Unit, parse_unit
from .cells import is_value

ROWS_SEARCHED = 500
_ROWS_ABOVE_DATA = 5
_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(([^()]*)\)")
_BARE_UNIT = re.compile(r"(?:\s+/\s*|\s*,\s*)([^\s,/][^\s,]*)(?:\s+\(.*\))?$|[\s_](\S*[°%/][^\s_]*)$")


@dataclass(frozen=True)
class Header:
    text: str
    name: str  # the text less its unit
    unit: Unit | None = None
    unknown_unit: str | None = None  # stands where a unit would, but spells none


@dataclass(frozen=True)
class Layout:
    headers: list[Header]
    first_row: int  # of the body, counted from 0


def parse_header(text: str) -> Header:
    for match in [*reversed(list(_BRACKETS.finditer(text))), *_BARE_UNIT.finditer(text)]:
        if unit := parse_unit(match[1] or match[2] or ""):
            return Header(text, (text[: match.start()] + text[match.end() :]).strip(" ,"), unit)
    if bracketed := re.fullmatch(r"(.*?)\s*\[([^\[\]]*)\]", text):
        if text.isupper() and (unit := parse_unit(bracketed[2].lower().replace("pa", "Pa"))):
            return Header(text, bracketed[1], unit)  # from a logger that writes capitals alone
        return Header(text, bracketed[1], unknown_unit=bracketed[2].strip() or None)
    return Header(text, text)


def find_layout(rows: Sequence[Sequence[str]]) -> Layout:
    """The names are the fullest row of text just above the first full row of values."""
    values = [sum(map(is_value, row)) for row in rows]
    texts = [{cell for cell in row if cell and not is_value(cell)} for row in rows]
    if not any(values):
        raise LogError(
            "it holds no rows of numbers, a header at most. Check that this is the log, and that it is whole."
        )
    usual = median_high([count for count in values if count][-200:])
    first = next(place for place, count in enumerate(values) if count > usual / 2 and count >= usual - 2)
    # Rows with readings missing may stand between the header and the first full row.
    above = [place for place in range(first) if texts[place] and not is_value(next(filter(None, rows[place])))]
    above = above[-_ROWS_ABOVE_DATA:]
    if not above:
        raise LogError(f"no row of column names stands above the numbers in line {first + 1}. Export it with one.")
    widest = max(len(texts[place]) for place in above)
    named = [place for place in above if not _is_units(rows[place]) and len(texts[place]) > widest / 2]
    names = max(named or above, key=lambda place: (len(texts[place]), place))
    headers = [parse_header(cell) for cell in rows[names]]
    while not headers[-1].text:
        headers.pop()
    for place in above:
        if place > names and _is_units(rows[place]):
            return Layout(_with_units(headers, rows[place]), place + 1)
    return Layout(headers, names + 1)


def _unit_text(cell: str) -> str:
    return cell[1:-1] if cell[:1] + cell[-1:] in ("[]", "()") else cell


def _is_units(row: Sequence[str]) -> bool:
    cells = [_unit_text(cell) for cell in row if cell]
    return sum(parse_unit(cell) is not None for cell in cells) >= len(cells) / 2


def _with_units(headers: list[Header], row: Sequence[str]) -> list[Header]:
    texts = [_unit_text(cell) for cell in row] + [""] * len(headers)
    return [
        header
        if header.unit or not text
        else replace(header, unit=parse_unit(text), unknown_unit=None if parse_unit(text) else text)
        for header, text in zip(headers, texts, strict=False)
    ]


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def find_column(headers: Sequence[Header], wanted: str) -> int:
    """Whatever the case and spacing, with or without the unit. The closest kind of match wins."""
    asked = parse_header(wanted.strip())
    name = asked.name if asked.unit else asked.text

    def units_agree(header: Header) -> bool:
        return not (asked.unit and header.unit) or asked.unit.same_size(header.unit)

    tests: list[Callable[[Header], bool]] = [
        lambda header: header.text == asked.text,
        lambda header: header.name == name and units_agree(header),
        lambda header: _folded(header.text) == _folded(asked.text),
        lambda header: _folded(header.name) == _folded(name) and units_agree(header),
    ]
    for test in tests:
        places = [place for place, header in enumerate(headers) if header.text and test(header)]
        if len(places) > 1:
            listed = " and ".join(f'{place + 1} ("{headers[place].text}")' for place in places)
            raise LogError(f'"{wanted}" fits the columns {listed}. Write its whole name, or rename one in a copy.')
        if places:
            return places[0]
    raise LogError(f'it has no column "{wanted}". {suggestion(wanted, [h.text for h in headers if h.text])}')
