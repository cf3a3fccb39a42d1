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
    """Build a static web site that shows the zoo, with a page for each entry.

    Parameters
    ----------
    zoo : str, path or Zoo, optional
        The folder of stored results to read. By default, ./instance_zoo and the entries in the package.
    out : str or path, optional
        The folder to write the site to. Without it, the site goes to a new temporary folder and is opened in
        your browser.
    progress : callable, optional
        It is called with the number of entries done and the number in all.

    Returns
    -------
    pathlib.Path
        The site's front page.

    Examples
    --------
    >>> import hardsearch
    >>> added = hardsearch.add_to_zoo("paw", zoo="my_zoo")
    >>> hardsearch.browse(zoo="my_zoo", out="site").name
    'index.html'
    """
    if out is not None:
        return build_site(as_zoo(zoo), Path(out), progress=progress)
    with writing(Path(tempfile.gettempdir())):
        folder = Path(tempfile.mkdtemp(prefix="hardsearch-site-"))
    index = build_site(as_zoo(zoo), folder, progress=progress)
    webbrowser.open(index.as_uri())
    return index
