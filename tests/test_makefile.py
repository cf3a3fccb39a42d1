"""Which Python `make` installs into, among some that are this one in disguise."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

MAKE = shutil.which("make")
pytestmark = pytest.mark.skipif(not MAKE, reason="there is no make on PATH")

DISGUISE = """import sys, sysconfig, types
if sys.argv[1] != "-c":
    sys.exit("chosen: {name}")
sysconfig.get_config_var = lambda _: "--enable-optimizations" * {optimised}
sys.modules["ensurepip"] = types if {has_pip} else None
sys.version_info = (3, {minor}, 0)
exec(sys.argv[2])
"""


def make(folder, pythons, *arguments):
    """Each of `pythons` is a minor version, and maybe the words "optimised" or "no-pip"."""
    for name, traits in pythons.items():
        minor, *words = traits.split()
        optimised, has_pip = "optimised" in words, "no-pip" not in words
        code = DISGUISE.format(name=name, minor=minor, optimised=optimised, has_pip=has_pip)
        (folder / f"{name}.py").write_text(code)
        (folder / name).write_text(f'#!/bin/sh\nexec "{sys.executable}" -S "{folder / name}.py" "$@"\n')
        (folder / name).chmod(0o755)
    command = [MAKE, "install", f"VENV={folder}/venv", "SYSTEM_PYTHON=system", *arguments]
    root, env = Path(__file__).parents[1], {"PATH": str(folder)}
    return subprocess.run(command, cwd=root, env=env, capture_output=True, text=True).stderr


@pytest.mark.parametrize(
    ("pythons", "chosen"),
    [
        ({"python3": "12 optimised", "system": "11"}, "python3"),
        ({"python3": "12", "system": "11"}, "system"),
        ({"python3": "12", "system": "9"}, "python3"),
        ({"python3": "12", "system": "11 no-pip"}, "python3"),
        ({"python3": "15 optimised", "python3.11": "11", "python3.13": "13"}, "python3.13"),
        ({"python3": "11 no-pip"}, "python3"),  # whose venv then names the package to install
    ],
)
def test_the_first_python_that_fits_is_taken(tmp_path, pythons, chosen):
    assert f"chosen: {chosen}\n" in make(tmp_path, pythons)


def test_a_named_python_is_taken_or_refused_and_never_replaced(tmp_path):
    pythons = {"python3": "12 optimised", "mine": "11", "old": "10"}
    assert "chosen: mine\n" in make(tmp_path, pythons, "PYTHON=mine")
    said = make(tmp_path, pythons, "PYTHON=old")
    assert "'old' is missing or another version" in said and "chosen" not in said


@pytest.mark.parametrize("pythons", [{}, {"python3": "15 optimised", "system": "10"}])
def test_without_one_that_fits_make_says_which_would(tmp_path, pythons):
    assert "needs Python 3.11 to 3.14" in make(tmp_path, pythons)
