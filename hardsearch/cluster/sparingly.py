"""Telling the user of something that may happen in every trial of a night."""

from collections.abc import Callable

ALWAYS = 4  # lines that are said before any is left out


class Sparingly:
    """Passes on the first few of many similar messages, and then one each time that their number has
    doubled."""

    def __init__(self, say: Callable[[str], object]) -> None:
        self._say = say
        self._count = 0

    @property
    def is_among_the_first(self) -> bool:
        """Whether the next message is one of the first few, which are always shown."""
        return self._count < ALWAYS

    def __call__(self, line: str) -> None:
        self._count += 1
        if self._count <= ALWAYS:
            self._say(line)
        elif self._count.bit_count() == 1:
            self._say(f"{line} ({self._count:,} such so far)")
