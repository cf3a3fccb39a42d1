"""Loading a kind of task's kernels, once in a process.

Among the processes that share a cache and a kind of processor, the first with this kind of task does so
alone, so that only one compiles. It leaves a key behind, and then the others need not queue. If it began and
was stopped or died, they do without, since the user's code may loop on the very instance that is used.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import Event, Thread

from hardsearch.errors import InputError
from hardsearch.files import write_atomically
from hardsearch.kernel_cache import cache_root, compiler_key, short_digest
from hardsearch.locking import BusyError, locked

WARM_UP_SECONDS = 300  # that a worker waits for another's compiling, before it compiles for itself
PULSE_SECONDS = 15.0  # the same, once that one shows no sign of life: its node may be frozen

_warm: set[str] = set()


def warm_up(key: str, load: Callable[[], None]) -> None:
    """Call `load`, unless this process has done so. `key` is an invocation, a space, and the kind of task."""
    if key in _warm:
        return
    root = cache_root()
    must_load = True
    recent = root and root / f"warm-{short_digest(compiler_key(), key.partition(' ')[2])}.txt"
    if recent and key not in _lines(recent):
        with _in_turn(recent) as is_alone:
            keys = _lines(recent)[-50:]
            must_load = key in keys
            if not must_load and not (is_alone and f"begun {key}" in keys):
                _write(recent, [*keys, f"begun {key}"])
                try:
                    load()
                except Exception:  # which a stopped call is not. The others may meet it too, and report it
                    _write(recent, keys)
                    raise
                _write(recent, [*keys, key])
    if must_load:
        load()
    _warm.add(key)


@contextmanager
def _in_turn(recent: Path) -> Iterator[bool]:
    """Hold the file's lock and show a pulse. The `with` body runs even without the lock, and is told
    which."""
    pulse = recent.with_suffix(".pulse")
    done = Event()
    with ExitStack() as stack:
        if is_alone := _lock(stack, recent.with_suffix(".lock"), pulse):
            stack.callback(done.set)
            Thread(target=_beat, args=(pulse, done), daemon=True).start()
        yield is_alone


def _lock(stack: ExitStack, lock: Path, pulse: Path) -> bool:
    """A frozen holder keeps its `flock`, so only its pulse tells it from one that compiles."""
    start = changed = time.monotonic()
    last = _lines(pulse)
    while (now := time.monotonic()) < min(start + WARM_UP_SECONDS, changed + PULSE_SECONDS):
        try:
            stack.enter_context(locked(lock, PULSE_SECONDS / 10))
            return True
        except BusyError:
            if (beat := _lines(pulse)) != last:
                last, changed = beat, now
        except (OSError, InputError):
            break
    return False


def _beat(pulse: Path, done: Event) -> None:
    while not done.wait(PULSE_SECONDS / 10):
        _write(pulse, [str(time.time())])


def _lines(file: Path) -> list[str]:
    with suppress(OSError):
        return file.read_text(encoding="utf-8", errors="replace").splitlines()
    return []


def _write(file: Path, lines: list[str]) -> None:
    with suppress(InputError):
        write_atomically(file, "\n".join(lines), durable=False)
