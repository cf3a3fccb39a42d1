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
    """An algorithm's ratio on an instance, with how it was computed. `evaluate` returns one.

    Attributes
    ----------
    algorithm : str
        The algorithm's name.
    vertices, edges : int
        The size of the graph.
    bipartite : bool
        Whether the graph is bipartite.
    optimum : int or float
        The size of a maximum matching, its weight if `weighted`, and its mean if the edges are uncertain.
    ratio : float
        The expected size or weight of the algorithm's matching, over the optimum.
    stderr : float
        The standard error of a sampled ratio, an estimate of the numerical error of a limit, or 0 if exact.
    method : {"exact", "sampled", "limit"}
        How the ratio was computed. A limit is the ratio that a `Blueprint` tends to as it grows.
    fraction : str or None
        An exact ratio, such as "5/8".
    samples, seed : int or None
        The number of random executions behind a sampled ratio, and their seed.
    seconds : float
        The time of the evaluation, without start-up, compiling and building the instance.
    interval : tuple of float
        A 95% confidence interval. Both ends equal an exact ratio.
    upper_bound, lower_bound : float or None
        Rigorous bounds on the true ratio, each of which fails with probability at most 1e-9. They equal an
        exact ratio, and are None for a limit. A stored entry may lack the lower bound.
    inequality : {"bernstein", "mcdiarmid", "betting"} or None
        The inequality by which a sampled upper bound holds.
    weighted : bool
        Whether the matchings were measured by weight.
    g : tuple of pairs or None
        The corners of the function g, if you replaced the paper's.
    code : str or None
        For your own algorithm, a hash that tells which version of it this was.
    finite : Result or None
        Beside a limit, the sampled result of the instance at its given size. It is None if that is too large
        to sample, or if no samples were wanted.
    notes : tuple of str
        Remarks, such as that weights were ignored.
    sampler : {"standard", "groups"} or None
        The program that drew the samples. With the seed and their number, it fixes them.
    algorithm_parameters : dict or None
        The values of any parameters that your own algorithm declares.
    arrivals : {"adversarial", "random"} or None
        The order of arrival of an online algorithm. `to_dict()` has this key only for such an algorithm.

    Examples
    --------
    >>> import hardsearch
    >>> result = hardsearch.evaluate("paw")
    >>> result.method, result.ratio, result.fraction, result.optimum
    ('exact', 0.625, '5/8', 2)
    >>> sampled = hardsearch.evaluate("paw", samples=10_000)
    >>> sampled.lower_bound < 0.625 < sampled.upper_bound
    True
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
