"""Proofs for MRG and RDO, by a path that stays close to their differential equation.

The tests prove the bomb's 2/3 and Mukherjee's four values to within 5e-6, compare proofs of random blueprints
with the limit's solver, which shares no code with them, and see forged paths, claims and links fail.
"""

from collections.abc import Iterator

from hardsearch.errors import InputError
from hardsearch.evidence.proof.draft import Draft, Progress, ending, resource, types_source, verifier_source
from hardsearch.evidence.proof.paths import verifier
from hardsearch.instances import Blueprint
from hardsearch.instances.arrays import link_table
from hardsearch.instances.links import BLOCK_JOIN, JOIN, PAIR
from hardsearch.instances.optimum import perfect_type_pairs

TOLERANCES = (4e-9, 2e-10)  # of a step; the second is for a stored claim that the first misses

_MRG = "any of them, uniformly at random. That is MRG. By averaging, RDO does as badly for\nsome preferences."
_RDO = (
    "one by its first link that has any, and within a join one uniformly at random.\n"
    "That is RDO with each join read in a random order. By averaging, RDO does as badly for some fixed\n"
    "preferences."
)


def drafts(
    blueprint: Blueprint, side: list[str] | None, progress: Progress, *, uniform: bool
) -> Iterator[Draft]:
    """Ever finer proofs for MRG if `uniform`, and otherwise for RDO."""
    from hardsearch.evidence.proof.paths.finder import find_path

    pairs = _perfect_matching(blueprint)
    rows = {
        t.name: (t.count, [verifier.Link(k.to, k.kind, k.blocks) for k in t.links]) for t in blueprint.types
    }
    model = verifier.Blueprint(rows, uniform)
    unit = len(str(blueprint.vertices)) - 1
    model.check_perfect_matching(pairs)
    if side is not None:
        model.check_sides(side)
    statement = resource(__name__, "statement.txt").replace("{rule}", _MRG if uniform else _RDO)
    for tolerance in TOLERANCES:
        steps = list(find_path(model, unit, tolerance, progress))
        progress(f"checking the path's {len(steps):,} steps")
        bound, _ = verifier.proved_bound(model, unit, path := "\n".join(steps))
        data = [
            f"UNIFORM = {uniform}",
            "# Each type's count and its links, favourite first.",
            *types_source(blueprint),
            f"PAIRS = {pairs!a}",
            f"SIDE = {side!a}",
            f"UNIT = {unit}",
            ending("PATH", path, "check(Blueprint(TYPES, UNIFORM), PAIRS, SIDE, CLAIM, UNIT, PATH)"),
        ]
        yield Draft(bound, len(steps), statement, verifier_source(__name__), data)


def _perfect_matching(blueprint: Blueprint) -> list[tuple[str, str]]:
    link_table(blueprint, {PAIR, JOIN, BLOCK_JOIN}, "a proof")
    if (pairs := perfect_type_pairs(blueprint)) is None:
        raise InputError("a proof needs types that pair off into a perfect matching, for its optimum")
    return [(blueprint.types[a].name, blueprint.types[b].name) for a, b in pairs]
