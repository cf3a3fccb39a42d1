"""Our JSON: an instance, a zoo entry, a plain object of preference lists, or several of these."""

import json
import re
from collections.abc import Iterator
from typing import Any

from hardsearch.errors import InputError
from hardsearch.formats.assembly import Reading
from hardsearch.formats.escaping import readable_json
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.decoding import fault, shown
from hardsearch.instances import Instance

_GAP = re.compile(r"(?:\s|(?:[#%]|//).*)*+")


def write(instance: Instance) -> str:
    from hardsearch.instances.serial import to_data

    return readable_json(to_data(instance)) + "\n"


def read(text: str, options: ReadOptions) -> Iterator[Reading]:
    from hardsearch.instances.serial import from_data  # pydantic is slow to import

    found = [item for value in _values(text) for item in (value if isinstance(value, list) else [value])]
    for number, data in enumerate(found, 1):
        instance = from_data(_instance_data(data))
        yield Reading(instance, name=f"#{number}" if len(found) > 1 else "", has_preferences=True)


def _values(text: str) -> Iterator[object]:
    decoder = json.JSONDecoder(object_pairs_hook=_without_repeats)
    place = 0
    while (gap := _GAP.match(text, place)) and gap.end() < len(text):
        try:
            value, place = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise fault(error.lineno, f"not valid JSON at column {error.colno}: {error.msg}") from error
        except InputError:
            raise
        except (RecursionError, ValueError) as error:
            raise InputError("the JSON is nested too deeply, or has a number too long to read") from error
        yield value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {shown(key)} stands twice in one JSON object")
        found[key] = value
    return found


def _instance_data(data: object) -> object:
    if not isinstance(data, dict):
        raise InputError(f"expected a JSON object that describes an instance, not {shown(json.dumps(data))}")
    if isinstance(data.get("instance"), dict):
        return data["instance"]
    if "nodes" in data and ("links" in data or "edges" in data):
        raise InputError("node-link JSON is not read: save the graph as GraphML or as an edge list")
    if data and all(isinstance(row, list) for row in data.values()):
        return {"kind": "graph", "preferences": data}
    return data
