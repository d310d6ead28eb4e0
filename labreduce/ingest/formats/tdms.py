"""LabVIEW's binary TDMS files. A group of channels is read as a sheet."""

import io
import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import LogError
from ..column import Column, column_of
from ..headers import Header, parse_header
from ..hints import Hints
from ..limits import require_few_columns
from ..numbers import detect_decimal
from ..table import NO_ROWS, Table, on_shared_times
from ..time_names import names_time
from .sheets import choose_sheet, require_sheet

_DAMAGED = "the TDMS file is cut off or damaged. Copy it again, or export it as CSV from the program that wrote it."
_UNSET = np.datetime64("1971-01-01")  # LabVIEW writes its year 1904 for no time at all


def is_tdms(data: bytes) -> bool:
    return data.startswith((b"TDSm", b"TDSh"))


def read_tdms(data: bytes, hints: Hints, wanted: Sequence[str]) -> Table:
    groups = _groups(data)
    if not groups:
        raise LogError(NO_ROWS)
    sizes = {name: ([parse_header("Time"), *map(_header, each)], max(map(len, each))) for name, each in groups.items()}
    name = choose_sheet(sizes, wanted) if hints.sheet is None else require_sheet(hints.sheet, list(groups))
    channels = groups[name]
    require_few_columns(len(channels))
    headers, origin = list(map(_header, channels)), None
    stamped = any(channel.dtype.kind == "M" or names_time(_header(channel)) for channel in channels)
    if not stamped and all(
        channel.dtype.kind in "fiub" and "wf_increment" in channel.properties for channel in channels
    ):
        origin, columns = _waveforms(channels)
        headers = [parse_header("Time [s]"), *headers]
    else:
        columns = [_column(channel[:], max(map(len, channels))) for channel in channels]
    decimal = hints.decimal or detect_decimal(cell for column in columns for cell in column.first_texts(200))
    table = Table(headers, columns, np.arange(columns[0].size) + 1, f'LabVIEW TDMS, group "{name}"', decimal)
    return replace(table, sheet=name, other_sheets=tuple(other for other in groups if other != name), origin=origin)


def _groups(data: bytes) -> dict[str, list[Any]]:
    if data.startswith(b"TDSh"):
        raise LogError("it is the index of a TDMS file, and holds no readings. Give the .tdms file beside it.")
    try:
        from nptdms import TdmsFile
        from nptdms.log import log_manager
    except ImportError:
        raise LogError(
            'it is a TDMS file, and these need one more package. Install it with "python -m pip install npTDMS".'
        ) from None
    log_manager.set_level(logging.CRITICAL)
    _require_whole(data)
    try:
        groups = TdmsFile.read(io.BytesIO(data)).groups()
        filled = {group.name: [channel for channel in group.channels() if len(channel[:])] for group in groups}
    except Exception:  # npTDMS passes on whatever a damaged file makes go wrong
        raise LogError(_DAMAGED) from None
    return {name: channels for name, channels in filled.items() if channels}


def _require_whole(data: bytes) -> None:
    """Each segment's lead-in gives its length. npTDMS would read what there is of a cut one."""
    start = 0
    while start + 28 <= len(data) and data.startswith(b"TDSm", start):
        start += 28 + int.from_bytes(data[start + 12 : start + 20], "big" if data[start + 4] & 64 else "little")
    if start != len(data):
        raise LogError(_DAMAGED)


def _header(channel: Any) -> Header:
    keys = ("unit_string", "NI_UnitDescription", "unit", "Unit", "units", "Units")
    unit = next((str(channel.properties[key]) for key in keys if channel.properties.get(key)), "")
    return parse_header(channel.name).with_unit(unit.strip())


def _column(cells: np.ndarray, size: int) -> Column:
    if cells.dtype.kind in "fiub":
        return Column(size, np.concatenate([cells.astype(float), np.full(size - len(cells), np.nan)]))
    texts = np.datetime_as_string(cells, "us", "UTC").tolist() if cells.dtype.kind == "M" else list(map(str, cells))
    return column_of([*texts, *[""] * (size - len(cells))])


def _waveforms(channels: list[Any]) -> tuple[float | None, list[Column]]:
    starts = [channel.properties.get("wf_start_time") for channel in channels]
    dated = all(isinstance(start, np.datetime64) and start > _UNSET for start in starts)
    first = min(starts) if dated else None
    sampled: list[tuple[Any, Any]] = []
    for channel, start in zip(channels, starts, strict=True):
        step, offset = (channel.properties.get(key, 0.0) for key in ("wf_increment", "wf_start_offset"))
        if not isinstance(step, int | float) or not isinstance(offset, int | float) or not 0 < step < np.inf:
            raise LogError(_DAMAGED)
        offset += (start - first) / np.timedelta64(1, "s") if dated else 0.0
        sampled.append((offset + step * np.arange(len(channel)), channel[:].astype(float)))
    times, columns = on_shared_times(sampled)
    origin = None if first is None else float((first - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
    return origin, [Column(len(times), each) for each in (times, *columns)]
