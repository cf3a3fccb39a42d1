"""Proved upper bounds on a blueprint's limit. `path` looks for a proof, and `verifier` alone is trusted."""

import math
from dataclasses import dataclass
from fractions import Fraction
from importlib.resources import files

from hardsearch.algorithms import NAMES, get_algorithm
from hardsearch.algorithms.algorithm import Algorithm, Choice
from hardsearch.errors import CheckError, InputError
from hardsearch.evidence.proof import verifier
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.arrays import link_table
from hardsearch.instances.links import BLOCK_JOIN, JOIN, PAIR
from hardsearch.instances.optimum import perfect_type_pairs
from hardsearch.instances.sides import lasting_side

TOLERANCES = (4e-9, 2e-10)  # of a step; the second is for a stored claim that the first misses
SLACK = Fraction(1, 10**7)  # so that a path found with another machine's rounding proves the same claim
DIGITS = 6

_RULES = {
    Choice.UNIFORM: "any of them, uniformly at random. That is MRG. By averaging, RDO does as badly for\n"
    "some preferences.",
    Choice.FAVOURITE: "one by its first link that has any, and within a join one uniformly at random.\n"
    "That is RDO with each join read in a random order. By averaging, RDO does as badly for some fixed\n"
    "preferences.",
}
# The path is read as text, so that no code can hide in its thousands of lines.
_ENDING = '''
with open(__file__, encoding="utf-8") as this_file:
    PATH = this_file.read().split(3 * '"')[-2]
check(Blueprint(TYPES, UNIFORM), PAIRS, SIDE, CLAIM, UNIT, PATH)
raise SystemExit  # Nothing below this line is ever run, so nobody needs to read it.

"""
{path}
"""
'''


@dataclass(frozen=True)
class Certificate:
    """`script` proves that the limit is at most `bound`."""

    bound: float
    steps: int
    bipartite: bool
    script: str


def check_provable(algorithm: Algorithm) -> None:
    def provable(one: Algorithm) -> bool:
        return one.one_vertex_lemma and one.limit in _RULES

    if not provable(algorithm):
        names = " and ".join(name for name in NAMES if provable(get_algorithm(name)))
        raise InputError(f"limits can be proved for {names}, not for {algorithm.name}")


def certify(instance: Instance, algorithm: Algorithm, claim: float | None = None) -> Certificate:
    """A checked proof of the lowest bound found, or of a given `claim`. Raises CheckError if it fails."""
    from hardsearch.evidence.proof.path import find_path

    blueprint, pairs = _accepted(instance, algorithm)
    rows = {
        t.name: (t.count, [verifier.Link(k.to, k.kind, k.blocks) for k in t.links]) for t in blueprint.types
    }
    model, unit = (
        verifier.Blueprint(rows, algorithm.limit is Choice.UNIFORM),
        len(str(blueprint.vertices)) - 1,
    )
    side = lasting_side(blueprint)
    try:
        model.check_perfect_matching(pairs)
        if side is not None:
            model.check_sides(side)
        for tolerance in TOLERANCES:
            steps = list(find_path(model, unit, tolerance))
            bound, _ = verifier.proved_bound(model, unit, path := "\n".join(steps))
            if claim is None or bound <= Fraction(repr(claim)):
                break
        else:
            raise CheckError(
                f"the limit is not proved to be at most {claim}: the proof gives {float(bound):.7f}"
            )
    except SystemExit as failure:  # which is how the verifier fails in a referee's hands
        raise CheckError(f"the proof failed its own check, which is a bug: {failure}") from None
    claim = math.ceil((bound + SLACK) * 10**DIGITS) / 10**DIGITS if claim is None else claim
    assert algorithm.limit is not None
    head = _resource("statement.txt").format(
        algorithm=algorithm.name.upper(),
        claim=claim,
        graphs="general" if side is None else "bipartite",
        rule=_RULES[algorithm.limit],
    )
    data = [
        f'CLAIM = "{claim!r}"',
        f"UNIFORM = {model.uniform}",
        "# Each type's count and its links, favourite first.",
        "TYPES = {",
        *(
            f"    {name!a}: ({count}, [{', '.join(map(_link_source, links))}]),"
            for name, (count, links) in rows.items()
        ),
        "}",
        f"PAIRS = {pairs!a}",
        f"SIDE = {side!a}",
        f"UNIT = {unit}",
        _ENDING.format(path=path),
    ]
    script = head + _resource("verifier.py").partition("\n")[2] + "\n\n" + "\n".join(data)
    return Certificate(claim, len(steps), side is not None, script)


def _accepted(instance: Instance, algorithm: Algorithm) -> tuple[Blueprint, list[tuple[str, str]]]:
    """The blueprint and its perfect matching. What a proof cannot handle is refused."""
    check_provable(algorithm)
    if not isinstance(instance, Blueprint):
        raise InputError(
            "a proof is about a blueprint, whose counts can grow, and this is an explicit graph; "
            "for a small one, `eval --exact` gives the ratio itself"
        )
    link_table(instance, {PAIR, JOIN, BLOCK_JOIN}, "a proof")
    if (pairs := perfect_type_pairs(instance)) is None:
        raise InputError("a proof needs types that pair off into a perfect matching, for its optimum")
    return instance, [(instance.types[a].name, instance.types[b].name) for a, b in pairs]


def _link_source(link: verifier.Link) -> str:
    return f"Link({link.to!a}, {link.kind!a}{f', {link.blocks}' * (link.blocks > 1)})"


def _resource(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")
