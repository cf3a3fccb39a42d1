"""The kernels' cache, in real processes."""

import os
import subprocess
import sys
from pathlib import Path

import hardsearch

ROOT = Path(hardsearch.__file__).parents[1]

HELPER = """from hardsearch.compiling import inlined
@inlined
def helper():
    return {}
"""
CALLER = """from hardsearch.compiling import kernel
from hardsearch.trial_helper import helper
@kernel
def caller():
    return helper()
"""
MAIN = """import sys, tempfile
import hardsearch
hardsearch.__path__.append(".")
tempfile.tempdir = sys.argv[1]
from hardsearch.trial_caller import caller
print(caller(), sum(caller.stats.cache_hits.values()))
"""


def run(folder, returned, home, temporary):
    """What the kernel returns, and whether it came from the cache."""
    (folder / "trial_helper.py").write_text(HELPER.format(returned))
    if not (folder / "trial_caller.py").exists():
        (folder / "trial_caller.py").write_text(CALLER)
    env = {key: value for key, value in os.environ.items() if "CACHE" not in key}
    env |= {"HOME": str(home), "PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"}
    output = subprocess.check_output([sys.executable, "-c", MAIN, temporary], cwd=folder, env=env, text=True)
    return tuple(map(int, output.split()))


def test_the_cache_is_used_but_not_after_a_helper_in_another_file_changes(tmp_path):
    assert [run(tmp_path, value, tmp_path, tmp_path) for value in (1, 1, 2)] == [(1, 0), (1, 1), (2, 0)]


def test_without_a_writable_home(tmp_path):
    (tmp_path / "file").touch()
    nowhere = tmp_path / "file" / "folder"  # which not even root can create
    assert run(tmp_path, 1, nowhere, nowhere) == (1, 0)
    assert not list(tmp_path.rglob("*.nbi"))
    assert run(tmp_path, 1, nowhere, tmp_path) == (1, 0)
    assert list(tmp_path.glob("hardsearch-cache-*/**/*.nbi"))
