"""Margins for a grid of plain axes, from the lengths of their labels. A layout engine takes longer than the drawing."""

from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator
from matplotlib.transforms import ScaledTranslation

# Lengths are in points.
FONT_SIZE = 9.5
_LINE, _TICK, _PAD, _LEGEND_ROW, _LEGEND_COLUMNS = 12.0, 7.0, 4.0, 13.5, 3
_BETWEEN_TICKS = 32.0  # at least, up the side; twice that along the bottom


def text_width(text: str, size: float = FONT_SIZE) -> float:
    """In DejaVu Sans or Verdana, where few letters are wider than a digit."""
    return 0.64 * size * (len(text) - 0.5 * sum(map(text.count, "., /il")) + 0.5 * sum(map(text.count, "m−")))


@dataclass(frozen=True)
class _Room:
    """What one axes needs around it."""

    left: float
    top: float
    bottom: float


def fit_margins(figure: Figure) -> None:
    grid = figure.axes[0].get_gridspec()
    assert grid
    (width, height), (rows, columns) = 72 * figure.get_size_inches(), grid.get_geometry()
    rooms = [_place_labels(axes) for axes in figure.axes]
    by_row = [rooms[row * columns : (row + 1) * columns] for row in range(rows)]
    left, right = max(own[0].left for own in by_row), 3 * _PAD
    top = max(each.top for each in by_row[0]) + _legend_height(figure, width)
    bottom = max(each.bottom for each in by_row[-1])
    across = right + max((each.left for own in by_row for each in own[1:]), default=0.0)
    down = max((upper.bottom + lower.top for upper, lower in zip(rooms, rooms[columns:], strict=False)), default=0.0)
    figure.subplots_adjust(
        left / width,
        bottom / height,
        1 - right / width,
        1 - top / height,
        across * columns / (width - left - right - across * (columns - 1)),
        down * rows / (height - top - bottom - down * (rows - 1)),
    )


def _legend_height(figure: Figure, width: float) -> float:
    """Of one over the figure: in one row where that is wide, else in three columns."""
    entries = sum(len(legend.get_texts()) for legend in figure.legends)
    rows = min(entries, 1) if width > 500 else -(-entries // _LEGEND_COLUMNS)
    return rows and _LEGEND_ROW * rows + 2 * _PAD


def _place_labels(axes: Axes) -> _Room:
    _thin_ticks(axes.xaxis, axes.bbox.width / 2)
    _thin_ticks(axes.yaxis, axes.bbox.height)
    beside = _TICK + _PAD + max(map(text_width, _tick_labels(axes.yaxis)), default=0.0)
    below = _TICK + _LINE * bool(_tick_labels(axes.xaxis))
    for axis, (x, y), (left, down) in ((axes.yaxis, (0, 0.5), (beside, 0)), (axes.xaxis, (0.5, 0), (0, below + 2))):
        axis.set_label_coords(
            x, y, axes.transAxes + ScaledTranslation(-left / 72, -down / 72, axes.figure.dpi_scale_trans)
        )
    above = 1.5 * _LINE if axes.get_title() else _LINE * bool(axes.yaxis.get_major_formatter().get_offset())
    return _Room(
        _PAD + beside + _LINE * len(axes.get_ylabel().splitlines()),
        1.5 * _PAD + above,
        _PAD + below + _LINE * bool(axes.get_xlabel() or axes.xaxis.get_major_formatter().get_offset()),
    )


def _thin_ticks(axis: Axis, length: float) -> None:
    """Fixed now, since the labels must not change with the margins that they set."""
    if isinstance(locator := axis.get_major_locator(), AutoLocator):
        locator.set_params(nbins=min(max(round(length / _BETWEEN_TICKS), 3), 6), min_n_ticks=3)


def _tick_labels(axis: Axis) -> list[str]:
    if not axis.majorTicks[0].label1.get_visible():
        return []
    low, high = sorted(axis.get_view_interval())
    ticks = list(axis.get_majorticklocs())
    labels = axis.get_major_formatter().format_ticks(ticks)
    return [
        label
        for tick, label in zip(ticks, labels, strict=True)
        if low - 1e-9 * abs(low) <= tick <= high + 1e-9 * abs(high)
    ]
