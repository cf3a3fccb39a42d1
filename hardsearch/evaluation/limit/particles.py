"""The limit of an algorithm that probes by a falling score: one run of it, on fractions of vertices.

A score of an edge is *falling* if it never rises with the rank of either end.

A gadget's copies are replaced by N *particles*, each with an index and a rank for each of its types. An *end*
is one type's part of a particle, and has 1/N of the type's mass. An edge between two ends matches what is
left of the lighter. As in the sampler, an edge that is the best at both its ends will be taken whatever
happens elsewhere, so the kernel follows best edges until two ends point at each other, and nothing is sorted.
A score of one rank is quicker still by merging: each end of a link meets its ends in the order of rank.

The end of type a at place p in the order of rank has the number a N + p.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numba.extending import intrinsic
from numpy.typing import NDArray

from hardsearch.bits import Intrinsic
from hardsearch.compiling import lean_helper, lean_inlined, lean_kernel, signed, unsigned
from hardsearch.evaluation.limit.lattices import Lattice
from hardsearch.instances.arrays import LinkTable, Records
from hardsearch.kernels.values import Values

IN_TURNS, BY_RANK, BY_BOTH_RANKS, BY_ONE_RANK = range(4)
BITS = 10
FINE = 1 << BITS  # ranks within one place, so that each type has its own

TYPE = np.dtype(
    [
        ("mass", np.float64),  # these six are the caller's to fill
        ("shift", np.int64),  # of its coordinate, in places
        ("fine", np.int64),  # its rank within a place
        ("ranked", np.bool_),  # its vertices have ranks that count
        ("backward", np.bool_),  # it takes its turns from the highest index
        ("waits", np.bool_),  # it is offline, so under an online score it never decides
        ("ranged", np.bool_),  # some neighbours see only a range of its indices, so it keeps a tree
        ("row", np.int64),  # of the lattice
        ("front", np.int64),  # no free end has a lower place,
        ("first", np.int64),  # or a lower index,
        ("last", np.int64),  # or a higher one
        ("since", np.float64),  # the time of its first arrival in an adversary's order,
        ("lasts", np.float64),  # and from then to its last
    ],
    align=True,
)

CURSOR = np.dtype(  # one for each end of a link, where the score is of one rank
    [
        ("score", np.float64),  # of its next probe,
        ("rank", np.int64),  # which the end of this rank makes,
        ("owner", np.int32),  # of this type
        ("heap", np.int32),  # this column is a heap of the cursors' numbers, with the next probe on top
    ],
    align=True,
)


class Rule(NamedTuple):
    """IN_TURNS and BY_RANK, a vertex decides in its turn or at its rank, and takes the lowest free rank.
    BY_BOTH_RANKS, `score` is the address of a C function of the weight, the two ranks and the `numbers`,
    which are its parameters. In the first two orders a `score` makes it an online rule, and is a function of
    the weight, the offline rank and the time. BY_ONE_RANK, the score is the weight times the lower ranked
    end's factor, and that end reads the link by index. The `numbers` are then the factors at the ranks 0,
    1/N, ..., 1.
    """

    order: int
    score: int
    numbers: Values


class Particles(NamedTuple):
    lattice: Lattice
    types: Records  # TYPE
    left: Values  # by end
    trees: NDArray[np.int32]  # [type, node]: the lowest free place under the node, whose leaves are indices
    path: NDArray[np.int32]  # [depth]: a type and a place
    cursors: Records  # CURSOR


def allocate(lattice: Lattice, types: int, link_ends: int) -> Particles:
    count = lattice.places.shape[1]
    trees = np.empty((types, 2 << count.bit_length()), np.int32)
    path = np.empty((types * count + 2, 2), np.int32)
    left, cursors = np.empty(types * count), np.empty(link_ends, CURSOR)
    return Particles(lattice, np.zeros(types, TYPE), left, trees, path, cursors)


@lean_kernel
def solve(given: Particles, table: LinkTable, turns: NDArray[np.uint32], rule: Rule) -> tuple[float, int]:
    """The matched weight, and a model of the nanoseconds. It is NaN if a score is, or does not fall.

    BY_RANK, `turns` lists the types by their `fine`.
    """
    if not _begin(given, table, turns, rule):
        return np.nan, 0
    if rule.order == BY_ONE_RANK:
        total, work = _merge(given, table, rule.numbers)
    elif rule.order == BY_BOTH_RANKS:  # which gets a copy of the loop, without the others' branches
        total, work = _run(given, table, turns, Rule(signed(BY_BOTH_RANKS), rule.score, rule.numbers))
    else:
        total, work = _run(given, table, turns, Rule(rule.order & BY_RANK, rule.score, rule.numbers))
    count = given.lattice.places.shape[1]
    for a in range(len(turns)):
        work += count * (38 if given.types[a].ranged else 2)
    return total, work


@lean_inlined
def _merge(given: Particles, table: LinkTable, factors: Values) -> tuple[float, int]:
    count = given.lattice.places.shape[1]
    left = given.left
    cursors = given.cursors
    size, total, probes = 0, 0.0, 0
    for a in range(len(table.starts) - 1):
        for arc in range(table.starts[a], table.starts[a + 1] if given.types[a].ranked else 0):
            cursors[arc].owner, cursors[size].heap, size = a, arc, size + 1
            _aim(cursors[arc], given.types[a].fine, table.links[arc].weight, factors)
    for slot in range(size // 2 - 1, -1, -1):
        _sink(cursors, table, slot, size)
    while size:
        cursor, link = cursors[unsigned(cursors[0].heap)], table.links[unsigned(cursors[0].heap)]
        a = signed(cursor.owner)
        b = signed(link.target)
        place = cursor.rank >> BITS
        index = _index_of(given, a, place)
        probes = probes + 1
        while left[unsigned(a * count + place)] > 0:
            if link.by_index and not (link.earlier or link.later):
                far = _place_of(given, b, index)
                far = far if left[unsigned(b * count + far)] > 0 else count
            else:
                low, high = _range(link, index, count) if link.by_index or link.blocks > 1 else (0, count)
                far = _first_free(given, link, low, high)
            if far == count:
                place = place if link.by_index or link.blocks > 1 else count  # a whole join is used up
                break
            total += link.weight * _match(given, a, place, b, far)
        place += 1
        while place < count and left[unsigned(a * count + place)] == 0:
            place += 1
        if place < count:
            _aim(cursor, place * FINE + (cursor.rank & FINE - 1), link.weight, factors)
        else:
            size -= 1
            cursors[0].heap = cursors[size].heap
        _sink(cursors, table, 0, size)
    return total, 50 * probes


@lean_inlined
def _aim(cursor: np.record, rank: int, weight: float, factors: Values) -> None:
    before, after = factors[unsigned(rank >> BITS)], factors[unsigned((rank >> BITS) + 1)]
    cursor.rank, cursor.score = rank, weight * (before + (after - before) * ((rank & FINE - 1) + 0.5) / FINE)


@lean_inlined
def _sink(cursors: Records, table: LinkTable, slot: int, size: int) -> None:
    """Move the cursor in this slot of the heap down to where it belongs."""
    moved = signed(cursors[unsigned(slot)].heap)
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        first = cursors[unsigned(child)].heap
        second = cursors[unsigned(min(child + 1, size - 1))].heap
        child += signed(_before(cursors, table, signed(second), signed(first)))
        if not _before(cursors, table, signed(cursors[unsigned(child)].heap), moved):
            break
        cursors[unsigned(slot)].heap, slot = cursors[unsigned(child)].heap, child
    cursors[unsigned(slot)].heap = moved


@lean_inlined
def _before(cursors: Records, table: LinkTable, one: int, other: int) -> bool:
    """Ties go by rank, weight and preference."""
    mine, theirs = cursors[unsigned(one)], cursors[unsigned(other)]
    if mine.score != theirs.score:
        return bool(mine.score > theirs.score)
    if mine.rank != theirs.rank:
        return bool(mine.rank < theirs.rank)
    heavier = table.links[one].weight - table.links[other].weight
    return bool(heavier > 0 or (heavier == 0 and one < other))


@lean_inlined
def _match(given: Particles, a: int, place: int, b: int, far: int) -> float:
    """Use up the lighter of two ends, and return the mass of the matches."""
    count = given.lattice.places.shape[1]
    left = given.left
    own, other = unsigned(a * count + place), unsigned(b * count + far)
    amount: float = min(left[own], left[other])
    left[own], left[other] = left[own] - amount, left[other] - amount
    if given.types[unsigned(a)].ranged and left[own] == 0:
        _strike(given, a, place)
    if given.types[unsigned(b)].ranged and left[other] == 0:
        _strike(given, b, far)
    return amount / 2 if own == other else amount  # a clique's end pairs off in itself


@lean_inlined
def _run(given: Particles, table: LinkTable, turns: NDArray[np.uint32], rule: Rule) -> tuple[float, int]:
    k = len(turns)
    count = given.lattice.places.shape[1]
    total = 0.0
    work = 0
    outer, inner = (k, count) if rule.order == IN_TURNS else (count, k)
    for i in range(outer):
        for j in range(inner):
            a = signed(turns[j if rule.order != IN_TURNS else i])
            place = i
            if rule.order == IN_TURNS:
                place = _place_of(given, a, count - 1 - j if given.types[a].backward else j)
            if given.left[unsigned(a * count + place)] > 0 and not (rule.score and given.types[a].waits):
                weight, looks = _settle(given, table, rule, a, place)
                total, work = total + weight, work + looks
    return total, 18 * work


@lean_inlined
def _settle(given: Particles, table: LinkTable, rule: Rule, a: int, place: int) -> tuple[float, int]:
    """Match until this end is used up or has no free neighbour."""
    count = given.lattice.places.shape[1]
    left = given.left
    path = given.path
    total, looks, depth = 0.0, 0, 1
    path[0, 0], path[1, 0], path[1, 1] = -1, a, place
    while depth:
        a, place = signed(path[unsigned(depth), 0]), signed(path[unsigned(depth), 1])
        own = unsigned(a * count + place)
        if left[own] == 0:
            depth -= 1
            continue
        b, far, weight = _best_edge(given, table, rule, a, place)
        looks += table.starts[a + 1] - table.starts[a]
        other = unsigned(b * count + far)
        if b < 0:
            if far < 0:
                return np.nan, looks
            depth -= 1
        elif (
            rule.order <= BY_RANK
            or own == other
            or (b == path[unsigned(depth - 1), 0] and far == path[unsigned(depth - 1), 1])
        ):
            total += weight * _match(given, a, place, b, far)
            depth -= signed(rule.order > BY_RANK and depth > 1 and left[other] == 0)
        elif depth + 1 < len(path):
            depth += 1
            path[unsigned(depth), 0], path[unsigned(depth), 1] = b, far
        else:
            return np.nan, looks
    return total, looks


@lean_inlined
def _best_edge(given: Particles, table: LinkTable, rule: Rule, a: int, place: int) -> tuple[int, int, float]:
    """The type and place of the other end, and the weight. The type is -1 if there is none, and then the
    place is -1 too if a score was NaN."""
    count, own = given.lattice.places.shape[1], given.types[unsigned(a)]
    index = _index_of(given, a, place)
    rank = place * FINE + own.fine
    unit = 1 / (FINE * count)
    best = -np.inf
    lowest = FINE * count
    heaviest = 0.0
    chosen = -1
    chosen_place = 0
    for arc in range(unsigned(table.starts[a]), unsigned(table.starts[a + 1])):
        link = table.links[arc]
        b = signed(link.target)
        far_type = given.types[unsigned(b)]
        if link.by_index and not (link.earlier or link.later):
            far = _place_of(given, b, index)
            if given.left[unsigned(b * count + far)] == 0:
                continue
        else:
            low, high = _range(link, index, count) if far_type.ranged else (0, count)
            far = _lowest_free(given, b, low, high)
            if far == count:
                continue
        value = 0.0
        tie = far * FINE + far_type.fine
        if rule.order == BY_BOTH_RANKS:
            y, z = (min(rank, tie) + 0.5) * unit, (max(rank, tie) + 0.5) * unit
            value = _call(rule.score, link.weight, y, z, rule.numbers)
        elif rule.score:
            time = (rank + 0.5) * unit if rule.order == BY_RANK else _time_of(own, index, count)
            value = _call(rule.score, link.weight, (tie + 0.5) * unit, time, rule.numbers)
        if value != value:
            return -1, -1, 0.0
        if value > best or (value == best and (tie < lowest or (tie == lowest and link.weight > heaviest))):
            best = value
            lowest = tie
            heaviest = link.weight
            chosen = b
            chosen_place = far
    return chosen, chosen_place, heaviest


@lean_inlined
def _time_of(own: np.record, index: int, count: int) -> float:
    """That of an arrival in the adversary's order."""
    return float(own.since + own.lasts * ((count - 1 - index if own.backward else index) + 0.5) / count)


@lean_helper
def _set_times(types: Records, turns: NDArray[np.uint32]) -> None:
    arrived, arriving = 0.0, 0.0
    for a in turns:
        arriving += 0.0 if types[a].waits else types[a].mass
    for a in turns:
        types[a].since, types[a].lasts = arrived / arriving, types[a].mass / arriving
        arrived += 0.0 if types[a].waits else types[a].mass


@lean_helper
def _begin(given: Particles, table: LinkTable, turns: NDArray[np.uint32], rule: Rule) -> bool:
    """Fill the ends, and give the types of each gadget different rows. False if the rows do not suffice.

    A vertex may choose among just a few near indices: if it reads a staircase from its near end, or if each
    turn sees one more of it. A lattice would make those too unlike each other, so then the rows are shuffles.
    """
    k, (rows, count), types = len(table.starts) - 1, given.lattice.places.shape, given.types
    by_index = rule.order == IN_TURNS or rule.order == BY_ONE_RANK
    shuffled = False
    for a in range(k):
        for link in table.links[table.starts[a] : table.starts[a + 1]]:
            by_index |= link.earlier or link.later
            near = link.earlier if link.descending else link.later
            shuffled |= near and rule.order == BY_ONE_RANK and types[a].ranked
            if rule.order == IN_TURNS and (link.later if types[a].backward else link.earlier):
                first = 0
                while turns[first] != a and turns[first] != link.target:
                    first += 1
                shuffled |= turns[first] == a
    for a in range(k):
        own = types[a]
        own.row, own.front, own.first, own.last, own.ranged = -1, 0, 0, count - 1, False
        for link in table.links[table.starts[a] : table.starts[a + 1]]:
            own.ranged |= link.earlier or link.later or (by_index and link.blocks > 1)
        given.left[a * count : (a + 1) * count] = own.mass / count
    _set_times(types, turns)
    for root in range(k):
        given.path[0, 0], reached, done, row = root, signed(types[root].row < 0), 0, signed(by_index)
        while done < reached:
            a = given.path[done, 0]
            done = done + 1
            types[a].row = (row if types[a].ranked else 0) + shuffled * (rows // 2)
            row += types[a].ranked
            for link in table.links[table.starts[a] : table.starts[a + 1]]:
                if link.by_index and types[link.target].row < 0:
                    types[link.target].row, given.path[reached, 0] = 0, link.target
                    reached += 1
        if row > rows // 2:
            return False
    for a in range(k):
        if types[a].ranged:
            tree = given.trees[a]
            leaves = given.trees.shape[1] // 2
            for index in range(leaves):
                tree[leaves + index] = _place_of(given, a, index) if index < count else count
            for node in range(leaves - 1, 0, -1):
                tree[node] = min(tree[2 * node], tree[2 * node + 1])
    return True


@lean_inlined
def _place_of(given: Particles, a: int, index: int) -> int:
    own = given.types[unsigned(a)]
    places = given.lattice.places
    place = places[unsigned(own.row), unsigned(index)] - own.shift
    return signed(place + (places.shape[1] if place < 0 else 0))


@lean_inlined
def _index_of(given: Particles, a: int, place: int) -> int:
    own = given.types[unsigned(a)]
    return signed(given.lattice.particles[unsigned(own.row), unsigned(place + own.shift)])


@lean_inlined
def _range(link: np.record, index: int, count: int) -> tuple[int, int]:
    """The indices that this one sees by a staircase or a join."""
    if link.by_index:
        return (index, count) if link.later else (0, index + 1)
    blocks = signed(link.blocks)
    block = index * blocks // count
    return -(-block * count // blocks), -(-(block + 1) * count // blocks)


@lean_inlined
def _lowest_free(given: Particles, b: int, low: int, high: int) -> int:
    """The lowest place of a free end of type b with an index in this range, or N."""
    count, own = given.lattice.places.shape[1], given.types[unsigned(b)]
    if high - low == count:
        front = own.front
        while front < count and given.left[unsigned(b * count + front)] == 0:
            front += 1
        own.front = front
        return signed(front)
    lowest = count
    leaves = given.trees.shape[1] // 2
    low, high = low + leaves, high + leaves
    while low < high:
        lowest = min(
            lowest, given.trees[unsigned(b), unsigned(low)], given.trees[unsigned(b), unsigned(high - 1)]
        )
        low, high = (low + 1) >> 1, high >> 1
    return lowest


@lean_inlined
def _first_free(given: Particles, link: np.record, low: int, high: int) -> int:
    """The place of the first free end in this range, in the order that the link is read in, or N."""
    count = given.lattice.places.shape[1]
    b = signed(link.target)
    own = given.types[unsigned(b)]
    back = signed(link.descending)
    if high == count if back else low == 0:
        index = own.last if back else own.first
        while 0 <= index < count and given.left[unsigned(b * count + _place_of(given, b, index))] == 0:
            index += 1 - 2 * back
        own.first, own.last = (own.first, index) if back else (index, own.last)
    else:
        tree = given.trees[b]
        leaves = given.trees.shape[1] // 2
        node = leaves + (high - 1 if back else low)
        while tree[node] == count:  # on to the next subtree
            while node > 1 and node & 1 != back:
                node >>= 1
            if node == 1:
                return count
            node ^= 1
        while node < leaves:
            node = 2 * node + back
            node ^= signed(tree[node] == count)
        index = node - leaves
    return _place_of(given, b, index) if low <= index < high else count


@lean_helper
def _strike(given: Particles, a: int, place: int) -> None:
    tree = given.trees[a]
    node = len(tree) // 2 + _index_of(given, a, place)
    tree[node] = given.lattice.places.shape[1]
    while node > 1 and tree[node >> 1] == place:
        node >>= 1
        tree[node] = min(tree[2 * node], tree[2 * node + 1])


@intrinsic
def _call(
    typing: Context,
    address: types.Type,
    weight: types.Type,
    y: types.Type,
    z: types.Type,
    parameters: types.Type,
) -> Intrinsic:
    """Call a score by its address, so that one cached kernel serves every score."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Sequence[ir.Value]
    ) -> ir.Value:
        given = [*arguments[1:-1], context.make_array(parameters)(context, builder, arguments[-1]).data]
        function_type = ir.FunctionType(ir.DoubleType(), [one.type for one in given])
        return builder.call(builder.inttoptr(arguments[0], function_type.as_pointer()), given)

    return numba.float64(numba.int64, *[numba.float64] * 3, parameters), generate
