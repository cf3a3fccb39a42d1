"""The commands `zoo list`, `zoo show`, `zoo add`, `zoo export` and `rerun`."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hardsearch.api import archiving
from hardsearch.api.exporting import export_source
from hardsearch.api.keywords import keyword, with_keywords
from hardsearch.cli.common import (
    AIM_CODE_FLAGS,
    GIRTH_HELP,
    MAX_DEGREE_HELP,
    WHERE_HELP,
    AlgorithmOption,
    ExactOption,
    GirthOption,
    GOption,
    GraphsOption,
    JsonOption,
    MaxDegreeOption,
    ParamOption,
    SamplesOption,
    SeedOption,
    SetOption,
    SourceArgument,
    ThreadsOption,
    WhereOption,
    ZooOption,
    at_most_one,
    chosen_method,
    entry_fields,
    flag,
    note,
    option,
    parse_params,
    print_fields,
    print_json,
    print_table,
    ratio_text,
    reads_files,
    say,
)
from hardsearch.cli.help import Heading
from hardsearch.cli.listing import print_entries, print_records
from hardsearch.cli.mixups import points_to_set
from hardsearch.cli.progress import working
from hardsearch.errors import CheckError, InputError
from hardsearch.formats.options import ReadOptions
from hardsearch.instances.serial import to_data
from hardsearch.zoo.entry import NOTE_BREAK, Entry
from hardsearch.zoo.filters import OLD_VERSION, SORT_KEYS, Filters, has_old_version
from hardsearch.zoo.listing import evidence_fields, origin_text
from hardsearch.zoo.sources import load_source
from hardsearch.zoo.store import Zoo, finds_among

if TYPE_CHECKING:
    from hardsearch.zoo.rerun import Rerun

ID_HELP = "An entry's id as `hardsearch zoo list` shows it, a unique prefix of the id, or its file."
FORMAT_HELP = (
    "A graph file: prefs, json, edgelist, graph6, graphml or dot. A drawing: svg, pdf or tikz. "
    "Or checker (a script that checks the ratio without hardsearch), latex (a theorem), or "
    "family (Python code that builds the instance). Default: what the suffix of --out names, or "
    "else json."
)
IdArgument = Annotated[str, typer.Argument(metavar="ID", help=ID_HELP)]
FEW = 20  # entries, which are listed in full
VERDICTS = {True: "ok", False: "DISAGREES", None: "-"}
# The filters of `zoo list` and `rerun`, but for the algorithm.
FILTER_FLAGS = (
    keyword(
        "graphs",
        Annotated[
            str | None,
            option("--graphs", "general|bipartite|forest", "Only graphs of this kind.", Heading.FILTERS),
        ],
    ),
    keyword(
        "max_degree", Annotated[int | None, option("--max-degree", "D", MAX_DEGREE_HELP, Heading.FILTERS)]
    ),
    keyword("girth", Annotated[int | None, option("--girth", "G", GIRTH_HELP, Heading.FILTERS)]),
    keyword("where", Annotated[str | None, option("--where", "FILE.py:NAME", WHERE_HELP, Heading.FILTERS)]),
    keyword(
        "method",
        Annotated[
            str | None,
            option(
                "--method",
                "exact|sampled|proved|exhaustive",
                "Only entries with this kind of evidence. `exhaustive` means the hardest of a sweep.",
                Heading.FILTERS,
            ),
        ],
    ),
    keyword(
        "min_vertices",
        Annotated[
            int | None,
            option("--min-vertices", "N", "Only entries with at least N vertices.", Heading.FILTERS, min=0),
        ],
    ),
    keyword(
        "max_vertices",
        Annotated[
            int | None,
            option("--max-vertices", "N", "Only entries with at most N vertices.", Heading.FILTERS, min=0),
        ],
    ),
)
RecordsOption = Annotated[
    bool,
    option(
        "--records",
        None,
        "Only the records: each algorithm's lowest bounds among the entries that pass the filters.",
    ),
]


def register(app: typer.Typer, zoo_app: typer.Typer) -> None:
    zoo_app.command("list")(list_entries)
    for command in (show, add, export):
        zoo_app.command()(command)
    app.command()(rerun)


@with_keywords(FILTER_FLAGS, instead_of="filters")
def list_entries(
    algorithm: Annotated[
        str | None,
        option(
            "--algorithm",
            "NAME",
            "Only entries for this algorithm. NAME@VERSION picks one version of your own.",
            Heading.FILTERS,
        ),
    ] = None,
    versus: Annotated[
        str | None,
        option(
            "--versus",
            "NAME",
            "Only entries that were saved for their gap to this algorithm.",
            Heading.FILTERS,
        ),
    ] = None,
    records: RecordsOption = False,
    sort: Annotated[
        str | None,
        typer.Option(metavar="KEY", help=f"Sort by one of {', '.join(SORT_KEYS)}. Default: ratio."),
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="List every entry, and not only the records.")
    ] = False,
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    latex: Annotated[bool, typer.Option("--latex", help="Print a LaTeX table.")] = False,
    zoo: ZooOption = None,
    as_json: JsonOption = False,
    **filters: Any,
) -> None:
    """List each algorithm's records, or all the entries.

    A record is an entry with the lowest upper bound on an algorithm's ratio. With a filter or --all, and in a
    small zoo, the entries themselves are listed, hardest first.

    Examples:
        # The records of every algorithm
        hardsearch zoo list
        # Every bipartite entry for RDO
        hardsearch zoo list --algorithm rdo --graphs bipartite
        # How hard can a graph of up to 1,000 vertices be?
        hardsearch zoo list --records --max-vertices 1000
    """
    at_most_one(json=as_json, csv=csv, latex=latex)
    at_most_one(all=everything, records=records)
    store = Zoo(zoo)
    chosen = Filters(algorithm, versus=versus, **filters)
    listed = store.entries()
    entries = chosen.select(listed, "ratio" if sort is None else sort)
    held = chosen.records_among(entries)
    leading = {record.entry.id for record in held}
    shown = [entry for entry in entries if not records or entry.id in leading]
    if as_json:
        print_json([entry.to_dict() | evidence_fields(entry) for entry in shown])
    elif csv or latex:
        print(archiving.export_table(shown, "csv" if csv else "latex"), end="")
    elif held and (records or not (everything or chosen or sort or len(entries) <= FEW)):
        print_records(held, entries, finds_among(listed), None if chosen else flag("--zoo", zoo))
    elif shown:
        print_entries(shown, finds_among(listed))
    elif entries:
        note(
            "none of these entries can hold a record: records leave out entries with a g of their own "
            "or with uncertain edges, and those that were found with --versus or --minimise"
        )
    elif listed:
        note("no entry passes the filters")
    else:
        note(f"{store.folder} has no entries: `hardsearch search` and `hardsearch zoo add` make them")
    _stop_on_problems(store)


def _stop_on_problems(zoo: Zoo) -> None:
    if problems := zoo.problems:
        note(*(f"error: {problem}" for problem in problems))
        raise typer.Exit(2)


def show(id: IdArgument, zoo: ZooOption = None, as_json: JsonOption = False) -> None:
    """Show one entry in full.

    This prints the entry's ratio with the evidence for it, where it came from, the command that reruns it,
    and the instance in words.

    Examples:
        # The entry on which RDO gets 5/8, by the start of its id
        hardsearch zoo show 95506b
    """
    store = Zoo(zoo)
    entry = archiving.find_entry(id, store)
    line = (
        store.rerun_line(entry)
        if entry.id.startswith(id.lower())
        else entry.rerun_line.replace(entry.id, shlex.quote(id))
    )
    if as_json:
        print_json(
            {**entry.to_dict(), **evidence_fields(entry), "rerun": line, "instance": to_data(entry.instance)}
        )
        return
    from hardsearch.views.words import describe_result

    print_entry(entry, line)
    say("", *describe_result(entry.instance, entry.result, entry.sought))


def print_entry(entry: Entry, rerun_line: str) -> None:
    print_fields([("id", entry.id + (", kept" if entry.kept else "")), *entry_fields(entry)])
    origin = entry.origin
    print_fields(
        [
            ("version", OLD_VERSION if has_old_version(entry) else None),
            ("origin", origin_text(origin)),
            ("credit", origin.credit if origin.told_by_note and origin.credit else None),
            *(
                ("note", text)
                for text in (origin.note or "").split(NOTE_BREAK)
                if text and not origin.told_by_note
            ),
            ("rerun", rerun_line),
        ]
    )


@reads_files
@points_to_set
def add(
    source: SourceArgument,
    param: ParamOption = None,
    algorithm: AlgorithmOption = None,
    g: GOption = None,
    set: SetOption = None,
    versus: Annotated[
        str | None,
        option(
            "--versus",
            "NAME",
            "Save it for its gap, which is the ratio of --algorithm less the ratio of this algorithm.",
        ),
    ] = None,
    minimise: Annotated[
        str | None,
        option("--minimise", "FILE.py:NAME", "Save it for the value that your own function has on it."),
    ] = None,
    samples: SamplesOption = None,
    exact: ExactOption = False,
    seed: SeedOption = None,
    threads: ThreadsOption = None,
    remarks: Annotated[
        list[str] | None,
        typer.Option("--note", metavar="TEXT", help="Add a note to the entry. Repeatable."),
    ] = None,
    published: Annotated[
        bool, typer.Option("--published", help="Mark the instance as one from the literature.")
    ] = False,
    started_at: Annotated[
        str | None,
        typer.Option(
            metavar="FAMILY", help="Credit the published family that the instance was derived from."
        ),
    ] = None,
    graphs: GraphsOption = "general",
    max_degree: MaxDegreeOption = None,
    girth: GirthOption = None,
    where: WhereOption = None,
    zoo: ZooOption = None,
    as_json: JsonOption = False,
    *,
    options: ReadOptions,
) -> None:
    """Evaluate an instance, and save it as an entry.

    The entry is marked as kept, so a harder find never displaces it. Adding an instance again with more
    samples strengthens the evidence of its entry.

    Examples:
        # Save a graph from your own file, with a note
        hardsearch zoo add graph.csv --note "from section 4"
        # Save a member of a family in a separate zoo, the folder `mine`
        hardsearch zoo add bomb --param n=50 --algorithm mrg --samples 1000 --zoo mine
    """
    store = Zoo(zoo)
    within: dict[str, Any] = {"graphs": graphs, "max_degree": max_degree, "girth": girth, "where": where}
    with working("evaluating"):
        admissions = archiving.add_to_zoo(
            source,
            algorithm,
            params=parse_params(param),
            g=g,
            set=parse_params(set, "--set"),
            versus=versus,
            minimise=minimise,
            method=chosen_method(samples, exact),
            samples=samples,
            seed=seed,
            threads=threads,
            note=NOTE_BREAK.join(remarks) if remarks else None,
            published=published,
            started_at=started_at,
            **within,
            zoo=store,
            options=options,
            progress=note,
        )
    if as_json:
        results = [{**admission.entry.to_dict(), "outcome": admission.outcome} for admission in admissions]
        print_json(results[0] if len(results) == 1 else results)
        return
    for admission in admissions:
        say(f"added to {store.folder}" if admission.outcome == "added" else "already in the zoo")
        print_entry(admission.entry, store.rerun_line(admission.entry))


@reads_files
@points_to_set
def export(
    id: Annotated[
        str, typer.Argument(metavar="ID", help="An entry's id. A family or a graph file will do too.")
    ],
    format: Annotated[str | None, typer.Option("--format", metavar="FORMAT", help=FORMAT_HELP)] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write to this file, and not to standard output.")
    ] = None,
    param: ParamOption = None,
    algorithm: AlgorithmOption = None,
    set: SetOption = None,
    zoo: ZooOption = None,
    *,
    options: ReadOptions,
) -> None:
    """Write an entry as a graph file, a drawing or a checker.

    It can also be written as a theorem in LaTeX, or as a family in Python that you can edit and search.

    Examples:
        # A graph file for another program
        hardsearch zoo export 95506b --out hard.graphml
        # A figure for a paper
        hardsearch zoo export 95506b --format tikz --out figure.tex
        # A script with which a referee can check the ratio
        hardsearch zoo export 95506b --format checker --out check.py
    """
    with working("exporting"):
        source = load_source(id, params=parse_params(param), zoo=zoo, options=options)
        content, notes = export_source(source, format, out, algorithm, values=parse_params(set, "--set"))
    note(*source.notes, *notes)
    if out is not None:
        note(f"wrote {out}")
    elif isinstance(content, bytes) and sys.stdout.isatty():
        raise InputError(f"{format} is not text: give --out FILE or redirect the output")
    else:
        sys.stdout.buffer.write(content if isinstance(content, bytes) else content.encode())


@with_keywords([*AIM_CODE_FLAGS, *FILTER_FLAGS], instead_of="filters")
def rerun(
    ids: Annotated[list[str] | None, typer.Argument(metavar="ID...", help=ID_HELP)] = None,
    everything: Annotated[bool, typer.Option("--all", help="Rerun every entry.")] = False,
    samples: SamplesOption = None,
    seed: SeedOption = None,
    algorithm: AlgorithmOption = None,
    set: SetOption = None,
    of: Annotated[
        str | None,
        option("--of", "NAME", "Only entries that are stored for this algorithm.", Heading.FILTERS),
    ] = None,
    records: RecordsOption = False,
    threads: ThreadsOption = None,
    zoo: ZooOption = None,
    as_json: JsonOption = False,
    **filters: Any,
) -> None:
    """Evaluate saved entries again, to check their results.

    A stored result must be reproduced to the last digit. With --seed or --samples, a sampled result is tested
    statistically against new samples instead. A stored proof is rebuilt and checked. The exit status is 1 if
    an entry disagrees.

    Give ids, or --all, or filters that choose a part of the zoo. With another --algorithm, its ratio is shown
    beside the stored one, and there is no verdict. An entry holds no code, so one for your own algorithm
    needs --algorithm FILE.py:NAME.

    Examples:
        # Check one entry
        hardsearch rerun 95506b20939d
        # See how MRG does on RDO's hard instances of up to 8 vertices
        hardsearch rerun --of rdo --max-vertices 8 --algorithm mrg
    """
    code = {flag.name: filters.pop(flag.name) for flag in AIM_CODE_FLAGS}
    everything = everything or records or bool(Filters(of, **filters))
    if bool(ids) == everything:
        raise InputError(
            "give either the ids of the entries to rerun, or else --all or filters such as --of NAME"
        )
    store = Zoo(zoo)
    with working("rerunning"):
        reruns = archiving.rerun(
            *ids or (),
            algorithm=algorithm,
            set=parse_params(set, "--set"),
            samples=samples,
            seed=seed,
            threads=threads,
            zoo=store,
            progress=note,
            of=of,
            records=records,
            **code,
            **filters,
        )
    if as_json:
        print_json([one.to_dict() for one in reruns])
    else:
        _print_reruns(reruns)
        say(*(f"{one.entry.id}: {line}" for one in reruns for line in (*one.faults, one.note) if line))
        for one in reruns:
            if one.result and has_old_version(one.entry) and one.check != "other algorithm":
                say(f"{one.entry.id}: stored by an older release, and listed as {one.entry.algorithm_label}")
    if failed := [one.entry.id for one in reruns if one.ok is False]:
        note(*(f"error: {problem}" for problem in store.problems if everything))
        if all(one.check == "other version" for one in reruns if one.ok is False):
            code_of = "code" if any(one.entry.sought for one in reruns) else "algorithm"
            raise CheckError(
                f"{', '.join(failed)} must be rerun with the version of your {code_of} that made it"
            )
        raise CheckError(f"the stored evidence does not hold for {', '.join(failed)}")
    if everything:
        _stop_on_problems(store)


def _print_reruns(reruns: list["Rerun"]) -> None:
    """Where another algorithm was run, each ratio stands after the name of its own."""
    has_others = any(one.check == "other algorithm" for one in reruns)
    rows = []
    for one in reruns:
        entry, result = one.entry, one.result
        ran = result and result.algorithm_label
        stored = ratio_text(entry.result)
        now = result and ratio_text(result)
        if entry.sought and (one.sought or not result):
            stored = f"{entry.sought.word} {entry.sought.figure(entry.result)}"
        if result and one.sought:
            ran = f"{result.algorithm_label} {one.sought.label}"
            now = f"{one.sought.word} {one.sought.figure(result)}"
        with_proof = one.check != "proof" and one.ok is not None and bool(entry.proved)
        figures = (
            [entry.algorithm_label, stored, ran, now]
            if has_others
            else [ran or entry.algorithm_label, stored, now]
        )
        rows.append([entry.id, *figures, one.check + " and proof" * with_proof, VERDICTS[one.ok]])
    head = ["stored for", "stored", "run with", "now"] if has_others else ["algorithm", "stored", "now"]
    print_table(["id", *head, "check", "verdict"], rows)
