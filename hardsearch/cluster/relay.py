"""The relay, which makes every call of Ray for a driver, and the driver's end of the line to it.

Ray does not report the loss of its head as an error. Depending on the moment, a call blocks for ever, or
Ray's C++ ends the process on the spot. So the relay is a process of its own, and the driver outlives it and
archives what it has. The relay decides nothing: `carrying.py` carries out the orders of `scheduling.py`.

Where the user's program is already connected to Ray, the relay is a thread, which uses that connection.
"""

import json
import os
import pickle
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import NamedTuple, TypeVar

import hardsearch
from hardsearch.cluster.messages import Close, Gone, News, Open, Order
from hardsearch.errors import HardsearchError
from hardsearch.files import writing

T = TypeVar("T")

CLOSING_SECONDS = 8  # in which the relay must have ended the Ray that it started
LEAVING_SECONDS = 2  # in which it must have left a cluster

# The relay takes on the driver's path and script, from which Ray makes the path of the workers.
_PROGRAM = """import json, sys
line, package, path, script = json.loads(sys.argv[1])
sys.path[:] = [package, *path]
import hardsearch
del sys.path[0]
sys.argv[:] = [script or "hardsearch"]
if script:
    __file__ = script
from hardsearch.cluster.relay import main
main(line)
"""


class Line(NamedTuple):
    """The driver's connection to its relay: a queue of orders to it, and a queue of news from it.

    Neither queue ever makes the driver wait. The first order must be `Open`.
    """

    orders: SimpleQueue[Order]
    news: SimpleQueue[News]


@contextmanager
def in_a_thread() -> Iterator[Line]:
    line = Line(SimpleQueue(), SimpleQueue())
    thread = _started(_serve, line)
    try:
        yield line
    finally:
        line.orders.put(Close())
        thread.join(CLOSING_SECONDS)


@contextmanager
def in_a_process(cache: Path | None, joins: bool) -> Iterator[Line]:
    """The relay ends with the `with` statement, or with the driver. `cache` is the kernel cache of a new
    Ray's workers.

    One that only `joins` a cluster has nothing to clear away, so it is hardly waited for.
    """
    line = Line(SimpleQueue(), SimpleQueue())
    with writing(Path(tempfile.gettempdir())):
        log = tempfile.TemporaryFile()  # what Ray prints as it crashes is not for the user
    ours, theirs = socket.socketpair()
    script = sys.argv[0] if hasattr(sys.modules["__main__"], "__file__") else None
    setting = theirs.fileno(), os.path.dirname(hardsearch.__path__[0]), [*map(str, sys.path)], script
    with theirs:
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, json.dumps(setting)],
            env=os.environ | ({"HARDSEARCH_CACHE": str(cache)} if cache else {}),
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            pass_fds=[theirs.fileno()],
        )

    def listen() -> None:
        has_spoken = _receive(ours, line.news)
        status = process.wait()
        log.seek(0)
        last_words = [] if has_spoken else log.read().decode(errors="replace").strip().splitlines()[-1:]
        line.news.put(Gone(": ".join([f"the connection to Ray has ended with status {status}", *last_words])))

    threads = _started(_send, ours, line.orders), _started(listen)
    try:
        yield line
    finally:
        line.orders.put(Close())
        try:
            with suppress(subprocess.TimeoutExpired):
                process.wait(LEAVING_SECONDS if joins else CLOSING_SECONDS)
        finally:
            process.kill()
            for thread in threads:
                thread.join()
            ours.close()
            log.close()


def main(descriptor: int) -> None:
    """The relay's process. It leaves Ctrl-C and SIGTERM to the driver, which then sends `Close`."""
    _leave_signals()
    os.set_inheritable(descriptor, False)
    driver = socket.socket(fileno=descriptor)
    line = Line(SimpleQueue(), SimpleQueue())

    def listen() -> None:
        _receive(driver, line.orders)
        line.orders.put(Close())
        signal.alarm(CLOSING_SECONDS)  # the driver is dead, and cannot end a relay that Ray holds up

    _started(listen)
    sender = _started(_send, driver, line.news)
    _serve(line, when_connected=_leave_signals)  # again, as Ray installs a handler of its own
    sender.join()
    os._exit(0)  # a thread may still be waiting inside Ray


def _serve(line: Line, when_connected: Callable[[], None] = lambda: None) -> None:
    """Carry out the orders until the last one. The last news is always `Gone`."""
    reason = "the connection to Ray was closed"
    try:
        import ray  # noqa: F401  (it takes a while, and the driver is still making the first order)

        from hardsearch.cluster.carrying import carry_out
        from hardsearch.cluster.connecting import connected

        if isinstance(first := line.orders.get(), Open):
            with connected(first.address, first.cpus):
                when_connected()
                carry_out(first, line.orders, line.news.put)
    except HardsearchError as error:
        reason = str(error)
    except Exception as error:
        reason = f"Ray has failed: {type(error).__name__}: {' '.join(str(error).split())}"
    finally:
        line.news.put(Gone(reason))


def _leave_signals() -> None:
    """By a handler, since Ray's processes would inherit SIG_IGN."""
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda *_: None)


def _send(other: socket.socket, queue: SimpleQueue[T]) -> None:
    """Pass on the messages up to the last one, or until the other process has ended."""
    with suppress(OSError):
        while True:
            other.sendall(pickle.dumps(message := queue.get()))
            if isinstance(message, Close | Gone):
                return


def _receive(other: socket.socket, queue: SimpleQueue[T]) -> bool:
    """Queue the messages until the other process has ended, and return whether there were any."""
    has_spoken = False
    with suppress(OSError, EOFError, pickle.UnpicklingError), other.makefile("rb") as stream:
        while True:
            queue.put(pickle.load(stream))
            has_spoken = True
    return has_spoken


def _started(function: Callable[..., object], *arguments: object) -> Thread:
    thread = Thread(target=function, args=arguments, name="hardsearch relay", daemon=True)
    thread.start()
    return thread
