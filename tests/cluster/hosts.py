"""Test hosts: several machines on this one, in Linux namespaces, from which no packet can leave.

    with network("head", "one") as hosts:
        head = hosts["head"].start_ray(cpus=0)
        hosts["one"].start_ray(cpus=2, join=head)
        hosts["head"].run([*HARDSEARCH, "search", "--address", head])

The hosts hang on one bridge, which lies in a namespace of its own that has no other device. None has a
default route or a name server. Each has its own name, processes and folder for Ray, and they share the rest
of the disk and one home. Everything on them ends with the block, or with the process that made them.

In cluster mode Ray asks for the route to a public address, to learn its own. So the hosts' environment turns
that mode off, and a `sitecustomize` turns it on again only after it has replaced that question by the host's
address. The private home keeps Ray from asking the cloud metadata addresses. A program on a host must keep
`Host.env`, or else not start Ray.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import psutil

import hardsearch
from hardsearch.cluster.connecting import private_environment

HARDSEARCH = [sys.executable, "-P", "-m", "hardsearch"]
RAY = [sys.executable, "-P", "-m", "ray.scripts.scripts"]
SUBNET = "10.213.0"
PATH = f"{os.environ.get('PATH', os.defpath)}:/usr/sbin:/sbin"

# The first process of a namespace. It reaps orphans, and ends when its input is closed.
_KEEPER = (
    "import signal, sys; signal.signal(signal.SIGCHLD, signal.SIG_IGN); print(flush=True); sys.stdin.read()"
)
_OWN_NAMESPACES = ["--net", "--uts", "--mount", "--pid", "--fork", "--mount-proc", "--kill-child"]

_SITECUSTOMIZE = '''"""Put Ray in cluster mode, once it cannot ask for the route to a public address."""
import importlib.util, socket, sys

class Finder:
    def find_spec(self, name, path=None, target=None):
        if name != "ray._private.services":
            return None
        sys.meta_path.remove(self)
        spec = importlib.util.find_spec(name)
        execute = spec.loader.exec_module

        def execute_and_patch(services):
            execute(services)
            own = socket.gethostbyname(socket.gethostname())
            if own.startswith("{subnet}.") and hasattr(services, "node_ip_address_from_perspective"):
                services.node_ip_address_from_perspective = lambda address=None: own
                services.ray_constants.ENABLE_RAY_CLUSTER = True

        spec.loader.exec_module = execute_and_patch
        return spec

sys.meta_path.insert(0, Finder())
'''


@cache
def why_unavailable() -> str:
    """Why test hosts cannot be made here, as the reason for a skip. It is empty if they can."""
    needs = "test hosts need Linux network namespaces"
    if missing := [name for name in ("ip", "unshare", "nsenter") if not shutil.which(name, path=PATH)]:
        return f"{needs}, and the programs {', '.join(missing)} (iproute2, util-linux)"
    devices = "ip link add name bridge0 type bridge && ip link add name end0 type veth peer name end1"
    command = ["unshare", *_OWN_NAMESPACES, "sh", "-c", devices]
    tried = subprocess.run(command, env={"PATH": PATH}, capture_output=True, text=True)
    return f"{needs}, and root's right to make them: {tried.stderr.strip()}" if tried.returncode else ""


class _Namespaces:
    """A set of new namespaces, and the programs that were started in them."""

    def __init__(self, env: Mapping[str, str]) -> None:
        self.env = dict(env)
        command = ["unshare", *_OWN_NAMESPACES, sys.executable, "-I", "-S", "-c", _KEEPER]
        self._keeper = psutil.Popen(command, env=self.env, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self._keeper.stdout.readline(), "the namespaces could not be made"
        self._first = inside(self._keeper)
        self._started: list[psutil.Popen] = []
        self.pid = self._first.pid

    def command(self, arguments: Sequence[object], cwd: Path | None = None) -> list[str]:
        """The command line that runs these arguments in here. It needs `env` as its environment."""
        enter = ["nsenter", f"--target={self.pid}", "--net", "--uts", "--mount", "--pid"]
        return [*enter, "env", f"--chdir={cwd or Path.cwd()}", *map(str, arguments)]

    def start(
        self, arguments: Sequence[object], env: Mapping[str, str] = {}, cwd: Path | None = None, **options
    ) -> psutil.Popen:
        """Start a program, with `env` added to its environment. To signal it, take `inside` of the result."""
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = psutil.Popen(
            self.command(arguments, cwd), env={**self.env, **env}, text=True, **(streams | options)
        )
        self._started.append(process)
        return process

    def run(
        self, arguments: Sequence[object], env: Mapping[str, str] = {}, timeout: float = 300
    ) -> subprocess.CompletedProcess[str]:
        process = self.start(arguments, env)
        out, err = process.communicate(timeout=timeout)
        return subprocess.CompletedProcess(arguments, process.returncode, out, err)

    def shell(self, script: str) -> str:
        """The output of a script that must succeed."""
        done = self.run(["sh", "-ec", script])
        assert done.returncode == 0, f"{script}: {done.stderr}"
        return done.stdout

    def processes(self) -> list[psutil.Process]:
        """All that runs in here, but for the first process."""
        found = self._first.children(recursive=True)
        for process in self._started:
            with suppress(psutil.NoSuchProcess):
                found += process.children(recursive=True) if process.poll() is None else []
        return found

    def signal(self, number: int, processes: Sequence[psutil.Process] | None = None) -> None:
        """Send a signal to these processes, or else to each that runs in here."""
        for process in self.processes() if processes is None else processes:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)

    def close(self) -> None:
        """When a namespace's first process ends, the system kills the others, and waits until they are
        reaped.

        `nsenter` stops itself when it sees its program stopped, which may be after both were thawed. It then
        reaps nothing, so it is woken again and again.
        """
        while self._keeper.returncode is None:
            self.signal(signal.SIGCONT, self._started)
            with suppress(subprocess.TimeoutExpired):
                self._keeper.communicate(timeout=0.5)
        for process in self._started:
            process.wait()
            for stream in filter(None, (process.stdin, process.stdout, process.stderr)):
                stream.close()


class Host(_Namespaces):
    """A machine. `local` is a folder that has the same path on every host, and other contents on each."""

    def __init__(self, name: str, number: int, switch: _Namespaces, root: Path) -> None:
        super().__init__(switch.env)
        self.name, self.ip = name, f"{SUBNET}.{number}"
        self.home, self.local = root, root / "local"
        self._switch, self._port = switch, f"port{number}"
        (root / f"local-{name}").mkdir()
        mounts = "; ".join(
            f"if [ -e /etc/{file} ]; then mount --bind {root / file} /etc/{file}; fi"
            for file in ("hosts", "resolv.conf", "nsswitch.conf")
        )
        # Only from out here are both namespaces known by their process ids.
        ends = f"{self._port} netns {switch.pid} type veth peer name eth0 netns {self.pid}"
        subprocess.run(
            ["nsenter", f"--target={switch.pid}", "--net", "ip", "link", "add", *ends.split()],
            env=self.env,
            check=True,
        )
        switch.shell(f"ip link set {self._port} master bridge0 up")
        self.shell(
            f"hostname {name}; {mounts}; mount --bind {root}/local-{name} {self.local}; "
            f"ip link set lo up; ip address add {self.ip}/24 dev eth0; ip link set eth0 up"
        )
        assert [route.split()[0] for route in self.shell("ip route").splitlines()] == [f"{SUBNET}.0/24"]

    def start_ray(
        self, cpus: int, join: str | None = None, env: Mapping[str, str] = {}, flags: Sequence[str] = ()
    ) -> str:
        """Start a head, or a node of the cluster at the address `join`. Return the head's address."""
        head = ["--head", "--port=6379", "--include-dashboard=false", "--disable-usage-stats"]
        sizes = [f"--num-cpus={cpus}", "--num-gpus=0", f"--object-store-memory={2**27}"]
        role = [f"--address={join}"] if join else head
        command = [*RAY, "start", *role, *sizes, f"--node-ip-address={self.ip}", *flags]
        with tempfile.TemporaryFile("w+") as log:  # a pipe would be held open by the processes that stay
            status = self.start(command, env, self.home, stdout=log, stderr=log).wait(300)
            log.seek(0)
            assert status == 0, log.read()
        return join or f"{self.ip}:6379"

    def freeze(self) -> None:
        self.signal(signal.SIGSTOP)

    def thaw(self) -> None:
        self.signal(signal.SIGCONT, [*self.processes(), *self._started])

    def cut(self) -> None:
        """Drop every packet to and from the host. Its cable stays in, so it is told nothing."""
        self._switch.shell(f"ip link set {self._port} nomaster")

    def heal(self) -> None:
        self._switch.shell(f"ip link set {self._port} master bridge0")

    def reboot(self) -> None:
        """Kill all that runs on the host, and leave it connected, and ready for more."""
        while processes := [one for one in self.processes() if _is_alive(one)]:
            self.signal(signal.SIGKILL, processes)
        self.thaw()
        self.heal()
        self.shell(f"rm -rf {self.local}/ray")


@contextmanager
def network(*names: str, env: Mapping[str, str] = {}) -> Iterator[dict[str, Host]]:
    """Hosts of these names, by which they also know each other. `env` is added to their environment."""
    with ExitStack() as stack:
        temporary = tempfile.TemporaryDirectory(prefix="hs-", dir="/tmp", ignore_cleanup_errors=True)
        root = Path(stack.enter_context(temporary))
        switch = _Namespaces(_prepare(root, names) | dict(env))
        stack.callback(switch.close)
        switch.shell("ip link add bridge0 type bridge; ip link set bridge0 up")
        hosts = {}
        for number, name in enumerate(names, 1):
            hosts[name] = Host(name, number, switch, root)
            stack.callback(hosts[name].close)
        yield hosts


def inside(process: psutil.Popen) -> psutil.Process:
    """The program itself. What `start` returns only waits for it, and passes on no signal."""
    while not (children := process.children()):
        assert process.poll() is None, "the program has ended"
    return children[0]


def _prepare(root: Path, names: Sequence[str]) -> dict[str, str]:
    """Write the files that the hosts share, and return their environment."""
    for folder in "local", "site":
        (root / folder).mkdir()
    (root / "site" / "sitecustomize.py").write_text(_SITECUSTOMIZE.format(subnet=SUBNET))
    table = [f"{SUBNET}.{number} {name}\n" for number, name in enumerate(names, 1)]
    (root / "hosts").write_text("".join(["127.0.0.1 localhost\n", *table]))
    (root / "resolv.conf").write_text("")
    (root / "nsswitch.conf").write_text("passwd: files\ngroup: files\nhosts: files\n")
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("RAY_", "SLURM_", "OTEL_")) and not name.lower().endswith("_proxy")
    }
    return {
        **inherited,
        **private_environment(root),
        "PATH": PATH,
        "PYTHONPATH": f"{root / 'site'}:{Path(hardsearch.__path__[0]).parent}",
        "RAY_TMPDIR": str(root / "local"),
        "RAY_worker_niceness": "0",
        "RAY_raylet_start_wait_time_s": "240",  # on a busy machine
    }


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
