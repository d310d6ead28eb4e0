"""LabVIEW's binary TDMS files. A group of channels is read as a sheet."""

import io
import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ...errors import LogError
from ...units import parse_unit
from ..column import Column, column_of
from ..decimals import detect_decimal
from ..headers import Header, parse_header
from ..hints import Hints
from ..limits import require_few_columns
from ..table import NO_ROWS, Table, on_shared_times
from ..time_names import names_time
from .sheets import choose_sheet, require_sheet

_DAMAGED = "the TDMS file is cut off or damaged. Copy it again, or export it as CSV from the program that wrote it."
_MOST_RESTARTS = 50
_UNSET = np.datetime64("1971-01-01")  # LabVIEW writes its year 1904 for no time at all


def is_tdms(data: bytes) -> bool:
    return data.startswith((b"TDSm", b"TDSh"))


def read_tdms(data: bytes, hints: Hints, wanted: Sequence[str]) -> Table:
    groups, edges = _groups(data)
    if not groups:
        raise LogError(NO_ROWS)
    sizes = {name: ([parse_header("Time"), *map(_header, each)], max(map(len, each))) for name, each in groups.items()}
    name = choose_sheet(sizes, wanted) if hints.sheet is None else require_sheet(hints.sheet, list(groups))
    channels = groups[name]
    require_few_columns(len(channels))
    headers, origin = list(map(_header, channels)), None
    stamped = any(
        len(channel) > 1 and (channel.dtype.kind == "M" or names_time(_header(channel))) for channel in channels
    )
    sampled = [channel for channel in channels if channel.dtype.kind in "fiub" and "wf_increment" in channel.properties]
    # A single value beside the waveforms is a setting.
    if (
        sampled
        and not stamped
        and all(len(channel) == 1 or "wf_increment" in channel.properties for channel in channels)
    ):
        origin, columns = _waveforms(sampled, _restarts(data, edges, name))
        headers = [parse_header("Time [s]"), *map(_header, sampled)]
    else:
        columns = [_column(channel[:], max(map(len, channels))) for channel in channels]
    decimal = hints.decimal or detect_decimal(cell for column in columns for cell in column.first_texts(200))
    table = Table(headers, columns, np.arange(columns[0].size) + 1, f'LabVIEW TDMS, group "{name}"', decimal)
    return replace(table, sheet=name, other_sheets=tuple(other for other in groups if other != name), origin=origin)


def _groups(data: bytes) -> tuple[dict[str, list[Any]], list[int]]:
    """Those that hold readings, and the edges of the file's segments."""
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
    edges = _segments(data)
    try:
        groups = TdmsFile.read(io.BytesIO(data)).groups()
        filled = {group.name: [channel for channel in group.channels() if len(channel[:])] for group in groups}
    except Exception:  # npTDMS passes on whatever a damaged file makes go wrong
        raise LogError(_DAMAGED) from None
    return {name: channels for name, channels in filled.items() if channels}, edges


def _segments(data: bytes) -> list[int]:
    """Where each starts, and the last one ends. npTDMS would read what there is of a cut one."""
    edges = [0]
    while (start := edges[-1]) + 28 <= len(data) and data.startswith(b"TDSm", start):
        length = int.from_bytes(data[start + 12 : start + 20], "big" if data[start + 4] & 64 else "little")
        edges.append(start + 28 + length)
    if edges[-1] != len(data):
        raise LogError(_DAMAGED)
    return edges


def _restarts(data: bytes, edges: list[int], group: str) -> dict[str, list[tuple[int, Any]]]:
    """By channel, each start time that is stated, with its first sample. npTDMS keeps only the last."""
    from nptdms import TdmsFile

    def channels_up_to(end: int) -> dict[str, Any]:
        file = TdmsFile.read_metadata(io.BytesIO(data[:end])) if end else {}
        return {each.name: each for each in file[group].channels()} if group in file else {}

    stating = [span for span in pairwise(edges) if data.find(b"wf_start_time", *span) >= 0]
    found: dict[str, list[tuple[int, Any]]] = defaultdict(list)
    # A file that states it with every write is taken as running on from the first.
    for start, end in stating if len(stating) <= _MOST_RESTARTS else stating[:1]:
        before = channels_up_to(start)
        for name, channel in channels_up_to(end).items():
            moment = channel.properties.get("wf_start_time")
            if isinstance(moment, np.datetime64) and moment > _UNSET and moment not in dict(found[name]).values():
                found[name].append((len(before.get(name, ())), moment))
    return found


def _header(channel: Any) -> Header:
    keys = ("unit_string", "NI_UnitDescription", "unit", "Unit", "units", "Units")
    unit = next((str(channel.properties[key]) for key in keys if channel.properties.get(key)), "")
    return parse_header(channel.name).with_unit(unit.strip())


def _column(cells: np.ndarray, size: int) -> Column:
    if cells.dtype.kind in "fiub":
        return Column(size, np.concatenate([cells.astype(float), np.full(size - len(cells), np.nan)]))
    texts = np.datetime_as_string(cells, "us", "UTC").tolist() if cells.dtype.kind == "M" else list(map(str, cells))
    return column_of([*texts, *[""] * (size - len(cells))])


def _waveforms(channels: list[Any], restarts: dict[str, list[tuple[int, Any]]]) -> tuple[float | None, list[Column]]:
    dated = all(restarts[channel.name] for channel in channels)
    first = min(restarts[channel.name][0][1] for channel in channels) if dated else None
    sampled: list[tuple[Any, Any]] = []
    for channel in channels:
        step, offset = (channel.properties.get(key, 0.0) for key in ("wf_increment", "wf_start_offset"))
        if not isinstance(step, int | float) or not isinstance(offset, int | float) or not 0 < step < np.inf:
            raise LogError(_DAMAGED)
        unit = parse_unit(str(channel.properties.get("wf_xunit_string") or "s"))
        if not unit or unit.family != "time":
            raise LogError(f'the channel "{channel.name}" does not run along time. Choose another group as the sheet.')
        times = unit.scale * (offset + step * np.arange(len(channel)))
        for place, (row, moment) in enumerate(restarts[channel.name] if dated else ()):
            pause = (
                (moment - first) / np.timedelta64(1, "s") - (times[row] - unit.scale * offset)
                if row < len(times)
                else 0
            )
            times[row:] += pause if not place or pause > unit.scale * step else 0.0
        sampled.append((times, channel[:].astype(float)))
    times, columns = on_shared_times(sampled)
    origin = None if first is None else float((first - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
    return origin, [Column(len(times), each) for each in (times, *columns)]
