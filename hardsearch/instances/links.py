"""Each kind of link between two types, defined once.

A link cuts both types into the same number of equal *stretches* of consecutive vertices. A vertex in
stretch p sees stretch p of the other type and, in a staircase, all the later or all the earlier ones too.
"""

from dataclasses import dataclass
from numbers import Integral
from typing import Any, Literal

from hardsearch.errors import InputError, unknown
from hardsearch.instances.caps import MAX_WEIGHT

Kind = Literal["pair", "join", "staircase", "staircase-back"]


@dataclass(frozen=True)
class Pattern:
    """A link's part of the adjacency matrix. Kernels and solvers say which patterns they take.

    The stretches are single vertices if `by_index`, and otherwise the link's blocks. `opposite` is the kind
    that the other end lists. `words` name the neighbours of vertex i, and `key` stands in a legend.
    """

    name: str
    opposite: Kind
    words: str
    key: str
    by_index: bool
    earlier: bool = False
    later: bool = False

    @property
    def stepped(self) -> bool:
        return self.earlier or self.later

    @property
    def single(self) -> bool:
        """Whether a vertex has just one neighbour by it, and so no direction to read them in."""
        return self.by_index and not self.stepped


PAIR = Pattern("pair", "pair", "{to}[i]", "i to i", by_index=True)
JOIN = Pattern("join", "join", "{all} of {to}", "all to all", by_index=False)
BLOCK_JOIN = Pattern(
    "block join",
    "join",
    "{all} of its own block of {to} (one of {blocks})",
    "block j to block j",
    by_index=False,
)
STAIRCASE = Pattern(
    "staircase", "staircase-back", "every {to}[j] with j >= i", "i to all j from i up", True, later=True
)
STAIRCASE_BACK = Pattern(
    "staircase-back", "staircase", "every {to}[j] with j <= i", "i to all j up to i", True, earlier=True
)

KINDS: dict[Kind, Pattern] = {
    "pair": PAIR,
    "join": JOIN,
    "staircase": STAIRCASE,
    "staircase-back": STAIRCASE_BACK,
}
PATTERNS = frozenset({*KINDS.values(), BLOCK_JOIN})


@dataclass(frozen=True)
class Link:
    """The neighbours that each vertex of a `VertexType` has in one type of a `Blueprint`.

    The other type must list the link too, with the same weight and blocks.

    Parameters
    ----------
    to : str
        The name of the other type. A type that is joined to itself is a clique.
    kind : {"pair", "join", "staircase", "staircase-back"}
        Which vertices j of that type are adjacent to vertex i: only j = i in a "pair", all in a "join", all j
        >= i in a "staircase", and all j <= i in a "staircase-back", which is a staircase seen from its other
        end. All but a join need two types of the same count.
    descending : bool, default False
        Prefer the highest index among these neighbours, and not the lowest.
    weight : float, default 1.0
        The weight of each of these edges.
    blocks : int, default 1
        For a join: cut both types into so many equal parts, and join only part k to part k.

    Examples
    --------
    >>> import hardsearch
    >>> from hardsearch import Link, VertexType
    >>> rows = VertexType("U", 3, [Link("V", "staircase", descending=True)])
    >>> columns = VertexType("V", 3, [Link("U", "staircase-back")])
    >>> hardsearch.Blueprint([rows, columns]).expand().preferences()["U.1"]
    ['V.2', 'V.1']
    """

    to: str
    kind: Kind
    descending: bool = False
    weight: float = 1.0
    blocks: int = 1

    def __post_init__(self) -> None:
        if isinstance(self.blocks, Integral) and not isinstance(self.blocks, bool):
            object.__setattr__(self, "blocks", int(self.blocks))

    @property
    def pattern(self) -> Pattern:
        return BLOCK_JOIN if self.blocks > 1 else KINDS[self.kind]

    def stretches(self, count: int) -> int:
        """How many there are, where one of the two types has this count."""
        return count if self.pattern.by_index else self.blocks

    def seen(self, i: Any, count: int, far_count: int) -> tuple[Any, Any]:
        """The indices low <= j < high that vertex i sees, itself included. `i` may be an array."""
        stretches = self.stretches(count)
        own, width = i // (count // stretches), far_count // stretches
        low = 0 * own if self.pattern.earlier else own * width
        return low, (0 * own + far_count if self.pattern.later else (own + 1) * width)

    def edges(self, count: int, far_count: int, to_itself: bool) -> int:
        stretches = self.stretches(count)
        linked = stretches * (stretches + 1) // 2 if self.pattern.stepped else stretches
        arcs = linked * (count // stretches) * (far_count // stretches)
        return (arcs - count) // 2 if to_itself else arcs

    def words(self, owner: str, blocks: str) -> str:
        everyone = "the rest" if self.to == owner else "all"
        return self.pattern.words.format(to=self.to, all=everyone, blocks=blocks)

    def check(self, owner: str) -> None:
        """Refuse what is wrong with the link in itself."""
        between = f"the link from {owner!r} to {self.to!r}"
        if self.kind not in KINDS:
            raise unknown("kind of link", self.kind, KINDS)
        if not 1 / MAX_WEIGHT <= self.weight <= MAX_WEIGHT:
            raise InputError(f"the weight of {between} must be from 1e-100 to 1e100")
        if type(self.blocks) is not int or self.blocks < 1:
            raise InputError(f"{between} needs a whole number of blocks of at least 1, not {self.blocks!r}")
        if KINDS[self.kind].by_index and self.blocks > 1:
            raise InputError(f"{between} is a {self.kind}, and only a join has blocks")
        if KINDS[self.kind].by_index and self.to == owner:
            raise InputError(f"{between} must be a join, as it links a type to itself")

    def check_against(self, back: "Link | None", owner: str, count: int, far_count: int) -> None:
        """Refuse a link that does not fit the counts, or what its other end lists."""
        between = f"the link from {owner!r} to {self.to!r}"
        if back is None:
            raise InputError(f"one-sided preference: {between} is not listed by {self.to!r}")
        if back.kind != self.pattern.opposite or back.weight != self.weight:
            raise InputError(f"{between} needs a {self.pattern.opposite} of the same weight back")
        if back.blocks != self.blocks:
            raise InputError(
                f"{between} has {self.blocks:,} blocks at one end and {back.blocks:,} at the other"
            )
        if self.pattern.by_index and count != far_count:
            raise InputError(f"{between} is a {self.kind}, so both types need the same count")
        if count % self.blocks:
            raise InputError(
                f"{between} has {self.blocks:,} blocks, which does not divide the count of {owner!r}, "
                f"{count:,}"
            )
