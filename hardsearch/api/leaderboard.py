"""Results for many sources, hardest first."""

from collections import Counter, defaultdict
from contextlib import suppress
from typing import Any

from hardsearch.algorithms import Algorithm, GivenValues, get_algorithm
from hardsearch.errors import HardsearchError, InputError
from hardsearch.evaluation.options import check_whole
from hardsearch.evaluation.printing import lowest_of
from hardsearch.evaluation.ranked import Ranked
from hardsearch.evaluation.result import Result
from hardsearch.formats.assembly import counted
from hardsearch.instances.ensemble import Evaluable
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.sources import Source

ALL = "all"
SHOWN_NOTES = 5  # of one kind


class Leaderboard:
    """It evaluates sources as they are added. With `top`, its memory does not grow with their number."""

    def __init__(
        self,
        algorithm: str | Algorithm | None,
        g: Any,
        values: GivenValues,
        top: int | None = None,
        **how: Any,
    ) -> None:
        for what, given in ("g", g), ("parameter", values or None), ("sampler", how.get("sampler")):
            if algorithm == ALL and given is not None:
                raise InputError(f"a {what} belongs to one algorithm, so name that one and not all")
        if top is not None:
            check_whole("top", top, 1)
        self.algorithm, self.g, self.values, self.top, self.how = algorithm, g, values, top, how
        self.graphs = self.edgeless = self._unfit = self._sampled = 0
        self._added = self._vertices = self._edges = 0  # a stream counts many more graphs than it adds
        self._rows: list[Ranked] = []
        self._chosen: Algorithm | None = None
        self._entry: Entry | None = None  # whose g and parameters that has
        self._last_unfit: Evaluable | None = None
        self._notes: defaultdict[str, Counter[str]] = defaultdict(Counter)  # by their first word

    def add(self, source: Source, exactly: bool = False) -> None:
        """`exactly` spends what it takes on an exact ratio, wherever there is one."""
        from hardsearch.evaluation.evaluate import applies

        self.graphs, self._added = self.graphs + 1, self._added + 1
        self._vertices, self._edges = (
            self._vertices + source.evaluable.vertices,
            self._edges + source.evaluable.edges,
        )
        for line in source.notes[1:]:  # the first gives one graph's counts
            kind = self._notes[line.partition(" ")[0]]
            kind[line if len(kind) <= SHOWN_NOTES or line in kind else next(iter(kind))] += 1
        if self.algorithm != ALL and (self._chosen is None or source.entry is not self._entry):
            self._chosen = source.algorithm(self.algorithm, self.g, self.values)
            self._entry = source.entry
        if self._chosen and not applies(self._chosen, source.evaluable):
            self._unfit = self._unfit + 1
            self._last_unfit = source.evaluable
            return
        try:
            results = self._results(source, exactly)
        except HardsearchError as error:
            raise (type(error)(f"{source.name}: {error}") if self.graphs > 1 else error) from None
        self._sampled += sum(bool((result.finite or result).samples) for result in results)
        self._rows += [Ranked(source.name, source.evaluable, result, source.notes) for result in results]
        if self.top and len(self._rows) > 2 * self.top + 100:
            self._rows = self.rows()

    def rows(self) -> list[Ranked]:
        from hardsearch.evaluation.evaluate import evaluate_instance

        if self._chosen and self._last_unfit and not self._rows:
            evaluate_instance(self._last_unfit, self._chosen, **self.how)  # raises, with the reason
        if not self._rows:
            raise InputError(
                "there is no graph to evaluate" + (", as none has an edge" if self.edgeless else "")
            )
        return sorted(self._rows, key=lambda row: row.result.ratio)[: self.top]

    def summary(self) -> list[str]:
        """What was read and left out, with each kind of note once."""
        sizes = f", with {self._vertices:,} vertices and {counted(self._edges, 'edge')} in all"
        lines = [f"read {counted(self.graphs, 'graph')}" + sizes * (self._added == self.graphs)]
        for kind in self._notes.values():
            if len(kind) <= SHOWN_NOTES:
                lines += [line + (f" ({n:,} graphs)" if n > 1 else "") for line, n in kind.items()]
            else:
                lines.append(f"{kind.total():,} graphs have a note such as: {next(iter(kind))}")
        if self.edgeless:
            lines.append(f"skipped {counted(self.edgeless, 'graph')} without edges")
        if self._chosen and self._unfit:
            lines.append(f"left out {self._unfit:,} graphs that {self._chosen.name} does not apply to")
        if (
            self.graphs > 1
            and self._sampled
            and any((r.result.finite or r.result).samples for r in self.rows())
        ):
            lines.append(
                "the lowest of many sampled ratios are low partly by luck: confirm them with another --seed"
            )
            if self._sampled > 1:
                lines.append(lowest_of(self._sampled))
        return lines

    def _results(self, source: Source, exactly: bool) -> list[Result]:
        from hardsearch.evaluation.evaluate import evaluate_all, evaluate_instance

        if self._chosen is None:
            results = evaluate_all(source.evaluable, **self.how)
            return [r for r in results if not source.refusal(get_algorithm(r.algorithm))]
        if exactly:
            with suppress(InputError):
                return [evaluate_instance(source.evaluable, self._chosen, method="exact")]
        return [evaluate_instance(source.evaluable, source.checked(self._chosen), **self.how)]
