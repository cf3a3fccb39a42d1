"""What a run is about: its algorithm, class of graphs and family, any of which may be the user's own code.

Settings hold only their names. So a resumed run loads them again, and checks that they have not been edited.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeVar

import numpy as np

from hardsearch.algorithms import NAMES, Algorithm, get_algorithm
from hardsearch.errors import InputError
from hardsearch.instances import Graph, Instance
from hardsearch.instances.families import FAMILIES, Family, get_family
from hardsearch.instances.online_parts import arrives, own_weights
from hardsearch.runs.settings import RunSettings
from hardsearch.usercode.identity import answers_alike, digest, is_by_answers, rounded
from hardsearch.usercode.loading import absolute_reference, is_reference
from hardsearch.zoo.aims import Aim, GivenFunction, GivenVersus, aim_for, together
from hardsearch.zoo.classes import GraphClass, Where, graph_class

T = TypeVar("T")

_FLAGS = {
    "algorithm": "--algorithm",
    "family": "--family",
    "test": "--where",
    "other algorithm": "--versus",
    "function": "--minimise",
}
_IN_WORDS = {"versus": "other algorithm", "minimise": "function"}  # by an aim's setting


class EditedError(InputError):
    """The user's algorithm, family or test of graphs is not the one that a stopped run began with."""

    def __init__(self, what: str, run: str, sign: str) -> None:
        super().__init__(
            f"your {what} has changed since the {run} began: {sign}. Nothing is lost: undo the edit, or give "
            f"the earlier version as {_FLAGS[what]} FILE.py:NAME, or start anew under another name"
        )


@dataclass(frozen=True)
class Subject:
    """`within` is the class of graphs, with the user's test if it has one.

    `aim` is what is minimised, if that is not the algorithm's ratio.
    """

    algorithm: Algorithm
    within: GraphClass
    family: Family | None = None
    aim: Aim | None = None

    @classmethod
    def loaded_again(
        cls,
        settings: RunSettings,
        within: GraphClass,
        algorithm: str | Algorithm | None,
        family: str | Family | None,
        where: Where,
        versus: GivenVersus = None,
        minimise: GivenFunction = None,
    ) -> Self:
        """What a stored run names. The last five replace code that was given as an object, or has moved."""
        if (versus is not None and not settings.versus) or (minimise is not None and not settings.minimise):
            raise InputError(f"the run minimises a {settings.minimised}, and that cannot change")
        other = (
            given_or_stored("other algorithm", versus, settings.versus, NAMES) if settings.versus else None
        )
        function = given_or_stored("function", minimise, settings.minimise) if settings.minimise else None
        test = given_or_stored("test", where, settings.where) if settings.where else None
        name = given_or_stored("family", family, settings.family, FAMILIES) if settings.family else None
        return cls(
            get_algorithm(
                given_or_stored("algorithm", algorithm, settings.algorithm, NAMES), settings.g, settings.set
            ),
            graph_class(within.graphs, within.max_degree, within.girth, test),
            get_family(name) if name else None,
            aim_for(other, function),
        )

    @property
    def adversary(self) -> Algorithm:
        """What says which instances count, and what the adversary chooses of them."""
        return together(self.algorithm, self.aim)

    @property
    def aim_codes(self) -> dict[str, str | None]:
        """The version of the user's code in the aim, under the words for it."""
        return {_IN_WORDS[self.aim.setting]: self.aim.version} if self.aim else {}

    @property
    def own_family(self) -> Family | None:
        """The family, if it is the user's."""
        return None if self.family in FAMILIES.values() else self.family

    @property
    def functions(self) -> list[object]:
        """The functions whose modules may have to travel to the workers."""
        others = self.family, self.aim
        return [self.algorithm.function, self.within.test, *(one and one.function for one in others)]


def stored_name(given: object, name: str | None) -> str | None:
    """How settings refer to code that was given by name, by `FILE.py:NAME`, or as an object with
    this `name`."""
    return absolute_reference(given) if isinstance(given, str) else name


def check_versions(stored: Mapping[str, str | None], now: Mapping[str, str | None], run: str) -> None:
    """Refuse a function that answers the fixed questions otherwise.

    Format 2's digests of text cannot tell.
    """
    for what, version in now.items():
        before = stored.get(what)
        if before and is_by_answers(before) and not answers_alike(before, version or ""):
            is_silent = (version or "").endswith("-")
            raise EditedError(what, run, "it fails or is too slow" if is_silent else "it gives other answers")


def given_or_stored(what: str, given: T | None, stored: str, built_in: Collection[str] = ()) -> T | str:
    """Only the user's own code can be replaced."""
    if stored in built_in:
        if given is not None and getattr(given, "name", given) != stored:
            raise InputError(f"the run's {what} is {stored}, and that cannot change")
        return stored
    if given is None and not is_reference(stored):
        raise InputError(
            f"the run's {what} is your own {stored}: give it again, as {_FLAGS[what]} FILE.py:NAME"
        )
    if isinstance(given, str) and given in built_in:
        raise InputError(f"the run's {what} is your own {stored}, not {given}")
    return stored if given is None else given


def instance_digest(instance: Instance, online: bool = True) -> str:
    """Labels do not count, nor the last bits of a weight.

    Who arrives and what the others weigh count only for a run with an `online` rule. So any other run keeps
    its digests when a family or a file that it uses comes to be read with marks.
    """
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
    if online and instance.has_arrivals:
        shape.append(arrives(instance))
        values.append(own_weights(instance))
    return digest(*shape, *(None if v is None else rounded(np.asarray(v, float), 24) for v in values))
