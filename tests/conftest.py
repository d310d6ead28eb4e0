import pytest
from hypothesis import settings

import labreduce
from tests.support import EXAMPLE

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def example():
    return labreduce.run(EXAMPLE)
