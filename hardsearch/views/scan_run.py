"""A scan, as `scan` prints it, and as `runs list` and `runs show` read it."""

from functools import cached_property

from hardsearch.runs.stored import Field, StoredRun, Table
from hardsearch.scans.folder import ScanSettings
from hardsearch.scans.rows import ScanResult
from hardsearch.views import scan_table

SHOWN_FAILURES = 20


class StoredScan(StoredRun[ScanSettings]):
    """In its summary a row stands for a trial. Whether a row is done shows only in the whole journal."""

    SETTINGS = ScanSettings

    @property
    def algorithm(self) -> str:
        return ",".join(algorithm.label for algorithm in self.options.algorithms)

    def own_summary(self) -> dict[str, object]:
        rows = self._result.rows
        return {
            "graphs": None,
            "family": f"scan of {self.options.source}",
            "trials": sum(row.result is not None for row in rows),
            "rows": len(rows),
            "failed": sum(row.failure is not None for row in rows),
            "seconds": round(self._result.seconds, 3),
        }

    def own_fields(self) -> list[Field]:
        summary = self.own_summary()
        return [
            ("kind", summary["family"]),
            ("rows", f"{summary['trials']:,} of {summary['rows']:,} done, {summary['failed']:,} failed"),
            ("seconds", summary["seconds"]),
        ]

    def in_full(self) -> dict[str, object]:
        return super().in_full() | {"results": [row.to_dict() for row in self._result.rows]}

    def tables(self) -> list[Table]:
        return [table_of(self._result), *super().tables()]

    def warnings(self) -> list[str]:
        return warnings_of(self._result)

    @cached_property
    def _result(self) -> ScanResult:
        return ScanResult.read(self.folder, self.options)


def table_of(result: ScanResult) -> Table:
    sheet = scan_table.sheet_of(result, result.settings.across)
    axes = result.settings.grid.axes
    numbers = [axis.name for axis in axes if axis.numeric] + [axis.parameter for axis in axes if axis.per]
    notes = [*scan_table.legend_of(result), *scan_table.remarks_on(result)]
    before = [scan_table.title_of(result), ""]
    after = ["", *notes] if notes else []
    return Table(sheet.head, sheet.lines, before, after, right=[*numbers, "vertices"])


def warnings_of(result: ScanResult) -> list[str]:
    failures = scan_table.failures_of(result)
    more = f"{len(failures):,} rows failed in all; --csv and --json give each one's reason"
    return [*failures[:SHOWN_FAILURES], *([more] if len(failures) > SHOWN_FAILURES else [])]
