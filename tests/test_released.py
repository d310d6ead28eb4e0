"""What 0.5.0 wrote for its example, against today's reduction of the same files."""

import json
import math

import pytest

from tests.support import RELEASED, codes

STORED = json.loads((RELEASED / "report" / "results.json").read_text(encoding="utf-8"))
PUBLISHED = {
    name: each for name, each in STORED["results"].items() if not {"grid", "ntu", "duct"} & set(name.split("."))
}


def test_an_ideal_bench_gives_what_the_release_gave(ideal_example):
    """But for the room, which is weighted as the slope weights it. The share of air is precise enough to tell."""
    ideal = ideal_example
    assert STORED["results"].keys() <= ideal.details.keys()
    for name, then in STORED["results"].items():
        now, slack = ideal.details[name], 4 if name.endswith("air_share") else 1
        unit = 0.5 if name.endswith(".En") else then["u"]  # E_n counts in 95 % uncertainties
        assert now.value == pytest.approx(then["value"], rel=0.01 * (not unit), abs=0.15 * slack * unit or 0.02), name
        assert now.u == pytest.approx(then["u"], rel=0.025 * slack), name
    assert codes(ideal) == codes(ideal, "info")
    assert [each.outcome for each in ideal.verdicts] == [each["outcome"] for each in STORED["verdicts"]]


def test_the_errors_of_method_move_no_value_of_a_published_method(ideal_example, example):
    ideal = ideal_example
    judged = (".En", ".share_within")  # these count in uncertainties
    for name in (each for each in PUBLISHED if not each.endswith(judged)):
        assert math.isclose(example.details[name].value, ideal.details[name].value, rel_tol=1e-6, abs_tol=1e-12), name
    for name in ("flec_joint.D_wm", "flec_joint.D_va", "flec.R_m", "cup.R_paper", "cup.D_wm"):
        assert example.details[f"membranes.film.{name}"].u > ideal.details[f"membranes.film.{name}"].u


def test_the_program_in_the_releases_manual_still_runs(example):
    ratio = example["membranes.film.flec_joint.D_wm"] / example["membranes.film.cup.D_wm"]
    assert ratio.magnitude.nominal_value == pytest.approx(1, abs=0.1)
    assert example["membranes.paper.cup.WVT"].to("kg/m^2/day").magnitude.n == pytest.approx(3.213 / 2, rel=1e-3)
