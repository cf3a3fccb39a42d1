import pytest


@pytest.fixture
def quick_archiving(monkeypatch):
    monkeypatch.setattr("hardsearch.zoo.evidence.SECONDS", 0.2)
    monkeypatch.setattr("hardsearch.search.harvest.SHRINK_SECONDS", 0.3)
