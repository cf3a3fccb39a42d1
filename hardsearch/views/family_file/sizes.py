"""How a blueprint's counts and blocks follow the size `n`, as lines of a family's function.

The rules are those of the search (`search/racing.py`), without its retuning at each size. The lines read a
variable `growth`, the factor on the size of the blueprint or of one copy in a chain. Where that is 1,
they give the blueprint's own numbers.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from hardsearch.instances import Blueprint
from hardsearch.instances.optimum import perfect_type_pairs
from hardsearch.views.family_file.python_text import INDENT, comment, whole

SMALL = 8  # a type is small if the largest has so many times its vertices
FEWEST_IN_A_BLOCK = 8
LEAST_LEAD = 2  # vertices over a block, as a rule that sees degrees needs at any size
FLOAT_EXACT = 10**14  # up to here, floating point gives a count to well within one vertex

MULTIPLE = [
    "def multiple(number, of=1):",
    '    """The nearest whole multiple of `of`, but never 0."""',
    "    return of * max(1, round(number / of))",
]


@dataclass(frozen=True)
class Sizes:
    """Types of one count keep one count, so that their pair links and the perfect matching stay.

    With a `power`, blocks and small types grow as in the search's race: at 1 each keeps its power of the size
    of a copy, which has `per_copy` vertices. Without one, the counts keep their proportions, as the
    limit needs. Its blocks then grow in number while leaving room in each, unless they are `capped`.
    """

    blueprint: Blueprint
    per_copy: float
    power: float | None
    capped: bool

    @cached_property
    def count_names(self) -> dict[int, str]:
        """The variable for each count, the largest first."""
        counts = sorted({t.count for t in self.blueprint.types}, reverse=True)
        return {count: f"size{k}" if len(counts) > 1 else "size" for k, count in enumerate(counts, 1)}

    @cached_property
    def block_names(self) -> dict[int, str]:
        """The variable for each number of blocks, the fewest first."""
        numbers = sorted({link.blocks for _, _, link in self.blueprint.each_link()} - {1})
        return {blocks: f"blocks{k}" if len(numbers) > 1 else "blocks" for k, blocks in enumerate(numbers, 1)}

    @property
    def needs_fractions(self) -> bool:
        return self._largest > FLOAT_EXACT

    @property
    def least_growth(self) -> float:
        """Below about this, rounding would lose the blueprint's shape."""
        least = min(count for count in self.count_names if not self._stays_single(count))
        if not self.block_names:
            return 2 / least
        finest = max(self.block_names)
        filled = (finest / self._largest) ** (1 / max(0.01, 1 - self._exponent(finest)))
        return max(FEWEST_IN_A_BLOCK / least, filled)

    def lines(self) -> list[str]:
        lines = list(self._block_lines())
        first_small = next(filter(self._is_small, self.count_names), None)
        for count, name in self.count_names.items():
            if count == first_small:
                lines += comment(
                    "Small types grow more slowly than n. One that outnumbers a block still does."
                )
            lines.append(f"{INDENT}{name} = {self._count(count)}")
        return lines

    def _block_lines(self) -> Iterator[str]:
        if not self.block_names:
            return
        rule = " Each number of blocks must divide the next." if len(self.block_names) > 1 else ""
        if self.capped:
            yield from comment(
                "A smaller instance has room for fewer blocks. A larger one keeps these, as the limit does."
                + rule
            )
        else:
            yield from comment(f"The blocks grow in number and in size, both as powers of n.{rule}")
        growth = "min(growth, 1)" if self.capped else "growth"
        coarser = ""
        for blocks, name in self.block_names.items():
            factor = f"{growth}{' ** ' if self.capped else '**'}{self._exponent(blocks):g}"
            factor = f"Fraction({factor})" if self.needs_fractions else factor
            yield f"{INDENT}{name} = multiple({whole(blocks)} * {factor}{coarser})"
            coarser = f", of={name}"

    def _count(self, count: int) -> str:
        if self._stays_single(count):
            return "1  # a single vertex stays single"
        blocks, even = self._grains[count]
        unit = " * ".join(filter(None, ["2" if even else "", self.block_names.get(blocks)]))
        of = f", of={unit}" if unit else ""
        if not self._is_small(count):
            return f"multiple({whole(count)} * growth{of})"
        times = self._largest / count
        near = min(self.block_names, key=lambda number: abs(math.log(number / times)), default=1)
        if not 1 / 2 <= near / times <= 2:
            return f"multiple({whole(count)} * growth**{1 - self._exponent(times):.3g}{of})"
        # It is about as large as a block, and which of the two is larger decides who is matched first.
        block = self._largest / near
        shares = (round(count / block, digits) for digits in range(2, 17))
        share = next(share for share in shares if abs(share * block - count) < 0.25)
        a_block = f"{self.count_names[self._largest]} / {self.block_names[near]}"
        if (lead := min(LEAST_LEAD, math.floor(count - block))) > 0:
            return f"multiple(max({share!r} * {a_block}, {a_block} + {lead}){of})"
        return f"multiple({share!r} * {a_block}{of})"

    def _exponent(self, number: float) -> float:
        """The power of the growth by which a number of blocks grows. No block gets smaller as n grows."""
        finest = max(self.block_names, default=1)
        if self.power is None:
            least = min(count for count, (blocks, _) in self._grains.items() if blocks > 1)
            rate = 1 / math.log(max(finest, least / FEWEST_IN_A_BLOCK))
        else:
            rate = self.power / math.log(max(self.per_copy, 2))
            rate = min(rate, 1 / math.log(finest)) if finest > 1 else rate
        return round(min(1.0, rate * math.log(number)), 3)

    @cached_property
    def _grains(self) -> dict[int, tuple[int, bool]]:
        """For each count, the most blocks that must divide it, and whether those must be of an even size.

        They must where the perfect matching lies within cliques.
        """
        types = self.blueprint.types
        blocks = dict.fromkeys(self.count_names, 1)
        for t in types:
            blocks[t.count] = max([blocks[t.count], *(link.blocks for link in t.links)])
        has_cliques = any(a == b for a, b, _ in self.blueprint.each_link())
        pairs = perfect_type_pairs(self.blueprint) if has_cliques else None
        even = {types[a].count for a, b in pairs or () if a == b}
        return {count: (most, count in even and count // most % 2 == 0) for count, most in blocks.items()}

    @property
    def _largest(self) -> int:
        return max(self.count_names)

    def _stays_single(self, count: int) -> bool:
        """Among counts that are all low, a 1 is a proportion like the others."""
        return count == 1 and self._largest >= SMALL

    def _is_small(self, count: int) -> bool:
        return self.power is not None and not self.needs_fractions and 1 < count <= self._largest / SMALL
