"""A log's steady points."""

from dataclasses import dataclass

import numpy as np

from ..errors import LogError
from ..findings import Finding
from ..ingest.log import Log
from ..protocol.runs import CupRun, FlecRun, RigRun
from .means import Statistic, mean_of_readings, slope_of_readings
from .review import selection_findings
from .selection import LeftOut, Rows, Selection, distinct_times
from .signals import Signal, flec_signals, rig_signals
from .straight import FEWEST_WEIGHINGS, find_straight_part
from .typed_windows import typed_selection
from .windows import find_windows

MOST_AVERAGED_ROWS = 500


@dataclass(frozen=True, eq=False)
class Point:
    log: Log
    number: int
    rows: Rows
    means: dict[str, Statistic]  # of the logged channels
    mass_rate: Statistic | None = None  # a cup's; its mean mass is that of the line, mid-window

    @property
    def id(self) -> str:
        return f"{self.log.run.id}.{self.number}"

    @property
    def start(self) -> float:
        return float(self.log.elapsed[self.rows[0]])

    @property
    def end(self) -> float:
        return float(self.log.elapsed[self.rows[-1]])

    def sensor_means(self, name: str) -> dict[str, float]:
        """By column, of a channel that averages several; over the rows that its own mean has."""
        series = self.log.series[name]
        known = self.rows[np.isfinite(series.values[self.rows])]
        return {column: float(values[known].mean()) for column, values in series.sensors.items()}

    def origin(self, name: str) -> str:
        """Where a channel was read."""
        run, channel = self.log.run, self.log.series[name].channel
        rows = self.log.lines_in_words(self.rows[0], self.rows[-1])
        rows = rows if self.log.parts else f"{run.file}, {rows}"
        return f"{channel.file}, at the times of {rows}" if channel.file not in (None, run.file) else rows


@dataclass(frozen=True)
class SteadyRun:
    log: Log
    points: list[Point]
    left_out: list[LeftOut]
    findings: list[Finding]


def steady_points(log: Log, pressure: float) -> SteadyRun:
    run = log.run
    signals: list[Signal] = []
    if isinstance(run, FlecRun | RigRun) and not run.averaged:
        signals = flec_signals(log, run) if isinstance(run, FlecRun) else rig_signals(log, run, pressure)
    if windows := getattr(run, "windows", None):
        selection = typed_selection(log, windows)
    elif isinstance(run, CupRun):
        selection = find_straight_part(log.elapsed, log.series["mass"].values, run.steady.rate.size)
    elif isinstance(run, FlecRun | RigRun) and signals:
        selection = find_windows(log.elapsed, signals, run.steady.duration.size)
    else:
        selection = _row_by_row(log)
    points = [_point(log, place + 1, rows) for place, rows in enumerate(selection.windows)]
    return SteadyRun(log, points, selection.left_out, selection_findings(log, selection, signals))


def _row_by_row(log: Log) -> Selection:
    if len(log.lines) > MOST_AVERAGED_ROWS:
        raise LogError(
            f"{log.run.file}: it has {len(log.lines)} rows, and a table with one point a row may have "
            f"{MOST_AVERAGED_ROWS}. If it is a log in time, it is not averaged; else split it."
        )
    windows, left_out = [], []
    for row in range(len(log.lines)):
        if absent := [name for name, series in log.series.items() if np.isnan(series.values[row])]:
            left_out.append(LeftOut(row, row, f"no reading of {', '.join(absent)}", notable=True))
        else:
            windows.append(np.array([row]))
    if not windows:
        raise LogError(f"{log.run.file}: no row has a reading of every channel. Fill in the table.")
    return Selection(windows, left_out)


def _point(log: Log, number: int, rows: Rows) -> Point:
    means, rate = {}, None
    for name, series in log.series.items():
        known = rows[np.isfinite(series.values[rows])]
        if not len(known) or (name == "mass" and distinct_times(log.elapsed[known]) < FEWEST_WEIGHINGS):
            lines = log.lines_in_words(rows[0], rows[-1])
            raise LogError(f"{log.run.file}: {name} has too few readings in {lines}. Give the run other windows.")
        if name == "mass":
            rate = slope_of_readings(log.elapsed[known], series.values[known])
            to_middle = log.elapsed[rows[[0, -1]]].mean() - log.elapsed[known].mean()
            means[name] = Statistic(float(series.values[known].mean() + rate.value * to_middle), 0.0, np.inf)
        elif series.logged:
            means[name] = mean_of_readings(series.values[known])
    return Point(log, number, rows, means, rate)
