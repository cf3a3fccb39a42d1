"""The rows of an edge list: its delimiter, its comments and its cells."""

import re
import shlex
from bisect import bisect
from collections.abc import Iterator
from copy import copy
from itertools import chain, groupby, islice

from hardsearch.errors import InputError
from hardsearch.formats.assembly import NoEdgesError
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.cells import SPACE, QuoteError, Row, attributes_of, cells_of, masked, split
from hardsearch.formats.text.decoding import Part, fault, line_at, numbered_lines, shown
from hardsearch.formats.text.notation import arrow_rows, bracketed_rows, has_arrows, in_brackets
from hardsearch.formats.text.values import NUMBER

SAMPLE = 500  # rows that decide the layout; every later row must then fit it
DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", SPACE: "spaces"}
OWN_VALUES = "# source target "  # how we start an edge list with values, whatever its rows look like

_MAX_CELL_LINES = 50
_ATTRIBUTES = re.compile(r"[\s,;](\{\}|\{['\"][^{}]*:[^{}]*\})\s*$")  # networkx ends each row with a dict


class Table:
    """The rows of a text, which can be gone through more than once."""

    def __init__(self, text: str, options: ReadOptions) -> None:
        self.text = text
        self.top = text[:10_000]  # of the whole file, where a part has only its own text
        self.sure_of_comments = options.comments is not None
        marks = "#%" if options.comments is None else options.comments
        self.marks = "" if marks == "none" else marks
        self.comments: dict[int, str] = {}  # by line, as far as the rows have been gone through
        self.gaps: set[int] = set()  # lines that are blank or comments, as far likewise
        self.cut: set[int] = set()  # lines that ended in a comment
        declared = re.match(r'"?sep=(.)"?\n', text)  # Excel's hint
        self._skip = 1 if declared else 0
        sample = [(number, _ATTRIBUTES.sub("", line)) for number, line in islice(self._lines(), SAMPLE)]
        if not sample:
            hint = ": all its lines are comments (see --comments)" if self.comments else ""
            raise NoEdgesError(f"the file has no edges{hint}")
        lines = [line for _, line in sample]
        self.notation: str | None = None  # "brackets" or "arrows", where no delimiter makes the cells
        self._parsed: list[list[Row]] = []  # the rows of each graph
        if in_brackets(lines):
            self.notation, self._parsed = "brackets", bracketed_rows(self._lines(), options.many_graphs)
        elif not (options.delimiter or options.columns or text.startswith(OWN_VALUES)) and has_arrows(lines):
            self.notation, self._parsed = "arrows", [list(arrow_rows(self._lines()))]
        given = SPACE if self.notation else _given(options.delimiter)
        self.delimiter = given or (declared[1] if declared else self._detect(sample))
        self._tail = self._comment_regex(lines)

    def rows(self) -> Iterator[Row]:
        return chain(*self._parsed) if self._parsed else self._split_rows()

    def parts(self, options: ReadOptions, start: int = 0, header: list[str] | None = None) -> list["Table"]:
        """A table for each graph: as brackets hold them or, on request, as gaps after `start` part them."""
        groups = [] if options.one_graph else self._parsed
        if options.many_graphs and len(groups) < 2 and (rows := list(self.rows())):
            cuts = sorted(line for line in self.gaps if start < line < rows[-1].line)
            cuts = cuts or [row.line for row in rows if row.cells == header]
            groups = [list(group) for _, group in groupby(rows, lambda row: bisect(cuts, row.line))]
        if len(groups) < 2:
            return [self._part(rows) for rows in groups] or [self]
        first = line_at(self.text, 0)
        lines = self.text.split("\n")
        parts = []
        start = first
        for rows in groups:
            parts.append(part := self._part(rows))
            # A part has the lines since the last part, so that work on it does not grow with the file.
            own = range(min(start, rows[0].line), rows[-1].line + 1) if rows else range(start, start)
            part.text = text = Part("\n".join(lines[own.start - first : own.stop - first]))
            text.first, start = own.start, own.stop
            part.comments = {line: self.comments[line] for line in own if line in self.comments}
            part.gaps, part.cut = self.gaps.intersection(own), self.cut.intersection(own)
        return parts

    def _part(self, rows: list[Row]) -> "Table":
        part = copy(self)
        part._parsed = [rows]
        return part

    def _split_rows(self) -> Iterator[Row]:
        lines = self._lines()
        inner_marks = self.marks if self._tail or self.delimiter == SPACE else ""
        # Most rows hold nothing but plain labels and delimiters, and reading them is most of the time.
        plain = re.compile(rf"[\w.]+(?:{re.escape(self.delimiter)}[\w.]+)+").fullmatch
        for number, line in lines:
            if plain(line):
                yield Row(number, line.split(self.delimiter))
                continue
            attributes = None
            if "}" in line and (found := _ATTRIBUTES.search(line)):
                line = line[: found.start()]
                attributes = attributes_of(found[1])
            if self._tail and '"' not in line and (found := self._tail.search(masked(line))):
                line = self._without_comment(number, line, found)
            try:
                cells = split(line, self.delimiter, inner_marks, keep=2)
            except QuoteError:
                cells = self._continued(number, line, lines)
            if cells:
                yield Row(number, cells, attributes)

    def _lines(self) -> Iterator[tuple[int, str]]:
        for number, line in islice(numbered_lines(self.text), self._skip, None):
            if (bare := line.strip()) and bare[0] in self.marks:
                self.comments[number] = bare
            elif bare.strip(",; \t") and not (bare[0] == "|" and not bare.strip("|-: ")):  # Markdown's rule
                yield number, line
                continue
            self.gaps.add(number)

    def _continued(self, number: int, line: str, lines: Iterator[tuple[int, str]]) -> list[str]:
        """The cells of a CSV row in which a quoted cell runs over several lines."""
        if self.delimiter != SPACE and line.count('"') % 2:
            whole = line
            for _, more in islice(lines, _MAX_CELL_LINES):
                whole += "\n" + more
                if whole.count('"') % 2 == 0:
                    cells = cells_of(whole, self.delimiter)
                    # Two stray quotes would swallow the rows between them into a label.
                    if cells and not any("\n" in c and self.delimiter in c for c in cells[:2]):
                        return cells
                    break
        cause = f"a quote does not close at the end of a cell in {shown(line)}"
        raise fault(number, cause, *other_delimiters(line, self.delimiter))

    def _comment_regex(self, lines: list[str]) -> re.Pattern[str] | None:
        """What starts a comment inside a cell. Nothing does if first cells hold the mark, as in `Room #5`."""
        if self.delimiter == SPACE or not self.marks:
            return None
        regex = re.compile(rf"\s[{re.escape(self.marks)}]")
        firsts = (cells[0] for line in lines if len(cells := cells_of(line, self.delimiter)) > 1)
        return regex if self.sure_of_comments or not any(map(regex.search, firsts)) else None

    def _without_comment(self, number: int, line: str, found: re.Match[str]) -> str:
        kept, comment = line[: found.start()], line[found.end() :]
        cells = cells_of(kept, self.delimiter)
        if len(cells) < 2 or not comment.strip():
            return line
        if not (self.sure_of_comments or comment[0].isspace() or NUMBER.fullmatch(cells[-1])):
            what = shown(line[found.start() :].strip())
            raise fault(number, f"{what} may be a comment or part of a cell", "--comments '#%'|none")
        self.cut.add(number)
        return kept

    def _detect(self, sample: list[tuple[int, str]]) -> str:
        """The first delimiter that splits the most rows. Titles are in the minority, or at the top."""
        sample = [row for row in sample if row[1].count('"') % 2 == 0] or sample  # whole rows
        sample = [(number, masked(line)) for number, line in sample[len(sample) // 2 :]]
        rows = {d: [cells_of(line, d, self.marks) for _, line in sample] for d in DELIMITERS}
        spaced = rows[SPACE]
        if all(len(cells) > 1 and cells[0].isdigit() and cells[1].isdigit() for cells in spaced):
            return SPACE
        fits = {d: sum(len(cells) > 1 for cells in rows[d]) for d in DELIMITERS}
        best = next((d for d in DELIMITERS if fits[d] > len(sample) / 2), SPACE)
        if best == SPACE:
            return best
        if all(len(c) == 3 and NUMBER.fullmatch(c[2]) and best not in c[0] + c[1] for c in spaced):
            if best == ",":
                return SPACE  # the commas are decimal
            doubtful = all(len(cells) == 2 for cells in rows[best])
        else:  # as in `0,0 0,1`
            doubtful = all(len(c) > 1 and best in c[0][:-1] and best in c[1][:-1] for c in spaced)
        if doubtful:
            cause = f"{DELIMITERS[best]} or spaces may separate cells"
            raise fault(sample[0][0], cause, _flag(best), _flag(SPACE))
        return best


def other_delimiters(line: str, used: str) -> list[str]:
    """The flags for the other signs that may separate the cells of this line."""
    signs = dict.fromkeys(re.findall(r"[\t;,| :/&~=-]", line.strip()))
    return [_flag(sign) for sign in signs if sign != used]


def _flag(delimiter: str) -> str:
    return "--delimiter " + shlex.quote({"\t": "tab", SPACE: "space"}.get(delimiter, delimiter))


def _given(delimiter: str | None) -> str | None:
    names = {"tab": "\t", "\\t": "\t", "space": SPACE, "comma": ",", "semicolon": ";"}
    if delimiter is None or delimiter in names:
        return delimiter and names[delimiter]
    if len(delimiter) != 1 or delimiter in '"\n':
        raise InputError(f"--delimiter must be one character, 'tab' or 'space', not {shown(delimiter)}")
    return delimiter
