"""The table finder: where, among a file's first rows, the names, the units and the readings stand."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import TypeAlias

from ..errors import LogError
from ..units import parse_unit
from .cells import is_value, kind_of
from .headers import Header, folded, parse_header
from .limits import HEAD_LINES, require_few_columns
from .preamble import numbered_names, with_likely_units
from .table import NO_ROWS
from .time_names import names_time

Row: TypeAlias = Sequence[str]  # of tidy cells

_ROWS_ABOVE_DATA = 8
_COLUMNS_WEIGHED = 100
_SUMMARY_HEADING = re.compile(r"summ|statisti|zusammen|result", re.IGNORECASE)
_UNIT_LABELS = ("unit", "units", "einheit", "unité", "unidad")


@dataclass(frozen=True)
class Layout:
    headers: list[Header]
    first_row: int  # of the body, counted from 0
    names_row: int | None  # None where the columns have no names
    header_rows: list[list[str]]  # from the names to the body, less empty cells at their ends
    valued: frozenset[int]  # the columns that usually hold numbers or times
    labels: frozenset[str] = frozenset()  # the words that open the lines of the preamble

    @property
    def header_line(self) -> int | None:
        return None if self.names_row is None else self.names_row + 1

    @property
    def first_name(self) -> str:
        return next(filter(None, self.header_rows[0])) if self.header_rows and any(self.header_rows[0]) else ""

    def is_header_again(self, row: Row, line: int) -> bool:
        """A restarted logger writes its header again; the columns below it must not have moved."""
        cells = trimmed(row)
        if cells in self.header_rows or (self.header_rows and cells == [header.name for header in self.headers]):
            return True
        if any(map(is_value, cells[:1])):
            return False
        self._require_same_likely_units(cells, line)
        if self._starts_like_header(cells) and not any(map(is_value, cells)):
            names = {folded(header.name) for header in self.headers}
            shared = sum(folded(parse_header(cell).name) in names for cell in cells)
            if shared > 1 or len(cells) == len(self.headers) > 2:
                raise LogError(_changed("header", line))
        return False

    def _starts_like_header(self, cells: list[str]) -> bool:
        """And not like the heading of a summary, which has a column for its labels."""
        if not self.first_name or self.first_name not in cells:
            return False
        moved = cells.index(self.first_name) != self.header_rows[0].index(self.first_name)
        return not moved or (
            len(cells) >= len(self.headers) and bool(cells[0]) and not _SUMMARY_HEADING.match(cells[0])
        )

    def _require_same_likely_units(self, cells: list[str], line: int) -> None:
        """The preamble is written again too."""
        if any(header.likely_from.startswith("line") for header in self.headers):
            bare = [replace(header, likely_unit=None, likely_from="") for header in self.headers]
            for was, now in zip(self.headers, with_likely_units(bare, self.valued, [cells], []), strict=True):
                if was.likely_unit and now.likely_unit and not was.likely_unit.same_size(now.likely_unit):
                    raise LogError(_changed(f'unit for "{was.text}"', line))

    def require_same_units(self, row: Row, line: int) -> None:
        """`row` follows a header that was written again."""
        if len(self.header_rows) > 1 and is_units(row) and trimmed(row) not in self.header_rows:
            raise LogError(_changed("row of units", line))


def _changed(what: str, line: int) -> str:
    return f'a different {what} follows in line {line}. Save each part as its own file: file = ["a.csv", "b.csv"].'


def trimmed(row: Row) -> list[str]:
    return list(row[: max((place + 1 for place, cell in enumerate(row) if cell), default=0)])


def find_layout(rows: Sequence[Row], header_line: int | None = None) -> Layout:
    """The names are the fullest row of text just above the first full row of values."""
    start = header_line or 0
    if start > len(rows):
        raise LogError(f"header_line is {start}, and it has only {len(rows)} lines. Correct header_line.")
    kinds = [[kind_of(cell) for cell in row[:_COLUMNS_WEIGHED]] for row in rows]
    valued = _valued_columns(kinds[start:])
    first = _first_full_row(kinds, valued, start)
    width = max(len(trimmed(rows[first])), max(valued) + 1)
    require_few_columns(width)
    above = [place for place in range(first) if "text" in kinds[place] and not _starts_with_value(rows[place])]
    if header_line is None:
        names_row = _names_row(rows, above[-_ROWS_ABOVE_DATA:], valued, len(rows[first]))
    else:
        names_row = header_line - 1 if header_line else None
    if header_line is None and _ends_with_header(rows, first, names_row):
        raise LogError(NO_ROWS)
    listed = numbered_names(rows[:first], width) if header_line is None else None
    if names_row is None or (listed and len(trimmed(rows[names_row])) < width):
        headers = [parse_header(name) for name in listed or (f"Column {place + 1}" for place in range(width))]
        return Layout(headers, 0 if header_line == 0 else first, None, [], valued)
    below = [place for place in above if place > names_row][:_ROWS_ABOVE_DATA]
    names, last = _completed_names(rows, names_row, below, valued, len(rows[first]))
    require_few_columns(len(names))
    headers = [
        parse_header(name or (f"Column {place + 1}" if place in valued else "")) for place, name in enumerate(names)
    ]
    if (units_row := next((place for place in below if is_units(rows[place])), None)) is not None:
        units = [_unit_text(cell) for cell in rows[units_row]] + [""] * len(headers)
        headers = [header.with_unit(unit) for header, unit in zip(headers, units, strict=False)]
        last = max(last, units_row)
    headers = with_likely_units(headers, valued, rows[:names_row], rows[first : first + 200])
    labels = frozenset(row[0] for row in rows[:names_row] if row and kind_of(row[0]) == "text")
    return Layout(headers, last + 1, names_row, [trimmed(row) for row in rows[names_row : last + 1]], valued, labels)


def _ends_with_header(rows: Sequence[Row], first: int, names_row: int | None) -> bool:
    """Then what was taken for readings is the preamble."""

    def is_header(row: Row) -> bool:
        names = [parse_header(cell) for cell in row if cell]
        return len(names) > 1 and not any(map(is_value, row)) and any(map(names_time, names))

    ending = [row for row in rows[first:] if any(row)][-2:]
    own = names_row is not None and is_header(rows[names_row])
    return (
        not own
        and len(rows) < HEAD_LINES
        and (is_header(ending[-1]) or (is_header(ending[0]) and is_units(ending[-1])))
    )


def _valued_columns(kinds: list[list[str]]) -> frozenset[int]:
    """From the pattern of values that covers the most cells. One with a time counts for more than a preamble's."""
    weights: Counter[frozenset[int]] = Counter()
    for row in kinds:
        pattern = frozenset(place for place, kind in enumerate(row) if kind in ("number", "stamp"))
        weights[pattern] += len(pattern) * (4 if "stamp" in row and "number" in row else 1)
    if not any(weights):
        raise LogError(
            "it holds no rows of numbers, a header at most. Check that this is the log, and that it is whole."
        )
    # A preamble has one value a row, and may be longer than the table.
    several = [pattern for pattern in weights if len(pattern) > 1 and weights[pattern] * 50 > max(weights.values())]
    return max(several or weights, key=lambda pattern: (weights[pattern], len(pattern)))


def _first_full_row(kinds: list[list[str]], valued: frozenset[int], start: int) -> int:
    def held(row: list[str]) -> dict[int, str]:
        return {place: row[place] for place in valued if place < len(row) and row[place] in ("number", "stamp")}

    leading = min(valued)
    usual = Counter(row[leading] for row in kinds[start:] if len(held(row)) == len(valued)).most_common(1)[0][0]
    least = max(len(valued) // 2 + 1, len(valued) - 2)
    return next(
        place
        for place in range(start, len(kinds))
        if len(values := held(kinds[place])) >= least and values.get(leading) == usual
    )


def _starts_with_value(row: Row) -> bool:
    """Rows with readings missing may stand between the header and the first full row."""
    return is_value(next(filter(None, row)))


def _names_row(rows: Sequence[Row], above: list[int], valued: frozenset[int], width: int) -> int | None:
    def fit(place: int) -> tuple[float, int, int]:
        cells = trimmed(rows[place])
        names = [cells[column] for column in valued if column < len(cells)]
        # A channel may be named by its number, but not by a reading.
        covered = sum(0.25 if name.isdigit() else bool(name) and not is_value(name) for name in names)
        telling = any(header.unit or names_time(header) for header in map(parse_header, cells))
        return covered - (len(cells) > width) / 2 + telling * 0.75, len(set(names)), place

    named = [place for place in above if sum(map(bool, rows[place])) > min(len(valued), _COLUMNS_WEIGHED) / 2]
    if len(named) > 1:
        named = [place for place in named if not is_units(rows[place])] or named
    return max(named, key=fit, default=None)


def _completed_names(
    rows: Sequence[Row], names_row: int, below: list[int], valued: frozenset[int], width: int
) -> tuple[list[str], int]:
    """Names that repeat or lack are completed from the row above or below. Also gives the last row used."""
    names = trimmed(rows[names_row])
    if len(names) > width and sum(name not in ("", "#") for name in names) == width:
        names = [name for name in names if name not in ("", "#")]  # padded to stand over wider cells
    # The channels may be named in an upper row, which leaves the columns of time to a lower one.
    for other in (*range(names_row - 1, max(0, names_row - 4) - 1, -1), *below):
        upper, lower = (trimmed(rows[place]) for place in sorted((other, names_row)))
        if 1 < len(lower) < len(upper) == width and not any(upper[1 : len(lower)]) and not is_units(rows[other]):
            names = lower + upper[len(lower) :]
            break
    counts = Counter(names)
    unclear = [place for place, name in enumerate(names) if place in valued and (counts[name] > 1 or not name)]
    for other in (names_row - 1, names_row + 1):
        usable = other in below if other > names_row else other >= 0 and not any(map(is_value, rows[other]))
        if not unclear or not usable or sum(map(bool, rows[other])) < 2 or is_units(rows[other]):
            continue
        joined = _joined(rows[other], names) if other < names_row else _joined(names, rows[other])
        completed = [joined[place] if place in unclear else name for place, name in enumerate(names)]
        if len({completed[place] for place in unclear} - {""}) == len(unclear):
            return completed, max(other, names_row)
    return names, names_row


def _joined(upper: Row, lower: Row) -> list[str]:
    """A heading over merged cells stands in the first of them alone."""
    joined, heading = [], ""
    for over, name in zip_longest(upper, lower, fillvalue=""):
        heading = over or heading
        joined.append(f"{heading} {name}".strip() if name else over)
    return joined


def _unit_text(cell: str) -> str:
    return cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()") else cell


def is_units(row: Row) -> bool:
    cells = [cell for cell in row if cell]
    if not cells or any(is_value(cell) and cell != "1" for cell in cells):
        return False
    if cells[0].lower().strip("#: ") in _UNIT_LABELS or all(_unit_text(cell) != cell for cell in cells):
        return True
    return sum(parse_unit(_unit_text(cell)) is not None for cell in cells) >= len(cells) / 2
