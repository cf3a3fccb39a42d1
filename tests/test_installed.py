"""The README's ways to set the product up: `make demo` in a clone, and pip from a folder, a wheel or a git
URL."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation"]

pytestmark = pytest.mark.slow


def run(*command, folder, **environment):
    done = subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.skipif(not shutil.which("make"), reason="there is no make on PATH")
def test_make_demo_searches_and_the_environment_has_the_command(tmp_path):
    (tmp_path / ".venv").symlink_to(sys.prefix)
    installed = ["--old-file", ".venv/.installed"]
    out = run("make", "--file", ROOT / "Makefile", *installed, "demo", "DEMO_SECONDS=3", folder=tmp_path)
    assert "hardsearch rerun" in out and {path.name for path in tmp_path.iterdir()} == {".venv", "runs"}
    assert "hardsearch" in run("sh", "-c", ". .venv/bin/activate && hardsearch --version", folder=tmp_path)


@pytest.mark.parametrize("source", ["folder", "wheel", "git"])
def test_installed_elsewhere_it_does_the_daily_jobs(tmp_path, source):
    if source == "git" and not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this is no clone")
    given = {"git": f"git+{ROOT.as_uri()}"}.get(source, ".")
    if source == "wheel":
        run(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, ".", folder=ROOT)
        (given,) = tmp_path.glob("*.whl")
    run(*PIP, "install", *OFFLINE, "--target", packages := tmp_path / "packages", given, folder=ROOT)
    (work := tmp_path / "work").mkdir()

    def python(*words):
        return run(sys.executable, *words, folder=work, PYTHONPATH=str(packages))

    def hardsearch(line):
        return json.loads(python(packages / "bin" / "hardsearch", *line.split(), "--json"))

    assert python("-c", "import hardsearch; print(hardsearch.__file__)").startswith(str(packages))
    assert hardsearch("rerun 95506b20939d")[0]["ok"]
    if source != "folder":  # which pip makes a wheel of
        found = hardsearch("search --family bipartite-bomb --param n=2..20 --trials 3")["best"]
        assert found["ratio"] < 0.75
        assert len(hardsearch("scan bipartite-bomb --param n=1,2")) == 2
        site = work / hardsearch("zoo browse")["index"]
        assert all(
            (site.parent / "entries" / id / "index.html").exists() for id in (found["id"], "95506b20939d")
        )
