"""A cluster's nodes as the driver sees them: how each is doing, what it has done, and how busy all are."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from hardsearch.cluster.messages import NodeInfo

STRIKES = 3  # tasks in a row that fail on a node and then succeed on another, after which it is left out

# A `silent` node may come back. One that is `dead` to Ray, or `broken`, has to be started again.
State = Literal["working", "silent", "dead", "broken"]


class Load(NamedTuple):
    """The workers and nodes that can be used, how many of each are busy, and how many nodes were dropped."""

    workers: int = 1
    busy_workers: int = 1
    nodes: int = 1
    busy_nodes: int = 1
    dropped_nodes: int = 0


@dataclass
class Account:
    """What a node has done: the tasks that it finished, and the seconds that they took.

    `failed` counts the errors there, whoever was at fault, and `given_up` the tasks that were lost with the
    node. `dropped` is why it gets no more tasks, and `absences` how often it was dropped and came back.
    """

    host: str
    address: str
    cpus: int
    done: int = 0
    seconds: float = 0.0
    failed: int = 0
    given_up: int = 0
    dropped: str = ""
    absences: int = 0

    @property
    def name(self) -> str:
        return self.host if self.host == self.address else f"{self.host} ({self.address})"


@dataclass(eq=False)
class Node:
    """One node's state and record, as the scheduler keeps them. Times are on the scheduler's clock."""

    id: str
    account: Account
    state: State = "working"
    tokens: set[str] = field(default_factory=set)  # of the tasks that it has
    has_answered: bool = False
    last_succeeded: bool | None = None  # its latest task
    strikes: int = 0
    disputed: int = 0  # tasks that have failed here, and are being tried elsewhere
    heard: float = 0.0  # when it last answered, or else was given a task while it had none
    looked: float = -math.inf  # when its notes last came
    asked: float | None = None  # when they were asked for, until they come
    crowded_until: float = -math.inf  # others' jobs seem to hold its CPUs

    @classmethod
    def of(cls, info: NodeInfo) -> Node:
        return cls(info.id, Account(info.host, info.address, info.cpus))

    @property
    def free(self) -> int:
        """The CPUs for which it has no task."""
        return self.account.cpus - len(self.tokens) if self.state == "working" else 0

    @property
    def is_suspect(self) -> bool:
        """Whether the node has failed so often that it gets no new task until some of its failures are
        settled.

        It might otherwise fail every task at once.
        """
        return self.last_succeeded is False and self.disputed >= STRIKES
