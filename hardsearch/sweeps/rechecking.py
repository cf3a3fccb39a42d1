"""Whether a stopped sweep may go on with the user's code as it is now, and which of its parts still count.

A function that answers the fixed questions otherwise is refused. But "exhaustive" needs more, as a test may
have changed on just one graph. So a part counts only under the *stamp* that it was done with: a digest of
the rule's whole table at this size, and of the test's text. Any other part is done again. An online rule
has no table, and nor has a function of `--minimise`, so its text stands in for one.

So a respelt rule costs nothing, but after a test is respelt the finished parts are done again, and must hold
as many graphs. A new Python may count as a respelling, and in a sweep of format 2 so does a respelt rule. The
hardest graphs are tried again too. An edit of a data file that a test reads is missed, unless it changes the
version or one of those graphs.
"""

from pathlib import Path

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.algorithms.own.questions import table_digest
from hardsearch.evaluation.evaluate import evaluate_instance
from hardsearch.rules import (
    ByDegrees,
    OnlineScore,
)
from hardsearch.runs.subject import EditedError, Subject, check_versions
from hardsearch.sweeps.folder import SweepSettings, read_parts
from hardsearch.sweeps.leaders import MARGIN
from hardsearch.sweeps.parts import Part
from hardsearch.usercode.identity import digest
from hardsearch.zoo.aims import Minimise

RESCORED = 20  # of the hardest graphs so far


def stamp_of(whole: Part) -> str | None:
    """A digest of the user's code in the sweep, which tells whether finished parts still count.

    None if the sweep has no code of the user's.
    """
    most = min(whole.within.max_degree or whole.vertices, whole.vertices - 1)
    tables = [_table_of(part, most) for part in whole.adversary.parts]
    if isinstance(whole.aim, Minimise):
        tables.append(whole.aim.spelling)
    return digest(*tables, whole.within.spelling) if any(tables) or whole.within.test else None


def _table_of(algorithm: Algorithm, most: int) -> str | None:
    rule = algorithm.rule
    if algorithm.function and isinstance(rule, ByDegrees):
        return table_digest(rule.function.table(most))
    return algorithm.spelling if isinstance(rule, OnlineScore) and not rule.on_equal_weights else None


def checked_settings(folder: Path, settings: SweepSettings, whole: Part) -> SweepSettings:
    """Refuse to go on after an edit. Format 2 is brought up to date, if its digests of the text still fit."""
    spelling = whole.algorithm.spelling  # before it runs, which may fill a memo
    stored = {"algorithm": settings.code, "test": settings.within.code}
    now = {"algorithm": whole.algorithm.code, "test": whole.within.code}
    now |= Subject(whole.algorithm, whole.within, aim=whole.aim).aim_codes
    check_versions(stored | settings.aim_codes, now, f"sweep {folder.name!r}")
    if not (stamp := stamp_of(whole)):
        return settings
    _check_candidates(folder, whole)
    if settings.format == 2 and stored == {"algorithm": spelling, "test": whole.within.spelling}:
        return settings.write(folder, format=3, code=whole.algorithm.code, within=whole.within, stamp=stamp)
    return settings


def _check_candidates(folder: Path, whole: Part) -> None:
    found = (one for part in read_parts(folder)[0].values() for one in part["candidates"])
    for candidate in sorted(found)[:RESCORED]:
        graph = whole.as_graph(candidate.graph)
        run = f"sweep {folder.name!r}"
        if not whole.within.has(graph):
            raise EditedError("test", run, "one of its hardest graphs now fails it")
        if whole.algorithm.function and not whole.aim:
            ratio = evaluate_instance(graph, whole.algorithm, method="exact").ratio
            if abs(ratio - candidate.ratio) > MARGIN:
                raise EditedError(
                    "algorithm", run, f"a graph had {candidate.ratio:.6f} and now has {ratio:.6f}"
                )
