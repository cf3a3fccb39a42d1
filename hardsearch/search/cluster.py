"""Starting Ray on loopback alone, or joining a cluster.

Left to itself, Ray finds its address by way of a public DNS server, and asks the cloud metadata addresses
where it runs, even with usage statistics off. The first stops with its cluster mode off. The second stops
where its processes find a ray_bootstrap_config.yaml in their home, so they get a private one.
"""

import ipaddress
import logging
import os
import secrets
import shutil
import site
import socket
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from hardsearch.compiling import cache_root
from hardsearch.errors import InputError

QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "nowhere:",  # a head may still report that the statistics are off
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # or `uv run` uploads the folder and reinstalls for each worker
}
LOOPBACK = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
CONNECT_SECONDS = 4.0
_OPTIONS: dict[str, Any] = {"logging_level": logging.ERROR, "log_to_driver": False}


def private_environment(home: Path) -> dict[str, str]:
    """The variables under which Ray's processes stay on loopback, with `home` made ready for them."""
    (home / "ray_bootstrap_config.yaml").write_text("{}\n")
    (home / ".ray").mkdir(mode=0o700, exist_ok=True)
    token = home / ".ray" / "auth_token"
    token.touch(0o600)
    token.write_text(secrets.token_hex(32))  # or Ray makes one, and says so
    cache = {"HARDSEARCH_CACHE": str(root)} if (root := cache_root()) else {}
    user_site = {"PYTHONUSERBASE": site.getuserbase()}  # which would move with HOME
    return {**QUIET, **LOOPBACK, **cache, **user_site, "HOME": str(home)}


@contextmanager
def connected(address: str | None, workers: int) -> Iterator[bool]:
    """Be connected to the cluster at `address`, or else to an embedded Ray with this many workers.

    A program that has started Ray itself keeps its own connection. Yields whether Ray is embedded.
    """
    with ExitStack() as stack:
        with _environment(QUIET):
            import ray
        if embedded := address is None and not ray.is_initialized():
            _start(stack, workers)
        elif address is not None and not ray.is_initialized():
            _join(stack, address)
        yield embedded


def _start(stack: ExitStack, workers: int) -> None:
    # Ray's sockets live in this folder, and their paths may have only about 100 characters.
    home = Path(tempfile.mkdtemp(prefix="hs-", dir="/tmp" if len(tempfile.gettempdir()) > 24 else None))
    stack.callback(shutil.rmtree, home, ignore_errors=True)
    stack.enter_context(_loopback_mode())
    options = {"num_cpus": workers, "num_gpus": 0, "object_store_memory": 2**28, "_temp_dir": str(home)}
    with _environment(private_environment(home)):
        _init(stack, "Ray did not start", address="local", include_dashboard=False, **options)


def _join(stack: ExitStack, address: str) -> None:
    host, port = check_address(address)
    if ipaddress.ip_address(host).is_loopback:
        stack.enter_context(_loopback_mode())
    where = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    _init(stack, f"cannot join the Ray cluster at {address}", address=where)


def _init(stack: ExitStack, failure: str, **options: Any) -> None:
    import ray
    from ray._private.authentication.authentication_token_setup import AuthenticationTokenLoader

    AuthenticationTokenLoader.instance().reset_cache()  # it holds the token of this process's last cluster
    stack.callback(ray.shutdown)
    try:
        ray.init(**_OPTIONS, **options)
    except Exception as error:
        raise InputError(f"{failure}: {' '.join(str(error).split())}") from error


def check_address(address: str) -> tuple[str, int]:
    """The head's IP address and port. Ray itself would retry a wrong one for minutes."""
    if address == "auto":
        from ray._private.utils import read_ray_address

        address = os.environ.get("RAY_ADDRESS") or read_ray_address() or ""
        if not address:
            raise InputError("--address auto found no Ray cluster that was started on this machine")
    host, _, port = address.rpartition(":")
    if not host or "/" in host or not port.isdecimal() or int(port) > 65535:
        raise InputError(
            f"--address takes the HOST:PORT of a Ray head, such as 127.0.0.1:6379, not {address!r}"
        )
    try:
        with socket.create_connection((host.strip("[]"), int(port)), CONNECT_SECONDS) as head:
            found = head.getpeername()[:2]
            if os.environ.get("RAY_USE_TLS", "0").lower() not in ("1", "true"):
                head.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n")  # a gRPC server answers with its settings
                if head.recv(9)[3:4] != b"\x04":
                    raise ConnectionError("what listens there is not a Ray head")
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot reach a Ray cluster at {address}: {error}") from error
    return found[0], found[1]


@contextmanager
def _loopback_mode() -> Iterator[None]:
    """Ray reads LOOPBACK as it is imported, which the caller's program may have done already."""
    from ray._private import ray_constants

    before, ray_constants.ENABLE_RAY_CLUSTER = ray_constants.ENABLE_RAY_CLUSTER, False
    try:
        yield
    finally:
        ray_constants.ENABLE_RAY_CLUSTER = before


@contextmanager
def _environment(changes: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in changes}
    os.environ.update(changes)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
