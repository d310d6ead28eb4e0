"""Cells to numbers, whatever the decimal mark."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import LogError
from ..units import Unit, parse_unit
from .cells import QUANTITY, is_stamp, tidy
from .table import Table

Values = NDArray[np.float64]

_OUT_OF_RANGE_CODES = (6999, 7999, 9999, -999, -999.9, -9999)
_LARGEST_READING = 1e30  # many meters write 9.9E+37 for an overload
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}


@dataclass(frozen=True)
class Numbers:
    values: Values  # NaN where there is no reading
    unit: Unit | None = None  # where the cells carry one
    other_mark: list[int] = field(default_factory=list)  # lines that use the other decimal mark


def detect_decimal(cells: Iterable[str], separator: str | None = None) -> str | None:
    """The mark that most numbers can only have as a decimal mark; None where "1,234" is all there is."""
    certain: Counter[str] = Counter()
    doubtful: Counter[str] = Counter()
    for cell in cells:
        if (match := QUANTITY.fullmatch(cell)) and not is_stamp(cell):
            number = match["number"]
            if marks := re.findall("[.,]", number):
                (doubtful if _GROUPED[marks[-1]].fullmatch(number) else certain)[marks[-1]] += 1
    if certain:
        return max(certain, key=lambda mark: certain[mark] + doubtful[mark])
    if doubtful[","] <= doubtful["."]:
        return "."
    return "," if separator == ";" else None


def read_numbers(table: Table, place: int, decimal_is_set: bool = False) -> Numbers:
    column = table.cells[place]
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column):
        return Numbers(_without_codes(column.to_numpy(dtype=float, copy=True)))
    values = np.full(len(column), np.nan)
    doubtful: dict[int, str] = {}
    other_mark, suffixes = [], set()
    for row, cell in enumerate(column):
        if isinstance(cell, float):
            values[row] = cell
            continue
        match = QUANTITY.fullmatch(tidy(cell)[:60])
        if not match or (match["unit"] and not parse_unit(match["unit"])):
            continue
        suffixes.add(match["unit"])
        number = re.sub("[ '’]", "", match["number"])
        mark = (re.findall("[.,]", number) or [table.decimal])[-1]
        if mark != table.decimal and _GROUPED[mark].fullmatch(number):
            doubtful[row] = number
            continue
        values[row] = _to_float(number, mark or ".")
        if mark != table.decimal and np.isfinite(values[row]):
            other_mark.append(row)
    other_mark += _settle_doubtful(table, place, values, doubtful, decimal_is_set)
    unit = _cell_unit(suffixes - {""}, table.headers[place].text)
    return Numbers(_without_codes(values), unit, table.lines[sorted(other_mark)].tolist())


def _to_float(number: str, mark: str) -> float:
    grouping = "," if mark == "." else "."
    whole = number.split(mark)[0]
    if grouping in whole and not _GROUPED[grouping].fullmatch(whole):
        return np.nan
    try:
        return float(number.replace(grouping, "").replace(mark, "."))
    except ValueError:
        return np.nan


def _settle_doubtful(
    table: Table, place: int, values: Values, doubtful: dict[int, str], decimal_is_set: bool
) -> list[int]:
    """Fills in cells such as 1,234 among decimal points; returns the rows that were read as decimals."""
    if not doubtful:
        return []
    sizes = np.abs(values[np.isfinite(values)])
    if not sizes.size and not decimal_is_set:
        row, number = next(iter(doubtful.items()))
        raise LogError(
            f'"{number}" in line {table.lines[row]}, column "{table.headers[place].text}", could have a decimal '
            'mark or a thousands mark. Say which mark is the decimal one: give the run decimal = "," or ".".'
        )
    usual, decimals = float(np.median(sizes)) if sizes.size else np.inf, []
    for row, number in doubtful.items():
        values[row] = float(re.sub("[.,]", "", number))
        # The two readings are 1000 times apart, so the rest of the column tells which is meant.
        if not decimal_is_set and len(re.findall("[.,]", number)) == 1 and abs(values[row]) > usual * 1000**0.5:
            values[row] /= 1000
            decimals.append(row)
    return decimals


def _cell_unit(suffixes: set[str], header: str) -> Unit | None:
    units = [unit for suffix in sorted(suffixes) if (unit := parse_unit(suffix))]
    if any(not unit.same_size(units[0]) for unit in units):
        listed = " and ".join(unit.text for unit in units)
        raise LogError(f'the column "{header}" mixes the units {listed}. Export it in one unit.')
    return units[0] if units else None


def _without_codes(values: Values) -> Values:
    """A logger's code is no reading, unless the column really passes through that value."""
    values[~(np.abs(values) < _LARGEST_READING)] = np.nan
    coded = np.isin(values, _OUT_OF_RANGE_CODES) | np.isin(-values, _OUT_OF_RANGE_CODES[:2])
    if coded.any():
        others = values[~coded & np.isfinite(values)]
        low, high = (others.min(), others.max()) if others.size else (0.0, 0.0)
        margin = 0.1 * (high - low)
        values[coded & ((values < low - margin) | (values > high + margin))] = np.nan
    return values
