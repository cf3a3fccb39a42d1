import json
from dataclasses import dataclass

import pytest

from hardsearch.cli.app import run


@dataclass
class Done:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder. Arguments after the first are not split."""
    monkeypatch.chdir(tmp_path)

    def call(line, *more):
        return Done(run([*line.split(), *map(str, more)]), *capsys.readouterr())

    return call
