"""Locks on file systems without `flock`, with holders that are killed, paused, or on other hosts."""

import errno
import itertools
import json
import os
import random
import shutil
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import networkx as nx
import pytest

import hardsearch
from hardsearch.files import LockLostError, delete, write_atomically
from hardsearch.locking import BusyError, is_held, locked, markers, sole_writer
from hardsearch.runs.folder import JOURNAL, sole_driver
from hardsearch.runs.journal import append_lines, each_line
from tests.cases import cases
from tests.limits.hosts import hosts

KINDS = ["ENOSYS", "ENOLCK", "EOPNOTSUPP", "local", "working"]

HOLD = """
from pathlib import Path
from hardsearch.files import write_atomically
from hardsearch.locking import sole_writer
with sole_writer(Path("shared/.lock"), 0.1, print):
    print("held", flush=True)
    write_atomically(Path("shared/file"), input())
"""
COMMAND = "from hardsearch.cli import main; main()"


@pytest.fixture
def start(tmp_path):
    with hosts(tmp_path) as start:
        yield start


@pytest.fixture
def without_flock(monkeypatch, tmp_path):
    def refuse(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("fcntl.flock", refuse)
    monkeypatch.chdir(tmp_path)


def holding(start, **how):
    process = start(HOLD, **how)
    assert process.stdout.readline() == "held\n", process.stderr.read()
    return process


@pytest.mark.parametrize("locks", KINDS)
def test_a_live_holder_keeps_its_lock_and_a_killed_one_loses_it_at_once(start, tmp_path, locks):
    first = holding(start, locks=locks)
    assert "BusyError" in start(HOLD, locks=locks).communicate("second")[1]
    assert is_held(tmp_path / "shared/.lock")
    first.kill()
    os.waitid(os.P_PID, first.pid, os.WEXITED | os.WNOWAIT)  # it stays a zombie
    assert not is_held(tmp_path / "shared/.lock")
    assert start(HOLD, locks=locks, silence=1e6).communicate("third") == ("held\n", "")
    assert sorted(os.listdir(tmp_path / "shared")) == [".lock", "file"]


@pytest.mark.slow
@pytest.mark.parametrize("skew", [-1e6, 1e6])
@pytest.mark.parametrize("locks", ["ENOLCK", "local", "working"])
def test_a_holder_on_another_host_is_judged_by_its_silence_alone(start, tmp_path, locks, skew):
    first = holding(start, locks=locks, host="far", skew=skew)
    assert f"process {first.pid} on far" in start(HOLD).communicate("second")[1]
    first.kill()
    first.wait()
    assert start(HOLD, silence=0.5).communicate("third") == ("held\n", "")


def test_a_paused_holder_is_ousted_and_then_writes_nothing(start, tmp_path):
    first = holding(start)
    first.send_signal(signal.SIGSTOP)
    assert start(HOLD, silence=0.3).communicate("second") == ("held\n", "")
    first.send_signal(signal.SIGCONT)
    assert "another took over the folder's lock" in first.communicate("first")[1]
    assert (tmp_path / "shared/file").read_text() == "second"


@pytest.mark.parametrize("content", [None, b"", b"\0\0", b"[]", b'{"pid": 1}', "a file", "nothing"])
def test_an_empty_or_damaged_marker_is_waited_out(without_flock, monkeypatch, content):
    monkeypatch.setattr(markers, "SILENCE", 0.2)
    monkeypatch.setattr(markers, "NOTICED", 0.1)
    monkeypatch.setattr(markers, "BEAT", 0.06)
    Path(".lock").write_text("12\nfar\n")  # as an earlier version left it
    Path(".lock.d/half-made").mkdir(parents=True)
    (held := Path(".lock.d/held")).mkdir()
    if content == "a file":
        (held / "x").touch()
    elif content != "nothing":
        (held / "x").mkdir()
        if content is not None:
            (held / "x" / markers.HOLDER).write_bytes(content)
    assert not is_held(Path(".lock"))
    lines = []
    with locked(Path(".lock"), 0.01, lines.append):
        assert is_held(Path(".lock"))
    assert os.listdir() == [".lock"]
    assert len(lines) == (content != "nothing")


def test_a_copy_of_a_locked_folder_is_free(without_flock):
    with locked(Path("a/.lock"), 0):
        shutil.copytree("a", "b")
        with locked(Path("b/.lock"), 0), pytest.raises(BusyError), locked(Path("a/.lock"), 0):
            pytest.fail("two hold it")


def test_whoever_may_write_in_the_folder_may_delete_a_marker(without_flock):
    Path("a").mkdir()
    Path("a").chmod(0o2775)
    with locked(Path("a/.lock"), 0):
        assert {path.stat().st_mode & 0o7777 for path in Path("a").rglob("*") if path.is_dir()} == {0o2775}


def paused_at_each_step(work, meanwhile, monkeypatch):
    """`work` is paused at its first call on a file, then at its second, and so on, and is ousted there."""
    monkeypatch.setattr(markers, "SILENCE", 0.0)
    monkeypatch.setattr(os, "fsync", lambda _: None)
    for step in itertools.count():
        calls = itertools.count()

        def pause(_frame, event, function, step=step, calls=calls):
            touches_files = event == "c_call" and (
                function.__module__ in ("posix", "io", "_io") or function.__name__ in ("write", "flush")
            )
            if touches_files and function.__name__ != "fspath" and next(calls) == step:
                other = threading.Thread(target=meanwhile, args=(step,))
                other.start()
                other.join()

        sys.setprofile(pause)
        try:
            work(step)
        finally:
            sys.setprofile(None)
        if next(calls) <= step:
            assert step > 20
            return
        yield step


def test_a_driver_that_is_paused_anywhere_changes_nothing_afterwards(without_flock, monkeypatch):
    def files(step):
        return {path.name: path.read_bytes() for path in Path(str(step)).iterdir() if path.is_file()}

    def first(step):
        with suppress(LockLostError), sole_driver(folder := Path(str(step))):
            began.add(step)
            write_atomically(folder / "find", "first")
            append_lines(folder / JOURNAL, [b"first"])
            delete(folder / "find")
            append_lines(folder / JOURNAL, [b"first again"])

    def second(step):
        with sole_driver(folder := Path(str(step))):
            write_atomically(folder / "find", "second")
            append_lines(folder / JOURNAL, [b"second"])
            left[step] = step in began and files(step)

    began, left = set(), {}
    for step in paused_at_each_step(first, second, monkeypatch):
        if left[step]:
            assert files(step) == left[step]
        else:
            assert b"second" in list(each_line(Path(str(step), JOURNAL)))
    assert sum(map(bool, left.values())) > 20


@pytest.mark.slow
def test_a_zoos_writer_that_is_paused_anywhere_loses_no_note(without_flock, monkeypatch):
    def adding(who):
        return lambda step: hardsearch.add_to_zoo(nx.cycle_graph(5), "mrg", zoo=f"z{step}", note=who)

    adding("to compile")("")
    for step in paused_at_each_step(adding("first"), adding("second"), monkeypatch):
        [entry] = hardsearch.Zoo(f"z{step}").entries()
        assert "first" in entry.to_json() and "second" in entry.to_json()


COUNT = """
import json, sys, time
from pathlib import Path
from hardsearch.files import LockLostError, write_atomically
from hardsearch.locking import sole_writer
for number in range(10**9):
    try:
        with sole_writer(Path("shared/.lock"), 1e6):
            names = json.loads(Path("shared/file").read_text())
            time.sleep(0.003)
            write_atomically(Path("shared/file"), json.dumps([*names, name := f"{sys.argv[1]}-{number}"]))
        print(name, flush=True)
    except LockLostError:
        pass
    time.sleep(0.02)
"""


@pytest.mark.slow
def test_no_update_is_lost_among_kills_and_pauses(start, tmp_path):
    (tmp_path / "shared").mkdir()
    (tmp_path / "shared/file").write_text("[]")
    rng, numbers, stored = random.Random(0), itertools.count(), []

    def writer():
        how = {"locks": rng.choice(KINDS[:4]), "host": rng.choice("ab"), "skew": rng.uniform(-1e5, 1e5)}
        return start(COUNT, next(numbers), silence=0.15, **how)

    def end(process):
        process.kill()
        stored.extend(process.stdout.read().split())
        assert not process.stderr.read()

    writers = [writer() for _ in range(4)]
    for _ in range(cases(30, 200)):
        victim, other = rng.sample(range(4), 2)
        time.sleep(rng.uniform(0, 0.05))
        writers[victim].send_signal(signal.SIGSTOP)
        for _ in range(5):  # the others go on
            stored.append(writers[other].stdout.readline().strip())
        time.sleep(0.2)
        writers[victim].send_signal(signal.SIGCONT)
        if rng.random() < 0.4:
            end(writers[other])
            writers[other] = writer()
    for process in writers:
        end(process)
    assert set(stored) <= set(json.loads((tmp_path / "shared/file").read_text()))


ADD = """
import sys, networkx as nx, hardsearch
for n in range(3, 9):
    hardsearch.add_to_zoo(nx.cycle_graph(n), "mrg", zoo="z", note=f"by {sys.argv[1]}")
"""


@pytest.mark.slow
def test_writers_of_one_zoo_lose_nothing(start, tmp_path):
    writers = [start(ADD, locks, locks=locks, host=locks) for locks in KINDS[:3]]
    assert [process.communicate()[1] for process in writers] == [""] * 3
    entries = hardsearch.Zoo(tmp_path / "z").entries()
    assert len(entries) == 6
    assert all(f"by {locks}" in entry.to_json() for entry in entries for locks in KINDS[:3])


@pytest.mark.slow
def test_a_search_is_refused_taken_over_and_finished_without_locks(start, tmp_path):
    journal = tmp_path / "runs/r" / JOURNAL
    search = "search --family double-bomb --param n1=2..3 --param n2=3..200 --name r --zoo z --workers 1"
    first = start(COMMAND, *search.split(), "--time", 1e6, locks="ENOLCK")
    while len(list(each_line(journal))) < 3:
        assert first.poll() is None, first.stderr.read()
        time.sleep(0.1)
    assert "in use by another process" in start(COMMAND, "resume", "r").communicate()[1]
    first.send_signal(signal.SIGSTOP)
    second = start(COMMAND, "resume", "r", "--trials", 0, "--json", host="far", silence=1)
    found, lines = json.loads(second.communicate()[0]), list(each_line(journal))
    first.send_signal(signal.SIGCONT)
    assert "another took over" in first.communicate()[1]
    assert first.returncode == 2
    assert list(each_line(journal)) == lines
    assert hardsearch.Zoo(tmp_path / "z").get(found["best"]["id"])


def test_a_file_on_another_file_system_is_still_written(without_flock, monkeypatch):
    def replace(draft, target, real=os.replace):
        if Path(draft).absolute().parent != Path(target).absolute().parent:
            raise OSError(errno.EXDEV, "Invalid cross-device link")
        real(draft, target)

    monkeypatch.setattr(os, "replace", replace)
    with sole_writer(Path("a/.lock"), 0):
        write_atomically(Path("a/file"), "text")
    assert Path("a/file").read_text() == "text"


def test_a_zoos_lock_nests_and_is_not_that_of_a_run_in_its_folder(without_flock):
    zoo = hardsearch.Zoo("both")
    with sole_driver(zoo.folder), zoo.locked():
        assert zoo.changed_by(lambda: is_held(zoo.folder / ".lock"))
