"""What an argument hands over to be made into a proof's file."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from importlib.resources import files
from typing import NamedTuple

from hardsearch.instances import Blueprint, Link

Progress = Callable[[str], object]

# The certificate is read as text, so that no code can hide in its thousands of lines.
_ENDING = '''
with open(__file__, encoding="utf-8") as this_file:
    {name} = this_file.read().split(3 * '"')[-2]
{call}
raise SystemExit  # Nothing below this line is ever run, so nobody needs to read it.

"""
{text}
"""
'''


class Draft(NamedTuple):
    """A certificate of so many steps or boxes, which its verifier found to give `bound`.

    `statement` heads the file, and has blanks for the algorithm, the claim and the graphs. `data` is the
    code that follows the verifier and the claim.
    """

    bound: Fraction
    steps: int
    statement: str
    verifier: str
    data: list[str]


def resource(package: str, name: str) -> str:
    return files(package).joinpath(name).read_text(encoding="utf-8")


def verifier_source(package: str) -> str:
    """The source of the package's verifier without its docstring, which the proof's statement replaces."""
    return resource(package, "verifier.py").partition("\n")[2]


def types_source(blueprint: Blueprint) -> Iterator[str]:
    def source(link: Link) -> str:
        blocks = f", {link.blocks}" if link.blocks > 1 else ""
        return f"Link({link.to!a}, {link.kind!a}{blocks})"

    yield "TYPES = {"
    for t in blueprint.types:
        yield f"    {t.name!a}: ({t.count}, [{', '.join(map(source, t.links))}]),"
    yield "}"


def ending(name: str, text: str, call: str) -> str:
    """The code that reads the certificate's `text` into a variable of this name, and makes the `call`."""
    return _ENDING.format(name=name, text=text, call=call)
