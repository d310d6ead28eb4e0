"""A run's channels in SI, on the time base of its log."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from ..errors import LogError, counted
from ..findings import Finding, Level
from ..protocol.channels import Channel, Flow
from ..protocol.runs import AnyRun, FileSettings
from ..protocol.schema import Protocol
from ..units import RELATIVE_HUMIDITY, Unit
from .alignment import aligned_to
from .columns import column_unit
from .dates import Lines, Seconds
from .files import Folder
from .headers import find_column
from .numbers import Numbers, Values, read_numbers
from .table import Table, listed_lines
from .timebase import Timebase, read_timebase


@dataclass(frozen=True)
class Series:
    """One channel in SI, NaN where a reading is missing. `unit` is the one it was given in."""

    channel: Channel
    unit: Unit
    values: Values
    sensors: dict[str, Values] = field(default_factory=dict)  # by column, where the channel is the mean of several

    @property
    def logged(self) -> bool:
        return self.channel.value is None


@dataclass(frozen=True)
class Log:
    run: AnyRun
    description: str
    lines: Lines
    elapsed: Seconds  # zeros for a table with no time
    start: float | None  # as `Timebase.start`
    dated: bool
    first_time: float  # what a column of elapsed time reads in the first row
    series: dict[str, Series]
    findings: list[Finding]

    def lines_in_words(self, first_row: int, last_row: int) -> str:
        first, last = self.lines[first_row], self.lines[last_row]
        return f"line {first}" if first == last else f"lines {first} to {last}"


def read_log(run: AnyRun, protocol: Protocol, folder: Folder) -> Log:
    reader = _Reader(run, folder)
    main = reader.open(run.file)
    series = {name: reader.series(name, channel, main) for name, channel in run.channels.flat().items()}
    for name, each in series.items():
        _require_suited(name, each, protocol)
    table = main.table
    return Log(
        run,
        table.description,
        table.lines,
        main.elapsed,
        main.start,
        main.dated,
        main.first_time,
        series,
        reader.findings,
    )


@contextmanager
def _about(file: str) -> Iterator[None]:
    try:
        yield
    except LogError as error:
        raise LogError(f"{file}: {error}") from None


class _Reader:
    def __init__(self, run: AnyRun, folder: Folder) -> None:
        self.run = run
        self.folder = folder
        self.findings: list[Finding] = []
        self._files: dict[str, Timebase] = {}

    def note(self, level: Level, code: str, file: str, message: str) -> None:
        finding = Finding(level, code, self.run.id, f"{file}: {message}")
        if finding not in self.findings:
            self.findings.append(finding)

    def open(self, file: str) -> Timebase:
        if file not in self._files:
            with _about(file):
                self._files[file] = self._read(file)
        return self._files[file]

    def _settings(self, file: str) -> FileSettings:
        """A run's file settings describe its own log, not a second logger's."""
        return self.run if file == self.run.file else FileSettings()

    def _read(self, file: str) -> Timebase:
        channels = [each for each in self.run.channels.flat().values() if (each.file or self.run.file) == file]
        wanted = [name for each in channels for name in each.columns_read]
        table = self.folder.table(file, self._settings(file), wanted)
        time = getattr(self.run.channels, "time", None)
        if time is None or getattr(self.run, "averaged", False):
            base = Timebase(table, np.zeros(len(table.lines)), None, False, 0.0, ())
        else:
            base = read_timebase(table, time, self._settings(file))
        level: Level = "info" if base.elapsed.any() else "warning"  # in a table, each row is a point
        for reason, lines in base.table.skipped.items():
            self.note(
                level,
                "rows-skipped",
                file,
                f"Skipped {listed_lines(lines)} ({len(lines)} in all): {reason}.",
            )
        for remark in base.remarks:
            self.note("info", "time-read-as", file, remark)
        return base

    def series(self, name: str, channel: Channel, main: Timebase) -> Series:
        if channel.value:
            return Series(channel, channel.value.unit, np.full(len(main.elapsed), channel.value.value))
        file = channel.file or self.run.file
        base = self.open(file)
        with _about(file):
            sensors, unit = self._in_si(name, channel, base.table, file)
            # A row that lacks one sensor has no mean: that of the others would jump by their offset.
            values = np.mean([sensors[column] for column in channel.column_names or sensors], axis=0)
            if absent := base.table.lines[np.isnan(values)].tolist():
                if len(absent) == len(values):
                    raise LogError(
                        f"{name} has no readings. Check its column and its sensor. "
                        "If the cells are formulas, open the workbook and save it again."
                    )
                message = f"{name} has no usable reading in {counted(len(absent), 'row')} ({listed_lines(absent)})."
                self.note("info", "missing-readings", file, message)
            if channel.kind is RELATIVE_HUMIDITY and unit.scale < 1 and name != "RH_in" and np.nanmax(values) <= 0.0105:
                message = f'{name} never exceeds 1 %RH. If it is in fractions, use formula = "100 * {{its column}}".'
                self.note("warning", "implausible", file, message)
            if base is not main and base.start is None:
                message = f"Its elapsed times are matched to those of {self.run.file}, as if both started together."
                self.note("info", "time-read-as", file, message)

            def on_main_times(readings: Values) -> Values:
                return (
                    readings if base is main else aligned_to(np.where(np.isnan(values), np.nan, readings), base, main)
                )

            several = {column: on_main_times(each) for column, each in sensors.items() if len(sensors) > 1}
            return Series(channel, unit, on_main_times(values), several)

    def _numbers(self, table: Table, place: int, file: str) -> Numbers:
        numbers = read_numbers(table, place, self._settings(file).decimal is not None)
        if numbers.other_mark:
            where = f'"{table.headers[place].text}", {listed_lines(numbers.other_mark)}'
            self.note("info", "decimal-mark", file, f"The other decimal mark is used in {where}, and read as one.")
        return numbers

    def _in_si(self, name: str, channel: Channel, table: Table, file: str) -> tuple[dict[str, Values], Unit]:
        if channel.formula and channel.unit:
            places = {column: find_column(table.headers, column) for column in channel.formula.columns}
            raw = {column: self._numbers(table, place, file).values for column, place in places.items()}
            return {name: _plausible(name, channel, channel.formula.evaluate(raw), channel.unit)}, channel.unit
        sensors, units = {}, []
        for column in channel.column_names:
            place = find_column(table.headers, column)
            header, numbers = table.headers[place], self._numbers(table, place, file)
            units.append(column_unit(header, numbers, column, channel.unit, channel.kind))
            if header.unknown_unit:
                message = f'The unit of "{header.text}" is not known, so the protocol\'s {units[-1].text} is unchecked.'
                self.note("warning", "unit-unchecked", file, message)
            sensors[column] = _plausible(f'{name} ("{header.text}")', channel, numbers.values, units[-1])
        if len({(unit.family == "mass flow", unit.standard) for unit in units}) > 1:
            raise LogError(f"the columns of {name} hold different kinds of flow. Average only columns of one kind.")
        return sensors, units[0]


def _plausible(name: str, channel: Channel, raw: Values, unit: Unit) -> Values:
    kind, values = channel.kind, unit.to_si(raw)
    possible = (values >= kind.low) & (values <= kind.high)
    if possible.sum() < np.isfinite(values).sum() / 2:
        low, high = unit.from_si(kind.low), unit.from_si(kind.high)
        raise LogError(
            f"{name} reads about {np.median(raw[np.isfinite(raw)]):.5g} {unit.text}, outside the {low:g} to {high:g} "
            f"that is possible as {kind.name}. Check its column, unit and decimal mark."
        )
    return np.where(possible, values, np.nan)


def _require_suited(name: str, series: Series, protocol: Protocol) -> None:
    """What the protocol could not check, since the unit came from the header."""
    channel = series.channel
    if not isinstance(channel, Flow):
        return
    try:
        channel.require_suited(series.unit)
    except ValueError as error:
        raise LogError(f"{name} is in {series.unit.text}. {error}") from None
    if (instrument := protocol.instrument_of(channel)) and instrument.families - {series.unit.family}:
        raise LogError(
            f'{name} is a {series.unit.family}, and instrument "{channel.instrument}" is not stated in one. '
            f"State its accuracy in {series.unit.text} or in % of reading."
        )
