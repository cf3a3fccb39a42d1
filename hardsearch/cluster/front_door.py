"""How a worker comes to run the very source that its driver runs.

Ray puts the driver's folder first on a worker's path, where a clone would hide the installed package. So a
task is a function that travels by value, and picks among the node's copies of hardsearch by their source.
It uses nothing of this module that is not nested with it, since that would import whichever copy is first.
`notes.py` travels by value too.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import hardsearch
from hardsearch.cluster.notes import open_note


@cache
def front_door() -> Callable[[str, bytes, float, float, float], bytes | str]:
    """The function that a worker runs. It returns a pickled Report, or else why the node cannot be used."""

    def digest(package: str) -> str:
        import hashlib
        from pathlib import Path

        files = sorted((path.relative_to(package).parts, path) for path in Path(package).rglob("[!.]*.py"))
        texts = [(name, path.read_bytes().replace(b"\r\n", b"\n")) for name, path in files]
        return hashlib.sha256(repr(texts).encode()).hexdigest()

    own = hardsearch.__path__[0]
    wanted = digest(own)

    def load() -> str | None:
        import importlib.util
        import os
        import socket
        import sys

        loaded = sys.modules.get("hardsearch")
        if getattr(loaded, "_source_digest", None) == wanted:
            return None
        places = [own, *(os.path.join(folder, "hardsearch") for folder in sys.path)]
        if found := importlib.util.find_spec("hardsearch"):  # an editable install may be on no path
            places = [*([] if loaded else places), *(found.submodule_search_locations or ())]
        places = [place for place in places if os.path.isfile(os.path.join(place, "__init__.py"))]
        if (place := next((place for place in places if digest(place) == wanted), None)) is None:
            fault = f"has other source, in {places[0]}" if places else "is missing"
            return f"hardsearch on node {socket.gethostname()} {fault}; install the same as in {own} here"
        if loaded is None:
            spec: Any = importlib.util.spec_from_file_location("hardsearch", f"{place}/__init__.py")
            loaded = sys.modules["hardsearch"] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(loaded)
        vars(loaded)["_source_digest"] = wanted
        return None

    def task(
        token: str, payload: bytes, stretch: float, seconds_left: float, call_seconds: float
    ) -> bytes | str:
        import gc
        import os

        thresholds = gc.get_threshold()
        note = open_note(token)
        gc.set_threshold(100_000)  # as in `cli.main`, but the worker may go on to the user's own tasks
        try:
            try:
                if fault := load():
                    return fault
                from ray import cloudpickle

                from hardsearch.cluster.tasks import perform
                from hardsearch.errors import NodeError
            except Exception as error:
                return f"it cannot import hardsearch: {type(error).__name__}: {' '.join(str(error).split())}"
            try:
                # Ray would hand over its arrays as read-only, and Numba compile every kernel again for those.
                return cloudpickle.dumps(perform(payload, stretch, seconds_left, call_seconds, note))
            except NodeError as error:
                return " ".join(str(error).split())
        finally:
            gc.set_threshold(*thresholds)
            os.close(note)

    return task
