"""A lock made of folders.

The holder of `NAME` has a folder of its own, with a random name, in `NAME.d/held/`. It gets there by a rename
onto `held`, which succeeds only while that is missing or empty. To take the lock from a holder is to delete
that holder's folder. As no name is used twice, a process that does so late cannot hit a later holder.

The holder rewrites a file in its folder every second. Others time its silence by their own clocks, so no two
clocks are ever compared.
"""

import errno
import json
import os
import shutil
import socket
import stat
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

BEAT = 1.0  # seconds between two signs of life
SILENCE = 20.0  # seconds without one, after which the lock is taken from its holder
NOTICED = 3.0  # seconds of silence, after which the user is told what is being waited for
SHOWN_AS_HELD = 60.0  # seconds by the calendar since the last sign of life

HELD, HOLDER, OUSTED = "held", "holder.json", "ousted"
_GONE = errno.ENOENT, errno.ESTALE


class Holder(NamedTuple):
    """`system` tells a start of the host's kernel from another, and `pids` a container's processes.

    `home` is the inode of the marker's place, by which a copy of a locked folder is told from the original.
    """

    host: str
    system: str
    pids: str
    pid: int
    home: int
    time: float  # of its last sign of life

    @classmethod
    def this_process(cls, home: Path) -> Self:
        system, pids, inode = "", "", 0
        with suppress(OSError):
            inode = home.stat().st_ino
        with suppress(OSError):
            system = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
            pids = os.readlink("/proc/self/ns/pid")
        return cls(socket.gethostname(), system, pids, os.getpid(), inode, time.time())

    @classmethod
    def of(cls, data: bytes) -> Self | None:
        """The holder that a file's `data` describes, or None if the file is empty or damaged."""
        with suppress(ValueError, TypeError):
            holder = cls(**json.loads(data))
            if isinstance(holder.pid, int) and 0 < holder.pid < 2**31 and isinstance(holder.time, float):
                return holder
        return None

    def __str__(self) -> str:
        return f"process {self.pid} on {self.host}"

    def is_alive(self, we: "Holder") -> bool | None:
        """Whether this holder's process is running, or None if the process `we` cannot tell, as on another
        host.
        """
        if (self.host, self.system, self.pids) != (we.host, we.system, we.pids):
            return None
        return self.home == we.home and _is_running(self.pid)


class Marker:
    """One process's claim to a lock. While it is the holder, it has its `folder`."""

    def __init__(self, lock: Path) -> None:
        self._home = home_of(lock)
        self._name = uuid.uuid4().hex
        self.folder = self._home / HELD / self._name
        self._done = threading.Event()
        self._beating = threading.Thread(target=self._beat, name="hardsearch lock", daemon=True)

    def take(self) -> bool:
        """Try once to take the lock, and return whether that worked."""
        ready = self._home / self._name
        try:
            for folder in self._home, ready, ready / self._name:
                _make_shared(folder, like=self._home.parent)
            (ready / self._name / HOLDER).write_bytes(self._sign_of_life())
            ready.rename(self.folder.parent)
        except OSError as error:
            _delete(ready)
            is_contested = error.errno in (errno.ENOTEMPTY, errno.EEXIST, *_GONE)
            if not (is_contested and self._home.parent.is_dir()):
                raise
        if not (self.folder / HOLDER).exists():  # over NFS, a rename may succeed and report a failure
            _delete(self.folder)
            return False
        for name in set(_names_in(self._home)) - {
            HELD,
            OUSTED,
        }:  # of killed processes; a live one tries again
            _delete(self._home / name)
        self._beating.start()
        return True

    @property
    def follows_an_ousted_holder(self) -> bool:
        """Whether an earlier holder may be alive, with files open. It stays so until `forget_ousted`."""
        return (self._home / OUSTED).exists()

    def forget_ousted(self) -> None:
        """Remove the record that an earlier holder was ousted.

        This is done by a rename, which fails if we have been ousted in our turn.
        """
        with suppress(OSError):
            (self._home / OUSTED).rename(self.folder / OUSTED)

    def give_up(self) -> None:
        self._done.set()
        if self._beating.ident:
            self._beating.join()
        _delete(self.folder)
        with suppress(OSError):  # another has moved in
            self.folder.parent.rmdir()
        with suppress(OSError):
            self._home.rmdir()

    def _sign_of_life(self) -> bytes:
        """All are of one length, so that they are written in place, even on a full disk."""
        return json.dumps(Holder.this_process(self._home)._asdict()).encode().ljust(512)

    def _beat(self) -> None:
        while not self._done.wait(BEAT):
            with suppress(OSError), (self.folder / HOLDER).open("r+b") as file:
                file.write(self._sign_of_life())


class Observer:
    """Watches a lock's holders, and takes the lock from those that have died."""

    def __init__(self, lock: Path, say: Callable[[str], object]) -> None:
        self._home = home_of(lock)
        self._say = say
        self._seen: dict[Path, bytes] = {}
        self._silence = 0.0
        self._looked = time.monotonic()
        self.has_seen_life = False

    def holder(self) -> str | None:
        """The lock's holder in words, or None if the lock is free now."""
        now = time.monotonic()
        signs = _signs(self._home)
        before = self._silence
        if signs == self._seen:
            self._silence += min(now - self._looked, BEAT)  # we may have been held up ourselves
        else:
            self._silence, self.has_seen_life = 0.0, bool(self._seen)
        self._seen, self._looked = signs, now
        for folder, sign in signs.items():
            holder = Holder.of(sign)
            if holder and holder.is_alive(Holder.this_process(self._home)) is False:
                self._oust(folder)
            elif self._silence >= SILENCE:
                with suppress(FileNotFoundError):  # it has just left
                    _make_shared(self._home / OUSTED, like=self._home.parent)
                self._oust(folder)
            else:
                who = str(holder or "an unknown process")
                if before < NOTICED <= self._silence:
                    self._say(
                        f"{who} has locked {self._home.parent}, and is silent: "
                        f"after {SILENCE:.0f} s of that, it is taken to be gone"
                    )
                return who
        return None

    def _oust(self, folder: Path) -> None:
        """Deleting comes first, since a client of NFS can still use a folder that was only renamed."""
        _delete(folder)
        if os.path.lexists(folder):  # NFS keeps a file that is open on this host
            with suppress(FileNotFoundError):
                folder.rename(self._home / uuid.uuid4().hex)


def seems_held(lock: Path) -> bool:
    we = Holder.this_process(home_of(lock))
    for holder in filter(None, map(Holder.of, _signs(home_of(lock)).values())):
        is_alive = holder.is_alive(we)
        if is_alive or (is_alive is None and abs(we.time - holder.time) < SHOWN_AS_HELD):
            return True
    return False


def home_of(lock: Path) -> Path:
    return lock.absolute().with_name(f"{lock.name}.d")


def _signs(home: Path) -> dict[Path, bytes]:
    """The last sign of life of whatever is in the holder's place."""
    signs = {}
    for name in _names_in(home / HELD):
        signs[folder := home / HELD / name] = b""
        with suppress(OSError):
            signs[folder] = (folder / HOLDER).read_bytes()
    return signs


def _names_in(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)
    except OSError as error:
        if error.errno not in _GONE:
            raise
        return []


def _make_shared(folder: Path, like: Path) -> None:
    """Whoever may write in the locked folder must be able to delete this one."""
    with suppress(FileExistsError):
        folder.mkdir()
        with suppress(OSError):
            folder.chmod(stat.S_IMODE(like.stat().st_mode) & ~stat.S_ISVTX | stat.S_IRWXU)


def _delete(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()


def _is_running(pid: int) -> bool:
    """One that has ended, and that its parent has not yet waited for, is not."""
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    except PermissionError:  # it is another user's
        return True
    with suppress(OSError, IndexError):
        return Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[0] != b"Z"
    return True
