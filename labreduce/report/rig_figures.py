"""Figures of the rig's effectiveness. Bars are 95 % intervals."""

import numpy as np
from matplotlib.figure import Figure

from ..ledger import Ledger
from ..physics.exchanger import POTENTIALS
from ..quantities import GLOSSARY
from .drawing import GREY, axis_label, draw_marks, marks, new_figure
from .headlines import point_name

_MOST_LABELS = 40


def measured_against_predicted(points: list[str], ledger: Ledger) -> Figure | None:
    names = [name for name in POTENTIALS if any(f"{p}.ntu.difference.{name}" in ledger.estimates for p in points)]
    if not names:
        return None
    figure = new_figure(10.5, 3.7)
    for axes, name in zip(figure.subplots(1, len(names), squeeze=False).flat, names, strict=True):
        predicted = marks(ledger, points, f"ntu.{name}")
        draw_marks(axes, predicted.values, marks(ledger, points, name), xerr=predicted.errors)
        limits = min(axes.get_xlim()[0], axes.get_ylim()[0]), max(axes.get_xlim()[1], axes.get_ylim()[1])
        axes.plot(limits, limits, color=GREY, lw=0.8)
        axes.set(xlim=limits, ylim=limits, box_aspect=1, title=GLOSSARY[name].label.capitalize())
        axes.set(xlabel=axis_label(name, "predicted"), ylabel=axis_label(name, "measured"))
    return figure


def effectiveness_by_point(points: list[str], ledger: Ledger) -> Figure:
    figure = new_figure(10.5, 3.7)
    places = np.arange(len(points), dtype=float)
    every = len(points) // (_MOST_LABELS // 3) + 1
    labels = [name if len(name := point_name(point)) < 20 else f"{name[:9]}…{name[-9:]}" for point in points[::every]]
    for axes, name in zip(figure.subplots(1, 3, sharey=True), POTENTIALS, strict=True):
        handles = [
            draw_marks(axes, places + 0.12 * (2 * series - 1), marks(ledger, points, side + name), series)
            for series, side in enumerate(("", "exhaust."))
        ]
        axes.set_xticks(places[::every], labels, rotation=45, ha="right")
        axes.set(title=GLOSSARY[name].label.capitalize(), xlim=(-0.6, len(points) - 0.4))
    figure.axes[0].set_ylabel("effectiveness, %")
    figure.legend(handles, ["supply side", "exhaust side"], loc="outside upper center", ncols=2)
    return figure
