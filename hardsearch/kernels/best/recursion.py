"""The best algorithm against a list of graphs with whole weights, one of which is the truth.

A state's value is the weighted sum, over the graphs that it leaves possible, of the edges yet to be matched.
It is the largest, over the probes, of the values after a hit and after a miss, plus the weight of the hits.

Most states are reached only by bad probes, and hold little weight. So a state is asked for its value only *if
that is over a cutoff*, and otherwise for any upper bound that is not; the sum of the optima is the first such
bound. A probe's miss gets as its cutoff what it would need to beat the best probe so far.

The recursion keeps its own stack, so that it can return to Python, to grow its table or to hear Ctrl-C.
"""

import numpy as np
from numpy.typing import NDArray

from hardsearch.bits import count_bits, lowest_bit
from hardsearch.compiling import lean_helper, lean_kernel, signed
from hardsearch.errors import TooLargeError
from hardsearch.instances.arrays import Records
from hardsearch.kernels.best.board import (
    MAX_PAIRS,
    Board,
    Ints,
    are_twins,
    list_neighbours,
    mix,
    optima,
    renumbered,
    scratch,
)
from hardsearch.kernels.best.stretches import (
    LAST_PAIRS,
    Graphs,
    after_hit,
    after_miss,
    last_two,
)
from hardsearch.kernels.budgets import SLICE, Budget
from hardsearch.kernels.streams import ONE, U
from hardsearch.kernels.values import Words

MAX_SLOTS = 1 << 25  # of 24 bytes
MAX_TOTAL = 1 << 61  # of the weights times the optima
RECENT = 4096  # states whose renumbering is kept
BLOCK = 1024  # graphs that stay in the cache while every probe is tried on them
PROBE_STEPS = 150  # what renumbering and looking up a probe's two outcomes count as

_NEXT, _AFTER_HIT, _AFTER_MISS = range(3)
_SLOT = np.dtype(
    [
        ("absent", "u8"),
        ("matched", "u8"),
        ("value", "i8"),  # twice a bound, plus 1 if that is the value; 0 where the slot is empty
    ]
)
_PROBE = np.dtype(
    [
        ("pair", "i8"),
        ("hits", "i8"),  # the weight of the graphs that have it
        ("hit_optima", "i8"),
        ("rivals", "i8"),  # the possible pairs at its ends
        ("after_hit", "u8"),  # the pairs that are still possible
        ("after_miss", "u8"),
    ]
)
_FRAME = np.dtype(
    [
        *[(name, "u8") for name in ("absent", "matched", "absent_key", "matched_key", "possible")],
        *[(name, "i8") for name in ("start", "stop", "spare")],  # its stretch of graphs, and the unused room
        *[(name, "i8") for name in ("cutoff", "best", "optima", "ceiling", "probes")],
        *[(name, "i8") for name in ("probe", "phase", "hit", "miss", "answer")],  # of the probe in hand
        *[(name, "u8") for name in ("miss_absent_key", "miss_matched_key")],
    ]
)


class Solver:
    """Values of the states of one game. It remembers them from call to call.

    With a `width`, it tries only so many probes in each state, and so gives a lower bound.
    """

    def __init__(self, board: Board, graphs: Graphs, budget: Budget, width: int = MAX_PAIRS) -> None:
        self.board = board
        self.graphs = graphs
        self.states = 0
        self._budget = budget
        self._width = width
        self._table = np.zeros(1 << 10, _SLOT)

    def possible(self, absent: int, matched: int) -> NDArray[np.bool_]:
        return np.asarray(self.graphs.edges & U(absent | matched) == U(matched))

    def value(self, absent: int = 0, matched: int = 0) -> int:
        """The weighted sum, over the possible graphs, of the edges that are matched from here on."""
        board = self.board
        kept = self.possible(absent, matched)
        if not (count := int(kept.sum())):
            return 0
        room = count * (1 + int(self.graphs.optima.max()))  # of which only the written pages take memory
        graphs = Graphs(np.empty(room, np.uint64), np.empty(room, np.int64), np.empty(room, np.int8))
        graphs.edges[:count], graphs.optima[:count] = self.graphs.edges[kept], self.graphs.optima[kept]
        graphs.weights[:count] = self.graphs.weights[kept]
        if matched:
            graphs.edges[:count] &= ~np.bitwise_or.reduce(board.at[np.ravel(board.pairs_of(matched))])
            graphs.optima[:count] = optima(board, graphs.edges[:count])
        frames, probes = np.zeros(MAX_PAIRS + 3, _FRAME), np.zeros((MAX_PAIRS + 3, MAX_PAIRS + 1), _PROBE)
        seen = np.empty(4 * count + 4, np.int32)
        work = scratch(board)
        gains = np.empty((1 << LAST_PAIRS, 8), np.int64)
        recent = np.zeros((RECENT, 4), np.uint64)
        frames[1]["ceiling"] = MAX_TOTAL
        frames[1]["absent"], frames[1]["matched"] = absent, matched
        frames[1]["stop"], frames[1]["spare"], frames[1]["cutoff"], frames[1]["probes"] = count, count, -1, -1
        depth = 1
        while depth:
            if 2 * self.states > len(self._table):
                self._grow()
            room = 3 * len(self._table) // 4 - self.states
            limits = min(SLICE, self._budget.steps + 1), room, self._width
            depth, steps, added = _run(
                board, graphs, frames, probes, self._table, seen, work, gains, recent, depth, *limits
            )
            self.states += added
            self._budget.spend(steps)
        return int(frames[0]["answer"])

    def _grow(self) -> None:
        if len(self._table) < MAX_SLOTS:
            old = self._table
            self._table = np.zeros(min(4 * len(self._table), MAX_SLOTS), _SLOT)
            _copy(old, self._table)
        elif self.states >= 3 * MAX_SLOTS // 4:
            raise TooLargeError(f"it has over {self.states:,} states")


@lean_kernel
def _copy(old: Records, new: Records) -> None:
    for k in range(len(old)):
        if old[k]["value"]:
            new[_slot(new, old[k]["absent"], old[k]["matched"])] = old[k]


@lean_helper
def _slot(table: Records, absent: U, matched: U) -> U:
    last = U(len(table) - 1)
    k = mix(absent + mix(matched)) >> U(32) & last
    while table[k]["value"] and (table[k]["absent"] != absent or table[k]["matched"] != matched):
        k = (k + ONE) & last
    return k


@lean_kernel
def _run(
    board: Board,
    graphs: Graphs,
    frames: Records,
    probes: Records,
    table: Records,
    seen: NDArray[np.int32],
    room: Words,
    gains: Ints,
    recent: Words,
    depth: int,
    limit: int,
    most: int,
    width: int,
) -> tuple[int, int, int]:
    """Work for `limit` steps or `most` new states. Returns the stack's depth, and the count of each."""
    steps = added = 0
    while depth and steps < limit and added < most:
        here, child = frames[depth], frames[depth + 1]
        if here["probes"] < 0:
            steps += _survey(board, graphs, here, probes[depth], room, gains)
            here["probes"] = min(here["probes"], width)
        cutoff = max(here["cutoff"], here["best"])
        if here["phase"] == _NEXT and (here["probe"] == here["probes"] or cutoff >= here["ceiling"]):
            value = here["ceiling"] if cutoff >= here["ceiling"] else here["best"]
            if depth > 1:
                slot = table[_slot(table, here["absent_key"], here["matched_key"])]
                added += slot["value"] == 0
                slot["absent"], slot["matched"] = here["absent_key"], here["matched_key"]
                slot["value"] = 2 * value + (value > here["cutoff"] or value == 0)
            depth -= 1
            frames[depth]["answer"] = value
            continue
        probe, start, stop, spare = probes[depth, here["probe"]], here["start"], here["stop"], here["spare"]
        hitting = here["phase"] == _NEXT
        pair = probe["pair"]
        if here["phase"] == _AFTER_HIT:
            here["hit"] = probe["hits"] + here["answer"]
        elif here["phase"] == _AFTER_MISS:
            here["miss"] = here["answer"]
        if here["phase"] == _AFTER_MISS or (not hitting and here["hit"] + here["miss"] <= cutoff):
            here["best"] = max(here["best"], here["hit"] + here["miss"])
            here["probe"], here["phase"] = here["probe"] + 1, _NEXT
            continue
        here["phase"] += 1
        child["absent"] = here["absent"] | here["possible"] & ~probe["after_miss"]
        child["matched"], ceiling = here["matched"], here["optima"] - probe["hit_optima"]
        if hitting:  # the miss is looked up first, since its ceiling sets the cutoff of the hit
            key = _key(board, child, recent, room)
            here["miss_absent_key"], here["miss_matched_key"] = key[0], key[1]
            here["miss"] = _recall(table, key[0], key[1], ceiling)[0]
            child["absent"] = here["absent"] | here["possible"] & ~probe["after_hit"]
            child["matched"], ceiling = here["matched"] | ONE << U(pair), probe["hit_optima"] - probe["hits"]
            key = _key(board, child, recent, room)
            child["absent_key"], child["matched_key"] = key[0], key[1]
            child["cutoff"] = cutoff - probe["hits"] - here["miss"]
            steps += PROBE_STEPS
        else:
            child["absent_key"], child["matched_key"] = here["miss_absent_key"], here["miss_matched_key"]
            child["cutoff"] = cutoff - here["hit"]
        ceiling, known = _recall(table, child["absent_key"], child["matched_key"], ceiling)
        if known or ceiling <= child["cutoff"]:
            here["answer"] = ceiling
            continue
        if hitting:
            child["start"] = spare
            child["stop"] = child["spare"] = after_hit(board, graphs, start, stop, spare, probe, seen, room)
            steps += 10 * (child["stop"] - spare)
        else:
            child["start"], child["stop"], child["spare"] = (
                start,
                after_miss(graphs, start, stop, pair),
                spare,
            )
        child["ceiling"], child["probes"] = ceiling, -1
        depth, steps = depth + 1, steps + stop - start
    return depth, steps, added


@lean_helper
def _key(board: Board, state: np.void, recent: Words, room: Words) -> tuple[U, U]:
    """The state renumbered. Misses commute, so the very same state has often been met of late."""
    absent, matched = state["absent"], state["matched"]
    k = mix(absent + mix(matched)) >> U(32) & U(RECENT - 1)
    if recent[k, 0] != absent or recent[k, 1] != matched:
        recent[k, 0], recent[k, 1] = absent, matched
        recent[k, 2], recent[k, 3], _ = renumbered(board, absent, matched, signed(0), room)
    return recent[k, 2], recent[k, 3]


@lean_helper
def _recall(table: Records, absent: U, matched: U, ceiling: int) -> tuple[int, bool]:
    """The least known bound on a state's value, and whether it is the value."""
    stored = table[_slot(table, absent, matched)]["value"]
    if not stored or stored >> 1 > ceiling:
        return ceiling, ceiling == 0
    return stored >> 1, stored & 1 == 1


@lean_helper
def _survey(board: Board, graphs: Graphs, here: np.void, probes: Records, room: Words, gains: Ints) -> int:
    """List a new state's probes, the most promising first. Returns the steps that it took."""
    start = here["start"]
    stop = here["stop"]
    possible = U(0)
    total = 0
    most = 0
    for k in range(U(start), U(stop)):
        possible |= graphs.edges[k]
        total = total + graphs.weights[k] * graphs.optima[k]
        most = max(most, graphs.optima[k])
    here["possible"], here["optima"], here["ceiling"] = possible, total, min(here["ceiling"], total)
    here["best"] = here["probes"] = here["probe"] = here["phase"] = 0
    if most <= 1:  # any order of probes finds an edge where there is one
        here["best"], here["cutoff"] = total, -1
    if most <= 1 or here["ceiling"] <= here["cutoff"]:
        return stop - start
    if most == 2 and count_bits(possible) <= LAST_PAIRS:
        here["best"], here["cutoff"] = last_two(board, graphs, start, stop, possible, gains), -1
        return PROBE_STEPS + 4 * (stop - start)
    here["probes"] = count = _list_probes(board, here, probes, room)
    for first in range(start, stop, BLOCK):
        for j in range(count):
            probe = probes[j]
            pair = U(probes[j]["pair"])
            hits = 0
            hit_optima = 0
            within = U(0)
            without = U(0)
            for k in range(U(first), U(min(first + BLOCK, stop))):
                has = U(0) - (graphs.edges[k] >> pair & ONE)
                weight = graphs.weights[k] & signed(has)
                hits, hit_optima = hits + weight, hit_optima + weight * graphs.optima[k]
                within, without = within | graphs.edges[k] & has, without | graphs.edges[k] & ~has
            probe["hits"] += hits
            probe["hit_optima"] += hit_optima
            probe["after_hit"] |= within
            probe["after_miss"] |= without
    for j in range(1, count):
        probes[MAX_PAIRS] = probes[j]
        while j and _is_before(probes[MAX_PAIRS], probes[j - 1]):
            probes[j] = probes[j - 1]
            j -= 1
        probes[j] = probes[MAX_PAIRS]
    return (stop - start) * (4 + count) // 4


@lean_helper
def _is_before(probe: np.void, other: np.void) -> bool:
    """A good probe is mostly one whose ends have few other chances, and then an unlikely one."""
    return bool((probe["rivals"], probe["hits"]) < (other["rivals"], other["hits"]))


@lean_helper
def _list_probes(board: Board, here: np.void, probes: Records, room: Words) -> int:
    """The possible pairs, but for those that a swap of twins makes of an earlier one."""
    rows = room[0]
    mates = room[1]
    earlier_twins = room[2]
    count = 0
    rest = here["possible"]
    list_neighbours(board, here["absent"], rows)
    list_neighbours(board, here["matched"], mates)
    for v in range(len(rows)):
        earlier_twins[v] = 0
        for u in range(v):
            earlier_twins[v] |= U(board.kinds[u] == board.kinds[v] and are_twins(rows, mates, v, u)) << U(u)
    while rest:
        pair = lowest_bit(rest)
        rest = rest & (rest - ONE)
        v, u = board.ends[pair, 0], board.ends[pair, 1]
        if not (earlier_twins[v] | earlier_twins[u]) & ~(ONE << U(v) | ONE << U(u)):
            probe = probes[count]
            count = count + 1
            probe["pair"], probe["hits"], probe["hit_optima"] = pair, 0, 0
            probe["after_hit"] = probe["after_miss"] = 0
            probe["rivals"] = count_bits(here["possible"] & (board.at[v] | board.at[u]))
    return count
