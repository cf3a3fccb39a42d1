"""Browsing the zoo."""

import os
import tempfile
import webbrowser
from collections.abc import Callable
from pathlib import Path

from hardsearch.files import writing
from hardsearch.views.site import build_site
from hardsearch.zoo.store import Zoo, as_zoo


def browse(
    *,
    zoo: Zoo | str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Path:
    """Build the zoo's static site and return its front page.

    With `out` the site is only written there; without, it goes to a new temporary folder and opens in
    the browser. `progress` is called with the number of entries done and the number in all.
    """
    if out is not None:
        return build_site(as_zoo(zoo), Path(out), progress=progress)
    with writing(Path(tempfile.gettempdir())):
        folder = Path(tempfile.mkdtemp(prefix="hardsearch-site-"))
    index = build_site(as_zoo(zoo), folder, progress=progress)
    webbrowser.open(index.as_uri())
    return index
