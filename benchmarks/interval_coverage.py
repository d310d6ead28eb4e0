"""How often the 95 % intervals hold the truth, over whole simulated campaigns that are reduced from their logs.

    python benchmarks/interval_coverage.py [CAMPAIGNS]

Each campaign has fresh noise, a fresh error in every instrument, and a fresh error in every typed value.
Exits with 1 where a coverage is more than three standard errors from 95 %.
"""

import math
import re
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from labreduce.campaign import reduce_campaign
from labreduce.ledger import Interval, Ledger
from labreduce.protocol.load import load_protocol
from labreduce.sampling import Sampling
from labreduce.simulate.example import EXAMPLE, Scenario, write_example
from labreduce.uncertainty.budget import Budget

PROTOCOL = Path(__file__).resolve().parents[1] / "protocols" / "example.toml"
CAMPAIGNS = 400
SCENARIOS = {
    "The example": EXAMPLE,
    "A film ten times as open, and equal flows": Scenario(replace(EXAMPLE.film, diffusivity=2e-7), flow_ratio=1.0),
}
# One point of each kind: those of one campaign share their errors, and would count it many times.
RESULTS = (
    "runs.blank.3.k",
    "membranes.film.flec_joint.D_va",
    "membranes.film.flec_joint.D_wm",
    "membranes.film.cup.R_paper",
    "membranes.film.cup.D_wm",
    "membranes.film.rig.D_wm",
    *(f"runs.{season}.2.{name}" for season in ("summer", "winter") for name in ("eps_s", "eps_L", "eps_tot")),
)
WAYS = ("labreduce", "first order", "independent")


def intervals(ledger: Ledger, result_id: str) -> dict[str, Interval]:
    """As reported; without Monte Carlo; and with each reading's error taken as independent."""
    measurand = ledger.measurands[result_id]
    smooth = measurand.smooth
    half = smooth.expanded() / smooth.u * Budget(smooth).u_if_independent
    others = (measurand.interval(*ends)[0] for ends in (smooth.interval, (smooth.value - half, smooth.value + half)))
    return dict(zip(WAYS, (ledger.results[result_id].interval95, *others), strict=True))


def one_campaign(scenario: Scenario, seed: int) -> Counter[tuple[str, str]]:
    random = np.random.default_rng([seed, 1])

    def mistyped(match: re.Match[str]) -> str:
        return f'"{random.normal(float(match[1]), float(match[2])):.6f} ± {match[2]}'

    text = re.sub(r'"([\d.]+) ± ([\d.]+)', mistyped, PROTOCOL.read_text(encoding="utf-8"))
    with tempfile.TemporaryDirectory() as folder:
        truth, path = write_example(PROTOCOL, Path(folder), seed, scenario), Path(folder) / "campaign.toml"
        path.write_text(text.replace("../raw_data/example/", ""), encoding="utf-8")
        campaign = reduce_campaign(path, load_protocol(path), Sampling(seed=seed))
    ledger = campaign.ledger
    counts = Counter({("warning", each.code) for each in ledger.findings if each.level != "info"})
    counts.update(("disagrees", f"{v.model}.{v.quantity}") for v in campaign.rig.verdicts if v.outcome == "disagrees")
    for result_id in set(RESULTS) & ledger.measurands.keys():  # a result that is missing counts as a miss
        for way, (low, high) in intervals(ledger, result_id).items():
            counts[result_id, way] += low is not None and low <= truth[result_id] <= (high or math.inf)
        counts[result_id, "bound"] += ledger.results[result_id].status != "ok"
    return counts


def main() -> int:
    campaigns = int(sys.argv[1]) if len(sys.argv) > 1 else CAMPAIGNS
    allowed, missed = 3 * math.sqrt(0.95 * 0.05 / campaigns), False
    print(f"{campaigns} campaigns each; three standard errors are {100 * allowed:.1f} percentage points")
    for place, (name, scenario) in enumerate(SCENARIOS.items()):
        seeds = range(1_000_000 * (place + 1), 1_000_000 * (place + 1) + campaigns)
        with ProcessPoolExecutor() as pool:
            counts = sum(pool.map(partial(one_campaign, scenario), seeds), Counter())
        print(f"\n{name}\n\n| result | {' | '.join(WAYS)} | bounds |\n|{'---|' * (len(WAYS) + 2)}")
        for result_id in RESULTS:
            shares = [f"{100 * counts[result_id, way] / campaigns:.1f}" for way in (*WAYS, "bound")]
            off = abs(counts[result_id, WAYS[0]] / campaigns - 0.95) > allowed
            print(f"| {result_id} | {' | '.join(shares)} |{' OUTSIDE' * off}")
            missed |= off
        for wanted, title in (("warning", "warning"), ("disagrees", 'verdict "disagrees"')):
            found = {code: count for (kind, code), count in counts.items() if kind == wanted}
            print(f"\nCampaigns with each {title}: {found or 'none'}", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
