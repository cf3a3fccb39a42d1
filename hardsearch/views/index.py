"""A zoo's index, for those who meet its folder on a repository's page: a README, and what that needs.

It covers the kept entries. In the package's own zoo, those that it lists are the curated ones.

In `index/`, `curated.txt` has their ids, `ID.svg` the README's drawings, and `surveys.jsonl` their layouts
and quick estimates. Only a missing survey is measured, so delete that file to measure all again.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from textwrap import shorten

from hardsearch.algorithms import get_algorithm
from hardsearch.algorithms.written import PAGE, WrittenProof
from hardsearch.errors import InputError
from hardsearch.evaluation.printing import DROPPED_COUNT_TOO, EVIDENCE, LOWEST_OF_K
from hardsearch.files import write_atomically, writing
from hardsearch.formats.escaping import whole_text
from hardsearch.rounding import at_most
from hardsearch.views.backends import to_svg
from hardsearch.views.drawing import pictures
from hardsearch.views.numbers import ratio_text
from hardsearch.views.scene import printable
from hardsearch.views.surveys import SURVEYS, Survey, read_surveys, survey, surveys_text
from hardsearch.zoo.entry import ID_LENGTH, Entry
from hardsearch.zoo.listing import classes_text, origin_text, outgrown_text
from hardsearch.zoo.sources import algorithm_to_draw, built_in_algorithm
from hardsearch.zoo.standings import Record, records, written_proofs
from hardsearch.zoo.store import CURATED_IDS, INDEX, Zoo

README = "README.md"
MARK = "<!-- Written by `hardsearch zoo index`. Run that again, and do not edit this. -->"
DRAWINGS = 4
MOST_DRAWN = 16  # vertices or types


def write_index(zoo: Zoo, progress: Callable[[int, int], None] | None = None) -> list[Entry]:
    """Write the index of the zoo's own folder, and return the entries that it lists."""
    readme = zoo.folder / README
    own = Zoo(zoo.folder)
    with writing(readme):
        if readme.exists() and MARK.encode() not in readme.read_bytes():
            raise InputError(f"{readme} is not an index that hardsearch wrote, so it is left alone")
    if own.problems:
        raise InputError(f"{own.problems[0]}; no index is written without it")
    if not (entries := [entry for entry in own.entries() if entry.kept]):
        raise InputError(f"{zoo.folder} has no kept entry to index: `hardsearch zoo add` makes one")
    known = read_surveys(zoo.folder)
    surveys = {}
    for done, entry in enumerate(entries, 1):
        surveys[entry.id] = survey(entry, known.get(entry.id))
        if progress:
            progress(done, len(entries))
    files = index_files(entries, surveys)
    for name, text in files.items():
        write_atomically(zoo.folder / name, text)
    for path in (zoo.folder / INDEX).glob("[0-9a-f]" * ID_LENGTH + ".svg"):
        if path.relative_to(zoo.folder) not in map(Path, files):
            with writing(path):
                path.unlink()
    return entries


def index_files(entries: list[Entry], surveys: Mapping[str, Survey]) -> dict[str, str]:
    """The text of each file, by its path in the zoo."""
    held = records(entries)
    files = {SURVEYS: surveys_text(surveys), CURATED_IDS: "".join(sorted(f"{e.id}\n" for e in entries))}
    lines = [
        MARK,
        "# Instance zoo",
        "",
        f"Graphs on which randomized greedy matching does worst: {len(entries):,} entries, each a JSON file",
        "named by its id. A *ratio* is the expected matching over the maximum one, so lower is harder.",
        "With uncertain edges it is E[algorithm] / E[optimum].",
        "`hardsearch zoo browse` opens them as a site, with a drawing of each.",
        "",
        "## Records",
        "",
        "A proof by program bounds a blueprint's limit, for RDO with each join read in a random order.",
        "An exact value or samples are of one finite instance.",
        LOWEST_OF_K,
        DROPPED_COUNT_TOO,
        "\\* is unrefereed, and ? unconfirmed.",
        "† is, or started at, a published instance or our version of one.",
        "",
        *_table(
            ("algorithm", "graphs", "best published", "at most", "evidence", "rerun it"), map(_row, held)
        ),
    ]
    if written := written_proofs(entries):
        lines += [
            "",
            "The next bounds are on the limit of a family, and have no entry.",
            f"Their proofs are hardsearch's own, in its `{PAGE}`, and are unrefereed.",
            "",
            *_table(
                ("algorithm", "graphs", "best published", "at most", "evidence", "family"),
                _written_rows(written),
            ),
        ]
    for record in _to_draw(held):
        entry = record.entry
        algorithm = algorithm_to_draw(record.entry)
        name = f"{INDEX}/{entry.id}.svg"
        files[name] = to_svg(pictures(entry.instance, algorithm, layout=surveys[entry.id].layout)[0])
        claim = f"{_text(entry.algorithm_label)} gets at most {at_most(record.bound)}"
        claim += f" ({EVIDENCE[record.evidence]})"
        lines += ["", f"### {claim}", "", f"![Entry {entry.id}]({name})", "", f"`{entry.rerun_line}`"]
    lines += ["", "## All entries", "", "`hardsearch rerun ID` checks any of them."]
    for label in dict.fromkeys(e.algorithm_label for e in [*(record.entry for record in held), *entries]):
        rows = (_entry_row(entry) for entry in entries if entry.algorithm_label == label)
        sought = next(entry.sought for entry in entries if entry.algorithm_label == label)
        head = "entry", "graph", "vertices", sought.word if sought else "ratio", "proved", "origin"
        lines += ["", f"### {_text(label)}", "", *_table(head, rows)]
    return files | {README: "\n".join(lines) + "\n"}


def _to_draw(held: list[Record]) -> list[Record]:
    """Of the first few algorithms, the first record that is small enough to take in."""
    first: dict[str, Record] = {}
    for record in held:
        if (record.entry.types or record.entry.result.vertices) <= MOST_DRAWN:
            first.setdefault(record.entry.algorithm_label, record)
    return list(first.values())[:DRAWINGS]


def _row(record: Record) -> list[str]:
    entry = record.entry
    algorithm = built_in_algorithm(entry)
    known = algorithm and algorithm.bounds(record.graphs == "bipartite").best_known
    return [
        _text(entry.algorithm_label),
        record.graphs,
        _text(known.figure + known.mark) if known else "",
        f"[{at_most(record.bound)}]({entry.id}.json)"
        + (" †" if entry.origin.sources or entry.origin.published else ""),
        EVIDENCE[record.evidence] + (f", K={record.among:,}" if record.among > 1 else ""),
        f"`{entry.rerun_line}`",
    ]


def _written_rows(written: Mapping[str, WrittenProof]) -> Iterator[list[str]]:
    for name, proof in written.items():
        for graphs in "general", "bipartite":
            known = get_algorithm(name).bounds(graphs == "bipartite").best_known
            published = _text(known.figure + known.mark) if known else ""
            yield [name, graphs, published, at_most(proof.value), EVIDENCE["written"], f"`{proof.family}`"]


def _entry_row(entry: Entry) -> list[str]:
    result = entry.result
    outgrown = outgrown_text(entry)
    traits = {"weighted": result.weighted, "stochastic": entry.instance.stochastic, "own g": bool(result.g)}
    traits[f"{result.arrivals} arrivals"] = bool(result.arrivals)
    graph = ", ".join(["bipartite" if result.bipartite else "general", *filter(traits.get, traits)])
    origin = shorten(origin_text(entry.origin).partition(". ")[0], 70, placeholder=" ...")
    if entry.origin.kind == "search":  # whose parameters say little
        starts = " and ".join(entry.origin.starts)
        origin = f"search, started at {starts}" if starts else "search"
    return [
        f"[`{entry.id}`]({entry.id}.json)",
        graph,
        whole_text(result.vertices),
        entry.sought.figure(result) if entry.sought else ratio_text(result),
        at_most(entry.proved) + _text(f", not for {outgrown}") * bool(outgrown) if entry.proved else "",
        _text(origin + (f" (class: {classes_text(entry)})" if classes_text(entry) else "")),
    ]


def _table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    return (f"| {' | '.join(row)} |" for row in (head, ["---"] * len(head), *rows))


def _text(text: str) -> str:
    """Markdown that shows just this text."""
    return re.sub(r"([\\`*_\[\]<>|&~$#!@]|:(?=//))", r"\\\1", printable(text))
