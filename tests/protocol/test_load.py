import copy
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labreduce import ProtocolError
from labreduce.protocol import load
from labreduce.protocol.load import load_protocol
from tests.fuzz.support import examples
from tests.support import EXAMPLE, RIG, ROOT, write_campaign

TEXT = EXAMPLE.read_text(encoding="utf-8")


def problems(folder, *changes):
    text = TEXT
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    (folder / "p.toml").write_text(text, encoding="utf-8")
    with pytest.raises(ProtocolError) as raised:
        load_protocol(folder / "p.toml")
    return dict(raised.value.problems)


def test_all_mistakes_come_at_once_with_their_keys(tmp_path):
    found = problems(
        tmp_path,
        ('thickness = "30', 'thikness = "30'),
        ('"6 ± 0.05 mm"', '"6 kg"'),
        ('gap = "8 ± 0.05 mm"', ""),
        ('instrument = "cell_flow" }', 'instrument = "cell_flw" }'),
        ('instrument = "cell_in_RH"', 'instrument = "cell_in_T"'),
        ('membrane = "paper"', 'membrane = "papr"'),
        ('name = "winter"', 'name = "summer"'),
        ('T = { column = "T room", instrument = "room_T" }', ""),
    )
    expected = {
        "membranes.film.thikness": 'Did you mean "thickness"?',
        'flec.runs[3] ("film-6mm").gap': "measures mass",
        'flec.runs[4] ("film-8mm").gap': 'gap = "4 ± 0.05 mm"',
        "flec.channels.flow.instrument": 'Did you mean "cell_flow"?',
        "flec.channels.RH_in.instrument": "stated in temperature",
        'cup.runs[3] ("cup-paper").membrane': 'Did you mean "paper"?',
        'rig.runs[2] ("summer").name': "Another run",
        "cup.channels.T": "missing",
    }
    assert found.keys() == expected.keys()
    assert all(said in found[key] for key, said in expected.items())


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("format = 1", "format = 2", "newer"),
        ('pressure = "100', 'presure = "100', 'Did you mean "pressure"?'),
        ("T_water = { column", "T_watr = { column", 'Did you mean "T_water"?'),
        ('column = "Flow",', 'column = "Flow", value = "4 L/min",', "exactly one"),
        ('column = "Flow",', 'column = "Flow", unit = "slpm",', "7 %"),
        ('column = "Flow",', 'formula = "2 * {U}",', "what unit"),
        ('column = "T in",', 'column = "T in", over = "ice",', "not known"),
        ('{ limit = "0.2 K" }', '{ limit = "0.2 K", standard = "0.1 K" }', "exactly one"),
        ('inside = "water"', 'inside = "NaCI"', 'Did you mean "NaCl"?'),
        ('inside = "water"', 'inside = "CaCl2"', 'known. Write "water"; "desiccant" for a dry one such as calcium'),
        ('arrangement = "cross"', "arrangement = { cross = 0.5, counter = 0.2 }", "add up to 1"),
        ("blank = true", 'blank = true\nwindows = [["9 min", "3 min"]]', "ends before"),
        ("blank = true", 'blank = true\nmembrane = "film"', "no membrane"),
        ("blank = true", 'blank = "yes"', "true or false"),
        ("blank = true", "blank = True", "small letters"),
        ("[[flec.runs]]", "[flec.runs]", "double brackets"),
        ("[[sorption.runs]]", "[sorption.runs]", "double brackets"),
        ("supply_in.RH =", 'supply_in.dew_point = "D"\nsupply_in.RH =', "both RH and dew_point"),
        ("exhaust_in.flow =", "# ", "flow of this stream is missing"),
        ("../raw_data/example/flec-blank.csv", "C:\\Users\\x.csv", "forward slashes"),
        ("../raw_data/example/flec-blank.csv", "logs\\blank.csv", "forward slashes"),
        ('"177 ± 0.5 cm^2"', "“177 cm^2”", "straight quotes"),
    ],
)
def test_one_mistake_gives_one_message(tmp_path, old, new, said):
    (found,) = problems(tmp_path, (old, new)).values()
    assert said in found


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_protocol_as_notepad_saves_it(tmp_path, encoding):
    (tmp_path / "p.toml").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding, errors="replace"))
    assert load_protocol(tmp_path / "p.toml").pressure.u == 200


def test_a_run_overrides_its_test_key_by_key(tmp_path):
    own = 'steady.flow = "9 %"\nchannels.supply_in.dew_point = "D"\n'
    protocol = RIG.replace("averaged = true", 'averaged = true\nsteady.temperature = "1 K"') + own
    (run,) = load_protocol(write_campaign(tmp_path, protocol)).runs
    assert (run.steady.temperature.size, run.steady.flow.size, run.averaged) == (1, 0.09, True)
    supply = {name for name in run.channels.flat() if name.startswith("supply_in")}
    assert supply == {"supply_in.T", "supply_in.dew_point", "supply_in.flow"}


def places(node, path=()):
    if isinstance(node, dict | list):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield (*path, key)
            yield from places(node[key], (*path, key))


RAW = tomllib.loads(TEXT)
ODD = [0, -1, 1.5, float("nan"), True, "", "x", "1 m", [], [1], [[]], [{}], {}, {"x": 1}, {"value": 1}]


@examples(400)
@given(st.sampled_from(list(places(RAW))), st.sampled_from(ODD))
def test_any_entry_of_any_type_loads_or_is_explained(place, odd):
    raw = node = copy.deepcopy(RAW)
    for key in place[:-1]:
        node = node[key]
    node[place[-1]] = odd
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(load, "_parse_toml", lambda path, data: raw)
        try:
            assert load_protocol(EXAMPLE).runs
        except ProtocolError as error:
            assert all(said.endswith((".", "?")) for _, said in error.problems)


def test_a_stored_protocol_of_format_1_loads_whole():
    protocol = load_protocol(ROOT / "tests" / "protocol" / "format1.toml")
    assert [run.name for run in protocol.runs] == ["s", "b", "m", "o", "c", "r"]
    assert protocol.membranes["M"].thickness.u == pytest.approx(1e-6)
    assert protocol.runs[2].gap.instrument == "gauge"
    assert protocol.runs[1].channels.flow.reference.temperature == 273.15
