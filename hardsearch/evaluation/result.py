"""The result of an evaluation. This module imports no compiled code."""

from __future__ import annotations

from dataclasses import asdict, dataclass, fields
from typing import Any, Literal

from hardsearch.algorithms.arrivals import Arrivals
from hardsearch.kernels.values import SamplerName
from hardsearch.usercode.identity import with_version
from hardsearch.usercode.parameters import Setting

Method = Literal["exact", "sampled", "limit"]
Inequality = Literal["bernstein", "mcdiarmid", "betting"]


@dataclass(frozen=True, kw_only=True)
class Result:
    """An algorithm's ratio on an instance.

    `optimum` is the size of a maximum matching, its weight if `weighted`, and its mean under stochastic
    probing. `interval` is a 95% confidence interval, and `upper_bound` holds by the named `inequality` but
    with probability 1e-9. `lower_bound` fails with the same probability, and is None in entries of earlier
    releases. All three equal the ratio where it is exact. A limit has no bounds: `stderr` is
    then an estimate of its numerical error, and `finite` is the sampled result of the instance at its given
    size, unless that is too large to sample. `g` is set where the user replaced the paper's function. `code`
    tells which version of the user's own algorithm it was, and `algorithm_parameters` has the values of any
    parameters that it declares. `sampler` names the kernel that drew the samples: with the seed and their
    number, it fixes them. `seconds` leaves out start-up, compiling and building. `arrivals` is set for an
    online rule, and only then is it part of `to_dict`.
    """

    algorithm: str
    vertices: int
    edges: int
    bipartite: bool
    optimum: int | float
    ratio: float
    stderr: float
    method: Method
    fraction: str | None
    samples: int | None
    seed: int | None
    seconds: float
    interval: tuple[float, float]
    upper_bound: float | None
    inequality: Inequality | None = None
    weighted: bool = False
    g: tuple[tuple[float, float], ...] | None = None
    code: str | None = None
    finite: Result | None = None
    notes: tuple[str, ...] = ()
    sampler: SamplerName | None = None
    algorithm_parameters: Setting | None = None
    arrivals: Arrivals | None = None
    lower_bound: float | None = None

    @property
    def algorithm_label(self) -> str:
        """The algorithm's name and, for the user's own, its version and parameters."""
        return with_version(self.algorithm, self.code, self.algorithm_parameters)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self, dict_factory=lambda items: {k: v for k, v in items if v or k != "arrivals"})

    @classmethod
    def common_keys(cls) -> list[str]:
        """Those that `to_dict` gives for any algorithm."""
        return [one.name for one in fields(cls) if one.name != "arrivals"]
