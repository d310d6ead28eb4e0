"""The rows of a header: names that span two of them, and a row of units."""

from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import TypeAlias

from ..units import parse_unit
from .cells import is_value

Row: TypeAlias = Sequence[str]  # of tidy cells

_UNIT_LABELS = ("unit", "units", "einheit", "unité", "unidad")


def trimmed(row: Row) -> list[str]:
    return list(row[: max((place + 1 for place, cell in enumerate(row) if cell), default=0)])


def completed_names(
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


def unit_text(cell: str) -> str:
    return cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()") else cell


def is_units(row: Row) -> bool:
    cells = [cell for cell in row if cell]
    if not cells or any(is_value(cell) and cell != "1" for cell in cells):
        return False
    if cells[0].lower().strip("#: ") in _UNIT_LABELS or all(unit_text(cell) != cell for cell in cells):
        return True
    return sum(parse_unit(unit_text(cell)) is not None for cell in cells) >= len(cells) / 2
