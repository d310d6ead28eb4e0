"""Reads text with any usual separator."""

import csv
import io
import re
from collections import Counter

import numpy as np
import pandas as pd

from ..decoding import decode
from ..errors import LogError
from ..protocol.runs import FileSettings
from .cells import is_value, tidy
from .headers import ROWS_SEARCHED, Layout, find_layout
from .numbers import detect_decimal
from .table import Table

LONGEST_LINE = 100_000
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
# Spaces separate, except inside a time stamp and before a unit in brackets.
_SPACED_FIELD = re.compile(r'"[^"]*"|(?:\d+[-/.]\d+[-/.]\d+,? )?\d+:[\d:.,]+(?: [AP]M\b)?|\S+(?: [\[(][^\])]*[\])])?')


def read_delimited(data: bytes, settings: FileSettings) -> Table:
    text, encoding = decode(data, settings.encoding)
    if "\x00" in text[:4096]:
        raise LogError("it is neither text nor a workbook. Export the log as CSV or xlsx.")
    lines = text.split("\n")
    if max(map(len, lines)) > LONGEST_LINE:
        raise LogError(f"it has a line of over {LONGEST_LINE} characters, so it is no table. Export it as CSV.")
    separator = settings.separator or _detect_separator(lines)
    description = f"text ({encoding}), separated by {_SEPARATORS[separator]}"
    if separator == " ":
        lines, separator = _spaces_to_tabs(lines), "\t"
    head = [[tidy(cell) for cell in _split(line, separator)] for line in lines[:ROWS_SEARCHED]]
    layout = find_layout(head)
    decimal = settings.decimal or detect_decimal((c for row in head[layout.first_row :] for c in row), separator)
    kept, damaged = _whole_rows(lines, layout, separator)
    body = "\n".join(kept.values())
    cells = pd.read_csv(
        io.StringIO(body),
        sep=separator,
        decimal=decimal if decimal and decimal != separator else ".",
        header=None,
        names=range(len(layout.headers)),
        index_col=False,
        skipinitialspace=True,
        skip_blank_lines=False,
        low_memory=False,
        # A comma-separated file can hold decimal commas only in quotes, which pandas does not read.
        dtype=object if decimal == separator else None,
    )
    skipped = {"they have too few or too many fields": [place + 1 for place in damaged]} if damaged else {}
    return Table(layout.headers, cells, np.array(list(kept)) + 1, description, decimal, skipped)


def _split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _trimmed(line: str, separator: str) -> str:
    """Without empty fields at its end, and with its quotes closed, so that one line stays one row."""
    if '"' in line:
        cells = [cell.replace('"', "") for cell in _split(line, separator)]
        line = separator.join(f'"{cell}"' if separator in cell else cell for cell in cells)
    return line.rstrip(separator + " ").replace("\x00", "?")


def _spaces_to_tabs(lines: list[str]) -> list[str]:
    """Where columns are padded apart, a single space belongs to a name."""
    last = next((line.strip() for line in reversed(lines) if line.strip()), "")
    if len(re.split(" {2,}", last)) == len(_SPACED_FIELD.findall(last)):
        return [re.sub(" {2,}", "\t", line.strip()) for line in lines]
    return ["\t".join(_SPACED_FIELD.findall(line)) for line in lines]


def _detect_separator(lines: list[str]) -> str:
    """The first mark, in order of how rarely it serves otherwise, that parts most rows into values."""
    sample = [line for line in lines[:ROWS_SEARCHED] if line.strip()][-40:]
    parted = {}
    for separator in _SEPARATORS:
        texts, mark = (_spaces_to_tabs(sample), "\t") if separator == " " else (sample, separator)
        rows = [[is_value(tidy(cell)) for cell in _split(line, mark)[:200]] for line in texts]
        parted[separator] = sum(sum(row) > 1 for row in rows)
    if not any(parted.values()):  # no row has two values, so any mark that is there will do
        return next((separator for separator in _SEPARATORS if sample and separator in sample[-1]), ",")
    return next(separator for separator, rows in parted.items() if rows >= 0.7 * max(parted.values()))


def _whole_rows(lines: list[str], layout: Layout, separator: str) -> tuple[dict[int, str], list[int]]:
    """The rows whose fields lie under their headers, trimmed, and the rest. A shifted row would read wrong."""
    width = len(layout.headers)
    trimmed: dict[int, str] = {}
    counts: dict[int, tuple[int, int]] = {}
    for place in range(layout.first_row, len(lines)):
        line = lines[place]
        if text := _trimmed(line, separator):
            trimmed[place] = text
            counts[place] = len(_split(text, separator)), len(_split(line, separator))
    if not counts:
        raise LogError("it has a header and no rows. Check that the log was saved whole.")
    too_wide = [place for place, (filled, _) in counts.items() if filled > width]
    if len(too_wide) > len(counts) / 2:
        raise LogError(
            f"line {too_wide[0] + 1} has {counts[too_wide[0]][0]} fields under {width} column names. "
            "Give every column a name, and export numbers with decimal commas with semicolons between them."
        )
    usual = Counter(total for filled, total in counts.values() if filled <= width).most_common(1)[0][0]
    whole = {place: filled <= width and total >= min(usual, width) for place, (filled, total) in counts.items()}
    return {place: trimmed[place] for place in whole if whole[place]}, [place for place in whole if not whole[place]]
