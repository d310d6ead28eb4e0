from dataclasses import replace

import ht
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labreduce.physics import core
from labreduce.physics.effectiveness import ARRANGEMENTS, counter_flow, cross_flow
from labreduce.physics.exchanger import Inlets, Rates
from labreduce.physics.isotherms import Isotherm, resistance_coefficient
from labreduce.physics.moist_air import Air
from tests.support import PRESSURE, humidity, ratio, uptake

PEERS = {"cross": "crossflow approximate", "counter": "counterflow", "parallel": "parallel"}
PAPER_CORE = core.Core({"cross": 1.0}, 7.25, 0.01, 7.54, 0.94)


def inlets(supply_rh=0.6):
    supply, exhaust = Air(308.15, ratio(35, supply_rh), PRESSURE), Air(297.15, ratio(24, 0.5), PRESSURE)
    heat = 0.02 * supply.heat_capacity, 0.02 * exhaust.heat_capacity
    return Inlets(supply, exhaust, Rates(0.02, 0.02, 0.02), Rates(*heat, min(heat)))


@given(st.floats(0.01, 20), st.floats(0.01, 0.99), st.sampled_from(sorted(PEERS)))
def test_effectiveness_agrees_with_ht(ntu, capacity_ratio, name):
    expected = ht.effectiveness_from_NTU(ntu, capacity_ratio, PEERS[name])
    assert ARRANGEMENTS[name](ntu, capacity_ratio) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", PEERS)
def test_one_stream_far_larger(name):
    assert ARRANGEMENTS[name](2.0, 0.0) == pytest.approx(1 - np.exp(-2))


def test_equal_flows():
    assert counter_flow(3.0, 1.0) == pytest.approx(0.75)
    assert cross_flow(4.2, 1.0) == pytest.approx(ht.effectiveness_from_NTU(4.2, 1.0, PEERS["cross"]))


@given(st.floats(0.05, 0.95), st.floats(0.05, 0.95), st.floats(0.1, 10))
def test_psi_is_the_change_of_humidity_over_that_of_uptake(one, other, shape):
    other += 1e-4 * (abs(one - other) < 5e-5)
    faces = (Air(298.15, ratio(25, rh), PRESSURE) for rh in (one, other))
    expected = (ratio(25, one) - ratio(25, other)) / (uptake(one, 0.2, shape) - uptake(other, 0.2, shape))
    assert resistance_coefficient(Isotherm(0.2, shape), *faces) == pytest.approx(expected, rel=1e-6)


def test_psi_is_near_zhang_and_nius_equation_30():
    face = Air(293.15, ratio(20, 0.4), PRESSURE)
    printed = 1e6 * (1 - 2.5 + 2.5 / 0.4) ** 2 * 0.4**2 / (np.exp(5294 / 293.15) * 0.23 * 2.5)
    assert resistance_coefficient(Isotherm(0.23, 2.5), face, face) == pytest.approx(printed, rel=0.03)


def test_with_no_membrane_resistance_moisture_follows_heat():
    analogous = core.Core({"cross": 1.0}, 7.25, 0.01, 7.54, 1.0)
    mean_capacity = 0.02 * (inlets().supply.heat_capacity + inlets().exhaust.heat_capacity) / 2
    state = replace(inlets(), heat=Rates(mean_capacity, mean_capacity, mean_capacity))
    heat = core.sensible(analogous, state)
    moisture = core.latent(analogous, state, heat, lambda face: 0.0)
    assert (moisture.beta, moisture.effectiveness) == pytest.approx((1, heat.effectiveness))


@pytest.mark.parametrize(("shape", "trend"), [(0.1, 1), (10, -1)])
def test_alpha_follows_humidity_as_in_zhang_and_nius_figures_6_and_8(shape, trend):
    def alpha(rh):
        state = inlets(rh)

        def resistance(face):
            return resistance_coefficient(Isotherm(0.23, shape), face, face) * 20e-6 / 2.16e-8

        return core.latent(PAPER_CORE, state, core.sensible(PAPER_CORE, state), resistance).alpha

    assert (trend * np.diff([alpha(rh) for rh in (0.1, 0.4, 0.7, 0.9)]) > 0).all()


def test_the_face_humidity_is_that_of_the_converged_flux():
    state = inlets()
    heat = core.sensible(PAPER_CORE, state)
    moisture = core.latent(PAPER_CORE, state, heat, lambda face: 300 * (1.2 - face.relative_humidity))
    resistance = 300 * (1.2 - humidity(moisture.face.temperature - 273.15, moisture.face.humidity_ratio))
    k = 2 * moisture.alpha / resistance
    drop = moisture.effectiveness * state.difference("humidity_ratio")
    assert moisture.face.humidity_ratio == pytest.approx(
        state.supply.humidity_ratio - drop / 2 - 0.02 * drop / 7.25 / k
    )
    assert moisture.ntu == pytest.approx(7.25 * k / 2 / 0.02 / (1 + moisture.alpha))  # Eq. 31 and 35
