"""Print every benchmark's rows: `python -m benchmarks [MODULE ...]`. A missed target makes it exit with 1."""

import sys
from importlib import import_module

from benchmarks.measuring import Row, machine

# Each module has `rows()`, which yields a Row for each measure.
MODULES = (
    "sampling",
    "many_types",
    "limits",
    "own_rules",
    "scaling",
    "growth",
    "exact",
    "hardness",
    "streams",
    "searching",
    "cluster",
    "long_runs",
    "rivals",
    "starting",
    "families",
    "browsing",
    "finding",
    "new_rules",
    "gaps",
)


def main(names: list[str]) -> int:
    if strangers := [name for name in names if name not in MODULES]:
        print(f"unknown benchmark {strangers[0]!r}; choose from: {', '.join(MODULES)}", file=sys.stderr)
        return 2
    print(machine(), "", "| measure | figure | target | detail |", "|---|---|---|---|", sep="\n")
    missed = []
    for name in names or MODULES:
        row: Row
        for row in import_module(f"benchmarks.{name}").rows():
            target = row.target + " MISSED" * (not row.met)
            print(f"| {row.measure} | {row.figure} | {target} | {row.detail} |", flush=True)
            if not row.met:
                missed.append(row)
    for row in missed:
        print(f"missed: {row.measure}: {row.figure}, where the target is {row.target}", file=sys.stderr)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
