import pytest

from tests.cup_campaigns import report_of, twenty


@pytest.fixture(scope="session")
def twenty_folder(tmp_path_factory):
    return report_of(twenty(tmp_path_factory.mktemp("twenty") / "campaign"))
