"""The zoo as a static site: plain files with relative links, which need no server and no network.

It has a front page with the records, the frontiers and a table of the entries; a guide to its terms and
sources; and a folder for each entry, with its page and its downloads.
"""

import os
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from hardsearch.algorithms import NAMES, get_algorithm
from hardsearch.views.citations import WORKS
from hardsearch.views.pages import render, static_file
from hardsearch.views.publishing import check_free, publish
from hardsearch.views.site.commands import ZooFlags
from hardsearch.views.site.entry_page import Surroundings, entry_files, parts_of
from hardsearch.views.site.frontiers import by_size, by_types
from hardsearch.views.site.records import axis_of, records_of
from hardsearch.views.surveys import read_surveys
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.standings import leaders_by_aim
from hardsearch.zoo.store import Zoo, curated_folder, curated_ids, finds_among

STATIC = ("style.css", "front.js", "entry.js")


def build_site(zoo: Zoo, out: Path, *, progress: Callable[[int, int], None] | None = None) -> Path:
    """Write the site into `out` and return its front page. `progress` gets the entries done, and in all."""
    entries = zoo.entries()
    check_free(out, ["index.html"])
    finds = finds_among(entries)
    surveys = read_surveys(curated_folder())
    flags = ZooFlags(zoo, out)
    records = records_of(entries, finds)
    curated = curated_ids()
    by_id = {entry.id: entry for entry in entries}
    children: defaultdict[str | None, list[Entry]] = defaultdict(list)
    for entry in entries:
        children[entry.origin.parent].append(entry)
    files = {name: static_file(name) for name in STATIC}
    shapes = {}
    for done, entry in enumerate(entries, 1):
        parts = parts_of(entry, surveys.get(entry.id), entry.id in curated)
        shapes[entry.id] = parts.shape
        parent = by_id.get(entry.origin.parent or "")
        around = Surroundings(
            parent, children[entry.id], records.get(entry.algorithm_label, []), flags.of(entry)
        )
        files |= {
            f"entries/{entry.id}/{name}": data for name, data in entry_files(entry, parts, around).items()
        }
        if progress:
            progress(done, len(entries))
    algorithms = {name: get_algorithm(name) for name in NAMES}
    files["guide.html"] = render("guide.html", root="", algorithms=algorithms, works=WORKS).encode()
    files["index.html"] = render(
        "front.html",
        root="",
        entries=entries,
        shapes=shapes,
        problems=[_without_folders(line, zoo) for line in zoo.problems],
        finds=finds,
        algorithms=algorithms,
        records=records,
        sought=leaders_by_aim(entries),
        axis=axis_of(records),
        by_size=by_size(entries),
        by_types=by_types(entries),
        zoo_flag=flags.to_fill(),
    ).encode()
    publish(out, files)
    return out / "index.html"


def _without_folders(line: str, zoo: Zoo) -> str:
    """A site gets published, so it names files without this machine's folders."""
    for folder in curated_folder(), zoo.folder:
        line = line.replace(f"{folder}{os.sep}", "")
    return line
