"""Each log against time, with the rows that were used shaded."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..ingest.log import Log, Series
from ..steady.points import SteadyRun
from ..uncertainty.model import Array
from .drawing import COLOURS, DASHES, GREEN

_MOST_DRAWN = 1200
_STATION_COLOURS = {"supply_in": 0, "supply_out": 5, "exhaust_in": 1, "exhaust_out": 3}
_SINGLE = {"T_in": 0, "RH_in": 0, "T_out": 1, "RH_out": 1, "T_water": 2}
_TIDY_UNITS = {"degC": "°C", "degF": "°F", "m^3/h": "m³/h", "1": "fraction"}


def time_axis(log: Log) -> tuple[float, str]:
    """Seconds in the unit that suits this log, and that unit."""
    return (60.0, "min") if log.elapsed[-1] <= 5 * 3600 else (3600.0, "h")


def log_figure(run: SteadyRun) -> Figure:
    panels = _panels(run.log)
    stacked = run.log.run.test == "rig"
    # Margins are set by hand: a layout engine takes longer than the drawing, and logs are many.
    if stacked:
        height = 1.9 * len(panels) + 0.7
        figure = Figure(figsize=(10.5, height))
        margins = {
            "left": 0.07,
            "right": 0.81,
            "top": 1 - 0.25 / height,
            "bottom": 0.45 / height,
            "hspace": 0.12,
        }
        grid = figure.subplots(len(panels), 1, sharex=True, squeeze=False, gridspec_kw=margins)
    else:
        figure = Figure(figsize=(10.5, 2.2))
        margins = {"left": 0.09, "right": 0.99, "top": 0.86, "bottom": 0.21, "wspace": 0.1 * len(panels)}
        grid = figure.subplots(1, len(panels), squeeze=False, gridspec_kw=margins)
    scale, unit = time_axis(run.log)
    for axes, (label, members) in zip(grid.flat, panels.items(), strict=True):
        for place, (name, series) in enumerate(members.items()):
            times, values = thinned(run.log.elapsed / scale, series.unit.from_si(series.values))
            kind = _STATION_COLOURS.get(name.split(".")[0], _SINGLE.get(name, place))
            style = {"ls": ":" if name.endswith("probe_T") else DASHES[kind], "marker": "." if len(times) < 40 else ""}
            axes.plot(times, values, color=COLOURS[kind], lw=1, label=name, **style)
        _shade(axes, run, scale, numbered=stacked and axes is grid[0, 0])
        axes.set_ylabel(label)
        axes.yaxis.set_major_locator(MaxNLocator(4))
        if stacked:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
        else:
            axes.xaxis.set_major_locator(MaxNLocator(4))
            axes.legend(loc="lower left", bbox_to_anchor=(0, 0.97), ncols=3, columnspacing=0.8, handlelength=1.6)
    for axes in grid[-1]:
        axes.set_xlabel(f"time, {unit}")
    return figure


def _panels(log: Log) -> dict[str, dict[str, Series]]:
    """Channels of one quantity and unit share a panel."""
    panels: dict[str, dict[str, Series]] = {}
    for name, series in log.series.items():
        if series.logged:
            quantity = name.rsplit(".", 1)[-1]
            quantity = {"probe_T": "T"}.get(quantity, quantity.split("_")[0] if name in _SINGLE else quantity)
            quantity = quantity.removeprefix("supply_").removeprefix("exhaust_")
            unit = "°C" if series.unit.offset == 273.15 else _TIDY_UNITS.get(series.unit.text, series.unit.text)
            label = f"{quantity.replace('_', ' ')}, {'%' if quantity == 'RH' and '%' in unit else unit}"
            panels.setdefault(label, {})[name] = series
    return panels


def thinned(times: Array, values: Array) -> tuple[Array, Array]:
    """The highest and lowest reading of each group of rows, so that no spike is lost."""
    known = np.isfinite(values)
    if known.mean() < 0.6:  # a channel that is logged less often, not one that drops out
        times, values = times[known], values[known]
    if len(times) <= _MOST_DRAWN:
        return times, values
    starts = np.linspace(0, len(times), _MOST_DRAWN // 2, endpoint=False).astype(int)
    extremes = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)])
    return np.repeat(times[starts], 2), extremes.ravel()


def _shade(axes: Axes, run: SteadyRun, scale: float, numbered: bool) -> None:
    times = run.log.elapsed / scale
    bars: list[tuple[float, float]] = []
    for point in run.points:
        breaks = np.flatnonzero(np.diff(point.rows) > 1)
        starts, ends = times[point.rows[np.append(0, breaks + 1)]], times[point.rows[np.append(breaks, -1)]]
        bars += zip(starts, ends - starts, strict=True)
        if numbered:
            middle = (point.start + point.end) / 2 / scale
            axes.text(
                middle,
                1.02,
                str(point.number),
                ha="center",
                color=GREEN,
                transform=axes.get_xaxis_transform(),
            )
    limits = axes.get_ylim()
    axes.broken_barh(bars, (limits[0], limits[1] - limits[0]), color=GREEN, alpha=0.14, lw=0)
    axes.set_ylim(limits)
