"""The rows of one specimen, in a sheet that holds several one below another."""

from collections.abc import Mapping

import numpy as np

from ..errors import LogError, listed
from .headers import find_column
from .table import Table


def chosen_rows(table: Table, labels: Mapping[str, str]) -> Table:
    """Those that hold each label in its column, whatever its case."""
    for column, label in labels.items():
        rows = np.arange(len(table.lines)) if table.rows is None else table.rows
        cells = table.columns[find_column(table.headers, column)].cells(rows)
        if "" in cells:
            raise LogError(f'"{column}" is empty in line {table.lines[cells.index("")]}. Fill it in for every row.')
        kept = np.array([cell.casefold() == label.strip().casefold() for cell in cells])
        if not kept.any():
            held = listed([f'"{each}"' for each in dict.fromkeys(cells)], most=8)
            raise LogError(f'no row has "{label}" under "{column}", which holds {held}. Correct rows.')
        table = table.ordered(kept)
    return table
