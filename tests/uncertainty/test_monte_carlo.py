import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from labreduce.uncertainty import monte_carlo
from labreduce.uncertainty.first_order import propagate_one
from labreduce.uncertainty.fitting import fit, fit_line
from labreduce.uncertainty.model import Input
from labreduce.uncertainty.monte_carlo import simulate
from labreduce.uncertainty.tally import Tally


def tally_of(estimate, trials=200_000, seed=1):
    return dict(simulate({"": estimate}, trials, seed))[""]


@given(st.integers(0, 1000), st.floats(-1e3, 1e3), st.floats(-12, 6), st.sampled_from([0.01, 0.5, 1.2]))
def test_the_histogram_gives_numpys_quantiles(seed, centre, exponent, skew):
    size = 10.0**exponent
    trials = size * (centre + np.expm1(skew * np.random.default_rng(seed).normal(size=20_000)) / skew)
    tally = Tally(size * centre)
    for chunk in np.array_split(trials, 7):
        tally.add(chunk)
    assert tally.interval == pytest.approx(np.quantile(trials, [0.025, 0.975]), abs=0.01 * trials.std(), rel=0)
    assert (tally.mean, tally.u) == pytest.approx((trials.mean(), trials.std(ddof=1)), abs=1e-9 * size, rel=1e-9)


@pytest.mark.parametrize("dof", [2, 5, 30])
def test_few_readings_give_students_t(dof):
    mean = propagate_one(Input("mean", 3.0, 0.1, dof=dof))
    tally = tally_of(mean)
    assert tally.interval == pytest.approx(stats.t(dof, 3.0, 0.1).interval(0.95), abs=0.012)
    assert tally.confirms(mean.interval)


def test_the_scatter_about_a_line_is_one_estimate_and_gives_its_textbook_interval():
    x, y = np.arange(5.0), np.array([0.1, 0.9, 2.2, 2.8, 4.1])
    line = fit_line("line", lambda draw: (np.tile(x, (draw.trials, 1)), np.tile(y, (draw.trials, 1))))
    peer = stats.linregress(x, y)
    interval = tally_of(propagate_one(lambda draw: draw(line)[:, 1])).interval
    assert interval == pytest.approx(stats.t(3, peer.slope, peer.stderr).interval(0.95), abs=0.005)


def test_a_nonlinear_fit_is_repeated_in_every_trial():
    level = Input("level", 1.0, 0.4)
    logarithm = fit("log", lambda draw: lambda p: np.exp(draw(level)[:, None] * [1, 1]) - p**2, [1.5])
    root = propagate_one(lambda draw: draw(logarithm)[:, 0])
    tally = tally_of(root)
    assert tally.interval == pytest.approx(stats.lognorm(0.2, scale=math.exp(0.5)).interval(0.95), rel=0.003)
    assert not tally.confirms(root.interval)


def test_failed_trials_are_counted_and_neither_tail_can_exceed_its_share():
    x = Input("x", 2.3, 1.0)
    tally = tally_of(propagate_one(lambda draw: np.sqrt(draw(x)) ** 2))
    assert tally.failed / tally.trials == pytest.approx(stats.norm.cdf(-2.3), abs=0.001)
    tails = stats.norm(2.3).cdf(tally.interval[0]), stats.norm(2.3).sf(tally.interval[1])
    assert tails == pytest.approx((0.025, 0.025 - stats.norm.cdf(-2.3)), abs=0.001)


def test_too_many_failures_give_no_interval():
    x = Input("x", 1.0, 1.0)
    assert tally_of(propagate_one(lambda draw: np.sqrt(draw(x)))).interval is None


@pytest.mark.parametrize("u", [0.3, 0.6])
def test_a_ratio_passes_through_infinity_as_fiellers_interval_does(u):
    flux = Input("flux", 1.0, u)
    resistance = propagate_one(lambda draw: 1 / draw(flux)).over(propagate_one(flux))
    tally = tally_of(resistance)
    assert tally.interval == pytest.approx(resistance.interval, rel=0.02)
    assert tally.confirms(resistance.interval)


def test_trials_depend_on_the_seed_and_not_on_chunks_or_neighbours(monkeypatch):
    x, y = Input("x", 1.0, 0.1, dof=4), Input("y", 2.0, 0.3, distribution="rectangular")
    product = propagate_one(lambda draw: draw(x) * draw(y))
    alone = tally_of(product, 5000).interval
    assert tally_of(product, 5000, seed=2).interval != alone
    monkeypatch.setattr(monte_carlo, "_LARGEST_CHUNK", 700)
    assert dict(simulate({"z": propagate_one(Input("z", 0, 1)), "": product}, 5000, 1))[""].interval == alone


def test_two_inputs_of_one_name_are_still_independent():
    one, other = Input("x", 0, 1), Input("x", 0, 1)
    assert tally_of(propagate_one(lambda draw: draw(one) - draw(other))).u == pytest.approx(2**0.5, rel=0.01)


def test_memory_does_not_grow_with_the_trials():
    inputs = [Input(f"x{place}", float(place), 0.1) for place in range(4)]
    line = fit_line("line", lambda draw: (np.tile(np.arange(4.0), (draw.trials, 1)), draw.stack(inputs)))
    slope, peaks = propagate_one(lambda draw: draw(line)[:, 1]), []
    for trials in (20_000, 400_000):
        tracemalloc.start()
        tally_of(slope, trials)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]
