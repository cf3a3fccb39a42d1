import pytest

from hardsearch.zoo.store import Zoo


@pytest.fixture
def zoo(tmp_path):
    return Zoo(tmp_path / "zoo")
