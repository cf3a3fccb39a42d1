"""`nodes.json`: what each node has done for a run, over all its invocations, and which were dropped.

No result rests on it. So a run goes on where it cannot be written, and begins it anew where it is damaged.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Self

from pydantic import Field

from hardsearch.cluster.nodes import Account
from hardsearch.errors import InputError
from hardsearch.runs.folder import NODES
from hardsearch.runs.settings import StoredModel

SAVING_SECONDS = 30.0  # between two writes, unless a node has joined, been dropped or come back


class NodeRecord(StoredModel):
    FILE = NODES

    nodes: list[Account] = Field(default_factory=list)

    @classmethod
    def read(cls, folder: Path) -> Self:
        """It is empty for a run that has none, or a damaged one."""
        with suppress(InputError):
            return super().read(folder)
        return cls()

    def extended(self, accounts: Iterable[Account]) -> list[Account]:
        """With those of a later invocation. A machine that has worked before keeps its one account."""
        untouched = list(self.nodes)
        extended = []
        for account in accounts:
            if earlier := next((one for one in untouched if one.name == account.name), None):
                untouched.remove(earlier)
                account = _sum(earlier, account)
            extended.append(account)
        return sorted([*untouched, *extended], key=lambda account: account.name)


@contextmanager
def recording_nodes(folder: Path, accounts: Callable[[], list[Account]]) -> Iterator[Callable[[], None]]:
    """Store the accounts at the end of the block. The function that it gets does so too, when due."""
    earlier = NodeRecord.read(folder)
    due = 0.0
    stored: list[str] = []

    def store() -> None:
        nonlocal due, stored
        due = time.monotonic() + SAVING_SECONDS
        stored = [account.dropped for account in accounts()]
        if stored:
            rounded = [replace(one, seconds=round(one.seconds, 3)) for one in earlier.extended(accounts())]
            with suppress(InputError):
                earlier.write(folder, nodes=rounded)

    def store_if_due() -> None:
        if time.monotonic() > due or stored != [account.dropped for account in accounts()]:
            store()

    try:
        yield store_if_due
    finally:
        store()


def _sum(earlier: Account, later: Account) -> Account:
    return replace(
        later,
        done=earlier.done + later.done,
        seconds=earlier.seconds + later.seconds,
        failed=earlier.failed + later.failed,
        given_up=earlier.given_up + later.given_up,
        absences=earlier.absences + later.absences + bool(earlier.dropped),
    )
