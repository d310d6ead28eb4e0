"""Figures of the rig's effectiveness. Bars are 95 % intervals."""

from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...findings import point_name
from ...ledger import Ledger
from ...physics.exchanger import POTENTIALS
from ...quantities import GLOSSARY
from ...validator.validation import CoreView
from ...validator.verdicts import MODELS
from ..figures.drawing import COLOURS, GREY, axis_label, new_figure, shortened
from ..figures.marks import Marks, draw_curve, draw_marks, marks

_MOST_LABELS = 40


def _by_balance(points: list[str], unbalanced: set[str]) -> list[tuple[list[str], dict[str, str]]]:
    groups = [each for each in points if each not in unbalanced], [each for each in points if each in unbalanced]
    return [(own, style) for own, style in zip(groups, ({}, {"mfc": "white"}), strict=True) if own]


def _measured(ledger: Ledger, points: list[str], name: str) -> Marks:
    """The net effectiveness, where there is one: that is what the models are set against."""
    return marks(ledger, [f"{each}.net" if f"{each}.net.{name}" in ledger.results else each for each in points], name)


def measured_against_predicted(core: CoreView, unbalanced: set[str], ledger: Ledger) -> Figure | None:
    if not (names := list(dict.fromkeys(verdict.quantity for verdict in core.verdicts))):
        return None
    figure, handles = new_figure(10.5, 3.9), dict[str, Any]()
    for axes, name in zip(figure.subplots(1, len(names), squeeze=False).flat, names, strict=True):
        for series, model in enumerate(MODELS):
            compared = [each for each in core.points if f"{each}.{model}.difference.{name}" in ledger.estimates]
            for points, style in _by_balance(compared, unbalanced):
                predicted, measured = marks(ledger, points, f"{model}.{name}"), _measured(ledger, points, name)
                handle = draw_marks(axes, predicted.values, measured, series, xerr=predicted.errors, **style)
                handles.setdefault(MODELS[model], handle)
        limits = min(axes.get_xlim()[0], axes.get_ylim()[0]), max(axes.get_xlim()[1], axes.get_ylim()[1])
        axes.plot(limits, limits, color=GREY, lw=0.8)
        axes.set(xlim=limits, ylim=limits, box_aspect=1, title=GLOSSARY[name].label.capitalize())
        axes.set(xlabel=axis_label(name, "predicted"), ylabel=axis_label(name, "measured"))
    figure.legend(list(handles.values()), list(handles), loc="outside upper center", ncols=len(handles))
    return figure


def effectiveness_against_flow(core: CoreView, unbalanced: set[str], ledger: Ledger) -> Figure | None:
    if not (seasons := core.seasons()):
        return None
    figure, names = new_figure(10.5, 0.8 + 2.4 * len(seasons)), core.comparisons[0].quantities
    rows = figure.subplots(len(seasons), len(names), squeeze=False, sharex=True)
    for row, season in zip(rows, seasons, strict=True):
        supply, exhaust = map(GLOSSARY["T"].in_shown_unit, season.temperatures)
        for axes, name in zip(row, names, strict=True):
            for curves, (model, colour) in product(season.curves, zip(("ntu", "grid"), COLOURS, strict=False)):
                # Between equal inlets an effectiveness has no meaning, and no curve.
                if any(f"{point}.{model}.{name}" in ledger.estimates for point in season.points):
                    draw_curve(axes, curves[model, name], "dry_flow", name, colour, MODELS[model])
            for points, style in _by_balance(season.points, unbalanced):
                flows = marks(ledger, points, "supply.dry_flow").values
                measured = _measured(ledger, points, name)
                axes.errorbar(flows, measured.values, measured.errors, fmt="ko", ms=4, lw=1, label="measured", **style)
                axes.plot(flows, marks(ledger, points, f"grid.{name}").values, "_", color=COLOURS[1], ms=14, mew=1.5)
            axes.set_title(f"{GLOSSARY[name].label.split()[0].capitalize()}: {supply:.0f} against {exhaust:.0f} °C")
        row[0].set_ylabel("effectiveness, %")
    for axes in rows[-1]:
        axes.set_xlabel(axis_label("dry_flow", "supply flow of dry air"))
    entries = {label: handle for handle, label in zip(*rows[0, 0].get_legend_handles_labels(), strict=True)}
    entries.pop("95 % band", None)
    figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=len(entries))
    return figure


def effectiveness_by_point(points: list[str], ledger: Ledger) -> Figure:
    figure = new_figure(10.5, 3.7, plain=False)
    places = np.arange(len(points), dtype=float)
    every = len(points) // (_MOST_LABELS // 3) + 1
    labels = [shortened(point_name(point), 19) for point in points[::every]]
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
