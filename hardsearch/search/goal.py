"""What a run looks for: its settings, with the algorithm and the class that they name."""

from dataclasses import dataclass

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import TooLargeError
from hardsearch.evaluation.limit import follows_equation
from hardsearch.evaluation.scorer import Scorer
from hardsearch.instances import Blueprint, Instance
from hardsearch.machine import usable_cpus
from hardsearch.runs.settings import Settings
from hardsearch.zoo.classes import GraphClass, graph_class
from hardsearch.zoo.confirming import seconds_after


@dataclass(frozen=True)
class Goal:
    """`confirming` is the seconds, summed over the cores, that the archived samples may take."""

    settings: Settings
    scorer: Scorer
    within: GraphClass
    confirming: float

    @property
    def proves(self) -> bool:
        """Whether every find must get a proof, which is when it is scored as the proof reads its joins.

        The spaces of a falling score hold more than can be proved.
        """
        return self.scorer.shuffled

    def size_fault(self, instance: Instance) -> str | None:
        settings, types = self.settings, len(instance.types) if isinstance(instance, Blueprint) else 0
        try:
            if optimal := self.scorer.algorithm.optimal:
                optimal.check(instance)
        except TooLargeError as error:
            return str(error)
        if instance.vertices > (settings.max_vertices or instance.vertices):
            return f"it has more than {settings.max_vertices} vertices"
        if instance.vertices < (settings.min_vertices or 0):
            return f"it has fewer than {settings.min_vertices} vertices"
        return (
            f"it has more than {settings.max_types} types" if types > (settings.max_types or types) else None
        )


def goal_of(settings: Settings, algorithm: Algorithm, within: GraphClass | None = None) -> Goal:
    """`within` is the settings' class, with the user's test if it has one."""
    within = within or graph_class(settings.graphs, settings.max_degree, settings.girth)
    scorer = Scorer(algorithm, shuffled=settings.limit and follows_equation(algorithm))
    return Goal(settings, scorer, within, seconds_after(settings.seconds) * usable_cpus())
