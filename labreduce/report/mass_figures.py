"""Figures of the tests that weigh: the cup and the sorption table."""

import numpy as np
from matplotlib.figure import Figure

from ..reducers.sorption import IsothermView
from ..steady.points import SteadyRun
from .drawing import BLUE, GREY, RED, draw_curve, new_figure
from .log_figures import time_axis

_MOST_DRAWN = 400


def mass_against_time(run: SteadyRun) -> Figure:
    figure = new_figure()
    upper, lower = figure.subplots(2, 1, sharex=True, height_ratios=[3, 1])
    scale, unit = time_axis(run.log)
    elapsed, grams = run.log.elapsed, 1e3 * run.log.series["mass"].values
    unused = np.delete(np.arange(len(elapsed)), np.concatenate([np.arange(0), *(point.rows for point in run.points)]))
    every = len(elapsed) // _MOST_DRAWN + 1
    if unused.size:
        upper.plot(elapsed[unused][::every] / scale, grams[unused][::every], "x", color=GREY, ms=3, label="left out")
    for point in run.points:
        assert point.mass_rate
        rows, first = point.rows[::every], point is run.points[0]
        line = 1e3 * (
            point.means["mass"].value + point.mass_rate.value * (elapsed[rows] - (point.start + point.end) / 2)
        )
        upper.plot(elapsed[rows] / scale, grams[rows], "o", color=BLUE, ms=2.5, label="used" if first else None)
        upper.plot(elapsed[rows] / scale, line, color=RED, lw=1, label="fit" if first else None)
        lower.plot(elapsed[rows] / scale, 1e3 * (grams[rows] - line), "o", color=BLUE, ms=2)
    upper.set_ylabel("mass, g")
    upper.legend()
    lower.axhline(0, color=GREY, lw=0.8)
    lower.set(xlabel=f"time, {unit}", ylabel="residual, mg")
    return figure


def isotherm(view: IsothermView) -> Figure:
    figure = new_figure()
    axes = figure.subplots()
    if view.fitted:
        draw_curve(axes, view.fitted, "RH", "w_max")
    axes.plot(100 * view.humidity, view.uptake, "o", color=BLUE, ms=4, label="measured")
    axes.set(xlabel="RH, %", ylabel="uptake, kg/kg")
    axes.legend()
    return figure
