import pytest

from tests.cup_campaigns import json_of, odd_campaign, report_of


@pytest.fixture(scope="session")
def odd_folder(tmp_path_factory):
    """Its users belong in the group "example"."""
    return report_of(odd_campaign(tmp_path_factory.mktemp("odd") / "campaign", 10))


@pytest.fixture(scope="session")
def twenty_folder(tmp_path_factory):
    return json_of(odd_campaign(tmp_path_factory.mktemp("twenty") / "campaign", 20))
