"""What a zoo's files add up to: an entry for each id, and a problem for each file that is not believed."""

from collections import defaultdict
from collections.abc import Container, Mapping
from itertools import combinations
from pathlib import Path

from hardsearch.errors import InputError
from hardsearch.evaluation.sought import are_alike
from hardsearch.zoo.contradictions import are_incompatible
from hardsearch.zoo.entry import ID_LENGTH, Entry
from hardsearch.zoo.merging import combined


class DisputeError(InputError):
    """Files that can be read as entries, but contradict themselves or each other. A rerun takes `entries`."""

    def __init__(self, message: str, *entries: Entry) -> None:
        super().__init__(message)
        self.entries = entries


def check_consistent(entry: Entry, path: Path) -> Entry:
    """The entry that was read from this file, unless its figures contradict each other."""
    if entry.contradictions:
        raise DisputeError(
            f"{path} is a damaged entry: it contradicts itself: {entry.contradictions[0]}", entry
        )
    return entry


class Contents:
    """`entries` has the files of each id combined. `problems` has errors, each with the id that it concerns.

    Where two files of an id cannot both be right, neither is believed, unless one is among the `curated`.
    """

    def __init__(self, files: Mapping[Path, Entry | InputError], curated: Container[Path] = ()) -> None:
        self.entries: dict[str, Entry] = {}
        self.problems: list[tuple[str, InputError]] = []
        copies: defaultdict[str, dict[Path, Entry]] = defaultdict(dict)
        for path, held in files.items():
            if isinstance(held, InputError):
                self.problems.append((path.stem[:ID_LENGTH], held))
                continue
            try:
                check_consistent(held, path)
            except DisputeError as error:
                self.problems.append((held.id, error))
            else:
                copies[held.id][path] = held
        for id, group in copies.items():
            if dispute := _dispute(group):
                self.problems.append((id, dispute))
                group = {path: entry for path, entry in group.items() if path in curated}
            if group:
                self.entries[id] = combined(list(group.values()))

    def find(self, prefix: str) -> Entry | None:
        """The one entry whose id starts so. Where there is only a problem in its place, that is raised."""
        problems = {id: error for id, error in self.problems if id.startswith(prefix)}
        ids = sorted(problems.keys() | {id for id in self.entries if id.startswith(prefix)})
        if len(ids) > 1:
            shown = ", ".join([*ids[:8], *["..."] * (len(ids) > 8)])
            raise InputError(f"the id {prefix!r} is ambiguous: {shown}")
        if ids and ids[0] not in self.entries:
            raise problems[ids[0]]
        return self.entries[ids[0]] if ids else None

    def disputed(self) -> list[Entry]:
        """The entries that were read but are not believed."""
        return [
            entry for _, error in self.problems if isinstance(error, DisputeError) for entry in error.entries
        ]


def _dispute(copies: Mapping[Path, Entry]) -> DisputeError | None:
    for (path, entry), (other_path, other) in combinations(copies.items(), 2):
        if are_incompatible(entry.result, other.result):
            return DisputeError(
                f"{path} and {other_path} hold one instance, with the ratios {entry.result.ratio:.6f} and "
                f"{other.result.ratio:.6f}, which cannot both be right; `hardsearch rerun FILE` tests each",
                *copies.values(),
            )
        if (entry.value is not None and not are_alike(entry.value, other.score)) or (
            entry.versus and other.versus and are_incompatible(entry.versus, other.versus)
        ):
            return DisputeError(
                f"{path} and {other_path} hold one instance, with the scores {entry.score!r} and "
                f"{other.score!r}, which cannot both be right; `hardsearch rerun FILE` tests each",
                *copies.values(),
            )
    return None
