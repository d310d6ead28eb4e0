"""Time and memory of a whole `labreduce run`, against a process that only imports its libraries.

    python benchmarks/whole_run.py [PROTOCOL]

Linux and macOS. Exits with 1 where the run is beyond a limit.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ACCEPTANCE = ROOT.parent / "shared" / "acceptance" / "simulated" / "simulated.toml"
IMPORTS = (
    "import pandas, scipy.optimize, matplotlib.figure, pint, pydantic, jinja2, rich.console, python_calamine;"
    "pint.UnitRegistry()"
)
REPEATS = 5
LARGEST_RATIO, LARGEST_MEMORY = 10.0, 500.0  # times the imports; MB


def measure(arguments: list[str]) -> tuple[float, float]:
    """Seconds and peak MB of one process."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"This failed: python {' '.join(arguments)}")
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def main() -> int:
    default = ACCEPTANCE if ACCEPTANCE.exists() else ROOT / "protocols" / "example.toml"
    protocol = Path(sys.argv[1]) if len(sys.argv) > 1 else default
    with tempfile.TemporaryDirectory() as out:
        run = ["-m", "labreduce", "run", str(protocol), "--out", out]
        jobs = {
            "imports alone": ["-c", IMPORTS],
            "run --no-report --trials 0": [*run, "--no-report", "--trials", "0"],
            "run --no-report": [*run, "--no-report"],
            "run": run,
        }
        # Interleaved, so that a busy moment slows all jobs alike. The first round fills the caches.
        rounds = [{name: measure(job) for name, job in jobs.items()} for _ in range(REPEATS + 1)][1:]
        samples = {name: [each[name] for each in rounds] for name in jobs}
        samples["run --trials 1e6, once"] = [measure([*run, "--trials", "1e6"])]
    seconds = {name: statistics.median(each[0] for each in own) for name, own in samples.items()}
    memory = {name: max(each[1] for each in own) for name, own in samples.items()}
    print(f"{protocol.name}, median of {REPEATS}, {os.cpu_count()} cores")
    for name in samples:
        print(
            f"{name:26} {seconds[name]:6.2f} s {seconds[name] / seconds['imports alone']:5.1f} x {memory[name]:5.0f} MB"
        )
    return int(seconds["run"] > LARGEST_RATIO * seconds["imports alone"] or max(memory.values()) > LARGEST_MEMORY)


if __name__ == "__main__":
    sys.exit(main())
