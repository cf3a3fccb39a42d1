"""Finding the *motif* of a chain of types or of a tiled graph: the group of types that it repeats.

An entry stores its instance type by type, and not the motif that the search copied. But the search numbers
the copies' types in a row, so the motif can be read back from names such as `U17`: the *stem* `U` and the
*number* 17. Each copy takes the next `period` numbers. A vertex of an explicit graph counts as a type of one.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from hardsearch.errors import InputError
from hardsearch.instances import Link, Turn, VertexType

LONGEST_PERIOD = 48
SEARCH_STEMS = {"U", "V", ""}  # of a searched blueprint's types, and of a searched graph's vertices
_NUMBERED = re.compile(r"([A-Za-z_]{0,20})(0|[1-9][0-9]{0,8})")


class Place(NamedTuple):
    """A type's name. In a motif, the number counts from the first number of the copy."""

    stem: str
    number: int

    def __str__(self) -> str:
        return f"{self.stem}{self.number}"

    def moved(self, by: int) -> "Place":
        return Place(self.stem, self.number + by)


class Row(NamedTuple):
    """A type of the motif. Each link stands with the place that it leads to, and its own `to` is empty.

    `online` and `weight` are the type's own.
    """

    size: int
    links: tuple[tuple[Place, Link], ...]
    online: bool
    weight: float


class Pass(NamedTuple):
    """One pass along the chain, which at each copy takes these places. They may lie in later copies."""

    places: tuple[Place, ...]
    backwards: bool


@dataclass(frozen=True)
class Chain:
    """`copies` of the `motif`, numbered from `first`. They close into a `ring`, or else stand in a row.

    `listing` gives the order of the types, and `turns` the decision order, in which the places that are
    `descending` start at their highest index. The first and the last copy lack the places `trimmed`.
    Shrinking may also have `dropped` or `changed` single types, after the search had grown the chain.
    """

    motif: dict[Place, Row]
    first: int
    period: int
    copies: int
    ring: bool
    listing: tuple[Pass, ...] = ()
    turns: tuple[Pass, ...] | None = None
    descending: frozenset[Place] = frozenset()
    trimmed: tuple[tuple[Place, ...], tuple[Place, ...]] = ((), ())
    dropped: tuple[Place, ...] = ()
    changed: tuple[VertexType, ...] = ()

    @property
    def fewest_copies(self) -> int:
        """The fewest copies of the motif with which the chain should be built."""
        return min(self.copies, self.span)

    @property
    def span(self) -> int:
        """So many copies that the middle one has all its links, and that no link of a ring meets another."""
        reach = max(
            abs(far.number - place.number) for place, row in self.motif.items() for far, _ in row.links
        )
        return max(3, 2 * reach // self.period + 1)

    def locate(self, place: Place) -> tuple[int, Place]:
        """The copy that a type is in, from 0, and its place in the motif."""
        copy, number = divmod(place.number - self.first, self.period)
        return copy, Place(place.stem, number)


def find_chain(types: Sequence[VertexType], order: Sequence[Turn] | None, fewest_copies: int) -> Chain | None:
    """The shortest description of the types as copies of a motif that are linked to each other, if any."""
    matches = [_NUMBERED.fullmatch(t.name) for t in types]
    places = {match[0]: Place(match[1], int(match[2])) for match in matches if match}
    if len(places) < len(types):
        return None
    longest = max(abs(places[t.name].number - places[link.to].number) for t in types for link in t.links)
    found = []
    for frame in _frames(list(places.values()), fewest_copies, longest):
        if (chain := _fitted(frame, types, places)) and (chain := _ordered(chain, places, order)):
            if not (chain.dropped or chain.changed):
                return chain
            found.append(chain)
    if not {place.stem for place in places.values()} <= SEARCH_STEMS:
        return None  # the odd types of a user's chain are meant, and must not be left out at other lengths
    return min(found, key=lambda c: len(c.motif) + len(c.changed) + len(c.dropped) / 8, default=None)


def _frames(places: list[Place], fewest_copies: int, longest_link: int) -> Iterator[Chain]:
    """Each way to cut the numbers into copies, as a chain whose motif is yet to be found.

    A ring comes first, since it would also pass for a row with links from end to end.
    """
    lowest = min(place.number for place in places)
    highest = max(place.number for place in places)
    origin = min(lowest, 1) if places[0].stem else 0
    for period in range(1, LONGEST_PERIOD + 1):
        first = lowest - (lowest - origin) % period
        copies = (highest - first) // period + 1
        if fewest_copies <= copies <= len(places):
            if 2 * longest_link > copies * period:
                yield Chain({}, first, period, copies, ring=True)
            yield Chain({}, first, period, copies, ring=False)


def _fitted(frame: Chain, types: Sequence[VertexType], places: dict[str, Place]) -> Chain | None:
    """With the motif that most of the types follow, unless too many do not."""
    present = set(places.values())
    length = frame.copies * frame.period
    members: dict[Place, list[tuple[VertexType, int, Row]]] = defaultdict(list)
    for t in types:
        own = places[t.name]
        place = frame.locate(own)[1]
        start = own.number - place.number
        links = []
        for link in t.links:
            step = places[link.to].number - own.number
            if frame.ring:  # the shorter way round
                step = (step + length // 2) % length - length // 2
            links.append((Place(places[link.to].stem, place.number + step), replace(link, to="")))
        members[place].append((t, start, Row(t.count, tuple(links), t.online, t.weight)))

    def exists(far: Place, start: int) -> bool:
        number = start + far.number
        return (far.stem, frame.first + (number - frame.first) % length if frame.ring else number) in present

    def misfits(row: Row, place: Place) -> list[VertexType]:
        return [
            t
            for t, start, own in members[place]
            if own != row._replace(links=tuple(link for link in row.links if exists(link[0], start)))
        ]

    motif = {}
    changed = []
    for place, group in members.items():
        fits = ((row, misfits(row, place)) for row in _likely_rows(own for _, _, own in group))
        motif[place], odd = min(fits, key=lambda fit: len(fit[1]))
        changed += odd
        if len(odd) > len(group) / 2:
            return None
    starts = range(frame.first, frame.first + length, frame.period)
    missing = [[place for place in motif if place.moved(start) not in present] for start in starts]
    dropped = [
        place.moved(start) for start, gone in list(zip(starts, missing, strict=True))[1:-1] for place in gone
    ]
    if len(dropped) > len(types) / 2 or not _is_linked_soundly(motif, frame.period):
        return None
    trimmed = tuple(missing[0]), tuple(missing[-1])
    return replace(frame, motif=motif, trimmed=trimmed, dropped=tuple(dropped), changed=tuple(changed))


def _likely_rows(rows: Iterable[Row]) -> list[Row]:
    """One with the links of them all, since those near an end lack some; and the commonest."""
    seen = [row for row, _ in Counter(rows).most_common()]
    preferences: TopologicalSorter[tuple[Place, Link]] = TopologicalSorter()
    for row in seen:
        for rank, link in enumerate(row.links):
            preferences.add(link, *row.links[:rank][-1:])
    with suppress(CycleError):
        return [*seen[:2], seen[0]._replace(links=tuple(preferences.static_order()))]
    return seen[:2]


def _is_linked_soundly(motif: dict[Place, Row], period: int) -> bool:
    """Whether both ends agree on each link, and one of them leads to another copy.

    If a side arrives, each link must also join the two sides.
    """
    leaves = False
    has_arrivals = any(row.online for row in motif.values())
    for place, row in motif.items():
        if len(dict(row.links)) < len(row.links):
            return False
        for far, link in row.links:
            shift = far.number - far.number % period
            other = motif[far.moved(-shift)]
            if has_arrivals and row.online == other.online:
                return False
            try:
                link.check_against(dict(other.links).get(place.moved(-shift)), "", row.size, other.size)
            except InputError:
                return False
            leaves |= shift != 0
    return leaves


def _ordered(chain: Chain, places: dict[str, Place], order: Sequence[Turn] | None) -> Chain | None:
    """With the order of its types and its decision order, if those repeat too."""
    listing = _passes(chain, list(places.values()))
    if listing is None or any(one.backwards or not set(one.places) <= set(chain.motif) for one in listing):
        return None
    if order is None:
        return replace(chain, listing=listing)
    turns = _passes(chain, [places[turn.type] for turn in order])
    directions = {(chain.locate(places[turn.type])[1], turn.descending) for turn in order}
    if turns is None or len(directions) > len(chain.motif):
        return None
    descending = frozenset(place for place, is_descending in directions if is_descending)
    return replace(chain, listing=listing, turns=turns, descending=descending)


def _passes(chain: Chain, sequence: list[Place]) -> tuple[Pass, ...] | None:
    """The passes that meet the types in this sequence. A pass ends when all the places in it are used up."""
    steps = [chain.locate(place) for place in sequence]
    last = {place: position for position, (_, place) in enumerate(steps)}
    passes = []
    start = 0
    end = 0
    for position, (_, place) in enumerate(steps):
        end = max(end, last[place])
        if position == end:
            part = steps[start : end + 1]
            start = end + 1
            if not (one := _pass(part, chain.period, False) or _pass(part, chain.period, True)):
                return None
            passes.append(one)
    return tuple(passes)


def _pass(steps: list[tuple[int, Place]], period: int, backwards: bool) -> Pass | None:
    """Give each of the k places a delay, so that k * copy + delay rises along the steps.

    Two steps in a row bound the difference of two delays, and the Bellman-Ford algorithm finds the least
    delays within all such bounds. A delay of k or more puts a place into a later round of the pass.
    """
    delays = dict.fromkeys((place for _, place in steps), 0)
    sign = -1 if backwards else 1
    k = len(delays)
    gaps = {(a, b, sign * k * (copy - later) + 1) for (copy, a), (later, b) in pairwise(steps)}
    for _ in range(k + 1):
        before = dict(delays)
        for a, b, gap in gaps:
            delays[b] = max(delays[b], delays[a] + gap)
        if delays == before:
            rounds = max(delays.values()) // k
            lead = {place: rounds - delay // k for place, delay in delays.items()}
            in_turn = sorted(delays, key=lambda place: delays[place] % k)
            return Pass(tuple(place.moved(sign * period * lead[place]) for place in in_turn), backwards)
    return None
