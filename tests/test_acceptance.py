import json
import runpy
import subprocess
import sys

import pytest

from labreduce.cli import main
from tests.support import shared


def accepted(name, out, *flags):
    folder = shared(f"acceptance/{name}")
    (protocol,) = folder.glob("*.toml")
    assert main(["run", str(protocol), "--out", str(out), *flags]) == 0
    results = out / protocol.stem / "results.json"
    command = [sys.executable, folder.parent / "check.py", results, folder / "expected.json"]
    check = subprocess.run(command, capture_output=True, text=True, check=False)
    assert check.returncode == 0, check.stdout + check.stderr
    return json.loads(results.read_text(encoding="utf-8"))


def test_the_simulated_campaign(tmp_path):
    output = accepted("simulated", tmp_path, "--ideal", "--no-report", "--trials", "2000")
    assert {finding["level"] for finding in output["findings"]} == {"info"}


def test_the_real_rig_logs(tmp_path):
    points = accepted("real-rig", tmp_path)["points"]
    assert 5 <= sum(point.startswith("runs.frost.") for point in points) <= 8
    assert sum(point.startswith("runs.mild.") for point in points) == 1


def test_the_real_set_points(tmp_path):
    points = accepted("real-set-points", tmp_path, "--no-report", "--trials", "0")["points"]
    assert 8 <= len(points) <= 11
    # The outlets creep for half an hour after the room's humidity falls, and not after it returns.
    assert [points[f"runs.0706_V3.{number}"]["grade"] for number in (2, 3)] == ["settling", "steady"]


@pytest.mark.parametrize("kind", ["logs/", "sheets/", "runs/"])
def test_the_shared_cases(kind, monkeypatch, capsys):
    """By their own check.py. Its commands run in this process, which saves a start of Python for each."""
    folder = shared("cases")

    def in_process(command, **_):
        printed = capsys.readouterr().out
        status, said = main(command[1:]), capsys.readouterr()
        print(printed, end="")
        return subprocess.CompletedProcess(command, status, said.out, said.err)

    monkeypatch.setattr(subprocess, "run", in_process)
    monkeypatch.setattr(sys, "argv", ["check.py", "--only", kind])
    with pytest.raises(SystemExit) as ended:
        runpy.run_path(str(folder / "check.py"), run_name="__main__")
    assert ended.value.code == 0, capsys.readouterr().out
