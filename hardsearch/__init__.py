"""Find the graphs on which randomized greedy matching does worst.

The algorithms include those of Tang, Wu and Zhang, "Towards a Better Understanding of Randomized Greedy
Matching" (STOC 2020), which these pages call "the paper". `help` on any name below has an example.

- To compute a ratio: `evaluate`, `compare`, `scan`, `rank_graphs`, `rank_known`.
- To find hard instances: `run_search`, `sweep`, `resume`, `open_run`.
- To understand one: `explain`, `executions`, `shrink`, `prove`, `export`.
- To keep results in a folder, called a zoo: `Zoo`, `add_to_zoo`, `rerun`, `browse`.
- To give your own instances: `load`, `Graph`, `Blueprint`, `family`.
- To try your own algorithm: `edge_score`, `adaptive`, `vertex_iterative`, `online`, `tune`.
- To see what is built in: `list_algorithms`, `list_families`.

Each name is imported on first use, so that importing the package costs nothing.

Examples
--------
>>> import hardsearch
>>> hardsearch.evaluate("paw", "rdo").fraction
'5/8'
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_EXPORTS = {
    "algorithms.own.decorators": ("adaptive", "edge_score", "online", "vertex_iterative"),
    "api.analysing": ("check_weighted", "executions", "explain", "reproduce", "solve_lp"),
    "api.archiving": ("add_to_zoo", "export_table", "merge_into_zoo", "rerun"),
    "api.catalogue": ("list_algorithms", "list_families"),
    "api.evaluating": ("compare", "evaluate", "load", "rank_graphs", "rank_known"),
    "api.exporting": ("export",),
    "api.inspecting": ("compare_runs",),
    "api.proving": ("prove",),
    "api.scanning": ("scan",),
    "api.searching": ("resume", "run_search", "sweep"),
    "api.shrinking": ("adapt", "shrink"),
    "api.tuning": ("tune",),
    "api.viewing": ("browse",),
    "errors": ("CheckError", "HardsearchError", "InputError"),
    "evaluation.result": ("Result",),
    "formats.reading": ("ReadOptions", "from_networkx", "read_graphs"),
    "instances": ("Blueprint", "Graph", "Link", "Turn", "VertexType"),
    "instances.convert": ("to_networkx",),
    "instances.families.family": ("family",),
    "search.history.reading": ("list_runs", "open_run"),
    "views.run_page": ("write_run_page",),
    "zoo.entry": ("Entry",),
    "zoo.store": ("Zoo",),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hardsearch' has no attribute {name!r}")
    return getattr(import_module(f"hardsearch.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
