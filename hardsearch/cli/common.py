"""The options and the printing that commands share.

Reports go to standard output, and notes and progress to standard error. Nothing printed is read as
markup, and control characters in users' text are shown as escapes.
"""

import json
import math
import shlex
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from functools import wraps
from inspect import Parameter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hardsearch.algorithms.published import Bound
from hardsearch.algorithms.written import WRITTEN
from hardsearch.api.keywords import keyword, with_keywords
from hardsearch.cli.help import Heading
from hardsearch.cli.streams import discard
from hardsearch.errors import InputError
from hardsearch.evaluation.confidence import INEQUALITIES
from hardsearch.evaluation.printing import exact_text, interval_text, limit_figures, limit_text
from hardsearch.evaluation.result import Method, Result
from hardsearch.evaluation.sought import Gap, Sought
from hardsearch.formats.escaping import whole_text
from hardsearch.formats.options import ReadOptions
from hardsearch.rounding import at_least, at_most, rounded_up
from hardsearch.search.options import FLAGS, SearchOptions
from hardsearch.usercode.identity import with_version
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.listing import classes_text, exhaustive_text, g_text, outgrown_text

if TYPE_CHECKING:
    from hardsearch.evaluation.ranked import Ranked
    from hardsearch.instances import Instance
    from hardsearch.runs.settings import RunSettings
    from hardsearch.runs.stored import Table

RUNS = Path("runs")
MAX_LINES = 60  # of an instance in words
NOT_LISTED = " (not listed: the zoo already has a similar entry that is at least as hard)"
MAX_DEGREE_HELP = "Only graphs in which no degree is above D."
GIRTH_HELP = "Only graphs with no cycle shorter than G."
WHERE_HELP = "Only graphs for which your function of a networkx graph returns True."
WORKERS_HELP = FLAGS["workers"].help


def option(flag: str, metavar: str | None, help: str, heading: Heading = Heading.OWN, **limits: Any) -> Any:
    """A flag that `--help` lists under `heading`. Its `help` says what the default is, if that matters."""
    return typer.Option(
        flag, metavar=metavar, help=help, show_default=False, rich_help_panel=heading, **limits
    )


SOURCE_HELP = (
    "The instance: a family that `hardsearch families` lists, your own family as FILE.py:NAME, "
    "a graph file, - for standard input, or the id of a zoo entry."
)
SourceArgument = Annotated[str, typer.Argument(metavar="SOURCE", help=SOURCE_HELP)]
ParamOption = Annotated[
    list[str] | None,
    option(
        "--param",
        "KEY=VALUE",
        "Set a parameter of the family. Any SOURCE also takes scale (multiply a blueprint's "
        "counts), perturb (the chance that a neighbour is moved in its list), perturb_seed, and "
        "arriving (the online side: first or second). Repeatable.",
    ),
]
AlgorithmOption = Annotated[
    str | None,
    option(
        "--algorithm",
        "NAME",
        "An algorithm that `hardsearch algorithms` lists, or your own as FILE.py:NAME. Default: "
        "rdo, or for a zoo entry the algorithm that it is stored for.",
    ),
]
GOption = Annotated[
    str | None,
    option(
        "--g",
        "Y:G,...",
        "Replace the paper's function g in Perturbed Greedy by the piecewise linear one through "
        "these points, such as 0:0.5,0.4:0.55,1:0.55.",
    ),
]
SetOption = Annotated[
    list[str] | None, option("--set", "KEY=VALUE", "Set a parameter of your own algorithm. Repeatable.")
]
VersusOption = Annotated[
    str | None,
    option(
        "--versus",
        "NAME",
        "Minimise the gap, which is the ratio of --algorithm less the ratio of this algorithm.",
        Heading.AIM,
    ),
]
MinimiseOption = Annotated[
    str | None,
    option(
        "--minimise",
        "FILE.py:NAME",
        "Minimise your own function from a small instance to a number, such as a lemma's slack.",
        Heading.AIM,
    ),
]
SamplesOption = Annotated[
    int | None, option("--samples", "N", "Estimate from this many random executions.", min=2)
]
ExactOption = Annotated[bool, option("--exact", None, "Compute the ratio exactly, as a fraction.")]
SeedOption = Annotated[int | None, option("--seed", "S", "The seed of the random numbers.", min=0)]
ThreadsOption = Annotated[
    int | None, option("--threads", "N", "How many threads to use. Default: one for each core.", min=1)
]
ZooOption = Annotated[
    Path | None,
    option(
        "--zoo",
        "DIR",
        "Use only the zoo in this folder. Default: ./instance_zoo together with the curated entries.",
    ),
]
RunsOption = Annotated[
    Path,
    typer.Option(
        "--runs", metavar="DIR", help="The folder in which runs are saved.", rich_help_panel=Heading.RUN
    ),
]
RunNameOption = Annotated[
    str | None, option("--name", "NAME", "Name the run, for `resume` and `runs show`.", Heading.RUN)
]
WorkersOption = Annotated[int | None, option("--workers", "N", WORKERS_HELP, Heading.RUN)]
AddressOption = Annotated[
    str | None,
    option(
        "--address",
        "HOST:PORT",
        "Run on the Ray cluster at this address. Default: on this machine.",
        Heading.RUN,
    ),
]
GraphsOption = Annotated[
    str,
    option(
        "--graphs",
        "general|bipartite|forest",
        "Only graphs of this kind. Default: general, which allows any.",
        Heading.CLASS,
    ),
]
MaxDegreeOption = Annotated[int | None, option("--max-degree", "D", MAX_DEGREE_HELP, Heading.CLASS)]
GirthOption = Annotated[int | None, option("--girth", "G", GIRTH_HELP, Heading.CLASS)]
WhereOption = Annotated[str | None, option("--where", "FILE.py:NAME", WHERE_HELP, Heading.CLASS)]
JsonOption = Annotated[bool, option("--json", None, "Print the result as JSON, and nothing else.")]


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reading flags. They arrive together, as its keyword `options: ReadOptions`."""
    flags = []
    for field in fields(ReadOptions):
        about = field.metadata
        metavar = "|".join(about["choices"]) or ("TEXT" if field.type == str | None else None)
        declared = option(about["flag"], metavar, about["help"], Heading.READING)
        flags.append(keyword(field.name, Annotated[field.type, declared]))

    @with_keywords(flags, instead_of="options")
    @wraps(command)
    def with_flags(**given: Any) -> None:
        options = ReadOptions(**{flag.name: given.pop(flag.name) for flag in flags})
        command(**given, options=options)

    return with_flags


# The flags of a class of graphs, for a command that passes them on as they are.
CLASS_FLAGS = (
    keyword("graphs", GraphsOption, "general"),
    keyword("max_degree", MaxDegreeOption),
    keyword("girth", GirthOption),
    keyword("where", WhereOption),
)


# The flags that put a gap or a function in place of the ratio, and the same where they only give code again.
AIM_FLAGS = keyword("versus", VersusOption), keyword("minimise", MinimiseOption)
AIM_CODE_FLAGS = tuple(
    keyword(name, Annotated[str | None, option(f"--{name}", "FILE.py:NAME", f"The {what}.", Heading.CODE)])
    for name, what in (
        ("versus", "second algorithm of a gap, if it is your own"),
        ("minimise", "function that was minimised"),
    )
)


def parse_params(pairs: Iterable[str] | None, flag: str = "--param") -> dict[str, str]:
    params: dict[str, str] = {}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        if not key or not equals:
            raise InputError(f"{flag} takes KEY=VALUE, not {pair!r}")
        if params.setdefault(key, value) != value:
            raise InputError(f"{flag} {key} is given twice")
    return params


def at_most_one(**given: object) -> None:
    """Refuse flags that exclude each other."""
    if len(names := [f"--{name}" for name, value in given.items() if value]) > 1:
        raise InputError(f"{' and '.join(names)} cannot be used together")


def chosen_method(samples: int | None, exact: bool, limit: bool = False) -> Method | None:
    """The method that the flags name. With `--limit`, `--samples` counts for the finite instance."""
    at_most_one(exact=exact, limit=limit)
    at_most_one(samples=samples, exact=exact)
    return "limit" if limit else "exact" if exact else "sampled" if samples else None


def printable(value: object) -> str:
    text = str(value)
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def say(*lines: str) -> None:
    """Lines of a report."""
    for line in lines:
        print(printable(line))


def note(*lines: str) -> None:
    """Lines of progress or remarks, which never mix with a report. Work goes on if nobody reads them."""
    try:
        for line in lines:
            print(printable(line), file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def print_json(data: object) -> None:
    print(json.dumps(_plain(data), indent=2, allow_nan=False))


def _plain(data: Any) -> Any:
    """Strict JSON's types alone: a NaN or an infinity becomes null."""
    if isinstance(data, dict):
        return {key: _plain(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_plain(value) for value in data]
    if isinstance(data, float):
        return data if math.isfinite(data) else None
    if isinstance(data, Path):
        return str(data)
    return _plain(data.tolist()) if hasattr(data, "tolist") else data


def print_table(head: Sequence[str], rows: Iterable[Sequence[object]], *, right: Sequence[str] = ()) -> None:
    """A line for each row, never cut or wrapped, so that ids and digits survive a narrow window."""
    cells = [[printable("" if cell is None else cell) for cell in row] for row in (head, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    layout = "  ".join(f"{{:{'>' if h in right else '<'}{w}}}" for h, w in zip(head, widths, strict=True))
    for row in cells:
        print(layout.format(*row).rstrip())


def print_with_notes(table: "Table") -> None:
    say(*table.before)
    print_table(table.head, table.rows, right=table.right)
    say(*table.after)


def print_fields(rows: Iterable[tuple[str, object]]) -> None:
    """Names and values in two columns. A value of None is left out."""
    say(*(f"{name:<11} {value}" for name, value in rows if value is not None))


def ratio_text(result: Result) -> str:
    """The ratio with its standard error, or marked as exact."""
    if result.method == "exact":
        return f"{exact_text(result.algorithm, result.ratio)} exact"
    if result.method == "limit":
        return f"{limit_text(result.ratio, result.stderr)} in the limit"
    return f"{result.ratio:.6f} ± {rounded_up(result.stderr)}"


def result_fields(result: Result) -> list[tuple[str, object]]:
    """A result in full, for `print_fields`."""
    if result.finite:
        return [*result_fields(result.finite), ("limit", _limit_text(result.ratio, result.stderr))]
    graph = ("bipartite" if result.bipartite else "general") + (", weighted" if result.weighted else "")
    graph += f", {result.arrivals} arrivals" if result.arrivals else ""
    edges = "1 edge" if result.edges == 1 else f"{whole_text(result.edges)} edges"
    rows: list[tuple[str, object]] = [
        ("algorithm", result.algorithm_label),
        ("g", result.g and g_text(result.g)),
        ("graph", f"{whole_text(result.vertices)} vertices, {edges}, {graph}"),
        ("optimum", f"{result.optimum:,.10g}".replace("e+", "e")),
    ]
    if result.method == "limit":
        return [*rows, ("limit", _limit_text(result.ratio, result.stderr))]
    if result.method == "exact":
        return [*rows, ("ratio", f"{exact_text(result.algorithm, result.ratio)} = {result.fraction}, exact")]
    bound = result.upper_bound
    inequality = INEQUALITIES[result.inequality or "bernstein"]
    return [
        *rows,
        ("ratio", f"{ratio_text(result)} (one standard error)"),
        ("interval", f"{interval_text(result)} (95%)"),
        ("at most", bound and f"{at_most(bound)} (fails with probability 1e-9, by {inequality})"),
        ("samples", f"{result.samples:,} from seed {result.seed}, in {result.seconds:.2f} s"),
    ]


def _limit_text(ratio: float, error: float) -> str:
    return "{} as the counts grow (numerical error about {})".format(*limit_figures(ratio, error))


def proved_text(bound: float, shuffled: bool) -> str:
    reading = ", with each join read in a random order" if shuffled else ""
    return f"at most {at_most(bound)} as the counts grow{reading}"


def verdicts(bounds: Iterable[Bound | None], upper_bound: float) -> list[tuple[str, object]]:
    """A row for each published bound, saying whether an upper bound is below it."""
    return [("verdict", bound.verdict(upper_bound)) for bound in dict.fromkeys(bounds) if bound]


def sought_fields(sought: Sought | None, result: Result) -> list[tuple[str, object]]:
    """A gap with the other algorithm's result, or a value. `result` is that of the first algorithm."""
    if not isinstance(sought, Gap):
        function = sought and with_version(sought.function, sought.code)
        return [("function", function), ("value", sought and repr(sought.value))]
    other = sought.versus
    failure = sought.failure(result)
    exact = sought.fraction(result)
    is_sampled = other.method == "sampled"
    own = dict(result_fields(other))
    return [
        ("versus", other.algorithm_label),
        ("its ratio", own["ratio"]),
        (
            "at least",
            f"{at_least(other.lower_bound or 0)} (fails with probability 1e-9)" if is_sampled else None,
        ),
        ("samples", own.get("samples")),
        ("gap", sought.figure(result) if exact is None else f"{float(exact):.6f} = {exact}, exact"),
        ("gap at most", failure and f"{sought.bound_figure(result)} (fails with probability {failure})"),
    ]


def entry_fields(entry: Entry) -> list[tuple[str, object]]:
    """An entry's evidence in full."""
    limit = entry.limit if entry.result.method != "limit" else None
    outgrown = outgrown_text(entry)
    written = None if entry.sought else WRITTEN.get(entry.result.algorithm)
    return [
        *result_fields(entry.result),
        (
            "ratio is",
            "E[algorithm] / E[optimum], as the edges are uncertain" if entry.instance.stochastic else None,
        ),
        *sought_fields(entry.sought, entry.result),
        ("limit", limit and _limit_text(*limit)),
        ("proved", entry.proved and proved_text(entry.proved, entry.proved_shuffled)),
        ("class", classes_text(entry)),
        ("outgrows", outgrown and f"{outgrown}: the limit and any proof are not for this class"),
        ("exhaustive", exhaustive_text(entry)),
        ("see also", written and written.statement),
    ]


def print_result(result: Result) -> None:
    print_fields([*result_fields(result), *(("note", line) for line in result.notes)])


def print_ranking(rows: "Sequence[Ranked]", several: bool) -> None:
    """With several graphs, the last column has the notes that not all of them share."""
    shared = set.intersection(*(set(row.notes) for row in rows))
    head = ["graph", "algorithm", "vertices", "edges", "optimum", "ratio", "fraction"]
    cells = []
    for row in rows:
        result = row.result
        fraction = result.fraction if len(result.fraction or "") <= 24 else None
        counts = result.vertices, result.edges, f"{result.optimum:.10g}"
        own = "; ".join(line for line in row.notes[1:] if line not in shared)
        cells.append([row.name, result.algorithm_label, *counts, ratio_text(result), fraction, own])
    if sought := rows[0].sought:
        head[-1] = sought.word
        for row, line in zip(rows, cells, strict=True):
            line[-2] = row.sought.figure(row.result) if row.sought else None
    if several and any(row[-1] for row in cells):
        head.append("notes")
    print_table(head, (row[: len(head)] for row in cells), right=head[2:5])
    note(*dict.fromkeys(line for row in rows for line in row.result.notes))


def print_instance(instance: "Instance", result: Result, sought: Sought | None) -> None:
    from hardsearch.views.words import describe_result

    lines = describe_result(instance, result, sought)
    say(*lines[:MAX_LINES], *(["..."] if len(lines) > MAX_LINES else []), "")


def note_how_to_resume(run: str, runs: Path, address: str | None) -> None:
    flags = flag("--runs", None if runs == RUNS else runs) + flag("--address", address)
    note(f"stopped; to go on: hardsearch resume {shlex.quote(run)}{flags}")


def say_how_to_rerun(entry: Entry, settings: "RunSettings", zoo: Path | None) -> None:
    """`settings` are those of the run that found it."""
    say("", f"hardsearch rerun {entry.id}{settings.code_flags}" + flag("--zoo", zoo or settings.zoo))


def flag(name: str, value: object) -> str:
    return "" if value is None else f" {name} {shlex.quote(str(value))}"


def search_flag(name: str, help: str | None = None) -> Parameter:
    """The command line's flag for a field of a search's options. `help` says what it does in one command."""
    flag, field = FLAGS[name], SearchOptions.model_fields[name]
    heading = Heading.RUN if name == "workers" else Heading.OWN
    declared = option(f"--{name.replace('_', '-')}", flag.metavar, help or flag.help, heading)
    return keyword(name, Annotated[field.annotation, declared], field.default)
