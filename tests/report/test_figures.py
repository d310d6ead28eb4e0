"""The figures that we lay out ourselves: numbers stand where their axes say, and labels stay on the sheet."""

import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labreduce.report.figures.drawing import as_svg, new_figure, styled
from labreduce.report.figures.strip_charts import Chart, Panel, Trace, chart_svg


def drawn(times, values, label="T", shaded=()):
    panel = Panel("°C", [Trace(label, np.array(times, float), np.array(values, float), 0)])
    return ElementTree.fromstring(chart_svg(Chart([panel], "time, min", shaded, [], True)).encode())


def places(path):
    return np.array(re.findall(r"[ML]([\d.]+) ([\d.]+)", path), float)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.floats(-1e4, 1e4), st.floats(-4, 4), st.lists(st.floats(0, 1), max_size=8))
def test_readings_can_be_read_off_the_ticks(level, power, shares):
    values = level + 10**power * np.array([0, 1, *shares])
    svg = drawn(np.arange(len(values)), values)
    _, line, frame, _ = (each.get("d") for each in svg.findall("{*}path"))
    heights = np.array(re.findall(r" ([\d.]+)h-", frame), float)
    ticks = [float(each.text.replace("−", "-")) for each in svg.findall("{*}text[@text-anchor='end']")]
    assert len(set(ticks)) == len(heights) > 1
    read = np.polyval(np.polyfit(heights, np.array(ticks) - level, 1), places(line)[:, 1])
    assert read == pytest.approx(values - level, abs=2e-3 * 10**power)


def test_the_shade_covers_its_rows_and_a_gap_breaks_the_line():
    svg = drawn([0, 10, 20, 30, 40], [1, 2, np.nan, 2, 1], "<b>&\0", [(10, 30)])
    shade, line, *_ = (each.get("d") for each in svg.findall("{*}path"))
    assert re.sub("[^ML]", "", line) == "MLML"
    assert [float(each) for each in re.findall(r"H([\d.]+)", shade)] == list(places(line)[[2, 1], 0])
    assert svg.findall("{*}text")[-1].text.startswith("<b>&")


@pytest.mark.parametrize("values", [[0, 0], [296.15, 296.15], [np.nan, np.nan]])
def test_a_level_or_empty_channel_is_drawn(values):
    assert "nan" not in ElementTree.tostring(drawn([0, 1], values), "unicode")


@pytest.mark.parametrize("size", [1e-9, 0.003, 1, -45_000, 1e8])
@pytest.mark.parametrize("grid", [(1, 1), (2, 2)])
def test_margins_hold_their_labels_as_matplotlib_measures_them(size, grid):
    with styled():
        figure = new_figure(7, 5)
        for axes in figure.subplots(*grid, squeeze=False).flat:
            axes.plot([0, 1], [size, 1.07 * size])
            axes.set(xlabel="gap, mm", ylabel="resistance, m²s/kg", title="Title")
        as_svg(figure)
        boxes = [axes.get_tightbbox() for axes in figure.axes]
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
