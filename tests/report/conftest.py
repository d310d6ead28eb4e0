import pytest

from labreduce.cli import main
from tests.cup_campaigns import report_of, twenty
from tests.support import EXAMPLE


@pytest.fixture(scope="session")
def example_folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("example")
    assert main(["run", str(EXAMPLE), "--out", str(out), "--trials", "1000"]) == 0
    return out / "example"


@pytest.fixture(scope="session")
def twenty_folder(tmp_path_factory):
    return report_of(twenty(tmp_path_factory.mktemp("twenty") / "campaign"))
