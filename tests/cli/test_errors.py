import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import hardsearch

COMMAND = [sys.executable, "-m", "hardsearch"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("nonsense", "nonsense"),
        ("zoo", "command"),
        ("eval", "SOURCE"),
        ("eval paw --fast", "--fast"),
        ("eval pow", "not a family, a file or a zoo id"),
        ("eval .", "."),
        ("eval paw --algorithm best", "unknown algorithm"),
        ("eval paw --algorithm none.py:f", "no file none.py"),
        ("eval paw --algorithm one-sided-greedy", "bipartite"),
        ("eval paw --algorithm all --g 0:0.5,1:0.6", "one algorithm"),
        ("eval paw --samples 0", "--samples"),
        ("eval paw --samples many", "integer"),
        ("eval paw --seed -1", "--seed"),
        ("eval paw --samples 5 --exact", "together"),
        ("eval paw --limit", "blueprint"),
        ("eval paw --param n", "KEY=VALUE"),
        ("eval paw --param n=3", "unknown parameter"),
        ("eval paw --param scale=2", "blueprint"),
        ("eval paw --param perturb=2", "from 0 to 1"),
        ("eval paw --param perturb_seed=2", "without perturb"),
        ("eval bomb --param n=-3", "at least 1"),
        ("eval bomb --param n=3 --param n=4", "twice"),
        ("eval bomb --param scale=0", "no vertex"),
        ("eval bomb --param scale=1e300", "past the limit"),
        ("eval double-bomb --exact", "exact"),
        ("eval lopsided.prefs", "one-sided"),
        ("eval lopsided.prefs --param n=3", "unknown parameter"),
        ("eval lopsided.prefs --values heavy", "--values"),
        ("zoo list --sort colour", "sort key"),
        ("zoo list --graphs planar", "planar"),
        ("zoo list --csv --json", "together"),
        ("zoo list --zoo lopsided.prefs", "cannot read"),
        ("zoo show ffffffffffff", "no entry"),
        ("zoo show gone.json", "cannot read"),
        ("zoo export paw --format png", "unknown format"),
        ("zoo export paw --out lopsided.prefs/paw.json", "cannot write"),
        ("zoo add paw --zoo lopsided.prefs", "lopsided.prefs"),
        ("rerun", "--all"),
        ("rerun abc --all", "--all"),
    ],
)
def test_bad_input_is_one_line_and_status_2(cli, line, cause):
    Path("lopsided.prefs").write_text("a: b c\nb: a\nc: b\n")
    done = cli(line)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert cause in done.err


def test_help_and_version(cli):
    assert cli("--version").out == f"hardsearch {hardsearch.__version__}\n"
    assert "rerun" in cli("").out
    assert "--two-mode" in cli("eval --help").out


def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, "families"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_one_line():
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "families"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "error: No space left on device\n")


def test_ctrl_c_is_quiet(tmp_path):
    os.mkfifo(tmp_path / "graph.txt")
    process = subprocess.Popen(
        [*COMMAND, "eval", tmp_path / "graph.txt"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    )
    with open(tmp_path / "graph.txt", "w"):  # returns once the command is reading
        process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=60)[1], process.returncode) == (b"", 130)
