"""The interface of an *aim*: what is minimised in place of an algorithm's ratio."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import ClassVar

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.evaluation.result import Result
from hardsearch.evaluation.sought import Sought
from hardsearch.instances import Instance

Evaluate = Callable[[Algorithm], Result]
"""Gives an algorithm's fresh result on the instance in hand."""

Compare = Callable[[Result, Result, Algorithm], Iterable[str]]
"""Gives a line for each disagreement between a stored and a fresh result of an algorithm on that instance."""


class Aim(ABC):
    """What a search, a sweep or shrinking minimises in place of a ratio. An entry stores its figures as a
    `Sought`.
    """

    setting: ClassVar[str]  # the name of its flag, its keyword and its field in a run's settings

    unit: ClassVar[float] = 1.0
    """The factor on every temperature and tolerance that was chosen for ratios. It is 0 where the scale of
    the values is not known, and then only their order counts."""

    doubt: ClassVar[str | None] = None
    """Why its stored figures may differ from fresh ones although they were right when they were stored."""

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    @abstractmethod
    def function(self) -> object:
        """The user's own code in it, if any, whose module travels to the workers."""

    @property
    @abstractmethod
    def version(self) -> str | None:
        """The version of `function`, which is a digest of its answers."""

    def together_with(self, algorithm: Algorithm) -> Algorithm:
        """The algorithm that decides which instances count under this aim, and what the adversary chooses."""
        return algorithm

    @abstractmethod
    def measured(self, instance: Instance, evaluate: Evaluate) -> Sought:
        """The aim's gap or value on this instance, computed afresh."""

    @abstractmethod
    def faults(self, stored: Sought, fresh: Sought, compare: Compare) -> list[str]:
        """A line for each way in which this aim's fresh figures contradict its stored ones."""

    @abstractmethod
    def is_named_in(self, stored: Sought | None) -> bool:
        """Whether these figures are of this aim, in any version of the user's code."""
