"""The command `prove`."""

from pathlib import Path
from typing import Annotated

import typer

from hardsearch.algorithms import get_algorithm
from hardsearch.api import proving
from hardsearch.cli import common
from hardsearch.cli.common import AlgorithmOption, JsonOption, ParamOption, SourceArgument, ZooOption, option
from hardsearch.cli.progress import working
from hardsearch.formats.options import ReadOptions


def register(app: typer.Typer) -> None:
    app.command()(prove)


@common.reads_files
def prove(
    source: SourceArgument,
    param: ParamOption = None,
    algorithm: AlgorithmOption = None,
    out: Annotated[
        Path | None,
        option("--out", "FILE.py", "Write the proof, as a Python script that checks itself when it is run."),
    ] = None,
    add: Annotated[
        bool, option("--add", None, "Save the blueprint as an entry of the zoo, with its proved bound.")
    ] = False,
    zoo: ZooOption = None,
    as_json: JsonOption = False,
    *,
    options: ReadOptions,
) -> None:
    """Prove an upper bound on the ratio as a blueprint grows.

    A blueprint is a large graph given by a few types of vertex and the links between them. The bound is on
    the limit of the ratio as the numbers of vertices grow, and rests on exact arithmetic. Proofs cover RDO,
    MRG, Ranking and FRanking, on the kinds of blueprint that docs/proofs.md names.

    Examples:
        # Bound MRG's ratio, and write a proof that `python proof.py` checks
        hardsearch prove two-hubs --algorithm mrg --out proof.py
    """
    params = common.parse_params(param)
    with working("proving") as reach:
        proof = proving.prove(
            source, algorithm, params=params, out=out, add=add, zoo=zoo, options=options, progress=reach
        )
    common.note(f"wrote {out}; `python {out}` checks it" if out else "to write the proof, add --out FILE.py")
    if as_json:
        return common.print_json(proof.to_dict())
    return common.print_fields(
        [
            ("algorithm", proof.algorithm),
            ("blueprint", f"{proof.types} types, {'bipartite' if proof.bipartite else 'general'}"),
            ("proved", common.proved_text(proof.bound, proof.shuffled)),
            *common.verdicts(get_algorithm(proof.algorithm).bounds(proof.bipartite).instances, proof.bound),
            ("entry", proof.entry and proof.entry.id),
        ]
    )
