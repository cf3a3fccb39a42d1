"""The solver's working memory, field by field. It is reused from one solve to the next.

Pair links tie the types into *gadgets*, and a blueprint is many copies of each. A *state* is a connected
set of one copy's free vertices, written as a bit mask of its gadget's types. The unknowns of the equation
are the masses of the states. A *phase* lasts until a type runs out.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.evaluation.limit.vectors import LANES
from hardsearch.instances.arrays import Records

MAX_GADGET = 62  # types, so that a mask fits a word

Masses = NDArray[np.float32]
_I, _F = np.int64, np.float64

TYPE = np.dtype(
    [
        ("gadget", _I),
        ("bit", _I),  # its place in the gadget's masks
        ("partners", _I),  # the mask of the types that it has pair links to
        ("tried_first", _I),  # those of them that it takes rather than ask across a join
        ("first_target", _I),  # its part of `targets`, which is empty if it has no open join
        ("targets_end", _I),
        ("first_removal", _I),  # its part of `flows`: where a state goes that loses this type
        ("removals_end", _I),
        ("free", _F),  # its mass in all the states
        ("joining", _F),  # the part of that which would ask across a join
        ("decided", _F),  # the part of that which did so in the last step
        ("supply", _F),  # what it has left to give, as the askers see it
        ("asking", _F),  # what it asks for, to be divided among its targets
        ("asked", _F, 2),  # what it is asked for, from its low end and from its high end
        ("advance", _F, 2),  # what was taken ahead of this step
        ("owed", _F, 2),  # what it has yet to give up
        ("alive", np.bool_),
        ("wanted", np.bool_),  # it is some type's target
        ("spent", np.bool_),  # it runs out in this step
    ],
    align=True,
)
TARGET = np.dtype([("type", np.uint32), ("end", np.uint32), ("density", _F)])
GADGET = np.dtype(
    [
        ("first_member", _I),  # bit k of a mask is the type `members[first_member + k]`
        ("size", _I),
        ("alive", _I),  # masks of those types
        ("wanted", _I),
        ("first_listed", _I),  # its part of `listed`
        ("listed_end", _I),
        ("segments", _I),  # how many of its lanes are in use
    ]
)
STATE = np.dtype(
    [
        ("gadget", _I),
        ("mask", _I),
        ("phase", _I),  # the last in which it was reached
        ("next", _I),  # in its queue
    ]
)
LISTED = np.dtype(  # a state that this phase can reach
    [
        ("mask", _I),
        ("joining", _I),  # those of its vertices that would ask across a join
        ("state", np.uint32),
        ("flows_end", np.uint32),  # its decisions' flows follow those of the state before
        ("held", np.float32),  # its mass over all lanes
        ("decisions", np.float32),  # of each of its vertices, in the last step
    ]
)
SPLIT = np.dtype([("gadget", _I), ("mask", _I), ("first_piece", _I), ("pieces_end", _I)])
FLOW = np.dtype([("source", np.uint32), ("target", np.uint32), ("share", np.float32)])
SEGMENT = np.dtype([("lane", _I), ("passed", _I), ("width", _F)])  # see `taking`
TALLY = np.dtype(
    [
        *((name, _I) for name in ("types", "gadgets", "states", "listed", "slots", "pieces", "flows")),
        ("phase", _I),
        ("work", _I),  # a model of the time taken, in about a nanosecond or two
        ("full", _I),  # the states have outgrown the memory
    ]
)


class States(NamedTuple):
    """The states met so far, and the connected pieces that each mask met so far falls into."""

    known: Records  # STATE
    splits: Records  # SPLIT: a hash table
    slots: NDArray[np.int64]  # the rows of that table in use
    pieces: NDArray[np.uint32]  # numbers of states
    queues: NDArray[np.int64]  # by size, the first state that waits to be listed
    earlier: NDArray[np.uint32]  # the states that the phase before listed


class Memory(NamedTuple):
    tally: Records  # one TALLY: how much of each array is in use
    types: Records  # TYPE
    targets: Records  # TARGET: the open joins that each type asks across
    gadgets: Records  # GADGET
    members: NDArray[np.int64]
    listed: Records  # LISTED: gadget by gadget, largest first
    flows: Records  # FLOW: the decisions, and then the removals type by type
    mass: Masses  # [state, lane]
    inflow: Masses  # [state, lane]: from larger states, within a step
    segments: Records  # SEGMENT [gadget, position among the copies]
    by_lane: Masses  # two rows of scratch
    survival: Masses  # [a state's deciders]: the share that stays over a step, of its mass and of its inflow


def allocate(types: int, links: int, states: int, lanes: int) -> tuple[Memory, States]:
    """Room for so many types, links and states, each state with so many lanes (a multiple of 16)."""
    memory = Memory(
        tally=np.zeros(1, TALLY),
        types=np.zeros(types, TYPE),
        targets=np.zeros(links, TARGET),
        gadgets=np.zeros(types, GADGET),
        members=np.zeros(types, np.int64),
        listed=np.zeros(states, LISTED),
        flows=np.zeros(48 * states, FLOW),
        mass=_aligned(states, lanes),
        inflow=_aligned(states, lanes),
        segments=np.zeros((types, lanes), SEGMENT),
        by_lane=_aligned(2, lanes),
        survival=np.zeros((MAX_GADGET + 1, 2), np.float32),
    )
    return memory, States(
        known=np.zeros(states, STATE),
        splits=np.zeros(1 << (8 * states - 1).bit_length(), SPLIT),
        slots=np.zeros(6 * states, np.int64),
        pieces=np.zeros(24 * states, np.uint32),
        queues=np.zeros(MAX_GADGET + 1, np.int64),
        earlier=np.zeros(states, np.uint32),
    )


def _aligned(rows: int, lanes: int) -> Masses:
    """Zeros that start on a cache line, so that no vector straddles two."""
    flat = np.zeros(rows * lanes + LANES, np.float32)
    start = -flat.ctypes.data % 64 // 4
    return flat[start : start + rows * lanes].reshape(rows, lanes)
