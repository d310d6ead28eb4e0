"""Checks on fits and on D_va: each fires on its fault, and none on sound data."""

import json
import re
from functools import partial

import numpy as np
import pytest
from scipy.optimize import brentq

from tests import support
from tests.cup_campaigns import report_of
from tests.support import (
    FLEC_HEADER,
    codes,
    csv_text,
    flec_campaign,
    flec_row,
    flec_state,
    humidity,
    message,
    ratio,
    uptake,
    without_combined_fits,
)

FLOWS = (2, 3, 4, 5, 6)
GAPS = ((4, FLOWS), (6, (4,)), (8, (4,)), (10, (4,)), (12, (4,)))
CHECKS = {"poor-fit", "influential-point", "humidity-dependent", "air-diffusivity", "extrapolated"}
reduce = partial(support.reduce, trials=0)  # these checks come before Monte Carlo


def said(results, code, where):
    return " ".join(each.message for each in results.findings if (each.code, each.where) == (code, where))


def full_campaign(**truth):
    return flec_campaign(FLOWS, GAPS, **truth)


@pytest.mark.parametrize("seed", range(4))
@without_combined_fits()
def test_sound_data_with_scatter_are_left_alone(tmp_path, seed):
    random = np.random.default_rng(seed)
    protocol, files = full_campaign()
    protocol = re.sub(r'"(\d+) ± 0.05 mm', lambda gap: f'"{random.normal(int(gap[1]), 0.05)} ± 0.05 mm', protocol)
    for name, text in files.items():
        rows = np.loadtxt(text.splitlines()[1:], delimiter=",", ndmin=2)
        files[name] = csv_text(FLEC_HEADER, rows + random.normal(0, [0.01, 0.02, 0.01, 0.02, 0.01, 0.002], rows.shape))
    assert not codes(reduce(tmp_path, protocol, **files)) & CHECKS


def test_one_wrong_blank_point_is_named_and_kept(tmp_path):
    protocol, files = full_campaign()
    rows = [flec_row(flow) for flow in FLOWS]
    rows[0][3] -= 3
    results = reduce(tmp_path, protocol, **files | {"blank": csv_text(FLEC_HEADER, rows)})
    assert "runs.blank.1 lies" in said(results, "influential-point", "flec.k_law")
    assert results.details["flec.k_law.b"].value > 0.63


def test_a_blank_that_is_no_power_law_lacks_fit(tmp_path):
    protocol, files = full_campaign()
    rows = np.array([flec_row(flow) for flow in FLOWS])
    rows[:, 3] += [-1.5, 1, 2, 1, -2]
    results = reduce(tmp_path, protocol, **files | {"blank": csv_text(FLEC_HEADER, rows)})
    assert "of k more than the instruments explain" in said(results, "poor-fit", "flec.k_law")
    assert not said(results, "influential-point", "flec.k_law")


def test_a_mistyped_gap_is_named(tmp_path):
    protocol, files = full_campaign()
    results = reduce(tmp_path, protocol.replace('"12 ±', '"13 ±'), **files)
    assert "runs.g12.1 lies" in message(results, "influential-point")
    assert said(results, "poor-fit", "membranes.M.flec_joint")
    assert "humidity-dependent" not in codes(results)


def test_a_lone_far_gap_is_unchecked(tmp_path):
    protocol, files = flec_campaign(gaps=((4, (2, 4, 6)), (5, (4,)), (20, (4,))))
    assert "runs.g20.1 lies so far" in message(reduce(tmp_path, protocol, **files), "influential-point")


def test_k_beyond_the_blanks_flows(tmp_path):
    protocol, files = flec_campaign(blank=(3, 4, 6))
    assert "runs.g4.1" in message(reduce(tmp_path, protocol, **files), "extrapolated")


def test_a_mistyped_uptake_is_named(tmp_path):
    protocol = '[membranes.M]\n[sorption]\nchannels = { RH = "RH", uptake = "w" }\n'
    protocol += 'runs = [{ name = "s", file = "s.csv", membrane = "M" }]'
    random = np.random.default_rng(1)
    rows = [[rh, 100 * uptake(rh / 100) + random.normal(0, 0.03) + (rh == 80)] for rh in range(10, 100, 10)]
    assert "runs.s.8 lies" in message(reduce(tmp_path, protocol, s=csv_text("RH [%],w [%]", rows)), "influential-point")


def row_with_trend(litres, gap, rise):
    """D_wm = 2e-8·exp(rise·(φ − 0.7)), at the mean humidity of the membrane's faces; and that humidity."""

    def middle(diffusivity):
        row = flec_row(litres, gap, diffusivity)
        flux = litres / 6e4 * 1.195 * (ratio(22, row[3] / 100) - ratio(22, 0.05)) / 0.0177
        lower = humidity(22, ratio(22, 1.0) - flux * gap * 1e-3 / (1.196 * 2.5e-5))
        upper = brentq(lambda rh: diffusivity * (uptake(lower) - uptake(rh)) / 30e-6 - flux, 0.01, 1)
        return (lower + upper) / 2

    diffusivity = 2e-8 * brentq(lambda share: share - np.exp(rise * (middle(2e-8 * share) - 0.7)), 0.3, 3)
    return flec_row(litres, gap, diffusivity), middle(diffusivity)


@pytest.mark.parametrize(("rise", "word"), [(1.0, "rises"), (4.0, "rises"), (-2.0, "falls")])
@without_combined_fits()
def test_a_diffusivity_that_depends_on_humidity(tmp_path, rise, word):
    protocol, files = full_campaign()
    made = {gap: [row_with_trend(flow, gap, rise) for flow in flows] for gap, flows in GAPS}
    files |= {f"g{gap}": csv_text(FLEC_HEADER, [row for row, _ in own]) for gap, own in made.items()}
    told = re.search(
        rf"D_wm {word} by about (\d+) %", message(reduce(tmp_path, protocol, **files), "humidity-dependent")
    )
    span = np.ptp([middle for own in made.values() for _, middle in own])
    assert int(told[1]) == pytest.approx(100 * abs(np.expm1(rise * span)), rel=0.05)


@pytest.mark.parametrize(("air_diffusivity", "word"), [(1.6e-5, "below"), (4.2e-5, "above")])
@without_combined_fits()
def test_a_gap_that_is_not_still_air(tmp_path, air_diffusivity, word):
    protocol, files = flec_campaign(air_diffusivity=air_diffusivity)
    assert f"{word} that of still air" in message(reduce(tmp_path, protocol, **files), "air-diffusivity")


def test_with_no_isotherm_a_curved_one_does_not_lower_the_cards_resistance(tmp_path):
    protocol, files = full_campaign(shape=8.0, diffusivity=0.7e-8)
    results = reduce(tmp_path, re.sub(r"isotherm = .*", "", protocol), **files)
    true = np.mean([flec_state(flow, 4, 0.7e-8, shape=8.0)[1] for flow in FLOWS])
    steps, still = (results.details[f"membranes.M.flec.{end}"] for end in ("R_m", "still_air.R_m"))
    assert steps.value < 0.7 * true
    assert still.value == pytest.approx(true, abs=2 * still.u)
    assert still.u < 0.1 * true
    assert "curved isotherm" in message(results, "air-diffusivity")
    folder = report_of(tmp_path / "test.toml")
    card = json.loads((folder / "cards/M.json").read_text(encoding="utf-8"))
    assert card["methods"][0]["results"]["tested_resistance"]["value"] == still.value
    assert "Read the warnings" in (folder / "cards/M.html").read_text(encoding="utf-8")


def test_an_implausible_d_va_is_not_put_down_to_the_isotherm_alone(tmp_path):
    protocol, files = flec_campaign(air_diffusivity=0.8e-5)
    results = reduce(tmp_path, re.sub(r"isotherm = .*", "", protocol), **files)
    assert "membranes.M.flec.still_air.R_m" in results.details
    assert "Check the gaps, the area, the flow and their units" in message(results, "implausible")


@pytest.mark.parametrize(("other", "differs"), [(2.5e-5, False), (2.9e-5, True)])
@without_combined_fits()
def test_two_membranes_are_compared_with_their_shared_errors_cancelled(tmp_path, other, differs):
    protocol, files = full_campaign()
    protocol += '[membranes.N]\nthickness = "30 um"\nisotherm = { w_max = 0.2, C = 2.0 }\n'
    for gap, flows in GAPS:
        protocol += f'[[flec.runs]]\nname = "n{gap}"\nfile = "n{gap}.csv"\nmembrane = "N"\ngap = "{gap} ± 0.05 mm"\n'
        files[f"n{gap}"] = csv_text(FLEC_HEADER, [flec_row(flow, gap, 3e-8, other) for flow in flows])
    told = [each.message for each in reduce(tmp_path, protocol, **files).findings if each.code == "air-diffusivity"]
    assert ["16 % higher under N than under M" in each for each in told] == [True] * differs
