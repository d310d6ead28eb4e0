"""Puts the files of one log end to end."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..errors import LogError
from .alignment import lags
from .clock_changes import HOUR, is_changeover
from .dates import DAY
from .table import Note
from .timebase import Timeline

_LONGEST_PAUSE = 20 * DAY  # past this, the other order of day and month is the likelier


@dataclass(frozen=True)
class Part:
    place: int  # among the files as the protocol lists them
    repeated: int  # rows at its start that the file before it has too


@dataclass(frozen=True)
class Joined:
    parts: list[Part]  # in time order
    timeline: Timeline
    notes: list[Note]


def join(files: Sequence[str], timelines: Sequence[Timeline], offsets: Sequence[float], changing: bool) -> Joined:
    """`offsets` are added to each file's times. Unless `changing`, no clock was changed between two files."""
    if len(files) == 1:
        return Joined([Part(0, 0)], _moved(timelines[0], offsets[0]), [])
    if not any(each.elapsed.any() or each.start is not None for each in timelines):
        elapsed = np.concatenate([each.elapsed for each in timelines])
        return Joined([Part(place, 0) for place in range(len(files))], Timeline(elapsed), [])
    starts = _starts(files, timelines, offsets)
    order = sorted(range(len(files)), key=starts.__getitem__)
    first = _moved(timelines[order[0]], offsets[order[0]])
    parts, pieces, notes, jumps = [Part(order[0], 0)], [first.elapsed], [], list(first.jumps)
    for place in order[1:]:
        own, before, end = timelines[place], files[parts[-1].place], float(pieces[-1][-1])
        lag = starts[place] - starts[order[0]] - (sum(jump for _, jump in jumps) if own.zone is None else 0.0)
        if changing and (jump := _jump_between(first, pieces[-1], lag, jumps)):
            lag -= jump
            jumps.append((lag, jump))
            message = (
                f"The clock is put {'forward' if jump > 0 else 'back'} by 60 min between {before} and {files[place]}. "
                "That is taken as daylight saving; daylight_saving = false denies it."
            )
            notes.append(Note("warning", "clock-change", message))
        elapsed = own.elapsed + lag
        # Stamps that are coarser than the sampling may run on from one file into the next.
        coarse = (np.diff(elapsed[:100]) == 0).any()
        repeated = int(np.searchsorted(elapsed, end + (-1e-6 if coarse else 1e-6)))
        if repeated == len(elapsed) or (own.start is None and lag <= pieces[-1][0]):
            raise LogError(_overlap(before, files[place], own))
        parts.append(Part(place, repeated))
        pieces.append(elapsed[repeated:])
        jumps += [(moment + lag, jump) for moment, jump in own.jumps]
    return Joined(parts, replace(first, elapsed=np.concatenate(pieces), jumps=tuple(jumps), shifts={}), notes)


def _moved(timeline: Timeline, offset: float) -> Timeline:
    if timeline.start is None:
        return replace(timeline, first_time=timeline.first_time + offset)
    return replace(timeline, start=timeline.start + offset)


def _starts(files: Sequence[str], timelines: Sequence[Timeline], offsets: Sequence[float]) -> list[float]:
    """Of each file, in seconds on the clock from the start of the first that is listed."""
    orders = [order for order in timelines[0].shifts if all(order in each.shifts for each in timelines)]
    readings = []
    for order in orders or [""]:
        fixed = [replace(_moved(each, each.shifts.get(order, 0.0)), shifts={}, jumps=()) for each in timelines]
        starts = [lags(each, fixed[0])[0] + offset for each, offset in zip(fixed, offsets, strict=True)]
        for place, each in enumerate(timelines[1:], 1):  # with no dates, the files are taken as listed
            end = starts[place - 1] + timelines[place - 1].elapsed[-1]
            if each.start is not None and not each.dated:
                starts[place] += DAY * np.ceil((end - HOUR - starts[place]) / DAY)
        readings.append(starts)
    close = [starts for starts in readings if _longest_pause(starts, timelines) < _LONGEST_PAUSE]
    kept = close or readings
    if any(not np.allclose(starts, kept[0]) for starts in kept) or (not close and not orders and timelines[0].shifts):
        raise LogError(
            f"the dates of {' and '.join(files[:2])} can be read day first or month first, and that changes the time "
            "between them. Give the run a time_format."
        )
    return kept[0]


def _longest_pause(starts: list[float], timelines: Sequence[Timeline]) -> float:
    spans = sorted((start, start + each.elapsed[-1]) for start, each in zip(starts, timelines, strict=True))
    return max(after[0] - before[1] for before, after in pairwise(spans))


def _jump_between(first: Timeline, before: np.ndarray, lag: float, jumps: list[tuple[float, float]]) -> float:
    if first.start is None or not first.dated or first.zone is not None or len(before) < 2:
        return 0.0
    pause, shown = lag - before[-1], first.start + before[-1] + sum(jump for _, jump in jumps)
    step = float(np.median(np.diff(before[-20:])))
    if -HOUR <= pause < 0 and is_changeover(shown, -HOUR):
        return -HOUR
    return HOUR if abs(pause - HOUR - step) <= max(step, 60) and step < HOUR / 3 and is_changeover(shown, HOUR) else 0.0


def _overlap(before: str, file: str, own: Timeline) -> str:
    if own.start is None:
        return (
            f"the elapsed time of {file} does not go on from that of {before}, so the time between them is unknown. "
            f'Say when it started, like [files."{file}"] with clock_offset = "95 min".'
        )
    return f"{file} lies within the times of {before}. Remove it, or name it as the file of the channels that it holds."
