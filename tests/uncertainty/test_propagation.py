import math
import operator

import GTC
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labreduce.uncertainty.estimate import correlation
from labreduce.uncertainty.first_order import propagate, propagate_one
from labreduce.uncertainty.fitting import fit, fit_mean
from labreduce.uncertainty.model import Input, Reading

UNARY = {"exp": lambda m, x: m.exp(x / 5), "log": lambda m, x: m.log(1 + x), "sqrt": lambda m, x: m.sqrt(x)}
BINARY = {"+": operator.add, "*": operator.mul, "/": operator.truediv, "-": lambda x, y: 1 + (x - y) ** 2 / (x + y)}
FORMULAS = st.recursive(
    st.integers(0, 3),
    lambda inner: st.tuples(st.sampled_from([*UNARY]), inner) | st.tuples(st.sampled_from([*BINARY]), inner, inner),
    max_leaves=8,
)
STATEMENTS = st.tuples(st.floats(1, 3), st.floats(0.001, 0.05), st.integers(2, 50) | st.just(math.inf))


def evaluate(formula, values, library):
    if isinstance(formula, int):
        return values[formula]
    parts = [evaluate(part, values, library) for part in formula[1:]]
    return UNARY[formula[0]](library, *parts) if len(parts) == 1 else BINARY[formula[0]](*parts)


@settings(max_examples=200)
@given(FORMULAS, FORMULAS, st.lists(STATEMENTS, min_size=5, max_size=5))
def test_random_models_agree_with_gtc(first, second, statements):
    """Four readings, two of which share the fifth input. The last term keeps u clear of zero."""
    inputs = [Input(f"x{place}", value, u, dof=dof) for place, (value, u, dof) in enumerate(statements)]
    peers, shares = [GTC.ureal(*each) for each in statements], (1.0, -0.5, 0.0, 0.0)
    readings = [
        Reading("r", x.value, {x: x.u, inputs[4]: s * inputs[4].u}) for x, s in zip(inputs, shares, strict=False)
    ]
    peer_readings = [x + s * (peers[4] - peers[4].x) for x, s in zip(peers, shares, strict=False)]

    def model(values, library):
        return {"y": evaluate(first, values, library) + values[2], "z": evaluate(second, values, library) + values[3]}

    ours, theirs = propagate(lambda draw: model([*map(draw, readings)], np)), model(peer_readings, GTC)
    for name, peer in theirs.items():
        assert (ours[name].value, ours[name].u) == pytest.approx((peer.x, peer.u), rel=1e-6)
        assert 1 / ours[name].dof == pytest.approx(1 / peer.df, abs=1e-6)
        for source, other in zip(inputs, peers, strict=True):
            component = GTC.reporting.u_component(peer, other)
            assert ours[name].components.get(source, 0.0) == pytest.approx(component, abs=1e-6 * peer.u)
    assert correlation([*ours.values()])[0, 1] == pytest.approx(GTC.get_correlation(*theirs.values()), abs=1e-6)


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
