"""The small changes of the local search. Only SWITCH touches the planted matching."""

import math
from typing import Any, NamedTuple

from hardsearch.bits import count_bits
from hardsearch.compiling import lean_helper, lean_inlined, lean_kernel, signed, unsigned
from hardsearch.instances.masks import on_short_cycle
from hardsearch.search.local.genome import (
    DESCENDING,
    JOIN,
    KIND,
    LEVEL,
    NONE,
    PAIR,
    PRICE,
    RANK,
    SHIFT,
    SIZE,
    TIGHT,
    TIGHTNESS,
    TURN,
)

LINK, UNLINK, REWIRE, MIMIC, PREFER, PROMOTE, REVERSE = range(7)
RESIZE, REWEIGH, REORDER, THIN, SPREAD, SWITCH, SWAP, SLIDE = range(7, 15)
MOVES = 15

SMALLEST = 0.005  # of a type's size against the largest: less would need a huge instance to show


class Rules(NamedTuple):
    odds: Any  # of each move; they sum to 1
    pair_share: float  # of the new links; the rest are joins
    bipartite: bool
    top_level: int  # of a join
    copies: int  # of a cell
    max_degree: int  # 0 is no limit
    girth: int  # 3 is no limit
    rows: Any  # room for a mask of each type's neighbours


@lean_kernel
def uniform(rng: Any) -> float:
    """A number in [0, 1) from a 64-bit linear congruential generator, whose state is `rng[0]`."""
    rng[0] = rng[0] * unsigned(6364136223846793005) + unsigned(1442695040888963407)
    return float((rng[0] ^ rng[0] >> unsigned(29)) >> unsigned(11)) * 2.0**-53


@lean_kernel
def mutate(links: Any, traits: Any, rules: Rules, rng: Any) -> None:
    """Make one change, or now and then a few."""
    for _ in range(200):
        draw, move = uniform(rng), 0
        while move < MOVES - 1 and draw >= rules.odds[move]:
            draw -= rules.odds[move]
            move += 1
        if rules.odds[move] and _move(links, traits, rules, rng, move) and uniform(rng) < 0.75:
            break
    if rules.top_level:
        _ground_levels(links)
    repair(links, rules, rng)


@lean_kernel
def repair(links: Any, rules: Rules, rng: Any) -> None:
    """Drop links at random, never planted ones, until no degree is too high and no cycle too short.

    So a move that would leave the class becomes an exchange of one link for another.
    """
    k, rows = links.shape[1], rules.rows
    if not rules.max_degree and rules.girth <= 3:
        return
    for a in range(k):
        rows[a] = 0
        for b in range(k):
            rows[a] |= signed(links[KIND, a, b] != NONE and links[TIGHTNESS, a, b] != 0) << b
    first = int(uniform(rng) * k)
    for step in range(k):
        a = (first + step) % k
        start = int(uniform(rng) * k)
        for other in range(k):
            b = (start + other) % k
            if b == a ^ 1 or not rows[a] >> b & 1:
                continue
            crowded = 0 < rules.max_degree < count_bits(rows[a])
            if crowded or (rules.girth > 3 and (a == b or on_short_cycle(rows, a, b, rules.girth))):
                _unlink(links, a, b)
                rows[a] &= ~(1 << b)
                rows[b] &= ~(1 << a)


@lean_helper
def _move(links: Any, traits: Any, rules: Rules, rng: Any, move: int) -> bool:
    """Try a move of this kind at a random place, and say whether it changed anything."""
    k = links.shape[1]
    a, other = int(uniform(rng) * k), int(uniform(rng) * k)
    degree = _degree(links, a)
    rank = int(uniform(rng) * degree)
    b = _ranked(links, a, rank)
    stranger = _across_from(a, other) if rules.bipartite else other  # a type that `a` may be linked to
    if move == LINK:
        kind = PAIR if uniform(rng) < rules.pair_share else JOIN
        if stranger == a ^ 1 or links[KIND, a, stranger] == kind or (stranger == a and kind == PAIR):
            return False
        level = _some_level(links, rng, a, stranger, rules.top_level) if rules.top_level else 0
        _link(links, traits, rng, a, stranger, kind, level * (kind == JOIN))
        if rules.copies > 1:
            _shift(links, a, stranger, _some_shift(rng, rules.copies))
    elif move == UNLINK and b != a ^ 1:
        _unlink(links, a, b)
    elif move == REWIRE and b != a ^ 1 and stranger != a and links[KIND, a, stranger] == NONE:
        _rewire(links, traits, rng, a, b, stranger)
    elif move == SWAP and b != a ^ 1 and stranger != a and links[KIND, a, stranger] == NONE:
        fourth = _ranked(links, stranger, int(uniform(rng) * _degree(links, stranger)))
        if fourth == stranger ^ 1 or fourth == b or links[KIND, b, fourth] != NONE:
            return False
        _rewire(links, traits, rng, a, b, stranger)
        _rewire(links, traits, rng, fourth, stranger, b)
    elif move == SLIDE and b != a ^ 1:
        shift = _some_shift(rng, rules.copies)
        changed = shift != links[SHIFT, a, b]
        _shift(links, a, b, shift)
        return bool(changed)
    elif move == MIMIC:
        return _mimic(links, traits, rng, a, stranger ^ 1 if rules.bipartite else stranger)
    elif move == PREFER and degree > 1:
        _place(links, a, b, (rank + 1 + int(uniform(rng) * (degree - 1))) % degree)
    elif move == PROMOTE and links[RANK, a, b] > 0:
        _promote(links, a, b)
    elif move == REVERSE and links[KIND, a, b] == JOIN:
        links[DESCENDING, a, b] ^= 1
    elif move == RESIZE:
        _resize(links, traits, a, traits[SIZE, a] * math.exp(_jolt(rng)))
    elif move == REWEIGH and b == a ^ 1:
        price = min(10.0, max(1e-3, traits[PRICE, a] * math.exp(_jolt(rng))))
        if uniform(rng) < 0.5:  # at the partner's expense, so that the planted link keeps its weight
            traits[PRICE, b] = max(1e-3, traits[PRICE, b] + traits[PRICE, a] - price)
        traits[PRICE, a] = price
    elif move == REWEIGH:
        tightness = min(TIGHT, max(1, round(links[TIGHTNESS, a, b] * math.exp(_jolt(rng)))))
        links[TIGHTNESS, a, b] = links[TIGHTNESS, b, a] = tightness
    elif move == REORDER:
        traits[TURN, a] = uniform(rng)
    elif move == SWITCH:
        links[TIGHTNESS, a, a ^ 1] = links[TIGHTNESS, a ^ 1, a] = TIGHT - links[TIGHTNESS, a, a ^ 1]
    elif move == THIN and links[KIND, a, b] == JOIN:
        old, level = links[LEVEL, a, b], _some_level(links, rng, a, b, rules.top_level)
        if uniform(rng) < 0.7:
            level = min(rules.top_level, max(0, old + (1 if uniform(rng) < 0.5 else -1)))
        links[LEVEL, a, b] = links[LEVEL, b, a] = level
        return bool(level != old)
    elif move == SPREAD and links[KIND, a, b] == JOIN:
        return _spread(links, rng, a, signed(links[LEVEL, a, b]), rules.top_level)
    else:
        return False
    return True


@lean_inlined
def _across_from(a: int, other: int) -> int:
    """`other` or its planted partner: the one that is not on a's side of a bipartite genome."""
    return other ^ 1 if other % 2 == a % 2 else other


@lean_helper
def _ranked(links: Any, a: int, rank: int) -> int:
    """The type at this rank in a's list."""
    b = 0
    while links[KIND, a, b] == NONE or links[RANK, a, b] != rank:
        b += 1
    return b


@lean_helper
def _rewire(links: Any, traits: Any, rng: Any, a: int, old: int, new: int) -> None:
    _link(links, traits, rng, a, new, signed(links[KIND, a, old]), signed(links[LEVEL, a, old]))
    _place(links, a, new, signed(links[RANK, a, old]))
    _shift(links, a, new, signed(links[SHIFT, a, old]))
    _unlink(links, a, old)


@lean_helper
def _some_shift(rng: Any, copies: int) -> int:
    """Within the copy, to the next one, or anywhere, which closes no short cycle."""
    draw = uniform(rng)
    reach = 0 if draw < 0.4 else 1 if draw < 0.8 else int(uniform(rng) * copies)
    return reach if uniform(rng) < 0.5 else -reach


@lean_helper
def _shift(links: Any, a: int, b: int, shift: int) -> None:
    links[SHIFT, a, b], links[SHIFT, b, a] = shift, -shift


@lean_helper
def _some_level(links: Any, rng: Any, a: int, b: int, top: int) -> int:
    """A level for a join: at most one past the highest that either end has."""
    highest = 0
    for c in range(links.shape[1]):
        highest = max(highest, links[LEVEL, a, c], links[LEVEL, b, c])
    return int(uniform(rng) * (min(top, highest + 1) + 1))


@lean_helper
def _spread(links: Any, rng: Any, a: int, start: int, top: int) -> bool:
    """Thin or thicken by one level the joins from level `start` up: all of them, or those of type a."""
    step, everyone, changed = 1 if uniform(rng) < 0.5 else -1, uniform(rng) < 0.5, False
    for v in range(links.shape[1]):
        for u in range(v + 1):
            level = links[LEVEL, v, u]
            if links[KIND, v, u] == JOIN and level >= start and (everyone or v == a or u == a):
                links[LEVEL, v, u] = links[LEVEL, u, v] = min(top, max(0, level + step))
                changed |= links[LEVEL, v, u] != level
    return changed


@lean_helper
def _ground_levels(links: Any) -> None:
    """Only the ratios of the densities count, so the densest join is made whole."""
    k, lowest = links.shape[1], 1 << 14
    for v in range(k):
        for u in range(k):
            lowest = min(lowest, links[LEVEL, v, u] if links[KIND, v, u] == JOIN else lowest)
    for v in range(k if lowest else 0):
        for u in range(k):
            links[LEVEL, v, u] -= lowest * (links[KIND, v, u] == JOIN)


@lean_helper
def _jolt(rng: Any) -> float:
    """A step of either sign, at any scale from 0.02 to 1."""
    return math.exp(-4 * uniform(rng)) * (1 if uniform(rng) < 0.5 else -1)


@lean_helper
def _degree(links: Any, a: int) -> int:
    degree = 0
    for b in range(links.shape[1]):
        degree += links[KIND, a, b] != NONE
    return degree


@lean_helper
def _place(links: Any, a: int, b: int, rank: int) -> None:
    """Move b to this rank in a's list."""
    old = links[RANK, a, b]
    for c in range(links.shape[1]):
        if links[KIND, a, c] != NONE:
            closed = links[RANK, a, c] - (links[RANK, a, c] > old)
            links[RANK, a, c] = closed + (closed >= rank)
    links[RANK, a, b] = rank


@lean_helper
def _link(links: Any, traits: Any, rng: Any, a: int, b: int, kind: int, level: int) -> None:
    """Make or change a link. A new one is mostly ranked ahead of the planted partner, where it does harm."""
    if kind == PAIR and traits[SIZE, a] != traits[SIZE, b]:
        _resize(links, traits, a, traits[SIZE, b])
    for v, u in ((a, b), (b, a)):
        if links[KIND, v, u] == NONE:
            degree = _degree(links, v)
            last = links[RANK, v, v ^ 1] if uniform(rng) < 0.9 else degree
            links[KIND, v, u], links[RANK, v, u], links[TIGHTNESS, v, u] = kind, degree, TIGHT
            _place(links, v, u, int(uniform(rng) * (last + 1)))
        links[KIND, v, u], links[LEVEL, v, u] = kind, level


@lean_helper
def _unlink(links: Any, a: int, b: int) -> None:
    for v, u in ((a, b), (b, a)):
        if links[KIND, v, u] != NONE:
            _place(links, v, u, _degree(links, v) - 1)
            for plane in range(len(links)):
                links[plane, v, u] = 0


@lean_helper
def _mimic(links: Any, traits: Any, rng: Any, a: int, model: int) -> bool:
    """Give `a` the links of another type, in its order; the far ends rank the two side by side."""
    k = links.shape[1]
    if model == a:
        return False
    for b in range(k):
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
            links[DESCENDING, a, b], links[DESCENDING, b, a] = (
                links[DESCENDING, model, b],
                links[DESCENDING, b, model],
            )
    return True


@lean_helper
def _promote(links: Any, a: int, b: int) -> None:
    """Wherever b stands behind the type that `a` ranks just ahead of it, move b ahead of that type."""
    rival = _ranked(links, a, links[RANK, a, b] - 1)
    for v in range(links.shape[1]):
        if (
            links[KIND, v, b] != NONE
            and links[KIND, v, rival] != NONE
            and links[RANK, v, b] > links[RANK, v, rival]
        ):
            _place(links, v, b, signed(links[RANK, v, rival]))


@lean_helper
def _resize(links: Any, traits: Any, a: int, size: float) -> None:
    """Set the size of a's whole gadget, and keep every size within range of the largest."""
    k, reached, before = links.shape[1], 1 << a, 0
    while reached != before:
        before = reached
        for v in range(k):
            if before >> v & 1:
                traits[SIZE, v] = size
                for u in range(k):
                    reached |= signed(links[KIND, v, u] == PAIR) << u
    largest = 0.0
    for v in range(k):
        largest = max(largest, traits[SIZE, v])
    for v in range(k):
        traits[SIZE, v] = max(SMALLEST, traits[SIZE, v] / largest)
