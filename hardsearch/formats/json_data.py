"""JSON, and dictionaries as Python and Sage print them. What they hold is read as the object would be."""

import ast
import json
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from hardsearch.errors import InputError
from hardsearch.formats import objects
from hardsearch.formats.advice import WARNING
from hardsearch.formats.assembly import Found, each_graph
from hardsearch.formats.escaping import readable_json
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.cells import JSON_STRING, TUPLE
from hardsearch.formats.text.decoding import content_lines, fault, shown
from hardsearch.instances import Instance

JSON = re.compile(r'(\[\s*)*\{\s*"')
PYTHON = re.compile(
    rf"""(\w+\s*=\s*)?(\w+\((<class.*?>,)?\s*)?(\[\s*)*\{{\s*('[^']*'|"[^"]*"|[\w.-]*{TUPLE}|[\w.-]+)\s*:"""
)

_GAP = re.compile(r"(?>\s|(?:[#%]|//).*)*+")
# The group is a comment. A string is passed over, closed or not, and so is all after an unclosed /*.
_COMMENT = re.compile(rf"{JSON_STRING}?|((?:[#%]|//)[^\n]*|/\*.*?\*/)|/\*.*", re.DOTALL)
_PAIRS = f"{WARNING}each pair of lists was read as a graph: give --input-format edgelist if it is an edge"
_WRAPPER = re.compile(r"np\.(u?int|float|str_)\d*|(np\.)?array|(frozen)?set|\w*([dD]ict|View|Graph)")


def write(instance: Instance) -> str:
    from hardsearch.instances.serial import to_data

    return readable_json(to_data(instance)) + "\n"


def read(text: str, options: ReadOptions) -> Found:
    head = "".join(line[:2000] for _, line in islice(content_lines(text), 9))
    try:
        values = _python(text) if PYTHON.match(head) and not JSON.match(head) else _json(text)
        graphs = list(_graphs(values))
    except InputError:
        raise
    except (RecursionError, MemoryError, ValueError, TypeError) as error:
        raise InputError("it is nested too deeply, or has a number too long or a list as a key") from error
    found = each_graph(graphs, lambda graph: objects.read(graph, options))
    if len(graphs) > 1 and len(values) == 1 and _may_be_edges(values[0]):
        return (one if isinstance(one, str) else replace(one, notes=(*one.notes, _PAIRS)) for one in found)
    return found


def _may_be_edges(value: object) -> bool:
    """JSON writes an edge between two tuples as it does a graph of two edges."""
    return isinstance(value, list) and all(
        isinstance(item, list) and list(map(type, item)) == [list, list] for item in value
    )


def _graphs(value: object) -> Iterator[object]:
    value, several = objects.members(value)
    return chain.from_iterable(map(_graphs, value)) if several else iter([value])


def _json(text: str) -> list[object]:
    with suppress(json.JSONDecodeError):  # most files have no comments inside, and looking for them is slow
        return list(_decoded(text))
    try:
        return list(_decoded(without_comments(text)))
    except json.JSONDecodeError as error:
        raise fault(error.lineno, f"not valid JSON at column {error.colno}: {error.msg}") from error


def without_comments(text: str) -> str:
    """The text with its comments turned into spaces, so that all else keeps its line and column."""
    return _COMMENT.sub(lambda found: re.sub(".", " ", found[0]) if found[1] else found[0], text)


def _decoded(text: str) -> Iterator[object]:
    decoder = json.JSONDecoder(object_pairs_hook=_without_repeats)
    place = 0
    while (gap := _GAP.match(text, place)) and gap.end() < len(text):
        value, place = decoder.raw_decode(text, gap.end())
        yield value


def _python(text: str) -> list[object]:
    """The literals, parsed and never run."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(re.sub(r"(?m)^[ \t]+|(?<=dict\()<class.*?>,", "", text))
    except SyntaxError as error:
        raise fault(error.lineno or 1, f"not a dictionary as Python prints it: {error.msg}") from error
    return list(map(_literal, tree.body))


def _literal(node: ast.AST | None) -> object:
    match node:
        case ast.Expr(inner) | ast.Assign(_, inner):
            return _literal(inner)
        case ast.Dict(keys, values) if None not in keys:
            return _without_repeats(zip(map(_literal, keys), map(_literal, values), strict=True))
        case ast.List(items) | ast.Set(items):  # a set keeps the order in which it is printed
            return list(map(_literal, items))
        case ast.Tuple(items):
            return tuple(map(_literal, items))
        case ast.Call(name, [] | [_] as given, []) if _WRAPPER.fullmatch(ast.unparse(name)):
            return _literal(given[0]) if given else []
        case ast.Name(word):
            return word
        case ast.Constant(value) if value is not ...:
            return value
        case ast.UnaryOp(ast.USub(), ast.Constant(int() | float() as value)):
            return -value
    assert node is not None
    raise fault(getattr(node, "lineno", 1), f"{shown(ast.unparse(node))} is not a plain value")


def _without_repeats(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    found = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {shown(str(key))} stands twice in one dictionary")
        found[key] = value
    return found
