"""The two tables of `zoo list`. `finds` are the ids of the user's own entries among curated ones."""

from collections.abc import Collection
from textwrap import shorten, wrap

from hardsearch.algorithms.written import PAGE
from hardsearch.cli.common import print_table, ratio_text, say
from hardsearch.evaluation.printing import DROPPED_COUNT_TOO, EVIDENCE, LOWEST_OF_K, limit_text
from hardsearch.evaluation.sought import Gap
from hardsearch.formats.escaping import counted, whole_text
from hardsearch.rounding import at_most
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.filters import OLD_VERSION, has_old_version
from hardsearch.zoo.listing import (
    SHUFFLED,
    classes_text,
    origin_text,
    outgrown_text,
)
from hardsearch.zoo.standings import Record, leaders_by_aim, written_proofs

WIDTH = 100
MEANINGS = {
    "written": f" of our own, unrefereed, on the family's limit: see {PAGE}.",
    "proved": ", on the limit as the graphs grow.",
    "exact": " on one finite instance.",
    "sampled": " of one finite instance.",
}


def print_records(
    held: list[Record], entries: list[Entry], finds: Collection[str], zoo_flag: str | None
) -> None:
    """The records among the entries, and how to see the rest. `zoo_flag` is None under a filter.

    A written proof is of whole families, so it is shown only where there is no filter.
    """
    head = ["algorithm", "graphs", "at most", "evidence", "vertices", "types", "id", ""]
    online = [record for record in held if record.entry.result.arrivals]
    others = [record for record in held if not record.entry.result.arrivals]
    for heading, table in ("algorithm", others), ("online rule", online):
        if table:
            cells = (_record_cells(record, record.entry.id in finds) for record in table)
            print_table([heading, *head[1:]], cells, right=head[4:6])
            say("")
    if written := written_proofs(entries if zoo_flag is not None else ()):
        rows = (
            [name, graphs, at_most(proof.value), "written", proof.family]
            for name, proof in written.items()
            for graphs in ("general", "bipartite")
        )
        print_table([*head[:4], "family"], rows)
        say("")
    if zoo_flag is not None and (leaders := leaders_by_aim(entries)):
        print_sought(leaders, with_origin=False)
        say("")
    kinds = {record.evidence for record in held} | ({"written"} if written else set())
    say(*(f"{kind + ':':<9}{EVIDENCE[kind]}{meaning}" for kind, meaning in MEANINGS.items() if kind in kinds))
    if "sampled" in kinds:
        say(LOWEST_OF_K, DROPPED_COUNT_TOO)
    if any(record.evidence == "proved" and record.entry.proved_shuffled for record in held):
        say("* With each join read in a random order.")
    if any(record.entry.origin.sources and not record.entry.origin.published for record in held):
        say("+ It started at a published instance, or at our version of one.")
    _explain_versions([record.entry for record in held])
    if zoo_flag is None:
        selected = counted(len(entries), "entry", "entries")
        return say(f"These are the records among the {selected} that the filters select.")
    yours = f", {len(finds):,} of them yours" if finds else ""
    return say(
        f"These are the records among {len(entries):,} entries{yours}. For the rest:",
        f"hardsearch zoo list{zoo_flag} --all, or a filter such as --algorithm NAME",
    )


def _record_cells(record: Record, found: bool) -> list[object]:
    entry = record.entry
    proved = record.evidence == "proved"
    marks = {
        "*": proved and entry.proved_shuffled,
        "+": bool(entry.origin.sources) and not entry.origin.published,
    }
    remarks = {
        f"K={record.among:,}": record.among > 1,
        entry.origin.publication: entry.origin.published,
        "your find": found,
        "weighted": entry.result.weighted,
    }
    return [
        entry.algorithm_label,
        record.graphs,
        at_most(record.bound) + "".join(filter(marks.get, marks)),
        record.evidence,
        None if proved else whole_text(entry.result.vertices),
        entry.types,
        entry.id,
        ", ".join(filter(remarks.get, remarks)),
    ]


def print_entries(entries: list[Entry], finds: Collection[str]) -> None:
    sizes, figures = ["vertices", "edges", "types"], ["ratio", "at most", "limit", "proved"]
    sought, entries = [e for e in entries if e.sought], [e for e in entries if not e.sought]
    if entries:
        rows = (_cells(entry, entry.id in finds) for entry in entries)
        print_table(["id", "algorithm", "graph", *sizes, *figures, "origin"], rows, right=sizes)
    if sought:
        say(*[""] * bool(entries))
        print_sought(sought)
    if any(entry.proved_shuffled for entry in entries):
        say(f"* {SHUFFLED}")
    if sum(entry.result.method == "sampled" for entry in entries) > 1:
        say(LOWEST_OF_K)
    for proof in written_proofs(entries).values():
        say(*wrap(proof.statement, WIDTH))
    _explain_versions(entries)


def print_sought(entries: list[Entry], with_origin: bool = True) -> None:
    """Entries that were sought for a gap or a value hold no records, so they have their own table."""
    rows = (
        [
            entry.id,
            entry.algorithm_label,
            ("bipartite" if entry.result.bipartite else "general"),
            whole_text(entry.result.vertices),
            entry.types,
            entry.sought and entry.sought.figure(entry.result),
            entry.sought.bound_figure(entry.result) if isinstance(entry.sought, Gap) else None,
            ", ".join(
                filter(None, [entry.origin.kind, "exhaustive" * bool(entry.exhaustive), classes_text(entry)])
            ),
        ]
        for entry in entries
    )
    words = " or ".join(sorted({entry.sought.word for entry in entries if entry.sought}))
    head = ["id", "sought for", "graph", "vertices", "types", words, "at most", *["origin"] * with_origin]
    print_table(head, (row[: len(head)] for row in rows), right=head[3:5])


def _cells(entry: Entry, found: bool) -> list[object]:
    result, origin = entry.result, entry.origin
    marks = (", weighted" if result.weighted else "") + (", stochastic" if entry.instance.stochastic else "")
    kind = " ".join(filter(None, [origin.kind, origin.name]))
    return [
        entry.id,
        entry.algorithm_label + (" (own g)" if result.g else ""),
        ("bipartite" if result.bipartite else "general") + marks,
        whole_text(result.vertices),
        whole_text(result.edges),
        entry.types,
        ratio_text(result),
        result.upper_bound and at_most(result.upper_bound),
        entry.limit and limit_text(*entry.limit),
        entry.proved and at_most(entry.proved) + ("*" if entry.proved_shuffled else ""),
        (shorten(origin_text(origin), 56) if origin.told_by_note else kind)
        + (", your find" if found else "")
        + (f", {origin.publication}" if origin.published else "")
        + (", exhaustive" if entry.exhaustive else "")
        + (f" ({classes_text(entry)})" if classes_text(entry) else "")
        + (f", limit not for ({outgrown})" if (outgrown := outgrown_text(entry)) else "")
        + (f", started at {' and '.join(origin.starts)}" if origin.starts else ""),
    ]


def _explain_versions(entries: list[Entry]) -> None:
    if any(map(has_old_version, entries)):
        say(*wrap(OLD_VERSION, WIDTH))
