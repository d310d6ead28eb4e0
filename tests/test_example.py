import math

import numpy as np
import pint
import pytest

import labreduce
from labreduce.simulate import example as truth
from tests.support import EXAMPLE, ROOT, codes

TRUE = {
    "membranes.film.flec_joint.D_wm": truth.MEMBRANES["film"].diffusivity,
    "membranes.film.flec_joint.D_va": truth.CELL.air_diffusivity,
    "membranes.film.cup.D_wm": truth.MEMBRANES["film"].diffusivity,
    "membranes.film.rig.D_wm": truth.MEMBRANES["film"].diffusivity,
    "membranes.paper.cup.D_wm": truth.MEMBRANES["paper"].diffusivity,
    "membranes.film.sorption.w_max": truth.MEMBRANES["film"].isotherm.capacity,
    "flec.k_law.a": truth.CELL.a,
}


@pytest.mark.parametrize("result_id", TRUE)
def test_the_examples_intervals_hold_its_true_values(example, result_id):
    low, high = example.details[result_id].interval95
    assert low < TRUE[result_id] < high


def test_the_example_is_clean(example):
    assert codes(example) == codes(example, "info")
    assert [verdict.outcome for verdict in example.verdicts] == ["agrees"] * 7


def test_the_stored_logs_are_those_of_the_forward_model(tmp_path):
    truth.write_example(EXAMPLE, tmp_path)
    stored = sorted((ROOT / "raw_data" / "example").iterdir())
    assert [path.name for path in stored] == sorted(path.name for path in tmp_path.iterdir())
    for path in stored:
        assert path.read_text(encoding="utf-8").startswith("Simulated")
        ours, again = (
            np.loadtxt(each, delimiter=",", skiprows=2, usecols=1, encoding="utf-8")
            for each in (path, tmp_path / path.name)
        )
        assert ours == pytest.approx(again, abs=0.011)


def test_results_are_quantities_that_keep_their_correlation(example):
    product = example["runs.blank.1.k"] * example["runs.blank.1.R_T"]
    assert product.dimensionless
    assert (product.magnitude.n, product.magnitude.s) == pytest.approx((1, 0), abs=1e-9)
    loss = (example["membranes.paper.cup.WVT"] * pint.Quantity("2 m^2")).to("kg/s")
    assert loss.magnitude.s == pytest.approx(2 * example.details["membranes.paper.cup.WVT"].u)


def test_the_frame_has_every_result_in_coherent_si(example):
    frame = example.to_frame()
    assert list(frame.index) == list(example.details)
    assert frame.loc["runs.summer.1.eps_s", "value"] == example["runs.summer.1.eps_s"].magnitude.n
    assert all(math.isclose(pint.Quantity(1.0, unit).to_base_units().magnitude, 1) for unit in set(frame["unit"]))


def test_a_mistyped_id_names_the_nearest(example):
    with pytest.raises(KeyError, match=r"Did you mean runs\.summer\.1\.eps_s"):
        example["runs.sumer.1.eps_s"]


def test_the_public_surface():
    assert labreduce.__all__ == ["LabreduceError", "ProtocolError", "Results", "UnresolvedError", "__version__", "run"]
    assert all(hasattr(labreduce, name) for name in labreduce.__all__)
