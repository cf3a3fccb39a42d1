"""Does general RDO go under 0.5942 on links that the search's spaces lack?

    python experiments/general_rdo.py FORMS START SECONDS SEED

FORMS is `plain`, `blocks`, `chains` or `both`. START is `nothing`, or `pool`: Mukherjee's paws with a pool.

Planted pairs of types belong to one of three gadgets, each in its own number of copies. A type has 1 to 4
vertices in a copy, so a copy can hold several of a smaller gadget. Besides pair links and joins there are
small blocks (all to all within a copy) and chains (all to all between a copy and the next). None of that has
a limit here, so the annealing is on samples, and the last instance is sampled afresh.
"""

import copy
import math
import random
import sys
import time
from dataclasses import dataclass

import numba
import numpy as np

PAIR, JOIN, BLOCK, NEXT, PREVIOUS = range(5)
BACK = {PAIR: PAIR, JOIN: JOIN, BLOCK: BLOCK, NEXT: PREVIOUS, PREVIOUS: NEXT}
FORMS = {"plain": [], "blocks": [BLOCK], "chains": [NEXT], "both": [BLOCK, NEXT]}
PAIRS, VERTICES = 7, 20_000


@dataclass
class Design:
    copies: list[float]  # by gadget, in proportion
    gadget: list[int]  # by pair of types; -1 leaves it out
    each: list[int]  # by pair: a type's vertices in a copy
    links: list[dict[int, int]]  # by type: {other type: form}, favourite first

    def allows(self, a: int, b: int, form: int) -> bool:
        p, q = a // 2, b // 2
        if min(self.gadget[p], self.gadget[q]) < 0 or form == JOIN:
            return min(self.gadget[p], self.gadget[q]) >= 0
        fits = form == BLOCK or (a != b and (form != PAIR or self.each[p] == self.each[q]))
        return fits and self.gadget[p] == self.gadget[q]

    def link(self, a: int, b: int, form: int, rng: random.Random) -> None:
        for v, u, kind in (a, b, form), (b, a, BACK[form]):
            row = [(w, f) for w, f in self.links[v].items() if w != u]
            row.insert(rng.randrange(len(row) + (rng.random() < 0.15)), (u, kind))
            self.links[v] = dict(row)

    def arrays(self) -> tuple[np.ndarray, ...]:
        shares = [self.copies[g] * m if g >= 0 else 0 for g, m in zip(self.gadget, self.each, strict=True)]
        copies = [max(3, round(c * VERTICES / 2 / sum(shares))) for c in self.copies]
        counts = [copies[g] * m * (g >= 0) for g, m in zip(self.gadget, self.each, strict=True)]
        rows = [[(b, f) for b, f in row.items() if self.allows(a, b, f)] for a, row in enumerate(self.links)]
        flat = np.array([link for row in rows for link in row])
        starts = np.cumsum([0, *map(len, rows)])
        return np.cumsum([0, *np.repeat(counts, 2)]), np.repeat(self.each, 2), starts, flat


@numba.njit
def ratio(offsets, each, starts, links, samples):
    """RDO's mean ratio. Every link is read from its lowest index."""
    n, matches = offsets[-1], 0
    type_of, order = np.repeat(np.arange(len(each)), np.diff(offsets)), np.arange(n)
    for _ in range(samples):
        free, lowest = np.ones(n + 1, np.bool_), offsets.copy()
        for turn in range(n):
            other = turn + int(np.random.random() * (n - turn))
            order[turn], order[other] = order[other], order[turn]
            v = order[turn]
            if not free[v]:
                continue
            a, free[v] = type_of[v], False
            for k in range(starts[a], starts[a + 1]):
                b, form, i = links[k, 0], links[k, 1], v - offsets[a]
                if form == JOIN:
                    while lowest[b] < offsets[b + 1] and not free[lowest[b]]:
                        lowest[b] += 1
                    u, end = lowest[b], offsets[b + 1]
                elif form == PAIR:
                    u, end = offsets[b] + i, offsets[b] + i + 1
                else:
                    shifted = i // each[a] + (form == NEXT) - (form == PREVIOUS)
                    u = offsets[b] + shifted * each[b] % (offsets[b + 1] - offsets[b])
                    end = u + each[b]
                while u < end and not free[u]:
                    u += 1
                if u < end:
                    free[u] = False
                    matches += 1
                    break
    return 2 * matches / n / samples


def first_design(start: str) -> Design:
    links = [{a ^ 1: PAIR} for a in range(2 * PAIRS)]
    if start == "nothing":
        return Design([1.0, 0.5, 0.3], [0, 0, 1] + [-1] * (PAIRS - 3), [1] * PAIRS, links)
    a, b, c, d, e, f = range(6)
    links[:5] = (
        {c: PAIR, b: PAIR},
        {c: PAIR, a: PAIR},
        {b: PAIR, a: PAIR, d: PAIR},
        {e: JOIN, c: PAIR},
        {e: JOIN, f: PAIR, d: JOIN},
    )
    return Design([1.0, 0.31, 0.1], [0, 0, 1] + [-1] * (PAIRS - 3), [1] * PAIRS, links)


def changed(design: Design, forms: list[int], rng: random.Random) -> Design:
    new = copy.deepcopy(design)
    while True:
        a, b = (rng.choice([t for t in range(2 * PAIRS) if new.gadget[t // 2] >= 0]) for _ in range(2))
        move, others = rng.random(), [u for u in new.links[a] if u != a ^ 1]
        if move < 0.35 and b != a ^ 1:
            if new.allows(a, b, form := rng.choice([PAIR, JOIN, *forms])):
                new.link(a, b, form, rng)
        elif move < 0.5 and others:
            del new.links[a][u := rng.choice(others)]
            new.links[u].pop(a, None)
        elif move < 0.7:
            row = list(new.links[a].items())
            row.insert(rng.randrange(len(row)), row.pop(rng.randrange(len(row))))
            new.links[a] = dict(row)
        elif move < 0.8:
            new.copies[rng.randrange(3)] *= math.exp(rng.gauss(0, 0.25))
        elif move < 0.88 and BLOCK in forms:  # more vertices in a copy, its pair links becoming blocks
            new.each[a // 2] = rng.randint(1, 4)
            for v in a, a ^ 1:
                for u, form in new.links[v].items():
                    if form == PAIR and not new.allows(v, u, PAIR):
                        new.links[v][u] = new.links[u][v] = BLOCK
        else:  # a pair moves, leaves, or comes back as a copy of another
            p = rng.randrange(1, PAIRS)
            if new.gadget[p] < 0:
                for v in 2 * p, 2 * p + 1:
                    for u, form in list(new.links[a & ~1 | v & 1].items()):
                        if u // 2 not in (p, a // 2):
                            new.link(v, u, form, rng)
            new.gadget[p] = rng.choice([-1, 0, 1, 2, new.gadget[a // 2]])
        if new != design and rng.random() < 0.6:
            return new


def main(forms: str, start: str, seconds: float, seed: int) -> None:
    rng, design = random.Random(seed), first_design(start)
    held, tried, began = ratio(*design.arrays(), 64), 0, time.monotonic()
    hottest = 3e-3 if start == "nothing" else 6e-4
    while (done := (time.monotonic() - began) / seconds) < 1:
        candidate, tried = changed(design, FORMS[forms], rng), tried + 1
        bar, arrays = (
            held - hottest * (5e-5 / hottest) ** done * math.log(1 - rng.random()),
            candidate.arrays(),
        )
        if all(ratio(*arrays, n) < bar + 0.005 / math.sqrt(n) for n in (1, 8)) and ratio(*arrays, 64) < bar:
            design, held = candidate, ratio(*arrays, 64)  # afresh, so that luck does not last
    _, each, starts, links = arrays = design.arrays()
    several = np.maximum(np.repeat(each, np.diff(starts)), each[links[:, 0]]) > 1
    unusual = ((links[:, 1] > BLOCK) | (links[:, 1] == BLOCK) & several).sum()
    print(f"{forms} from {start}: {ratio(*arrays, 4000):.5f} after {tried:,} designs")
    print(f"ends of small blocks and chains: {unusual}", design, sep="\n")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], float(sys.argv[3]), int(sys.argv[4]))
