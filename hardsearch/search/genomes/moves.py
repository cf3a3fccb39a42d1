"""The small changes of the local search. Each move returns whether it changed anything."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.bits import count_bits
from hardsearch.compiling import lean_helper, lean_inlined, lean_kernel, signed, unsigned
from hardsearch.instances.masks import on_short_cycle
from hardsearch.search.genomes.genome import (
    DESCENDING,
    JOIN,
    KIND,
    LEVEL,
    NONE,
    OFF,
    PAIR,
    PRICE,
    RANK,
    SHIFT,
    SIZE,
    STAIRS,
    STAIRS_BACK,
    TIGHT,
    TIGHTNESS,
    TURN,
    Links,
    Traits,
    gadget_of,
)

Random = NDArray[np.uint64]  # the state of `uniform`

LINK, UNLINK, REWIRE, MIMIC, PREFER, PROMOTE, REVERSE, RESIZE = range(8)
REWEIGH, REORDER, THIN, SPREAD, SWITCH, SWAP, SLIDE, REPLANT, SPLIT, REVALUE = range(8, 18)
MOVES = 18
CHANGING_DEGREES = [LINK, UNLINK, REWIRE, MIMIC, SWITCH]

SMALLEST = 0.005  # of a type's size against the largest: less would need a huge instance to show
CLOSE = 0.015  # prices within this share of each other make weights that are nearly tied


class Moves(NamedTuple):
    """Which moves a walk makes, and what they keep to."""

    odds: NDArray[np.float64]  # of each move; they sum to 1
    pair_share: float  # of the new links
    stairs_share: float  # the rest are joins
    bipartite: bool
    top_level: int  # of a join
    level_leap: int  # by which a join's level may pass those beside it
    reach: int  # the longest shift, or 0 where there is one copy
    max_degree: int  # 0 is no limit
    girth: int  # 3 is no limit
    rows: NDArray[np.int64]  # room for a mask of each type's neighbours


@lean_kernel
def uniform(rng: Random) -> float:
    """A number in [0, 1) from a 64-bit linear congruential generator."""
    rng[0] = rng[0] * unsigned(6364136223846793005) + unsigned(1442695040888963407)
    return float((rng[0] ^ rng[0] >> unsigned(29)) >> unsigned(11)) * 2.0**-53


@lean_kernel
def mutate(links: Links, traits: Traits, moves: Moves, rng: Random) -> None:
    """Make one change, or now and then a few."""
    for _ in range(200):
        draw = uniform(rng)
        move = 0
        while move < MOVES - 1 and draw >= moves.odds[move]:
            draw -= moves.odds[move]
            move += 1
        if moves.odds[move] and _move(links, traits, moves, rng, move) and uniform(rng) < 0.75:
            break
    if moves.top_level:
        _ground_levels(links)
    repair(links, moves, rng)


@lean_kernel
def repair(links: Links, moves: Moves, rng: Random) -> None:
    """Drop links at random, never planted ones, until no degree is too high and no cycle too short.

    So a move that would leave the class becomes an exchange of one link for another.
    """
    k = links.shape[1]
    rows = moves.rows
    if not moves.max_degree and moves.girth <= 3:
        return
    for a in range(k):
        rows[a] = 0
        for b in range(k):
            rows[a] |= signed(links[KIND, a, b] > NONE) << b
    first = _below(rng, k)
    for step in range(k):
        a = (first + step) % k
        start = _below(rng, k)
        for other in range(k):
            b = (start + other) % k
            if b == a ^ 1 or not rows[a] >> b & 1:
                continue
            crowded = 0 < moves.max_degree < count_bits(rows[a])
            if crowded or (moves.girth > 3 and (a == b or on_short_cycle(rows, a, b, moves.girth))):
                _unlink(links, a, b)
                rows[a] &= ~(1 << b)
                rows[b] &= ~(1 << a)


@lean_helper
def _move(links: Links, traits: Traits, moves: Moves, rng: Random, move: int) -> bool:
    """Try a move at a random type a, a random neighbour b, and a type c that a may be linked to."""
    a, c = _below(rng, links.shape[1]), _below(rng, links.shape[1])
    b = _any_neighbour(links, rng, a)
    if moves.bipartite and c % 2 == a % 2:
        c ^= 1
    if move == LINK:
        return c != a ^ 1 and _add(links, traits, moves, rng, a, c, moves.pair_share)
    if move == REPLANT:
        return _add(links, traits, moves, rng, a, a ^ 1, 0.4)
    if move == MIMIC:
        return _mimic(links, traits, rng, a, c ^ 1 if moves.bipartite else c)
    if move == SPLIT:
        return _split(links, traits, rng, c & ~1, a & ~1)
    if move == PREFER or move == PROMOTE:
        return _promote(links, a, b) if move == PROMOTE else _prefer(links, rng, a, b)
    if move == RESIZE:
        return _resize(links, traits, a, traits[SIZE, a] * _jolt(rng))
    if move == REWEIGH:
        return _reweigh(links, traits, rng, a, b)
    if move == THIN or move == SPREAD:
        return links[KIND, a, b] == JOIN and _relevel(links, moves, rng, a, b, move == SPREAD)
    if move == REVERSE:
        links[DESCENDING, a, b] ^= links[KIND, a, b] >= JOIN
        return bool(links[KIND, a, b] >= JOIN)
    if move == REVALUE:  # an offline type's weight
        traits[PRICE, a | 1] = min(10.0, max(1e-3, traits[PRICE, a | 1] * _jolt(rng)))
    elif move == REORDER:
        traits[TURN, a] = uniform(rng)
    elif move == SWITCH:
        links[KIND, a, a ^ 1] = links[KIND, a ^ 1, a] = PAIR if links[KIND, a, a ^ 1] == OFF else OFF
    elif b == a ^ 1:  # the other moves leave a planted link alone
        return False
    elif move == UNLINK:
        _unlink(links, a, b)
    elif move == SLIDE:
        return _shift(links, a, b, _some_shift(rng, moves.reach))
    else:
        return _exchange(links, traits, rng, a, b, c, move == SWAP)
    return True


@lean_helper
def _add(links: Links, traits: Traits, moves: Moves, rng: Random, a: int, b: int, pair_share: float) -> bool:
    """Link two types, or give their link another kind."""
    draw = uniform(rng) - pair_share
    kind = PAIR if draw < 0 else STAIRS if draw < moves.stairs_share else JOIN
    if links[KIND, a, b] == kind or (a == b and kind != JOIN):
        return False
    _link(links, traits, rng, a, b, kind, _some_level(links, moves, rng, a, b) if kind == JOIN else 0)
    if (
        moves.odds[REWEIGH] and b != a ^ 1 and uniform(rng) < 0.35
    ):  # some help only if they are a little slack
        links[TIGHTNESS, a, b] = links[TIGHTNESS, b, a] = TIGHT - _below(rng, TIGHT // 4)
    if moves.reach and b != a ^ 1:
        _shift(links, a, b, _some_shift(rng, moves.reach))
    return True


@lean_helper
def _exchange(links: Links, traits: Traits, rng: Random, a: int, b: int, c: int, keep_degrees: bool) -> bool:
    """Move a's link from b to c. To keep the degrees, a neighbour of c moves its link the other way."""
    d = _any_neighbour(links, rng, c)
    if (
        c == a
        or links[KIND, a, c] != NONE
        or (keep_degrees and (d == c ^ 1 or d == b or links[KIND, b, d] != NONE))
    ):
        return False
    _rewire(links, traits, rng, a, b, c)
    if keep_degrees:
        _rewire(links, traits, rng, d, c, b)
    return True


@lean_helper
def _rewire(links: Links, traits: Traits, rng: Random, a: int, old: int, new: int) -> None:
    _link(links, traits, rng, a, new, signed(links[KIND, a, old]), signed(links[LEVEL, a, old]))
    _place(links, a, new, signed(links[RANK, a, old]))
    _shift(links, a, new, signed(links[SHIFT, a, old]))
    _unlink(links, a, old)


@lean_helper
def _mimic(links: Links, traits: Traits, rng: Random, a: int, model: int) -> bool:
    """Give `a` the links of another type, in its order; the far ends rank the two side by side."""
    if model == a:
        return False
    for b in range(links.shape[1]):
        if b != a ^ 1 and b != model:
            _unlink(links, a, b)
    behind = signed(uniform(rng) < 0.5)
    for rank in range(_degree(links, model) - 1, -1, -1):
        b = _ranked(links, model, rank)
        if b >> 1 != a >> 1 and b >> 1 != model >> 1:
            _link(links, traits, rng, a, b, signed(links[KIND, model, b]), signed(links[LEVEL, model, b]))
            _shift(links, a, b, signed(links[SHIFT, model, b]))
            _place(links, a, b, signed(0))
            _place(links, b, a, _degree(links, b) - 1)
            _place(links, b, a, links[RANK, b, model] + behind)
            links[DESCENDING, a, b] = links[DESCENDING, model, b]
            links[DESCENDING, b, a] = links[DESCENDING, b, model]
    return True


@lean_helper
def _split(links: Links, traits: Traits, rng: Random, model: int, spare: int) -> bool:
    """Cut a pair of types in two alike halves, which later moves can part. One half replaces `spare`."""
    k = links.shape[1]
    for v in (model, model + 1, spare, spare + 1):
        for u in range(k):
            if spare == model or (u != v ^ 1 and links[KIND, v, u] not in (NONE, JOIN)):
                return False  # a gadget's types keep one size
    for end in range(2):
        a, twin = spare + end, model + end
        for b in range(k):
            if b != a ^ 1:
                _unlink(links, a, b)
    for end in range(2):
        a, twin = spare + end, model + end
        traits[PRICE, a], traits[TURN, a] = traits[PRICE, twin], traits[TURN, twin]
        traits[SIZE, a] = traits[SIZE, twin] = max(SMALLEST, traits[SIZE, twin] / 2)
        for b in range(k):
            like = model + (b & 1) if b >> 1 == spare >> 1 else b
            if b != a ^ 1 and links[KIND, twin, like] == JOIN:
                _link(links, traits, rng, a, b, signed(JOIN), signed(links[LEVEL, twin, like]))
                _shift(links, a, b, signed(links[SHIFT, twin, like]))
                links[TIGHTNESS, a, b] = links[TIGHTNESS, b, a] = links[TIGHTNESS, twin, like]
    return True


@lean_helper
def _prefer(links: Links, rng: Random, a: int, b: int) -> bool:
    """Move b to another place in a's list."""
    degree = _degree(links, a)
    _place(links, a, b, (links[RANK, a, b] + 1 + _below(rng, degree - 1)) % degree)
    return degree > 1


@lean_helper
def _promote(links: Links, a: int, b: int) -> bool:
    """Wherever b stands behind the type that `a` ranks just ahead of it, move b ahead of that type."""
    if links[RANK, a, b] == 0:
        return False
    rival = _ranked(links, a, links[RANK, a, b] - 1)
    for v in range(links.shape[1]):
        if (
            links[KIND, v, b] != NONE
            and links[KIND, v, rival] != NONE
            and links[RANK, v, b] > links[RANK, v, rival]
        ):
            _place(links, v, b, signed(links[RANK, v, rival]))
    return True


@lean_helper
def _resize(links: Links, traits: Traits, a: int, size: float) -> bool:
    """Set the size of a's whole gadget, and keep every size within range of the largest."""
    k = links.shape[1]
    reached = gadget_of(links, a)
    largest = 0.0
    for v in range(k):
        if reached >> v & 1:
            traits[SIZE, v] = size
        largest = max(largest, traits[SIZE, v])
    for v in range(k):
        traits[SIZE, v] = max(SMALLEST, traits[SIZE, v] / largest)
    return reached != (1 << k) - 1


@lean_helper
def _reweigh(links: Links, traits: Traits, rng: Random, a: int, b: int) -> bool:
    """Hard instances have links that are only just heavier than their rivals. So some moves make such a near
    tie, at b between a and another neighbour, and some keep those that there are."""
    draw = uniform(rng)
    old = traits[PRICE, a]
    if draw < 0.15:
        return b != a ^ 1 and _tighten(links, rng, a, b)
    price = old * _jolt(rng)
    if draw < 0.3:
        price = traits[PRICE, _any_neighbour(links, rng, b)] * (1.003 if uniform(rng) < 0.5 else 0.997)
    price = min(10.0, max(1e-3, price))
    with_close = draw > 0.55
    if uniform(rng) < 0.35:  # at the partner's expense, so that the planted link keeps its weight
        _reprice(traits, a ^ 1, max(1e-3, traits[PRICE, a ^ 1] + old - price), with_close, a)
    _reprice(traits, a, price, with_close, a ^ 1)
    return True


@lean_helper
def _reprice(traits: Traits, a: int, price: float, with_close: bool, but: int) -> None:
    old = traits[PRICE, a]
    for v in range(traits.shape[1]):
        if v == a or (with_close and v != but and abs(traits[PRICE, v] - old) < CLOSE * old):
            traits[PRICE, v] *= price / old


@lean_helper
def _tighten(links: Links, rng: Random, a: int, b: int) -> bool:
    old = links[TIGHTNESS, a, b]
    links[TIGHTNESS, a, b] = links[TIGHTNESS, b, a] = min(TIGHT, max(1, round(old * _jolt(rng))))
    return bool(links[TIGHTNESS, a, b] != old)


@lean_helper
def _relevel(links: Links, moves: Moves, rng: Random, a: int, b: int, with_thinner: bool) -> bool:
    """Change a join's level; or by one step all those from its level up, everywhere or at type a."""
    old = links[LEVEL, a, b]
    step = 1 if uniform(rng) < 0.5 else -1
    everywhere = uniform(rng) < 0.5
    if not with_thinner and uniform(rng) < 0.3:
        step = _some_level(links, moves, rng, a, b) - old
    changed = False
    for v in range(links.shape[1]):
        for u in range(v + 1):
            level = links[LEVEL, v, u]
            at_a = v == a or u == a
            chosen = level >= old and (everywhere or at_a) if with_thinner else at_a and v + u == a + b
            if chosen and links[KIND, v, u] == JOIN:
                links[LEVEL, v, u] = links[LEVEL, u, v] = min(moves.top_level, max(0, level + step))
                changed |= links[LEVEL, v, u] != level
    return changed


@lean_helper
def _some_level(links: Links, moves: Moves, rng: Random, a: int, b: int) -> int:
    """A level for a join, not far past the highest that either end has."""
    highest = 0
    for c in range(links.shape[1]):
        highest = max(highest, links[LEVEL, a, c], links[LEVEL, b, c])
    return _below(rng, min(moves.top_level, highest + 1 + _below(rng, moves.level_leap)) + 1)


@lean_helper
def _ground_levels(links: Links) -> None:
    """With no whole join the graph would be so many copies of a smaller one, so the densest is made whole."""
    k = links.shape[1]
    lowest = 1 << 14
    for v in range(k):
        for u in range(k):
            lowest = min(lowest, links[LEVEL, v, u] if links[KIND, v, u] == JOIN else lowest)
    for v in range(k if lowest else 0):
        for u in range(k):
            links[LEVEL, v, u] -= lowest * (links[KIND, v, u] == JOIN)


@lean_helper
def _some_shift(rng: Random, reach: int) -> int:
    """Within the copy, to the next one, or anywhere, which closes no short cycle."""
    draw = uniform(rng)
    length = 0 if draw < 0.4 else 1 if draw < 0.8 else _below(rng, reach + 1)
    return length if uniform(rng) < 0.5 else -length


@lean_helper
def _shift(links: Links, a: int, b: int, shift: int) -> bool:
    old = links[SHIFT, a, b]
    links[SHIFT, b, a], links[SHIFT, a, b] = -shift, shift
    return bool(shift != old)


@lean_helper
def _link(links: Links, traits: Traits, rng: Random, a: int, b: int, kind: int, level: int) -> None:
    """Make or change a link. A new one is mostly ranked ahead of the planted partner, where it does harm."""
    if kind != JOIN and traits[SIZE, a] != traits[SIZE, b]:
        _resize(links, traits, a, traits[SIZE, b])
    for v, u in ((a, b), (b, a)):
        if links[KIND, v, u] == NONE:
            degree = _degree(links, v)
            last = links[RANK, v, v ^ 1] if uniform(rng) < 0.9 else degree
            links[KIND, v, u], links[RANK, v, u], links[TIGHTNESS, v, u] = kind, degree, TIGHT
            _place(links, v, u, _below(rng, last + 1))
        links[KIND, v, u], links[LEVEL, v, u] = kind, level
    if kind >= STAIRS:
        links[KIND, b, a] = STAIRS + STAIRS_BACK - kind


@lean_helper
def _unlink(links: Links, a: int, b: int) -> None:
    for v, u in ((a, b), (b, a)):
        if links[KIND, v, u] != NONE:
            _place(links, v, u, _degree(links, v) - 1)
            for plane in range(len(links)):
                links[plane, v, u] = 0


@lean_helper
def _place(links: Links, a: int, b: int, rank: int) -> None:
    """Move b to this rank in a's list."""
    old = links[RANK, a, b]
    for c in range(links.shape[1]):
        if links[KIND, a, c] != NONE:
            closed = links[RANK, a, c] - (links[RANK, a, c] > old)
            links[RANK, a, c] = closed + (closed >= rank)
    links[RANK, a, b] = rank


@lean_helper
def _any_neighbour(links: Links, rng: Random, a: int) -> int:
    return _ranked(links, a, _below(rng, _degree(links, a)))


@lean_helper
def _ranked(links: Links, a: int, rank: int) -> int:
    """The type at this rank in a's list."""
    b = 0
    while links[KIND, a, b] == NONE or links[RANK, a, b] != rank:
        b += 1
    return b


@lean_helper
def _degree(links: Links, a: int) -> int:
    degree = 0
    for b in range(links.shape[1]):
        degree += links[KIND, a, b] != NONE
    return degree


@lean_helper
def _jolt(rng: Random) -> float:
    """A factor either way, of anything from 1.02 to e."""
    return math.exp(math.exp(-4 * uniform(rng)) * (1 if uniform(rng) < 0.5 else -1))


@lean_inlined
def _below(rng: Random, bound: int) -> int:
    return int(uniform(rng) * bound)
