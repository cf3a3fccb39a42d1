/* The baseline for exact evaluation: RDO's expected matching size by a plain memoised recursion.
 * The memo is indexed by the set of free vertices, and stamps spare it from being cleared. */
#include <stdint.h>

#define MAX_VERTICES 20

static double value[1 << MAX_VERTICES];
static uint32_t stamp[1 << MAX_VERTICES], now, adjacent[MAX_VERTICES];
static const int64_t *starts;
static const int32_t *neighbours;

static double expected(uint32_t set) {
    uint32_t live = 0;
    for (uint32_t rest = set; rest; rest &= rest - 1)
        if (adjacent[__builtin_ctz(rest)] & set) live |= rest & -rest;
    if (!live) return 0;
    if (stamp[live] == now) return value[live];
    double sum = 0;
    for (uint32_t rest = live; rest; rest &= rest - 1) {
        int v = __builtin_ctz(rest);
        const int32_t *u = neighbours + starts[v];
        while (!(live >> *u & 1)) u++;
        sum += 1 + expected(live & ~(1u << v) & ~(1u << *u));
    }
    stamp[live] = now;
    return value[live] = sum / __builtin_popcount(live);
}

double exact_size(int n, const int64_t *list_starts, const int32_t *lists) {
    starts = list_starts, neighbours = lists, now++;
    for (int v = 0; v < n; v++) {
        adjacent[v] = 0;
        for (int64_t arc = starts[v]; arc < starts[v + 1]; arc++) adjacent[v] |= 1u << neighbours[arc];
    }
    return expected((1u << n) - 1);
}

/* Evaluates `count` graphs whose lists stand `stride` apart, and returns the sum. */
double exact_sizes(int n, int count, int stride, const int64_t *all_starts, const int32_t *all_lists) {
    double sum = 0;
    for (int i = 0; i < count; i++) sum += exact_size(n, all_starts + i * (n + 1), all_lists + i * stride);
    return sum;
}
