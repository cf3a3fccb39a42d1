"""Finding an instance's *twin*: the zoo's entry for the same instance and algorithm, under any labels."""

import math
import time
from collections import defaultdict

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.instances import Blueprint, Instance
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.rerun import rerun_entry
from hardsearch.zoo.sameness import fingerprint, same_instance, same_shape
from hardsearch.zoo.store import Zoo

LISTING_SHARE = 0.05  # of the time, at most, goes to listing the zoo again


class Twins:
    """An index of a zoo's entries for one algorithm, so that adding many instances takes linear time.

    A twin is always read afresh from its files, and so is any file with the newcomer's own id. Only a
    relabelled copy that another process stored since the last listing can be missed, and then both stay.
    """

    def __init__(self, zoo: Zoo, algorithm: Algorithm) -> None:
        self._zoo, self._algorithm = zoo, algorithm
        self._next_listing = -math.inf
        self._indexed: set[str] = set()
        self._by_size: defaultdict[tuple[int, int], list[Entry]] = defaultdict(
            list
        )  # with no fingerprint yet
        self._by_fingerprint: defaultdict[tuple[int, int, int], list[str]] = defaultdict(list)

    def of(self, instance: Instance, grows_alike: bool, known: Entry | None = None) -> Entry | None:
        """The entry of this instance for this version of the algorithm. A `known` twin is not tested again.

        For a proof it must be one that `grows_alike`: two blueprints may give one small graph.
        """
        if (start := time.monotonic()) >= self._next_listing:
            for entry in self._zoo.files.contents().entries.values():
                self.add(entry)
            self._next_listing = start + (time.monotonic() - start) / LISTING_SHARE
        stored = filter(None, (self._zoo.files.current(id).entries.get(id) for id in self._alike(instance)))
        # Relabelled copies may have been put in by hand. The one with these very labels comes first.
        for entry in sorted(stored, key=lambda entry: entry.instance != instance):
            if not same_instance(entry.instance, instance, self._algorithm):
                continue
            if grows_alike and not (
                isinstance(entry.instance, Blueprint) and same_shape(entry.instance, instance)
            ):
                continue
            if (known and known.id == entry.id) or entry.is_for(self._algorithm) or self._replays(entry):
                return entry
        return None

    def add(self, entry: Entry) -> None:
        """Take note of an entry of the zoo. One that was sought for a gap or a value is nobody's twin."""
        if entry.id not in self._indexed and entry.is_named_for(self._algorithm) and not entry.sought:
            self._indexed.add(entry.id)
            self._by_size[entry.instance.vertices, entry.instance.edges].append(entry)

    def _alike(self, instance: Instance) -> list[str]:
        """The ids of the entries that have its fingerprint."""
        size = instance.vertices, instance.edges
        if size not in self._by_size:
            return []
        while self._by_size[size]:
            entry = self._by_size[size].pop(0)
            self._by_fingerprint[*size, fingerprint(entry.instance, self._algorithm)].append(entry.id)
        return self._by_fingerprint[*size, fingerprint(instance, self._algorithm)]

    def _replays(self, entry: Entry) -> bool:
        """Format 1 has no version, but samples that come again to the last bit are as good."""
        return (
            entry.result.code is None
            and bool(entry.result.samples)
            and bool(rerun_entry(entry, self._algorithm).ok)
        )
