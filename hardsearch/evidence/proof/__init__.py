"""Proved upper bounds on a blueprint's limit.

There are two arguments, in `paths` and `boxes`. Each has a `finder`, which looks for a certificate, and a
`verifier`, which alone is trusted.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from hardsearch.algorithms import names_where
from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import CheckError, InputError
from hardsearch.evidence.proof import boxes, paths
from hardsearch.evidence.proof.draft import Draft, Progress
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.sides import lasting_side
from hardsearch.rounding import at_most, outward
from hardsearch.rules import (
    Choice,
    Order,
    Rule,
    VertexIterative,
)

SLACK = Fraction(1, 10**7)  # so that a certificate found with another machine's rounding proves the same

Drafts = Callable[[Blueprint, list[str] | None, Progress], Iterator[Draft]]

# The rules that a verifier knows. It is not enough to have the same limit as one of them.
_ARGUMENTS: dict[Rule | None, Drafts] = {
    VertexIterative(Order.RANDOM, Choice.FAVOURITE): partial(paths.drafts, uniform=False),
    VertexIterative(Order.RANDOM, Choice.UNIFORM): partial(paths.drafts, uniform=True),
    VertexIterative(Order.RANDOM, Choice.LOWEST_RANK): partial(boxes.drafts, in_turns=False),
    VertexIterative(Order.GIVEN, Choice.LOWEST_RANK): partial(boxes.drafts, in_turns=True),
}


@dataclass(frozen=True)
class Certificate:
    """`script` proves that the limit is at most `bound`, in so many steps of a path, or boxes."""

    bound: float
    steps: int
    bipartite: bool
    script: str


def is_provable(algorithm: Algorithm) -> bool:
    """Whether there is a verifier for the algorithm. None knows of a side that arrives, so no online rule has
    one.
    """
    return algorithm.rule in _ARGUMENTS and not algorithm.uses.online


def check_provable(algorithm: Algorithm) -> None:
    if not is_provable(algorithm):
        *others, last = names_where(is_provable)
        name = algorithm.name + ", which is an online rule" * algorithm.uses.online
        raise InputError(f"limits can be proved for {', '.join(others)} and {last}, not for {name}")


def certify(
    instance: Instance, algorithm: Algorithm, claim: float | None = None, progress: Progress | None = None
) -> Certificate:
    """A checked proof of the lowest bound found, or of a given `claim`.

    What a proof cannot handle is an InputError, and a proof that fails is a CheckError.
    """
    check_provable(algorithm)
    if not isinstance(instance, Blueprint):
        raise InputError(
            "a proof is about a blueprint, whose counts can grow, and this is an explicit graph; "
            "for a small one, `eval --exact` gives the ratio itself"
        )
    side = lasting_side(instance)
    draft = _first_to_prove(claim, _ARGUMENTS[algorithm.rule](instance, side, progress or (lambda _: None)))
    claim = float(at_most(draft.bound + SLACK)) if claim is None else min(claim, 1.0)
    graphs = "general" if side is None else "bipartite"
    head = draft.statement.format(algorithm=algorithm.name.upper(), claim=claim, graphs=graphs)
    script = head + draft.verifier + "\n\n" + "\n".join([f'CLAIM = "{claim!r}"', *draft.data])
    return Certificate(claim, draft.steps, side is not None, script)


def _first_to_prove(claim: float | None, drafts: Iterator[Draft]) -> Draft:
    try:
        for draft in drafts:
            if claim is None or claim >= 1 or draft.bound <= Fraction(repr(claim)):
                return draft
    except SystemExit as failure:  # which is how a verifier fails when a referee runs it
        raise CheckError(f"the proof failed its own check, which is a bug: {failure}") from None
    gives = outward(min(draft.bound, Fraction(1)), up=True, digits=7)
    raise CheckError(f"the limit is not proved to be at most {claim}: the proof gives {gives}")
