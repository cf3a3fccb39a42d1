"""What a user can tell the readers where a file does not say it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from hardsearch.errors import InputError, unknown

INPUT_FORMATS = (
    "json",
    "prefs",
    "edgelist",
    "adjlist",
    "matrix",
    "graph6",
    "mtx",
    "dimacs",
    "graphml",
    "metis",
    "gml",
    "pajek",
    "ucinet",
    "steinlib",
    "multicode",
)
VALUES = ("values", "decimal", "duplicates")  # the options of whatever has numbers on its edges


def _option(flag: str, help: str, *choices: str) -> Any:
    return field(default=None, metadata={"flag": flag, "help": help, "choices": choices})


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    r"""How to read a graph file, where the file itself leaves that open.

    Pass it as `options`, or pass a dictionary with the same keys. Each option is None by default, which lets
    the file decide. If the file cannot, the error names the option that settles it, as a flag of the command
    line. Each field's `metadata` holds that `flag`, its `help` text and its `choices`, if any.

    Parameters
    ----------
    input_format : str, optional
        The format, if it is not the one detected: "json", "prefs", "edgelist", "adjlist", "matrix", "graph6"
        (also for sparse6), "mtx", "dimacs" (also for PACE's .gr), "graphml", "metis", "gml", "pajek",
        "ucinet", "steinlib" or "multicode".
    encoding : str, optional
        The encoding, such as "cp1252", if it is not Unicode.
    delimiter : str, optional
        What separates the columns: a character, "tab" or "space".
    header : bool, optional
        Whether the first row names the columns.
    columns : str, optional
        The columns of an edge's ends and of its number, by name or counted from 1, as in "from,to" or
        "2,3,5". Or the one column that holds graph6.
    comments : str, optional
        The characters that start a comment, such as "#%", or "none".
    decimal : {"point", "comma"}, optional
        The decimal mark, where 1,234 is unclear.
    values : {"weight", "probability", "ignore"}, optional
        What the number on an edge is.
    duplicates : {"first", "last", "min", "max", "sum"}, optional
        Which number counts where an edge is listed with several.
    two_mode : bool, optional
        Whether the two ends of the edges, or a matrix's rows and columns, are separate sets of vertices.
    one_graph : bool, optional
        Read the file as one graph, despite its gaps and titles.
    many_graphs : bool, optional
        Start another graph at each gap or repeated header.

    Examples
    --------
    >>> import hardsearch
    >>> with open("edges.txt", "w") as file:
    ...     print("a b 0.5", "b c 0.9", sep="\n", file=file)
    >>> hardsearch.load("edges.txt").weighted
    True
    >>> hardsearch.load("edges.txt", options=hardsearch.ReadOptions(values="probability")).stochastic
    True
    """

    input_format: str | None = _option(
        "--input-format",
        "The file's format, where it is not detected rightly. graph6 also reads sparse6, and dimacs also "
        "reads PACE's .gr files.",
        *INPUT_FORMATS,
    )
    encoding: str | None = _option("--encoding", "The encoding, such as cp1252, if it is not Unicode.")
    delimiter: str | None = _option("--delimiter", "What separates columns: a character, 'tab' or 'space'.")
    header: bool | None = _option("--header/--no-header", "Whether the first row names the columns.")
    columns: str | None = _option(
        "--columns",
        "The columns of a table that hold an edge's two ends and any value, by name or by number from 1, "
        "as in 'from,to' or '2,3,5'. A single column is one of graph6 strings.",
    )
    comments: str | None = _option("--comments", "The characters that start a comment ('#%'), or 'none'.")
    decimal: str | None = _option("--decimal", "The decimal mark, where 1,234 is unclear.", "point", "comma")
    values: str | None = _option("--values", "What an edge's number is.", "weight", "probability", "ignore")
    duplicates: str | None = _option(
        "--duplicates", "Which value counts where an edge has several.", "first", "last", "min", "max", "sum"
    )
    two_mode: bool | None = _option(
        "--two-mode/--one-mode", "Whether the two ends (a matrix's rows and columns) are separate sets."
    )
    one_graph: bool | None = _option(
        "--one-graph", "Read one graph, even if the file has blank lines or titles."
    )
    many_graphs: bool | None = _option(
        "--many-graphs", "Start a new graph at each blank line or repeated header."
    )

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            choices = option.metadata["choices"]
            if value is not None and choices and value not in choices:
                raise unknown(f"value of {option.metadata['flag']}", value, choices)
            kind = "a bool" if option.type == bool | None else "text"
            if value is not None and not (isinstance(value, str) if kind == "text" else value in (0, 1)):
                raise InputError(f"the option {option.name} takes {kind}, not {value!r}")
        if self.one_graph and self.many_graphs:
            raise InputError("--one-graph and --many-graphs contradict each other: give one of them")

    def as_flags(self) -> list[str]:
        """The words of a command line that gives these options."""
        words = []
        for option in fields(self):
            value = getattr(self, option.name)
            flags = option.metadata["flag"].split("/")
            if isinstance(value, str):
                words += [flags[0], value]
            elif value is not None:
                words += flags[:1] if value else flags[1:]
        return words

    def idle(self, title: str, heeded: tuple[str, ...] = ()) -> list[str]:
        """A note for each option that was given and is not heeded."""
        given = (option for option in fields(self) if getattr(self, option.name) is not None)
        heeded += ("input_format", "encoding")
        return [f"{o.metadata['flag']} does not apply to {title}" for o in given if o.name not in heeded]


class ObjectOptions(ReadOptions):
    """The options of an object. Its weights may be there for another purpose, so unfit ones are left out."""


Options = ReadOptions | Mapping[str, Any] | None


def as_options(given: Options) -> ReadOptions:
    if isinstance(given, ReadOptions):
        return given
    if not isinstance(given, Mapping | None):
        raise InputError(f"options must be ReadOptions or a dictionary, not {type(given).__name__}")
    names = [option.name for option in fields(ReadOptions)]
    if strays := [name for name in given or () if name not in names]:
        if opposite := {"one_mode": "two_mode", "no_header": "header"}.get(strays[0]):
            raise InputError(f"in Python, the option {strays[0]} is written {opposite}=False")
        raise unknown("reading option", strays[0], names)
    return ReadOptions(**(given or {}))
