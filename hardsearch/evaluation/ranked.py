"""One of many graphs, with its result."""

from dataclasses import dataclass, replace

from hardsearch.evaluation.result import Result
from hardsearch.evaluation.sought import Sought
from hardsearch.instances import Instance
from hardsearch.instances.ensemble import Evaluable, instance_of


@dataclass(frozen=True)
class Ranked:
    """One graph of a file with its result. `notes` say how the graph was read.

    `sought` is set where the graphs were ranked by a gap or by the user's function.
    """

    name: str
    evaluable: Evaluable
    result: Result
    notes: tuple[str, ...]
    sought: Sought | None = None

    @property
    def instance(self) -> Instance:
        return instance_of(self.evaluable)

    def to_dict(self) -> dict[str, object]:
        sought = self.sought.to_dict(self.result) if self.sought else {}
        return {"name": self.name, **noted(self).to_dict(), **sought}


def noted(row: Ranked) -> Result:
    return replace(row.result, notes=(*filter(None, row.notes), *row.result.notes))
