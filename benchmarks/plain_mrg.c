/* The baseline for streams: read lines of graph6, and find MRG's lowest ratio by a plain memoised recursion.
 * The memo is indexed by the set of free vertices, and stamps spare it from being cleared. */
#include <stdint.h>

#define MAX_VERTICES 16

static double value[1 << MAX_VERTICES];
static uint32_t stamp[1 << MAX_VERTICES], now, adjacent[MAX_VERTICES];
static int most[1 << MAX_VERTICES]; /* the size of a maximum matching */

/* Returns the set whose memo has the answers. */
static uint32_t solve(uint32_t set) {
    uint32_t live = 0;
    for (uint32_t rest = set; rest; rest &= rest - 1)
        if (adjacent[__builtin_ctz(rest)] & set) live |= rest & -rest;
    if (!live || stamp[live] == now) return live;
    double sum = 0;
    int best = 0;
    for (uint32_t rest = live; rest; rest &= rest - 1) {
        uint32_t options = adjacent[__builtin_ctz(rest)] & live;
        double own = 0;
        for (uint32_t left = options; left; left &= left - 1) {
            uint32_t child = solve(live ^ (rest & -rest) ^ (left & -left));
            own += value[child];
            if (most[child] > best) best = most[child];
        }
        sum += own / __builtin_popcount(options);
    }
    stamp[live] = now, most[live] = best + 1, value[live] = 1 + sum / __builtin_popcount(live);
    return live;
}

double lowest_ratio(const char *text) {
    double lowest = 1;
    for (; *text; text++) {
        int n = *text++ - 63, bit = 0;
        for (int v = 0; v < n; v++) {
            adjacent[v] = 0;
            for (int u = 0; u < v; u++, bit++)
                if ((text[bit / 6] - 63) >> (5 - bit % 6) & 1) adjacent[v] |= 1u << u, adjacent[u] |= 1u << v;
        }
        text += (bit + 5) / 6, now++;
        uint32_t all = solve((1u << n) - 1);
        if (all && value[all] / most[all] < lowest) lowest = value[all] / most[all];
    }
    return lowest;
}
