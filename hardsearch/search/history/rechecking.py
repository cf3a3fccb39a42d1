"""Whether a stopped search may go on with the user's code as it is now.

The codes in its settings catch nearly every edit. Its finds are then tried again, since those are what the
run goes on from, and since formats 1 and 2 stored no codes.

A family's code is a digest of its instances, without their labels, at about 40 values in the ranges that
it had when the run began, so those may be widened. The
finds are tried for their class, their family's parameters and their exact scores, and in formats 1 and 2 for
their sampled scores too.
"""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from hardsearch.errors import InputError
from hardsearch.evaluation.printing import score_text
from hardsearch.instances import Graph
from hardsearch.instances.families import Family, Parameter
from hardsearch.runs.folder import JOURNAL
from hardsearch.runs.subject import EditedError, Subject, check_versions, instance_digest
from hardsearch.search.history.finds import read_finds
from hardsearch.search.history.journal import LOST, first_distributions, read_records
from hardsearch.search.options import Range, SearchOptions
from hardsearch.search.outcome import Find
from hardsearch.search.scoring import Effort, Scoring
from hardsearch.search.space import Space, Values
from hardsearch.time_limit import StuckError, limited
from hardsearch.usercode.identity import answers_to, digest, identify

Ranges = dict[str, Range]

REACHES = 0, 1, 2, 4, 8, 16, 64  # how far past its low end a whole parameter is tried, round by round
POINTS = 6  # in a round
RESCORED = 12  # of the best finds
SAMPLING_SECONDS, EXACT_SECONDS = 0.05, 0.2
BIAS = 0.01  # by which a search's sampled score may be too low, beyond its noise


def codes_of(subject: Subject, ranges: Ranges | None = None) -> dict[str, str]:
    """The version, or *code*, of each function of the user's.

    A family is asked in these `ranges`, or its own.
    """
    codes = {"algorithm": subject.algorithm.code, "family": None, "test": subject.within.code}
    codes |= subject.aim_codes
    if family := subject.own_family:
        asked = _declared_as(family, ranges) if ranges else family
        online = subject.adversary.uses.online
        questions = [partial(_ask_family, asked, reach, online) for reach in REACHES]
        codes["family"] = identify(family.function, questions)
    return {what: code for what, code in codes.items() if code}


def ranges_of(family: Family | None) -> Ranges | None:
    if family is None:
        return None
    return {
        p.name: Range(low=p.low, high=p.high, choices=tuple(map(str, p.choices))) for p in family.parameters
    }


def check_finds(folder: Path, options: SearchOptions, subject: Subject, space: Callable[[], Space]) -> None:
    """Refuse to go on after an edit. A run of an older format that passes is given its codes and ranges.

    The `space` is made only when it is needed, since edited code may be refused there for another reason.
    """
    ranges = options.asked_ranges or _earlier_ranges(folder, options, subject)
    run = f"run {folder.name!r}"
    codes = codes_of(subject, ranges)
    check_versions(options.codes, codes, run)
    if not codes:
        return
    finds = read_finds(folder)
    values = {r.number: r.values for r in read_records(folder / JOURNAL)[0] if r.note != LOST}
    is_unversioned = "algorithm" not in options.codes

    def check(what: str, tried: Sequence[Find], fault_of: Callable[[Find], str | None]) -> None:
        for find in tried if what in codes else ():
            if fault := fault_of(find):
                raise EditedError(what, run, f"the find of trial {find.trial} {fault}")

    check("test", finds, lambda find: None if subject.within.has(find.instance) else "now fails it")
    check("family", finds, lambda find: _not_rebuilt(space(), values.get(find.trial), find))
    scored_by = next((what for what in subject.aim_codes if what in codes), "algorithm")
    try:
        with limited(deadline=0.0):
            check(
                scored_by,
                finds[:RESCORED],
                lambda find: _other_score(
                    space().objective.scoring.finite, is_unversioned and not subject.aim, find
                ),
            )
    except StuckError:
        # A rule that does not return gives no score to compare, so an older run is not given its codes. The
        # run names the rule, if it meets that find again.
        return
    if not options.codes or ranges != options.asked_ranges:
        options.write(folder, codes=options.codes or codes, asked_ranges=ranges)


def _earlier_ranges(folder: Path, options: SearchOptions, subject: Subject) -> Ranges | None:
    """Earlier releases stored no ranges, but a journal has those of the parameters that `--param`
    left alone."""
    if (ranges := ranges_of(subject.own_family)) is None or "family" not in options.codes:
        return ranges
    for name, one in first_distributions(folder / JOURNAL).items():
        if name in ranges and name not in options.params:
            ranges[name] = Range.model_validate(vars(one))
    return ranges


def _declared_as(family: Family, ranges: Ranges) -> Family:
    """The family as it was declared when its code was taken. A parameter that is new keeps its default."""
    now = {parameter.name: parameter for parameter in family.parameters}
    parameters = []
    for name, earlier in ranges.items():
        parameter = now.get(name) or Parameter(name, None)
        known = {str(choice): choice for choice in parameter.choices}
        choices = tuple(known.get(text, text) for text in earlier.choices)
        parameters.append(replace(parameter, low=earlier.low, high=earlier.high, choices=choices))
    new = {name: parameter.default for name, parameter in now.items() if name not in ranges}
    return replace(family, parameters=tuple(parameters), function=partial(family.function, **new))


def _not_rebuilt(space: Space, values: Values | None, find: Find) -> str | None:
    if values is None:
        return None
    try:
        rebuilt = space.rebuilt(find, values)
    except InputError as error:
        return f"cannot be built again ({error})"
    online = space.objective.algorithm.uses.online
    is_same = instance_digest(rebuilt, online) == instance_digest(find.instance, online)
    return None if is_same else "is now another instance"


def _other_score(scoring: Scoring, sample: bool, find: Find) -> str | None:
    """A blueprint's score may be that of another size, so it is not compared."""
    if not isinstance(find.instance, Graph) or (find.stderr and not sample):
        return None
    now = scoring.value(find.instance, Effort(0, SAMPLING_SECONDS if find.stderr else EXACT_SECONDS))
    noise = math.hypot(now.stderr, find.stderr)
    if abs(now.ratio - find.score) > (
        BIAS + 8 * noise if noise else 1e-6 * (scoring.unit or abs(find.score))
    ):
        return f"had {score_text(find.score)} and now has {score_text(now.ratio)}"
    return None


def _ask_family(family: Family, reach: int, online: bool, _function: object) -> str | None:
    uniform = random.Random(reach).random
    points = {
        repr(point): point
        for point in ({p.name: _value(p, reach, uniform()) for p in family.parameters} for _ in range(POINTS))
    }
    answers = answers_to(lambda point: instance_digest(family(**point), online), points.values())
    return digest(answers) if any(answers) else None


def _value(parameter: Parameter, reach: int, share: float) -> Any:
    """Whole numbers stay near their low end, as they are mostly sizes."""
    if parameter.choices:
        return parameter.choices[int(share * len(parameter.choices))]
    if parameter.whole:
        return min(parameter.low + int(share * (reach + 1)), parameter.high)
    return parameter.low + share * (parameter.high - parameter.low)
