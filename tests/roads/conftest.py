import pytest

from tests.roads.towns import Town, market_town


@pytest.fixture
def town():
    """A town with no roads yet."""
    return Town()


@pytest.fixture(scope="session")
def market():
    return market_town()


@pytest.fixture(scope="session")
def market_net(market, tmp_path_factory):
    return market.load(tmp_path_factory.mktemp("market"))
