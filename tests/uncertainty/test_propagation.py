import json
import math

import GTC
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labreduce.uncertainty.estimate import covariance
from labreduce.uncertainty.first_order import propagate, propagate_one
from labreduce.uncertainty.fitting import fit, fit_line, fit_mean
from labreduce.uncertainty.model import Input
from tests.support import shared


def case(name):
    found = json.loads(shared("notes/uncertainty-cases.json").read_text(encoding="utf-8"))["cases"][name]
    return found["inputs"], {k: pytest.approx(v["published"], abs=v["abs_tol"]) for k, v in found["expected"].items()}


def line_through(x, y):
    line = fit_line("line", lambda draw: (np.tile(x, (draw.trials, 1)), np.tile(y, (draw.trials, 1))))
    return line, propagate(lambda draw: {"intercept": draw(line)[:, 0], "slope": draw(line)[:, 1]})


def test_gum_h1_end_gauge():
    given_inputs, expected = case("gum_h1_end_gauge")
    inputs = {
        name: Input(name, each["value"], each["u"], dof=each["dof"] or math.inf) for name, each in given_inputs.items()
    }

    def length(draw):
        x = {name: draw(each) for name, each in inputs.items()}
        expansion = x["d_alpha"] * (x["theta_bar"] + x["Delta"]) + x["alpha_s"] * x["d_theta"]
        return x["l_s"] + x["d0"] + x["d1"] + x["d2"] - x["l_s"] * expansion

    result = propagate_one(length)
    assert (result.value, result.u, result.dof) == (expected["l"], expected["u"], expected["dof_eff"])


def test_gum_h3_thermometer_line():
    inputs, expected = case("gum_h3_thermometer")
    line, found = line_through(np.array(inputs["t"]) - 20, inputs["b"])
    for name, estimate in found.items():
        assert (estimate.value, estimate.u) == (expected[name], expected[f"u_{name}"])
        assert estimate.dof == pytest.approx(9)
    assert covariance(list(found.values()))[0, 1] / (found["intercept"].u * found["slope"].u) == expected["r"]
    assert propagate_one(lambda draw: draw(line) @ [1, 10]).u == expected["u_b_30"]


def test_nist_norris_line():
    inputs, expected = case("nist_norris")
    line, found = line_through(inputs["x"], inputs["y"])
    assert found["slope"].value == expected["slope"]
    assert found["slope"].u == pytest.approx(expected["u_slope"].expected, rel=1e-7)
    assert line.excess_scatter == pytest.approx(expected["residual_sd"].expected, rel=1e-7)


@given(st.lists(st.tuples(st.floats(1, 5), st.floats(0.001, 0.05), st.integers(2, 50)), min_size=3, max_size=3))
def test_value_u_dof_and_correlation_agree_with_gtc(triples):
    def model(a, b, c, exp):
        return {"x": a * exp(b / c), "y": (a + b) / c**2}

    inputs = [Input("x", value, u, dof=dof) for value, u, dof in triples]
    ours = propagate(lambda draw: model(*map(draw, inputs), np.exp))
    theirs = model(*(GTC.ureal(*triple) for triple in triples), GTC.exp)
    for name, peer in theirs.items():
        assert (ours[name].value, ours[name].u, ours[name].dof) == pytest.approx((peer.x, peer.u, peer.df), rel=1e-5)
    assert covariance(list(ours.values()))[0, 1] == pytest.approx(
        GTC.get_covariance(*theirs.values()), rel=1e-4, abs=1e-9
    )


def test_a_shared_error_cancels_in_a_difference():
    offset = Input("offset", 0, 5.0)
    assert propagate_one(lambda draw: (10 + draw(offset)) - (7 + draw(offset))).u == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("apart", [0.0, 0.005, -0.03, 0.2])
def test_the_smaller_of_two_has_the_spread_of_a_simulation(apart):
    a, b, kink = Input("a", 1.0, 0.02), Input("b", 1.0 + apart, 0.01), Input("kink", 0, 1)
    found = propagate_one(lambda draw: draw(a) - draw.minimum(draw(a), draw(b), kink) + 0.1 * draw(b))
    x, y = np.random.default_rng(1).normal([1.0, 1.0 + apart], [0.02, 0.01], (400_000, 2)).T
    assert found.u == pytest.approx(np.std(x - np.minimum(x, y) + 0.1 * y), rel=0.01)


def test_scatter_that_the_inputs_explain_is_not_counted_twice():
    values = [9.0, 10.5, 11.0, 9.5]
    for stated, expected in ((5.0, 5.0), (0.1, np.std(values, ddof=1)), (0.0, np.std(values, ddof=1))):
        inputs = [Input("x", value, stated) for value in values]
        mean = propagate_one(fit_mean("mean", lambda draw, inputs=inputs: draw.stack(inputs)))
        assert (mean.value, mean.u) == pytest.approx((10.0, expected / 2))


def test_a_shared_offset_does_not_excuse_scatter():
    offset, values = Input("offset", 0, 3.0), np.array([9.0, 10.5, 11.0, 9.5])
    mean = propagate_one(fit_mean("mean", lambda draw: values + draw(offset)[:, None]))
    assert mean.u == pytest.approx(math.hypot(3.0, values.std(ddof=1) / 2))


def test_a_fit_with_no_solution_is_not_a_number():
    broken = fit("broken", lambda draw: lambda p: np.sqrt(-1 - p**2) * [1, 2], [1.0])
    assert not broken.converged


@pytest.mark.parametrize("u", [0.01, 0.3, 0.6])
def test_fiellers_interval_of_a_reciprocal_is_the_interval_turned_over(u):
    flux = propagate_one(Input("flux", 1.0, u))
    low, high = flux.interval
    assert flux.reciprocal().over(flux).interval == pytest.approx((1 / high, 1 / low if low > 0 else math.inf))


def test_groups_that_differ_give_the_standard_error_of_their_means():
    values = np.array([[9.0, 9.2, 8.8], [10.1, 9.9, 10.0], [12.0, 12.1, 11.9]])
    mean = fit("mean", lambda draw: lambda p: values.ravel() - p, [1.0], groups=list("aaabbbccc"))
    found = propagate_one(lambda draw: draw(mean)[:, 0])
    assert (found.u, found.dof) == pytest.approx((values.mean(axis=1).std(ddof=1) / math.sqrt(3), 2), rel=0.01)
