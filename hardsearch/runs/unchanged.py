"""Whether a stopped run may go on with the user's code as it is now.

The codes in its settings catch nearly every edit. Its finds are then tried again, since those are what the
run goes on from, and since formats 1 and 2 stored no codes.

A family's code is a digest of its instances, without their labels, at about 40 values in its ranges. The
finds are tried for their class, their family's parameters and their exact scores, and in formats 1 and 2 for
their sampled scores too.
"""

import math
import random
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.algorithms.identity import answers_alike, answers_to, digest, identify, rounded
from hardsearch.errors import InputError
from hardsearch.evaluation.scorer import Scorer
from hardsearch.files import write_atomically
from hardsearch.formats.escaping import readable_json
from hardsearch.instances import Graph, Instance
from hardsearch.instances.families import FAMILIES, Family, Parameter
from hardsearch.runs import reading
from hardsearch.runs.journal import LOST, read_records
from hardsearch.runs.pool import Find
from hardsearch.runs.settings import Settings
from hardsearch.zoo.classes import GraphClass

REACHES = 0, 1, 2, 4, 8, 16, 64  # how far past its low end a whole parameter is tried, round by round
POINTS = 6  # in a round
RESCORED = 12  # of the best finds
SAMPLING_SECONDS, EXACT_SECONDS = 0.05, 0.2
BIAS = 0.01  # by which a search's sampled score may be too low, beyond its noise


def codes_of(algorithm: Algorithm, family: Family | None, within: GraphClass) -> dict[str, str]:
    """The code of each function of the user's that a run has."""
    own = family if family and family not in FAMILIES.values() else None
    rounds = [partial(_ask_family, own, reach) for reach in REACHES] if own else []
    codes = {
        "algorithm": algorithm.code,
        "family": own and identify(own.function, rounds),
        "test": within.code,
    }
    return {what: code for what, code in codes.items() if code}


def check_unchanged(
    folder: Path, settings: Settings, algorithm: Algorithm, family: Family | None, within: GraphClass
) -> None:
    """Refuse to go on after an edit. A run of an older format that passes is given its codes."""
    codes = codes_of(algorithm, family, within)
    for what, code in codes.items():
        if not answers_alike(settings.codes.get(what, code), code):
            raise changed(what, f"run {folder.name!r}", "it gives other answers")
    if not codes:
        return
    finds = sorted(reading.read_finds(folder), key=lambda find: find.score)
    faults = {
        "test": partial(_outside, within),
        "family": partial(_not_rebuilt, family, settings, folder),
        "algorithm": partial(_other_score, algorithm, "algorithm" not in settings.codes),
    }
    for what in codes:
        for find in finds[: RESCORED if what == "algorithm" else None]:
            if fault := faults[what](find):
                raise changed(what, f"run {folder.name!r}", f"the find of trial {find.trial} {fault}")
    if not settings.codes:
        data = settings.model_copy(update={"codes": codes}).model_dump(mode="json")
        write_atomically(folder / reading.SETTINGS, readable_json(data))


def changed(what: str, run: str, sign: str) -> InputError:
    flag = "where" if what == "test" else what
    return InputError(
        f"your {what} has changed since the {run} began: {sign}. Nothing is lost: undo the edit, or give the "
        f"earlier version as --{flag} FILE.py:NAME, or start anew under another name"
    )


def _outside(within: GraphClass, find: Find) -> str | None:
    return None if within.has(find.instance) else "now fails it"


def _not_rebuilt(family: Any, settings: Settings, folder: Path, find: Find) -> str | None:
    records = read_records(folder / reading.JOURNAL)[0]
    record = next((r for r in records if r.number == find.trial and r.note != LOST), None)
    if record is None:
        return None
    try:
        rebuilt = family(**settings.params | record.values)
    except InputError as error:
        return f"cannot be built again ({error})"
    return None if _instance_digest(rebuilt) == _instance_digest(find.instance) else "is now another instance"


def _other_score(algorithm: Algorithm, sample: bool, find: Find) -> str | None:
    """A blueprint's score may be that of another size, so it is not compared."""
    if not isinstance(find.instance, Graph):
        return None
    if find.stderr and not sample:
        return None
    now = Scorer(algorithm)(find.instance, 0, SAMPLING_SECONDS if find.stderr else EXACT_SECONDS)
    noisy = find.stderr or now.method != "exact"
    allowed = BIAS + 8 * math.hypot(now.stderr, find.stderr) if noisy else 1e-6
    return (
        f"had {find.score:.6f} and now has {now.ratio:.6f}" if abs(now.ratio - find.score) > allowed else None
    )


def _ask_family(family: Family, reach: int, _function: object) -> str | None:
    uniform = random.Random(reach).random
    points = {
        repr(point): point
        for point in ({p.name: _value(p, reach, uniform()) for p in family.parameters} for _ in range(POINTS))
    }
    answers = answers_to(lambda point: _instance_digest(family(**point)), points.values())
    return digest(answers) if any(answers) else None


def _value(parameter: Parameter, reach: int, share: float) -> Any:
    """Whole numbers stay near their low end, as they are mostly sizes."""
    if parameter.choices:
        return parameter.choices[int(share * len(parameter.choices))]
    if parameter.whole:
        return min(parameter.low + int(share * (reach + 1)), parameter.high)
    return parameter.low + share * (parameter.high - parameter.low)


def _instance_digest(instance: Instance) -> str:
    """Labels do not count, nor the last bits of a weight."""
    if isinstance(instance, Graph):
        scenarios = [array for one in instance.scenarios or () for array in (one.present, [one.probability])]
        shape: list[Any] = [instance.starts, instance.neighbours, instance.decision_order]
        values = [instance.weights, instance.probabilities, *scenarios]
    else:
        index = instance.index
        shape = [
            (t.count, [(index[k.to], k.kind, k.descending, k.blocks) for k in t.links])
            for t in instance.types
        ]
        shape += [(index[turn.type], turn.descending) for turn in instance.turns]
        values = [[link.weight for t in instance.types for link in t.links]]
    return digest(*shape, *(None if v is None else rounded(np.asarray(v, float), 24) for v in values))
