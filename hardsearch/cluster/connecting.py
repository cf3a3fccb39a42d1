"""Starting Ray on loopback alone, or joining a cluster.

Left to itself, Ray finds its address by way of a public DNS server, and asks the cloud metadata addresses
where it runs, even with usage statistics off. The first stops with its cluster mode off. The second stops
where its processes find a ray_bootstrap_config.yaml in their home, so they get a private one. Variables
that point Ray at a server or a store elsewhere are hidden from it.

On Windows that home is set through USERPROFILE, but nothing has been run there. Afterwards the program's
environment, signal handlers and Ray settings are as they were. The next search deletes the temporary folder
of a Ray whose driver was killed.
"""

import ipaddress
import logging
import os
import re
import secrets
import shutil
import signal
import site
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from hardsearch.cluster.addresses import NotANodeError, as_text, check_address, check_own_node, is_connected
from hardsearch.errors import InputError
from hardsearch.locking import locked

QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "nowhere:",  # a head may still report that the statistics are off
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # or `uv run` uploads the folder and reinstalls for each worker
}
LOOPBACK = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
# A worker whose reply gets nowhere for 20 s closes its connection. If the network is cut, the driver is not
# told, and Ray keeps that worker's CPU for the task until the driver's next ping, by default after five
# minutes. Ray's servers end the calls of a client that pings more often than once a minute, so the time
# cannot be much shorter than this.
PINGS = {"RAY_grpc_client_keepalive_time_ms": "65000"}
TRIED_RAY = "2.61"
FINDING_SECONDS = 6  # that Ray gets to find its node here, where those that run seem to be another cluster's
# A variable that was set for another cluster, and names a server, a store or a port: RAY_REDIS_ADDRESS, say.
_ELSEWHERE = re.compile(
    r"OTEL_.*|RAY_(.*_)?(REDIS|ADDR|ADDRESS|HOST|IP|PORT|URL|URI|ENDPOINT|PROXY|STORAGE|SPILLING)(_.*)?", re.I
)
# An embedded Ray does not scale, show logs or serve pages, but `ray.init` has no way to leave these out.
_IDLE_HELPERS = {"start_monitor", "start_log_monitor", "start_api_server"}
_SUBMITTED = "RAY_JOB_CONFIG_JSON_ENV_VAR"  # is set inside `ray job submit`
START_TRIES = 3
_MARK, _LOCK = "ray_bootstrap_config.yaml", "search.lock"
_OPTIONS: dict[str, Any] = {"logging_level": logging.ERROR, "log_to_driver": False}


def private_environment(home: Path) -> dict[str, str]:
    """The variables under which Ray's processes stay on loopback, with `home` made ready for them."""
    (home / _MARK).write_text("{}\n")
    (home / ".ray").mkdir(mode=0o700, exist_ok=True)
    token = home / ".ray" / "auth_token"
    token.touch(0o600)
    token.write_text(secrets.token_hex(32))  # or Ray makes one, and says so
    cache = {"HARDSEARCH_CACHE": str(root)} if (root := _kernel_cache()) else {}
    user_site = {"PYTHONUSERBASE": site.getuserbase()}  # which would move with HOME
    return {**QUIET, **LOOPBACK, **cache, **user_site, "HOME": str(home), "USERPROFILE": str(home)}


def _kernel_cache() -> Path | None:
    """A relay is told the folder by its driver, and so starts without importing Numba."""
    if chosen := os.environ.get("HARDSEARCH_CACHE"):
        return Path(chosen).absolute()
    from hardsearch.kernel_cache import cache_root

    return cache_root()


@contextmanager
def connected(address: str | None, workers: int) -> Iterator[None]:
    """Be connected to the cluster at `address`, or else to an embedded Ray with this many workers.

    A program that has started Ray itself keeps its own connection, and a job joins the cluster that it was
    submitted to. Afterwards the process is as it was.
    """
    import ray

    if address is None and _SUBMITTED in os.environ:
        address = "auto"
    with ExitStack() as stack:
        if address is None and not ray.is_initialized():
            stack.enter_context(_started(workers))
        elif address is not None and not ray.is_initialized():
            _join(stack, address)
        yield


def has_cluster(address: str | None) -> bool:
    """Whether `connected` would use a Ray that is there already, and not start one."""
    return address is not None or _SUBMITTED in os.environ or is_connected()


def _started(workers: int) -> ExitStack:
    """An embedded Ray, which ends with the stack. On a busy machine a start may time out."""
    for tries_left in reversed(range(START_TRIES)):
        with ExitStack() as stack:
            try:
                _start(stack, workers)
                return stack.pop_all()
            except InputError as error:
                if not (tries_left and "timed out" in str(error)):
                    raise
    raise AssertionError("the last try returns or raises")


def _start(stack: ExitStack, workers: int) -> None:
    # Ray's sockets live in this folder, and their paths may have only about 100 characters.
    short = len(tempfile.gettempdir()) <= 24 or not os.path.isdir("/tmp")
    home = Path(tempfile.mkdtemp(prefix="hs-", dir=None if short else "/tmp"))
    stack.callback(shutil.rmtree, home, ignore_errors=True)
    stack.enter_context(locked(home / _LOCK, wait=0))
    _drop_abandoned(home.parent)
    stack.enter_context(_ray_constant("ENABLE_RAY_CLUSTER", False))
    node = _private("node", "Node")  # without it, Ray only starts more slowly
    for helper in _IDLE_HELPERS.intersection(dir(node)):
        stack.enter_context(_replaced(node, helper, lambda *_, **__: None))
    options = {"num_cpus": workers, "num_gpus": 0, "object_store_memory": 2**28, "_temp_dir": str(home)}
    with _environment(private_environment(home), without=filter(_ELSEWHERE.fullmatch, os.environ)):
        if Path.home() != home:
            raise InputError("Ray cannot be given a private home here, and would reach outside this machine")
        _init(stack, "Ray did not start", address="local", include_dashboard=False, **options)


def _drop_abandoned(temporary: Path) -> None:
    """Delete the homes of killed searches. A home is locked before it is marked, and until its end."""
    for lock in temporary.glob(f"hs-*/{_LOCK}"):
        with suppress(OSError):  # it is in use, or another user's
            if lock.with_name(_MARK).exists():
                with locked(lock, wait=0):
                    shutil.rmtree(lock.parent, ignore_errors=True)


def _join(stack: ExitStack, address: str) -> None:
    host, port = check_address(address)
    head = as_text(host, port)
    if ipaddress.ip_address(host).is_loopback:
        stack.enter_context(_ray_constant("ENABLE_RAY_CLUSTER", False))
    if not check_own_node(head) and (find := _private("services", "get_node_to_connect_for_driver")):
        services = import_module("ray._private.services")
        briefly = partial(find, timeout_seconds=FINDING_SECONDS)
        stack.enter_context(_replaced(services, find.__name__, briefly))
    with _environment({**PINGS, **os.environ, **QUIET}):  # the user's own time between pings stands
        try:
            _init(stack, f"cannot join the Ray cluster at {address}", address=head)
        except InputError as error:
            if "No node info found" in str(error):
                raise NotANodeError(head) from error
            raise


def _init(stack: ExitStack, failure: str, **options: Any) -> None:
    import ray

    if loader := _private("authentication.authentication_token_setup", "AuthenticationTokenLoader"):
        loader.instance().reset_cache()  # it holds the token of this process's last cluster, if there was one
        stack.callback(loader.instance().reset_cache)
    if threading.current_thread() is threading.main_thread():
        stack.callback(signal.signal, signal.SIGTERM, signal.getsignal(signal.SIGTERM) or signal.SIG_DFL)
    log = logging.getLogger("ray")
    stack.callback(log.setLevel, log.level)
    stack.callback(ray.shutdown)
    try:
        with _ray_constant("RAY_ENABLE_UV_RUN_RUNTIME_ENV", False):
            ray.init(**_OPTIONS, **options)
    except Exception as error:
        cause = f"{error} {error.__cause__ or ''}"  # Ray's own message may only guess at it
        raise InputError(f"{failure}: {' '.join(cause.split())}") from error


def _ray_constant(name: str, value: bool) -> AbstractContextManager[None]:
    """Ray reads these from the environment once, as it is imported, for us and for the caller's program."""
    if _private("ray_constants", name) is None:
        raise InputError(
            f"Ray {import_module('ray').__version__} has no ray._private.ray_constants.{name}, which "
            f"hardsearch needs to keep Ray from reaching outside; install Ray {TRIED_RAY}"
        )
    return _replaced(import_module("ray._private.ray_constants"), name, value)


def _private(module: str, name: str) -> Any:
    """One of the names that Ray may move in any release, or None if it has."""
    try:
        return getattr(import_module(f"ray._private.{module}"), name, None)
    except ImportError:
        return None


@contextmanager
def _replaced(owner: object, name: str, value: object) -> Iterator[None]:
    before = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, before)


@contextmanager
def _environment(changes: Mapping[str, str], without: Iterable[str] = ()) -> Iterator[None]:
    """Afterwards, whatever Ray has set meanwhile is undone too."""
    before = dict(os.environ)
    for name in list(without):
        del os.environ[name]
    os.environ.update(changes)
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)
