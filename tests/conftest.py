import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

# Before numpy loads, so the fixtures below import what they need themselves. More threads would only spin.
for library in ("OPENBLAS", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")
# Else each of some hundred child processes would compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# They take five seconds to load in each worker, and one test alone needs them.
os.environ.setdefault("COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY", "1")
gc.set_threshold(100_000, 5, 10)  # as the command line does

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

MOST_WORKERS = 8
# Each worker builds its own fixtures, so the tests that share a dear one go to one worker: the group of each.
GROUPS = {
    "example": "example",
    "ideal_campaign": "example",
    "example_folder": "example",
    "example_forecast": "example",
    "twenty_folder": "example",
    "prepared": "accents",
    "reports": "compared",
    "example_view": "watched",
}


@pytest.hookimpl(wrapper=True)
def pytest_xdist_auto_num_workers(config):
    """A single file runs in pytest's own process, where -s and debuggers work. -n overrides this."""
    count, paths = (yield), {Path(each.partition("::")[0]) for each in config.args}
    return 0 if count == 1 or (len(paths) == 1 and paths.pop().is_file()) else min(count, MOST_WORKERS)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        by_name = item.callspec.params.get("fixture") if hasattr(item, "callspec") else None
        if group := next((GROUPS[name] for name in GROUPS if name in (*item.fixturenames, by_name)), None):
            item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(autouse=True)
def _short_collections():
    """A watch collects garbage at each look, and would each time go through all that earlier tests have loaded."""
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session")
def example():
    import labreduce
    from tests.support import EXAMPLE

    return labreduce.run(EXAMPLE, trials=2000)


@pytest.fixture(scope="session")
def ideal_campaign():
    from labreduce.campaign import reduce_campaign
    from labreduce.protocol.load import load_protocol
    from labreduce.sampling import Sampling
    from tests.support import EXAMPLE

    return reduce_campaign(EXAMPLE, load_protocol(EXAMPLE, ideal=True), Sampling(0))


@pytest.fixture(scope="session")
def ideal_example(ideal_campaign):
    from labreduce.results import Results

    return Results(ideal_campaign)


@pytest.fixture(scope="session")
def example_folder(tmp_path_factory):
    from labreduce.cli import main
    from tests.support import EXAMPLE

    out = tmp_path_factory.mktemp("example")
    assert main(["run", str(EXAMPLE), "--out", str(out), "--trials", "1000"]) == 0
    return out / "example"


@pytest.fixture(scope="session")
def example_forecast():
    from labreduce.planning.forecast import forecast
    from labreduce.protocol.load import load_protocol
    from tests.support import PLAN

    return forecast(PLAN, load_protocol(PLAN, with_logs=False, ideal=True))
