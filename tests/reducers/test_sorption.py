import numpy as np
import pytest
from scipy.optimize import curve_fit
from uncertainties import covariance_matrix

from tests.support import codes, csv_text, flec_campaign, message, reduce, uptake, value

SORPTION = (
    '[sorption]\nchannels = { RH = "RH", uptake = "w" }\nruns = [{ name = "s", file = "s.csv", membrane = "M" }]\n'
)
RH = np.linspace(0.1, 0.95, 12)
NOISY = uptake(RH) + 0.002 * np.random.default_rng(6).normal(size=12)


def table(uptakes, rh=RH):
    return csv_text("RH [%],w [g/g]", zip(100 * rh, uptakes, strict=True))


def test_the_fit_and_its_covariance_agree_with_scipy(tmp_path):
    results = reduce(tmp_path, "[membranes.M]\n" + SORPTION, s=table(NOISY))
    constants = [results[f"membranes.M.sorption.{name}"].magnitude for name in ("w_max", "C")]
    expected, covariance = curve_fit(uptake, RH, NOISY, [0.1, 1.0])
    assert [each.n for each in constants] == pytest.approx(expected, rel=1e-6)
    assert np.array(covariance_matrix(constants)) == pytest.approx(covariance, rel=0.03)
    assert results.details["membranes.M.sorption.C"].dof == pytest.approx(10)


def test_the_fit_feeds_the_flec_unless_an_isotherm_is_typed(tmp_path):
    protocol, files = flec_campaign()
    typed = reduce(tmp_path, protocol + SORPTION, s=table(2 * NOISY), **files)
    assert value(typed, "membranes.M.flec_joint.D_wm") == pytest.approx(2e-8, rel=1e-4)
    assert "typed-wins" in codes(typed)
    fitted = reduce(tmp_path, protocol.replace("isotherm =", "#") + SORPTION, s=table(2 * NOISY), **files)
    pair = [fitted[f"membranes.M.{name}"].magnitude for name in ("flec_joint.D_wm", "sorption.w_max")]
    assert pair[0].n == pytest.approx(1e-8, abs=2 * pair[0].s)  # twice the uptake, half the diffusivity
    assert covariance_matrix(pair)[0][1] < 0


def test_a_stepped_isotherm_is_a_poor_fit(tmp_path):
    assert "poor-fit" in codes(reduce(tmp_path, "[membranes.M]\n" + SORPTION, s=table(0.02 * RH + 0.5 * (RH > 0.4))))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (table(NOISY[:2], RH[:2]), "3 humidities"),
        (table(NOISY, RH / 100), "fractions"),
        (table(NOISY[::-1]), "not rise"),
    ],
)
def test_a_table_that_gives_no_isotherm(tmp_path, content, said):
    results = reduce(tmp_path, "[membranes.M]\n" + SORPTION, s=content)
    assert said in message(results, "no-isotherm")
    assert not list(results)


def test_a_rising_curve_cut_short_has_no_upper_limit(tmp_path):
    rh = np.linspace(0.1, 0.5, 5)
    content = table(uptake(rh, 0.23, 6) + 0.002 * np.array([-1, 1, -1, 1, 0]), rh)
    found = reduce(tmp_path, "[membranes.M]\n" + SORPTION, s=content).details["membranes.M.sorption.w_max"]
    assert found.status == "lower-bound"
    assert found.interval95[0] < 0.23
