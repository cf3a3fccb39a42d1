"""A SOURCE: a family's name, a file, standard input or a zoo id; from Python, also graphs themselves."""

from __future__ import annotations

import io
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any, TypeGuard

from hardsearch.algorithms import GivenValues, get_algorithm
from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError, unknown
from hardsearch.formats.arrivals import UNMARKED
from hardsearch.formats.assembly import UNWEIGHTED, NoEdgesError, Reading
from hardsearch.formats.escaping import whole_text
from hardsearch.formats.options import Options, ReadOptions, as_options
from hardsearch.instances import Instance
from hardsearch.instances.changes import CHANGES, changed
from hardsearch.instances.ensemble import Evaluable, instance_of
from hardsearch.instances.families import FAMILIES, Family, get_family
from hardsearch.rules import Rule, Uses
from hardsearch.usercode.loading import is_reference
from hardsearch.zoo.aims import Aim, GivenFunction, GivenVersus, aim_for, stored_aim
from hardsearch.zoo.entry import Entry, NewerFormatError, Origin, parse_entry
from hardsearch.zoo.store import Zoo, as_zoo

Params = Mapping[str, object] | None
ZooLike = Zoo | str | os.PathLike[str] | None

AS_DETECTED = ReadOptions()


@dataclass(frozen=True)
class Source:
    """An instance and where it is from. `entry` is the one that it was taken from, perhaps then changed.

    `path` is the file that it was read from, and `-` for standard input, and `flags` are the reading flags.
    `has_extras` is as in `Reading`.
    Evaluation takes `evaluable`, which may be an ensemble too large to list. All else takes `instance`.
    """

    evaluable: Evaluable
    name: str
    origin: Origin
    notes: tuple[str, ...] = ()
    entry: Entry | None = None
    has_preferences: bool = True
    path: Path | None = None
    has_extras: bool = False
    flags: tuple[str, ...] = ()

    @cached_property
    def instance(self) -> Instance:
        return instance_of(self.evaluable)

    @property
    def is_entry(self) -> bool:
        """Whether this is an entry's instance unchanged, so that the entry's evidence holds for it."""
        return self.entry is not None and self.entry.instance is self.instance

    def evidence_for(self, algorithm: Algorithm) -> Entry | None:
        """The entry, if its evidence is about this instance under this algorithm."""
        return self.entry if self.entry and self.is_entry and self.entry.is_for(algorithm) else None

    def origin_for(self, algorithm: Algorithm) -> Origin:
        """The origin of an entry of this instance for an algorithm."""
        if self.entry is None or not self.is_entry:
            return self.origin
        stored = self.entry.result
        if algorithm.name == stored.algorithm and (stored.code is None or self.entry.is_for(algorithm)):
            return self.origin
        return replace(self.origin, parent=self.entry.id, note=None, published=False)

    def algorithm(
        self, name: str | Algorithm | None = None, g: Any = None, values: GivenValues = None
    ) -> Algorithm:
        """The algorithm that was asked for; by default the entry's, or else RDO."""
        if self.entry is None:
            return self.checked(get_algorithm("rdo" if name is None else name, g, values))
        return algorithm_of(self.entry, name, g, values)

    def aim(self, versus: GivenVersus, minimise: GivenFunction, algorithm: Algorithm) -> Aim | None:
        """The aim that was asked for. By default it is the entry's, as long as the algorithm is too."""
        if (given := aim_for(versus, minimise)) or not (self.entry and self.entry.is_named_for(algorithm)):
            return given
        return aim_of(self.entry, None)

    def refusal(self, algorithm: Algorithm) -> str | None:
        """Why the algorithm cannot run, if it needs something that was unfit and was left out in reading."""
        if algorithm.uses.online:
            if (cause := self._cause_after(UNMARKED)) and not self.evaluable.has_arrivals:
                return f"{algorithm.name} is an online rule, and this is no online instance: {cause}"
        elif algorithm.uses_weights and (cause := self._cause_after(UNWEIGHTED)):
            advice = "--values weight drops such edges, and --values ignore keeps all, unweighted"
            return f"{algorithm.name} uses the weights, and {cause}: {advice}"
        return None

    def checked(self, algorithm: Algorithm) -> Algorithm:
        if refusal := self.refusal(algorithm):
            raise InputError(refusal)
        return algorithm

    def _cause_after(self, opening: str) -> str | None:
        return next((note.removeprefix(opening) for note in self.notes if note.startswith(opening)), None)


def algorithm_of(
    entry: Entry, name: str | Algorithm | None = None, g: Any = None, values: GivenValues = None
) -> Algorithm:
    """An entry's algorithm with its g and parameters, unless others are given.

    No name from an entry is ever loaded.
    """
    stored = entry.result
    if name is None and not entry.built_in:
        raise InputError(
            f"entry {entry.id} is for your own algorithm {stored.algorithm!r}: give --algorithm FILE.py:NAME"
        )
    if entry.built_in and name in (None, stored.algorithm):
        return get_algorithm(stored.algorithm, stored.g if g is None else g, values)
    given = get_algorithm(name or "", g)
    inherited = stored.algorithm_parameters if given.name == stored.algorithm else None
    kept = {key: (inherited or {}).get(key, default) for key, default in (given.parameters or {}).items()}
    return get_algorithm(given, values={**kept, **(values or {})})


def aim_of(entry: Entry, given: Aim | None) -> Aim | None:
    """What an entry was sought for, unless another aim is given."""
    if given is None and entry.sought and entry.sought.needs_code:
        raise InputError(
            f"entry {entry.id} is for {entry.algorithm_label}: give {entry.sought.flag} FILE.py:NAME"
        )
    return given or stored_aim(entry.sought)


def built_in_algorithm(entry: Entry) -> Algorithm | None:
    """The entry's algorithm, or None if it is the user's own or its g is not valid."""
    with suppress(InputError):
        return algorithm_of(entry)
    return None


@dataclass(frozen=True)
class _Reading(Rule):
    """A rule of which nothing is known but what it reads of an instance."""

    uses: Uses


def algorithm_to_draw(entry: Entry) -> Algorithm | None:
    """What tells a drawing which parts of the instance count. It may be one that cannot be run.

    Of the user's own algorithms, a result says that only of an online rule.
    """
    result = entry.result
    if entry.sought:  # the user's code may read anything
        algorithm = built_in_algorithm(entry)
        aim = stored_aim(entry.sought)
        return aim.together_with(algorithm) if algorithm and aim else None
    if entry.built_in or not result.arrivals:
        return built_in_algorithm(entry)
    uses = Uses(order=result.arrivals == "adversarial", weights=result.weighted, online=True)
    return Algorithm(result.algorithm, "", _Reading(uses))


def names_a_family(source: object) -> TypeGuard[str | Family]:
    return isinstance(source, Family) or (
        isinstance(source, str) and (source in FAMILIES or is_reference(source))
    )


def load_sources(
    source: object, *, params: Params = None, zoo: ZooLike = None, options: Options = AS_DETECTED
) -> Iterator[Source]:
    """Each instance of a source or of an iterable of sources, as it is asked for.

    A name is tried as a family, then as a file, then as a zoo id.
    """
    given = dict(params or {})
    options = as_options(options)
    if names_a_family(source):
        found = iter([_unread(_from_family(get_family(source), given), options)])
    elif isinstance(source, str | os.PathLike):
        found = _from_name(os.fspath(source), as_zoo(zoo), options)
    elif isinstance(source, Entry):
        found = iter([_unread(_from_entry(source), options)])
    else:
        from hardsearch.formats import objects, reading

        value, several = objects.members(_content(source) if isinstance(source, io.IOBase) else source)
        if several:
            return _from_members(value, params, zoo, options)
        if isinstance(value, bytes):
            readings = reading.read_content(value, _file_name(source), options)
            found = (replace(_from_object(one), path=_file_path(source)) for one in readings)
        else:
            found = map(_from_object, reading.read_object(value, options))
    if strays := given.keys() - CHANGES.keys():
        raise unknown("parameter of a source that is not a family", min(strays), CHANGES)
    changes = {name: CHANGES[name].parse(value) for name, value in given.items()}
    return (_changed(one, changes) for one in found) if changes else found


def load_source(
    source: object,
    *,
    params: Params = None,
    zoo: ZooLike = None,
    options: Options = AS_DETECTED,
    warn: bool = False,
) -> Source:
    """The one instance of a source. `warn` is for a caller whose result has no place for the notes."""
    first, *others = islice(load_sources(source, params=params, zoo=zoo, options=options), 2)
    if others:
        name = source if isinstance(source, str | os.PathLike) else f"the {type(source).__name__}"
        advice = " (see --one-graph)" if any("--one-graph" in note for note in first.notes) else ""
        ranking = "`hardsearch eval`, or `rank_graphs` in Python, ranks them all"
        raise InputError(f"{name} holds several graphs, and one is needed{advice}; {ranking}")
    if warn and first.notes:
        from hardsearch.formats.reading import warn_of_losses

        warn_of_losses(first.notes, isinstance(source, str | bytes | os.PathLike), stacklevel=4)
    return first


def _from_members(
    members: Iterable[object], params: Params, zoo: ZooLike, options: ReadOptions
) -> Iterator[Source]:
    """The sources of an iterable, numbered. Those without edges are skipped, with a note."""
    from hardsearch.formats.reading import skipped_note, with_neighbours

    def each() -> Iterator[Source | str]:
        for number, member in enumerate(members, 1):
            if isinstance(member, str | bytes) and not member.strip():
                continue
            try:
                for found in load_sources(_as_graph6(member), params=params, zoo=zoo, options=options):
                    yield replace(found, name=f"{found.name} #{number}")
            except NoEdgesError:
                yield f" #{number}"
            except InputError as error:
                raise type(error)(f"graph #{number}: {error}") from error

    for found, skipped, _ in with_neighbours(each()):
        yield replace(found, notes=(*found.notes, *skipped_note("graph", skipped)))


def _content(file: Any) -> Iterable[Any]:
    """The rest of an open file: lines of graph6 as they are asked for, and anything else as its bytes."""
    try:
        first = file.readline()
        if isinstance(_as_graph6(first.decode("latin-1") if isinstance(first, bytes) else first), bytes):
            return chain([first], file)
        content = first + file.read()
    except (OSError, ValueError) as error:
        raise InputError(f"the open file cannot be read: {error}") from error
    return content.encode(errors="replace") if isinstance(content, str) else bytes(content)


def _file_path(source: object) -> Path | None:
    name = getattr(source, "name", None)
    return Path(name) if isinstance(name, str) else None


def _file_name(source: object) -> str:
    return path.name if (path := _file_path(source)) else "graph"


def _as_graph6(member: object) -> object:
    """A line of graph6 or sparse6 as bytes, unless it names a family or a file."""
    from hardsearch.formats import graph6

    if isinstance(member, str) and graph6.LINE.fullmatch(line := member.strip()):
        if graph6.has_right_length(line) and not (member in FAMILIES or os.path.exists(member)):
            return line.encode()
    return member


def _from_object(read: Reading) -> Source:
    return Source(read.instance, read.name or "graph", Origin("user"), read.notes, None, read.has_preferences)


def _from_family(family: Family, given: dict[str, Any]) -> Source:
    """Takes the family's own parameters out of `given`."""
    own = {parameter.name for parameter in family.parameters}
    values = family.complete({key: given.pop(key) for key in list(given) if key in own or key not in CHANGES})
    kind: Any = "family" if FAMILIES.get(family.name) is family else "user"
    return Source(family.build(values), family.name, Origin(kind, family.name, values))


def _from_name(name: str, zoo: Zoo, options: ReadOptions) -> Iterator[Source]:
    if name == "-" or os.path.exists(name):
        return _from_file(name, options)
    if entry := zoo.find(name):
        return iter([_unread(_from_entry(entry), options)])
    raise InputError(
        f"{name!r} is not a family, a file or a zoo id in {zoo.folder}; for an entry of another zoo give "
        f"--zoo DIR. The families are: {', '.join(FAMILIES)}"
    )


def _unread(source: Source, options: ReadOptions) -> Source:
    """A source that needs no reading, with a note for each reading option."""
    idle = options.idle("an entry" if source.entry else "a family")
    return replace(source, notes=(*source.notes, *idle))


def _from_entry(entry: Entry) -> Source:
    return Source(entry.instance, entry.id, entry.origin, entry=entry)


def _from_file(name: str, options: ReadOptions) -> Iterator[Source]:
    from hardsearch.formats.reading import read_graphs

    notes: tuple[str, ...] = ()
    if (data := _entry_data(Path(name))) is not None:
        try:
            entry = parse_entry(data)
        except NewerFormatError as error:
            raise NewerFormatError(f"{name}: {error}") from error
        except InputError as error:
            notes = (f"read as a plain instance and not as an entry: {error}",)
        else:
            counts = (
                f"read entry {entry.id}: {whole_text(entry.instance.vertices)} vertices, "
                f"{whole_text(entry.instance.edges)} edges"
            )
            doubts = (f"the entry contradicts itself: {c}" for c in entry.contradictions[:1])
            yield _unread(replace(_from_entry(entry), notes=(counts, *doubts), path=Path(name)), options)
            return
    origin = Origin("file", "standard input" if name == "-" else Path(name).name)
    for read in read_graphs(name, options):
        lines = (*read.notes, *notes)
        source = Source(read.instance, read.name, origin, lines, None, read.has_preferences, Path(name))
        yield replace(source, has_extras=read.has_extras, flags=tuple(options.as_flags()))


def _entry_data(path: Path) -> dict[str, Any] | None:
    """The data of a file that starts as an entry does. The readers explain whatever else is in a file."""
    with suppress(OSError, ValueError, RecursionError):
        if path.is_file() and str(path) != "-":
            with path.open("rb") as file:
                start = file.read(64).removeprefix(b"\xef\xbb\xbf").lstrip()
            data = json.loads(path.read_bytes()) if start.startswith(b"{") else {}
            if "format" in data and "instance" in data:
                return data
    return None


def _changed(source: Source, changes: dict[str, Any]) -> Source:
    instance = changed(source.instance, changes)
    origin = (
        Origin("user", parent=source.entry.id, starts=source.origin.sources)
        if source.entry
        else source.origin
    )
    return replace(source, evaluable=instance, origin=replace(origin, parameters=origin.parameters | changes))
