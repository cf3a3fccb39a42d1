"""Searches on test hosts, whose trials tell which host they ran on."""

import json
from contextlib import suppress
from pathlib import Path
from threading import Thread

from tests.cluster.hosts import HARDSEARCH, inside
from tests.search.processes import finished_trials, until

# A trial's graph has two vertices for each letter of its host's name. Files in the shared home change it.
FAMILY = """
import os, pathlib, signal, socket, time, hardsearch

@hardsearch.family(x=(0.0, 1.0))
def where(x):
    host = socket.gethostname()
    if (pathlib.Path.home() / f"fail-{host}").exists():
        raise OSError("the scratch disk is gone")
    if (halt := pathlib.Path.home() / f"halt-{host}").exists():
        halt.unlink()
        os.kill(os.getpid(), signal.SIGSTOP)
    if (hold := pathlib.Path.home() / f"hold-{host}").exists():
        hold.write_text(str(os.getpid()))
        while hold.exists():
            time.sleep(0.05)
    seconds = pathlib.Path.home() / "seconds"
    time.sleep(float(seconds.read_text()) if seconds.exists() else 0.05)
    return {v: [v ^ 1] for v in range(2 * len(host))}
"""


class Driver:
    """A command on a host, with what it has said so far."""

    def __init__(self, host, line, patience=None):
        Path("where.py").write_text(FAMILY)
        env = {"HARDSEARCH_PATIENCE": str(patience or "")}
        self.process = host.start([*HARDSEARCH, *line.split(), "--name=r", "--zoo=z", "--json"], env)
        self.lines = []
        self._reader = Thread(target=lambda: self.lines.extend(iter(self.process.stderr.readline, "")))
        self._reader.start()

    @property
    def said(self):
        return "".join(self.lines)

    def wait_for(self, condition):
        with suppress(AssertionError):
            until(lambda: condition() or self.process.poll() is not None)
        assert condition(), self.said

    def await_words(self, words, times=1):
        self.wait_for(lambda: self.said.count(words) >= times)

    def await_trials_on(self, host, more=3):
        wanted = trials_on(host) + more
        self.wait_for(lambda: trials_on(host) >= wanted)

    def terminate(self):
        inside(self.process).terminate()

    def ended(self, status=0):
        """What it printed as JSON, once it has ended with this status."""
        until(lambda: self.process.poll() is not None)
        self._reader.join()
        assert self.process.returncode == status, self.said
        assert "Traceback" not in self.said and "StackTrace" not in self.said
        return json.loads(self.process.stdout.read() or "null")


def trials_on(host):
    return sum(b'"vertices":%d,' % (2 * len(host.name)) in trial for trial in finished_trials("r"))


def accounts():
    return {node["host"]: node for node in json.loads(Path("runs/r/nodes.json").read_text())["nodes"]}
