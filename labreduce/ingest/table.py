"""A log as a table of raw cells, whatever its file format."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .cells import is_summary_label, is_value, tidy
from .headers import Header

LINES_LISTED = 8


@dataclass(frozen=True)
class Table:
    headers: list[Header]
    cells: pd.DataFrame  # one column a header; floats where the reader could tell, else text
    lines: NDArray[np.int64]  # of each row in the file, counted from 1
    description: str
    decimal: str | None = "."  # None where the file does not show it
    skipped: dict[str, list[int]] = field(default_factory=dict)  # lines, by reason

    def keep(self, rows: NDArray[np.bool_], reason: str) -> "Table":
        if rows.all():
            return self
        skipped = self.skipped | {reason: [*self.skipped.get(reason, []), *self.lines[~rows].tolist()]}
        cells = self.cells[rows].reset_index(drop=True)
        return Table(self.headers, cells, self.lines[rows], self.description, self.decimal, skipped)

    def texts(self, place: int) -> pd.Series:
        return self.cells[place].map(tidy).astype(object)

    def without_summary(self) -> "Table":
        """Drops rows such as "Mean", which hold numbers but no readings."""
        rows = np.ones(len(self.cells), dtype=bool)
        for place in self.cells.columns[:2]:
            if not pd.api.types.is_numeric_dtype(self.cells[place]):
                texts = self.texts(place)
                labels = texts[texts.map(is_summary_label).astype(bool)]
                # Among other words, Min and Max alone are names of settings.
                extremes = all(label.lower().startswith(("min", "max")) for label in labels)
                if len(labels) and (not extremes or texts.map(is_value).any()):
                    rows[labels.index] = False
        return self.keep(rows, "they are a summary, not readings")


def listed_lines(lines: list[int]) -> str:
    shown = ", ".join(map(str, sorted(lines)[:LINES_LISTED]))
    return f"line {shown}" if len(lines) == 1 else f"lines {shown}{', ...' if len(lines) > LINES_LISTED else ''}"
