"""The cases of ../shared/notes/uncertainty-cases.json, at the tolerances that it gives."""

import json
import math

import numpy as np
import pytest
from scipy.special import stdtrit

from labreduce.uncertainty.budget import Budget
from labreduce.uncertainty.estimate import correlation
from labreduce.uncertainty.first_order import nominal, propagate, propagate_one
from labreduce.uncertainty.fitting import Fit, fit_line
from labreduce.uncertainty.model import Input, Reading
from labreduce.uncertainty.monte_carlo import simulate
from tests.support import shared


def case(name):
    found = json.loads(shared("notes/uncertainty-cases.json").read_text(encoding="utf-8"))["cases"][name]
    return found, {key: pytest.approx(v["published"], abs=v["abs_tol"]) for key, v in found["expected"].items()}


def inputs_of(found):
    """An arcsine input appears in a first-order case alone, where its u is all that counts."""
    return {
        name: Input(
            name,
            each["value"],
            each["u"],
            dof=each["dof"] or math.inf,
            distribution=each["distribution"].replace("arcsine", "normal"),
        )
        for name, each in found["inputs"].items()
    }


def line_through(x, y):
    line = fit_line("line", lambda draw: (np.tile(x, (draw.trials, 1)), np.tile(y, (draw.trials, 1))))
    return line, parameters_of(line)


def parameters_of(line):
    return propagate(lambda draw: {"intercept": draw(line)[:, 0], "slope": draw(line)[:, 1]})


def with_u(found):
    return {name: each.value for name, each in found.items()} | {f"u_{name}": each.u for name, each in found.items()}


def test_gum_h1_end_gauge():
    found, expected = case("gum_h1_end_gauge")
    inputs = inputs_of(found)

    def length(draw):
        x = {name: draw(each) for name, each in inputs.items()}
        expansion = x["d_alpha"] * (x["theta_bar"] + x["Delta"]) + x["alpha_s"] * x["d_theta"]
        return x["l_s"] + x["d0"] + x["d1"] + x["d2"] - x["l_s"] * expansion

    result = propagate_one(length)
    (group,) = Budget(result).groups
    ours = {f"contribution_{line.source.name}": abs(line.contribution) for line in group.lines[:6]}
    k99 = stdtrit(math.floor(result.dof), 0.995)  # the Guide rounds the dof down; labreduce does not
    ours |= {"l": result.value, "u": result.u, "dof_eff": result.dof, "k99": k99, "U99": k99 * result.u}
    assert ours == expected
    assert result.expanded(0.99) == pytest.approx(ours["U99"], rel=0.01)


def impedance(means, loadings, dof):
    sources = [Input("joint", 0, 1, dof=dof, pool="joint") for _ in loadings[0]]
    readings = [
        Reading("", mean, dict(zip(sources, row, strict=True))) for mean, row in zip(means, loadings, strict=True)
    ]

    def model(draw):
        volts, amperes, phase = map(draw, readings)
        return {"R": volts * np.cos(phase) / amperes, "X": volts * np.sin(phase) / amperes, "Z": volts / amperes}

    found = propagate(model)
    r = correlation([*found.values()])
    return with_u(found) | {"r_RX": r[0, 1], "r_RZ": r[0, 2], "r_XZ": r[1, 2]}, found["R"].dof


def test_gum_h2_from_simultaneous_readings():
    found, expected = case("gum_h2_raw")
    rows = np.array([*found["inputs"].values()])
    ours, dof = impedance(rows.mean(axis=1), (rows - rows.mean(axis=1, keepdims=True)) / math.sqrt(5 * 4), 4)
    assert ours == expected
    assert dof == pytest.approx(4)


def test_gum_h2_from_a_correlation_matrix():
    found, expected = case("gum_h2_summary")
    inputs = inputs_of(found).values()
    loadings = np.diag([each.u for each in inputs]) @ np.linalg.cholesky(found["correlation"]["matrix"])
    assert impedance([each.value for each in inputs], loadings, math.inf)[0] == expected


def test_gum_h3_thermometer_line():
    found, expected = case("gum_h3_thermometer")
    line, parameters = line_through(np.array(found["inputs"]["t"]) - 20, found["inputs"]["b"])
    ours = with_u(parameters | {"b_30": propagate_one(lambda draw: draw(line) @ [1, 10])})
    ours |= {"r": correlation([*parameters.values()])[0, 1], "ssr": (nominal(line.residuals) ** 2).sum()}
    assert ours == expected
    assert parameters["slope"].dof == pytest.approx(9)


def test_nist_norris_line():
    found, expected = case("nist_norris")
    y = np.array(found["inputs"]["y"])
    line, parameters = line_through(found["inputs"]["x"], y)
    ssr = (nominal(line.residuals) ** 2).sum()
    ours = {"ssr": ssr, "r_squared": 1 - ssr / (y.var() * len(y)), "residual_sd": line.excess_scatter}
    assert ours | with_u(parameters) == expected


def test_pearson_york_line_with_errors_in_both_coordinates():
    found, expected = case("pearson_york")
    data = {key: np.array(each, dtype=float) for key, each in found["inputs"].items()}
    x, y = ([Input(a, v, w**-0.5) for v, w in zip(data[a], data[f"weight_{a}"], strict=True)] for a in "xy")

    def problem(draw):
        def residuals(p):
            variance = 1 / data["weight_y"] + p[:, 1:] ** 2 / data["weight_x"]
            return (draw.stack(y) - p[:, :1] - p[:, 1:] * draw.stack(x)) / np.sqrt(variance)

        return residuals

    line = Fit(problem, np.array([5.0, -0.5]))
    assert with_u(parameters_of(line)) | {"reduced_chi2": (nominal(line.residuals) ** 2).sum() / 8} == expected


def million_trials(estimate):
    ((_, tally),) = simulate({"": estimate}, 1_000_000, seed=1)
    return tally


@pytest.mark.parametrize(("kind", "agrees"), [("normal", True), ("rectangular", True), ("dominant", False)])
def test_jcgm_101_additive_model(kind, agrees):
    found, expected = case(f"jcgm101_additive_{kind}")
    inputs = inputs_of(found).values()
    total = propagate_one(lambda draw: draw.stack(inputs).sum(axis=1))
    tally = million_trials(total)
    ours = {"first_order_y": total.value, "first_order_u": total.u, "first_order_half_width_95": total.expanded()}
    for end in tally.interval:
        assert ours | {"mc_half_width_95": abs(end)} == expected
    assert tally.confirms(total.interval) is agrees


def test_jcgm_101_mass_calibration_fails_first_order():
    found, expected = case("jcgm101_mass")
    inputs = inputs_of(found)

    def deviation(draw):
        x = {name: draw(each) for name, each in inputs.items()}
        return (x["m_Rc"] + x["dm_Rc"]) * (1 + (x["rho_a"] - 1.2) * (1 / x["rho_W"] - 1 / x["rho_R"])) - 100000

    mass = propagate_one(deviation)
    tally = million_trials(mass)
    del expected["second_order_u"]  # labreduce has no second-order terms
    # The distribution is symmetric, so its shortest interval is the one with equal tails.
    ours = dict(zip(("mc_shortest_95_low", "mc_shortest_95_high"), tally.interval, strict=True))
    assert (
        ours | {"first_order_dm": mass.value, "first_order_u": mass.u, "mc_mean": tally.mean, "mc_u": tally.u}
        == expected
    )
    assert not tally.confirms(mass.interval)
