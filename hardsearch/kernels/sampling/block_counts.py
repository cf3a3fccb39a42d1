"""MRG on counts alone, for a blueprint of block joins in which no type has two pair links.

A type is cut into *pieces*, the finest blocks of its joins and of its partner's. The free vertices of a piece
differ only in whether they are in a *couple* (their paired neighbour is free too), so a sample is a walk on
two counts for each piece.

Sums over blocks would be dear to keep, so vertices are drawn by rejection. For an *epoch*, every piece of a
type has the same number of *slots*: the most that any of them held when it began. A proposal draws a slot
for the decider, and one among the slots that it sees for its choice. Vertices fill a piece's slots from the
first, couples first, and an empty slot is drawn again; the pieces of a type stay nearly alike, so that is
rare. Proposals do not depend on the walk, so a batch of them is made at once, and little is left for the loop
that must wait.

Proposal p reads words 2p and 2p + 1 of the stream. A choice that is drawn again reads the next unread word
from RETRIES on. After TRIES empty slots, the decider's free neighbours are counted and one is drawn directly.
"""

from typing import NamedTuple

import numpy as np

from hardsearch.bits import choose, high_product, quotient
from hardsearch.compiling import kernel, lean_helper, lean_inlined, signed
from hardsearch.instances.arrays import Arrays, Records
from hardsearch.instances.links import BLOCK_JOIN, JOIN, PAIR
from hardsearch.kernels.sampling import couples
from hardsearch.kernels.sampling.running_sums import item_at, padded_width
from hardsearch.kernels.streams import BATCH, ONE, Ids, U, stream_of, word
from hardsearch.kernels.tables import widest
from hardsearch.kernels.values import Mates, Sampler, Table, Values

RETRIES = U(1 << 41)
TRIES = 8
EPOCH = 128  # an epoch's work is the deciders' slots over this, and an eighth of the pieces
W = np.uint32

TYPE = np.dtype(
    [
        (name, W)
        for name in (
            "pieces",
            "size",  # of a piece at the start
            "first_piece",  # in `free`
            "first_couple",  # in `coupled`, which partners share
            "couples",  # in a piece at the start
            "links",
            "fullest",  # this epoch's slots of a piece, for a choice
            "slots",  # those for a decider: couples alone, unless it is open
            "open",  # some type that it is joined to has a free vertex
            "seen",  # the slots that one of its vertices sees
        )
    ]
)
LINK = np.dtype(
    [
        (name, W)
        for name in (
            "target",
            "is_pair",
            "own_pieces",  # in a block, at this end
            "far_pieces",
            "first_piece",  # the target's
            "first_couple",
            "slots",  # of each of those pieces
            "before",  # the slots seen by the links before it
        )
    ]
)
SLOT = np.dtype([(name, W) for name in ("piece", "couple", "slot", "flag")])


class _Walk(NamedTuple):
    types: Records  # TYPE
    links: Records  # LINK [type, link]
    free: Ids  # by piece
    coupled: Ids
    type_sums: Ids  # a 0, and then the running sums of the deciders' slots
    link_sums: Ids  # [type, link]: the running sums of the slots seen


class _Batch(NamedTuple):
    words: np.ndarray
    type_of: Ids
    deciders: Records  # SLOT, flagged if its type is open
    choices: Records  # SLOT, flagged if it is the decider's pair


class OnCounts(couples.OnCounts):
    patterns = frozenset({PAIR, JOIN, BLOCK_JOIN})

    def on_arrays(self, arrays: Arrays, order: Ids) -> Sampler | None:
        pairs, finest = arrays.table.partners, arrays.table.finest
        return None if pairs is None or finest.max() == 1 else _sampler(arrays, pairs, finest)


def _sampler(arrays: Arrays, pairs: Table, finest: Table) -> Sampler:
    rows = arrays.table.rows()
    counts = arrays.counts
    n = arrays.vertices
    numbers = np.arange(len(rows))
    partners = np.where(pairs < 0, numbers, pairs)
    pieces = np.maximum(finest, finest[partners])
    homes = np.minimum(numbers, partners)
    types, links = np.zeros(len(rows), TYPE), np.zeros((len(rows), padded_width(widest(arrays))), LINK)
    types["pieces"], types["size"], types["links"] = pieces, counts // pieces, np.diff(arrays.table.starts)
    types["couples"] = types["size"] * (partners != numbers)
    types["first_piece"] = np.cumsum(pieces) - pieces
    types["first_couple"] = (np.cumsum(pieces * (homes == numbers)) - pieces)[homes]
    for a, row in enumerate(rows):
        listed, far = links[a, : len(row)], types[row["target"]]
        blocks = np.where(row["by_index"], pieces[a], row["blocks"])
        listed["target"], listed["is_pair"] = row["target"], row["by_index"]
        listed["own_pieces"], listed["far_pieces"] = pieces[a] // blocks, far["pieces"] // blocks
        listed["first_piece"], listed["first_couple"] = far["first_piece"], far["first_couple"]

    def run(seed: U, first: int, sizes: Values, mates: Mates) -> None:
        assert not len(mates)
        by_piece = np.zeros((2, pieces.sum()), W)
        type_sums = np.full(1 + padded_width(len(rows)), 2**32 - 1, W)
        walk = _Walk(
            types.copy(),
            links.copy(),
            by_piece[0],
            by_piece[1],
            type_sums,
            np.full(links.shape, 2**32 - 1, W),
        )
        _sample(walk, seed, first, sizes)

    return Sampler(run, n, 3_000 + 7 * n + 300 * int(pieces.sum()))


@kernel
def _sample(walk: _Walk, seed: U, first: int, sizes: Values) -> None:
    batch = _Batch(np.empty(2 * BATCH, U), np.empty(BATCH, W), np.empty(BATCH, SLOT), np.empty(BATCH, SLOT))
    for sample in range(len(sizes)):
        sizes[sample] = _size(walk, batch, stream_of(seed, first + sample))


@lean_helper
def _size(walk: _Walk, batch: _Batch, stream: U) -> U:
    free, coupled = walk.free, walk.coupled
    for own in walk.types:
        own.fullest = own.size
        for piece in range(U(own.pieces)):
            free[own.first_piece + piece], coupled[own.first_couple + piece] = own.size, own.couples
    size, proposals, retries = U(0), U(0), U(0)
    slots = _begin_epoch(walk)
    while slots:
        work = np.int64(slots // U(EPOCH) + U(len(free) // 8) + ONE)
        while work > 0:
            count = U(work if work < BATCH else BATCH)
            _propose(walk, batch, stream, proposals, count, slots)
            proposals += count
            work -= np.int64(count)
            for k in range(count):
                decider, choice = batch.deciders[k], batch.choices[k]
                in_couple = U(decider.slot < coupled[decider.couple])
                decides = in_couple | U(decider.slot < free[decider.piece]) & decider.flag
                free[decider.piece] -= decides
                coupled[decider.couple] -= in_couple
                matched = _take(walk, choice, decides, in_couple)
                if matched != decides:
                    matched, retries, spent = _retry(walk, batch, U(k), in_couple, stream, retries)
                    work -= spent
                size += matched
        slots = _begin_epoch(walk)
    for own in walk.types:  # no join is open, so every couple left will match
        for piece in range(U(own.pieces)):
            size += coupled[own.first_couple + piece]
            coupled[own.first_couple + piece] = 0
    return size


@lean_helper
def _begin_epoch(walk: _Walk) -> U:
    """Set the slots. Returns those of the deciders, or 0 if no join is open."""
    types = walk.types
    slots = U(0)
    any_open = False
    for own in types:
        own.fullest = _most(walk.free, U(own.first_piece), U(own.pieces if own.fullest else 0))
    walk.type_sums[0] = 0
    for a in range(len(types)):
        own = types[a]
        own.seen = own.open = 0
        for k in range(own.links):
            link = walk.links[a, k]
            link.slots, link.before = 1 if link.is_pair else types[link.target].fullest, own.seen
            own.seen += link.slots * link.far_pieces
            walk.link_sums[a, k] = own.seen
            own.open |= link.slots > 0 and own.fullest > 0 and not link.is_pair
        own.slots = own.fullest if own.open else _most(walk.coupled, U(own.first_couple), U(own.pieces))
        slots += U(own.slots) * U(own.pieces)
        walk.type_sums[a + 1] = slots
        any_open |= own.open > 0
    return slots if any_open else U(0)


@lean_inlined
def _most(counts: Ids, first: U, pieces: U) -> W:
    most = W(0)
    for piece in range(first, first + pieces):
        most = max(most, counts[piece])
    return most


@lean_inlined
def _propose(walk: _Walk, batch: _Batch, stream: U, made: U, count: U, slots: U) -> None:
    for k in range(U(2) * count):
        batch.words[k] = word(stream, U(2) * made + k)
    for k in range(count):
        place = high_product(batch.words[U(2) * k], slots)
        batch.type_of[k] = a = item_at(walk.type_sums, ONE, U(len(walk.type_sums) - 1), place)
        own = walk.types[a]
        decider = batch.deciders[k]
        place = place - walk.type_sums[a]
        piece = quotient(place, own.slots)
        decider.piece, decider.couple = own.first_piece + piece, own.first_couple + piece
        decider.slot, decider.flag = place - piece * own.slots, own.open
    for k in range(count):
        _propose_choice(walk, batch, U(k), batch.words[U(2) * k + ONE])


@lean_inlined
def _propose_choice(walk: _Walk, batch: _Batch, k: U, drawn: U) -> None:
    a = U(batch.type_of[k])
    width = U(walk.links.shape[1])
    choice = batch.choices[k]
    place = high_product(drawn, walk.types[a].seen)
    link = walk.links[a, item_at(walk.link_sums, a * width, width, place)]
    place -= link.before
    within = quotient(place, link.slots)
    piece = _first_seen(walk.types[a], link, batch.deciders[k]) + within
    choice.piece, choice.couple = link.first_piece + piece, link.first_couple + piece
    choice.slot, choice.flag = place - within * link.slots, link.is_pair


@lean_inlined
def _first_seen(own: np.record, link: np.record, decider: np.record) -> U:
    """The first of the target's pieces that the decider sees."""
    return U(quotient(decider.piece - own.first_piece, link.own_pieces) * link.far_pieces)


@lean_inlined
def _take(walk: _Walk, choice: np.record, decides: U, in_couple: U) -> U:
    """Remove the vertex in this slot, if there is one and a decider for it. Returns whether."""
    taken = choose(choice.flag, in_couple, decides & U(choice.slot < walk.free[choice.piece]))
    walk.free[choice.piece] -= taken
    walk.coupled[choice.couple] -= taken & ~U(choice.flag) & U(choice.slot < walk.coupled[choice.couple])
    return U(taken)


@lean_inlined
def _retry(walk: _Walk, batch: _Batch, k: U, in_couple: U, stream: U, retries: U) -> tuple[U, U, int]:
    """Choose again for decider k. Returns whether it matched, the retries so far, and the work done."""
    for _ in range(TRIES - 1):
        _propose_choice(walk, batch, k, word(stream, RETRIES + retries))
        retries += ONE
        if _take(walk, batch.choices[k], ONE, in_couple):
            return ONE, retries, 0
    matched, pieces = _choose_directly(walk, batch, k, in_couple, word(stream, RETRIES + retries))
    return matched, retries + ONE, TRIES + pieces // 8


@lean_helper
def _choose_directly(walk: _Walk, batch: _Batch, k: U, in_couple: U, drawn: U) -> tuple[U, int]:
    """Count decider k's free neighbours, and take one if it can. Returns whether, and the pieces read."""
    a = batch.type_of[k]
    choice = batch.choices[k]
    options = U(0)
    read = 0
    own = walk.types[a]
    for link in walk.links[a, : own.links]:
        first = link.first_piece + _first_seen(own, link, batch.deciders[k])
        pieces = U(link.far_pieces if link.slots else 0)
        for piece in range(first, first + pieces):
            options += in_couple if link.is_pair else U(walk.free[piece])
        read += signed(pieces)
    place = high_product(drawn, options)
    for link in walk.links[a, : own.links if options else 0]:
        first = _first_seen(own, link, batch.deciders[k])
        for piece in range(first, first + U(link.far_pieces if link.slots else 0)):
            held = in_couple if link.is_pair else U(walk.free[link.first_piece + piece])
            if place < held:
                choice.piece, choice.couple = link.first_piece + piece, link.first_couple + piece
                choice.slot, choice.flag = place, link.is_pair
                return _take(walk, choice, ONE, in_couple), read
            place -= held
    return U(0), read
