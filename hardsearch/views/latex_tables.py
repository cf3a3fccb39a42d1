"""A table in LaTeX that may run over several pages or columns, with no package.

A `tabular` cannot break, and drops the rows that pass the foot of the page without a warning. `longtable`
fails in two columns. So a long table is a stack of short ones with the same column widths, which look like
one.
"""

import math
import re
from collections.abc import Iterator, Sequence

Row = tuple[str, ...]

EM_PER_LETTER = 0.62
LETTERS_PER_LINE = 30  # of the last cell, in the narrow column of a two-column page
WHOLE_LINES, PIECE_LINES = 25, 8  # the most in a table that stays in one piece, and else in each piece


def breakable_table(head: Row, rows: Sequence[Row]) -> list[str]:
    """The lines of LaTeX for a table that may break across pages.

    The last cell of a row is a list with commas, and takes the rest of the line's width.
    """
    widths = [
        EM_PER_LETTER * max(_letters(row[column]) for row in (head, *rows)) for column in range(len(head) - 1)
    ]
    rest = rf"\dimexpr\linewidth-{min(sum(widths), 20):.1f}em-{2 * len(head)}\tabcolsep\relax"
    columns = "".join(f"p{{{width:.1f}em}}" for width in widths) + f"p{{{rest}}}"
    pieces = [list(rows)] if sum(map(_lines, rows)) <= WHOLE_LINES else list(_pieces(rows))
    lines = [r"\begin{center}\small"]
    for piece in pieces:
        lines += [] if piece is pieces[0] else [r"\par\nointerlineskip"]
        lines.append(rf"\begin{{tabular}}{{{columns}}}")
        lines += [r"\hline", _typeset(head), r"\hline"] if piece is pieces[0] else []
        lines += map(_typeset, piece)
        lines += [r"\hline"] if piece is pieces[-1] else []
        lines.append(r"\end{tabular}")
    return [*lines, r"\end{center}"]


def _pieces(rows: Sequence[Row]) -> Iterator[list[Row]]:
    piece: list[Row] = []
    for row in (part for whole in rows for part in _parts(whole)):
        if piece and sum(map(_lines, [*piece, row])) > PIECE_LINES:
            yield piece
            piece = []
        piece.append(row)
    yield piece


def _parts(row: Row) -> Iterator[Row]:
    """A row that is longer than a piece goes on in further rows, whose other cells are empty."""
    *cells, listed = row
    part = ""
    for item in re.split(r"(?<=,) ", listed):
        if part and _letters(part + item) > PIECE_LINES * LETTERS_PER_LINE:
            yield *cells, part
            cells = [""] * len(cells)
            part = ""
        part = f"{part} {item}".lstrip()
    yield *cells, part


def _typeset(row: Row) -> str:
    first, *numbers, listed = row
    cells = ["{" + first + "}", *(rf"\raggedleft {number}" for number in numbers), rf"\raggedright {listed}"]
    return " & ".join(cells) + r" \tabularnewline"


def _lines(row: Row) -> int:
    return max(1, math.ceil(_letters(row[-1]) / LETTERS_PER_LINE))


def _letters(latex: str) -> int:
    """About how many letters wide it is set. A command counts as two."""
    return len(re.sub(r"[{}$^]", "", re.sub(r"\\[a-zA-Z]+", "xx", latex)))
