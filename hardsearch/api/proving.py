"""Proving a bound on a blueprint's limit."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.formats.options import Options
from hardsearch.instances import Blueprint
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.sources import AS_DETECTED, Params, ZooLike, load_source
from hardsearch.zoo.store import as_zoo


@dataclass(frozen=True, kw_only=True)
class Proof:
    """As the blueprint's counts grow, the algorithm's ratio has a limit superior of at most `bound`.

    If `shuffled`, each vertex reads a join in a random order of its own. `script` is the whole proof, for
    Python's standard library. `entry` is set where it was archived.
    """

    algorithm: str
    bound: float
    types: int
    bipartite: bool
    shuffled: bool
    steps: int
    script: str = field(repr=False)
    entry: Entry | None = None

    def to_dict(self) -> dict[str, Any]:
        plain = {name: value for name, value in vars(self).items() if name not in ("script", "entry")}
        return plain | {"id": self.entry and self.entry.id}


def prove(
    source: object,
    algorithm: str | Algorithm | None = None,
    *,
    params: Params = None,
    out: str | os.PathLike[str] | None = None,
    add: bool = False,
    zoo: ZooLike = None,
    options: Options = AS_DETECTED,
    progress: Callable[[str], object] | None = None,
) -> Proof:
    """Prove an upper bound on the ratio that a `Blueprint` tends to as its numbers of vertices grow.

    The proof is checked in exact arithmetic, and comes as a script that a referee can run.

    Parameters
    ----------
    source : str, path, Blueprint or Entry
        A blueprint, or a family, a file or the id of a zoo entry that gives one. See `load`.
    algorithm : {"rdo", "mrg", "ranking", "franking"}, optional
        The default is "rdo", or for a zoo entry its own algorithm.
    params : dict, optional
        Values for the family's parameters, as in `{"n1": 100}`. See `load` for those that any source takes.
    out : str or path, optional
        A file to write the script to.
    add : bool, default False
        Also keep the blueprint and its bound in the zoo.
    zoo : str, path or Zoo, optional
        The folder of stored results, for an id and for `add`. The default is that of `Zoo()`.
    options : ReadOptions or dict, optional
        How to read a file or an object, where that cannot be detected.
    progress : callable, optional
        It is called often, with a line of text on how far the work is.

    Returns
    -------
    Proof
        `bound` is the proved bound, and `script` the whole proof, which needs only Python's standard library.
        `types` is the number of types of vertex, and `bipartite` says whether the graphs are. `shuffled` is
        true for RDO: the bound is then for preferences in which each vertex ranks the vertices of a joined
        type in a random order of its own. With `add`, `entry` is the zoo's entry.

    Examples
    --------
    MRG gets 2/3 on a large clique with a pendant on each vertex:

    >>> import hardsearch
    >>> hardsearch.prove("bomb", "mrg", out="proof.py").bound
    0.666667
    """
    from hardsearch.api.outputs import check_output, write_output
    from hardsearch.evidence.proof import certify
    from hardsearch.zoo.admission import admit

    store = as_zoo(zoo)
    found = load_source(source, params=params, zoo=store, options=options)
    chosen = found.algorithm(algorithm)
    if out is not None:
        check_output(Path(out), found)
    certificate = certify(found.instance, chosen, progress=progress)
    assert isinstance(found.instance, Blueprint)
    proof = Proof(
        algorithm=chosen.name,
        bound=certificate.bound,
        types=len(found.instance.types),
        bipartite=certificate.bipartite,
        shuffled=chosen.uses_preferences,
        steps=certificate.steps,
        script=certificate.script,
    )
    if out is not None:
        write_output(Path(out), proof.script, found)
    if add:
        if progress:
            progress("evaluating and proving it afresh, for the zoo")
        origin = found.origin_for(chosen)
        known = found.evidence_for(chosen)
        admission = admit(store, found.instance, chosen, origin, kept=True, prove=True, known=known)
        return replace(proof, entry=admission.entry)
    return proof
