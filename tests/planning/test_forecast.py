import re

import pytest

import labreduce
from labreduce.cli import main
from labreduce.planning.forecast import forecast
from labreduce.protocol.load import load_protocol
from tests.support import HEAD, ROOT, codes, message, shared

PLAN = ROOT / "protocols" / "plan.toml"
(CUPS,) = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/planning.md").read_text(encoding="utf-8"), re.DOTALL)
INLETS = {"summer": (35, 60, 24, 50), "winter": (5, 60, 21, 48)}
JOINT = "membranes.film.flec_joint.D_wm"


def plan(folder, text):
    (path := folder / "plan.toml").write_text(text, encoding="utf-8")
    return forecast(path, load_protocol(path, with_logs=False))


def example_plan(folder, *changes):
    text = PLAN.read_text(encoding="utf-8").split("\n[cup]")[0]
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return plan(folder, text)


def assert_within_a_fifth(expected, reduced, ids):
    ratios = {each: expected.ledger.results[each].u / reduced.details[each].u for each in ids}
    assert len(ratios) > 35
    assert {each: ratio for each, ratio in ratios.items() if abs(ratio - 1) > 0.2} == {}


def test_the_forecast_of_the_example(example):
    found = forecast(PLAN, load_protocol(PLAN, with_logs=False))
    assert_within_a_fifth(found.expected, example, found.expected.leading)
    assert codes(found.expected.ledger) == codes(found.expected.ledger, "info")
    assert found.expected.ledger.results[JOINT].value == pytest.approx(2e-8, rel=1e-6)


def test_the_forecast_of_a_campaign_that_was_simulated_elsewhere(tmp_path):
    """The expectations are the published properties of the notes, and the settings that the logs were run at."""
    path = shared("acceptance/simulated/simulated.toml")
    reduced, text = labreduce.run(path, trials=0), path.read_text(encoding="utf-8")

    def readings(run, name, scale, unit):
        values = (
            each.value for key, each in reduced.details.items() if re.fullmatch(rf"runs\.{run}\.\d+\.{name}", key)
        )
        return str([f"{value * scale:.2g} {unit}" for value in values])

    kraft = reduced.details["membranes.kraft.cup.R_paper"].value
    additions = {
        "[membranes.CA]": 'expected.D_wm = "6.55e-8 kg/(m s)"',
        "[membranes.PE-PUR]": 'expected = { D_wm = "5.82e-8 kg/(m s)", isotherm = { w_max = 0.09, C = 2.4 } }',
        "[membranes.PET-PUR]": 'expected.D_wm = "8.54e-9 kg/(m s)"',
        "[membranes.kraft]": f'expected.resistance = "{kraft:.0f} m^2 s/kg"',
    }
    for run in load_protocol(path).runs:
        lines = {"flec": f"plan.flows = {readings(run.name, 'flow', 6e4, 'L/min')}"}.get(run.test, "")
        if run.test == "rig":
            for key, stream in (("flows", "supply"), ("exhaust_flows", "exhaust")):
                lines += f"plan.{key} = {readings(run.name, stream + '.dry_flow', 3600 * 0.87, 'm^3/h')}\n"
            for key, number in zip(("supply_T", "supply_RH", "exhaust_T", "exhaust_RH"), INLETS[run.name], strict=True):
                lines += f'plan.{key} = "{number} {"degC" if key.endswith("T") else "%RH"}"\n'
        additions[f'name = "{run.name}"'] = lines
    for after, lines in additions.items():
        text = text.replace(f"{after}\n", f"{after}\n{lines}\n")
    expected = plan(tmp_path, text).expected
    # Its sorption table has neither noise nor an instrument, so the u of those two constants is rounding alone.
    assert_within_a_fifth(expected, reduced, [each for each in expected.leading if ".sorption." not in each])


def test_a_change_gains_what_planning_it_gives(tmp_path):
    found = example_plan(tmp_path)
    factors = {change.action: change.factor for change in found.changes[JOINT]}
    assert list(factors.values()) == sorted(factors.values())
    added = '[[flec.runs]]\nname = "x"\nmembrane = "film"\ngap = "2 ± 0.05 mm"\n[[flec.runs]]\nname = "blank"'
    for action, change in {
        "Add a run at a gap of 2 mm": ('[[flec.runs]]\nname = "blank"', added),
        "Halve the uncertainty of each gap in [flec]": ("± 0.05 mm", "± 0.025 mm"),
        "Run each point four times as long": ('"20 min"', '"80 min"'),
    }.items():
        other = example_plan(tmp_path, change).expected.ledger.results[JOINT]
        assert other.u / found.expected.ledger.results[JOINT].u == pytest.approx(factors[action], rel=1e-4)


def test_a_longer_run_ranks_first_for_a_tight_membrane(tmp_path):
    found = plan(tmp_path, CUPS.replace('"40 m^2', '"1e5 m^2'))
    best = found.changes["membranes.paper.cup.R_paper"][0]
    assert best.action == "Run each point four times as long"
    # A slope's u falls with the duration to the power 1.5, and the other sources stay.
    smooth = found.expected.ledger.measurands["membranes.paper.cup.R_paper"].smooth
    (weighings,) = [part for source, part in smooth.components.items() if source.name.startswith("runs.paper.1 rate")]
    share = (weighings / smooth.u) ** 2
    assert best.factor == pytest.approx((1 - share + share / 4**3) ** 0.5, rel=0.02)


@pytest.mark.parametrize(
    ("diffusivity", "words"), [("2e-6", "cannot be resolved"), ("1.8e-7", "may not be resolved"), ("2e-8", "")]
)
def test_an_open_membrane_is_warned_of(tmp_path, diffusivity, words):
    said = message(example_plan(tmp_path, ('"2e-8 kg', f'"{diffusivity} kg')).expected.ledger, "unresolvable")
    assert words in said
    assert bool(said) == bool(words)


@pytest.mark.parametrize("inside", ["water", "desiccant", "NaCl", "10 %RH"])
def test_any_cup_returns_the_expected_resistance(tmp_path, inside):
    results = plan(tmp_path, CUPS.replace('"water"', f'"{inside}"')).expected.ledger.results
    assert results["membranes.paper.cup.R_paper"].value == pytest.approx(40, rel=1e-6)


RIG = (
    HEAD
    + """
[rig]
plan = { flows = ["100 FLOW"], exhaust_flows = ["120 FLOW"], eps_s = "70 %", eps_L = "50 %" }
runs = [{ name = "r" }]
[rig.channels]
supply_in = { T = {}, MEASURE = {}, flow = { REFERENCE } }
supply_out = { T = {}, MEASURE = {} }
exhaust_in = { T = {}, MEASURE = {} }
exhaust_out = { T = {}, MEASURE = {}, flow = { REFERENCE } }
"""
)


def rig(measure="RH", flow="m^3/h", reference=""):
    return RIG.replace("MEASURE", measure).replace("FLOW", flow).replace("REFERENCE", reference)


@pytest.mark.parametrize(
    "kind",
    [
        ("RH", "m^3/h"),
        ("dew_point", "kg/h"),
        ("wet_bulb", "cfm"),
        ("humidity_ratio", "Nm3/h", 'reference = "0 degC, 1 atm"'),
    ],
)
def test_any_rig_returns_the_expected_effectiveness(tmp_path, kind):
    results = plan(tmp_path, rig(*kind)).expected.ledger.results
    assert [results[f"runs.r.1.{name}"].value for name in ("eps_s", "exhaust.eps_L")] == pytest.approx([0.7, 0.5])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CUPS.replace("expected.resistance", "# "), "What you expect of it is missing"),
        (CUPS.replace('"8 h"', '"10 min"'), "A point needs 3 to"),
        (CUPS.replace("plan.duration", "plan.duraton"), 'Did you mean "duration"'),
        (rig().replace('flows = ["100 m^3/h"], ', ""), "Give the flows that you intend"),
        (rig().replace(', eps_L = "50 %"', ""), "effectiveness that you expect"),
        (rig(flow="Nm3/h"), "need their reference state"),
    ],
)
def test_what_a_plan_lacks_is_named(tmp_path, text, words):
    with pytest.raises(labreduce.ProtocolError, match=words):
        plan(tmp_path, text)


def test_the_command_prints_its_assumptions_and_writes_nothing(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.toml").write_text(CUPS, encoding="utf-8")
    assert main(["plan", "p.toml"]) == 0
    printed = capsys.readouterr().out
    assert all(words in printed for words in ("T = 23 degC", "40.0 ± 1.0 m2s/kg", "Halve the uncertainty of room_RH"))
    assert main(["run", "p.toml"]) == 2
    assert [path.name for path in tmp_path.iterdir()] == ["p.toml"]
