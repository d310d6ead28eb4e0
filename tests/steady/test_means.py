import numpy as np
import pytest
from scipy import stats
from statsmodels.regression.linear_model import OLS

from labreduce.steady.means import mean_of_readings, slope_of_readings
from tests.support import wandering


def coverage(statistics):
    return np.mean([abs(each.value) <= each.u * stats.t.ppf(0.975, each.dof) for each in statistics])


@pytest.mark.parametrize("memory", [0, 0.6, 0.9])
def test_intervals_of_means_and_slopes_hold_the_truth(memory):
    random = np.random.default_rng(2)
    records = [wandering(random, 150, memory) for _ in range(600)]
    assert 0.925 < coverage(map(mean_of_readings, records)) < 0.99
    assert 0.925 < coverage(slope_of_readings(np.arange(150.0), each) for each in records) < 0.99


def test_a_long_record_has_the_variance_of_theory():
    found = mean_of_readings(wandering(np.random.default_rng(3), 50_000, 0.8))
    assert found.u == pytest.approx(np.sqrt((1 + 0.8) / (1 - 0.8) / 50_000), rel=0.06)


def test_a_few_readings_give_ordinary_statistics():
    times, readings = np.array([0.0, 1, 2, 4, 7, 8]), np.array([1.0, 2.2, 2.9, 5.3, 7.8, 9.1])
    peer = OLS(readings, np.column_stack([np.ones(6), times])).fit()
    slope, mean = slope_of_readings(times, readings), mean_of_readings(readings)
    assert (slope.value, slope.u, slope.dof) == pytest.approx((peer.params[1], peer.bse[1], peer.df_resid))
    assert (mean.u, mean.dof) == pytest.approx((stats.sem(readings), 5))
