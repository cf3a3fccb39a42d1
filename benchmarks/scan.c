/* The baseline: plain adjacency scans, with a fast generator and no division.
 * Each function returns the total size of its matchings over `samples` executions. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static inline uint32_t below(uint64_t *state, uint32_t bound) { /* SplitMix64 */
    uint64_t z = *state += 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return (unsigned __int128)(z ^ z >> 31) * bound >> 64;
}

static inline void shuffle(int32_t *order, int n, uint64_t *state) {
    for (int k = 0; k < n; k++) {
        int j = below(state, k + 1);
        order[k] = order[j];
        order[j] = k;
    }
}

enum rule { NOBODY, FAVOURITE, AT_RANDOM, LOWEST_RANK };

/* `rule` is a constant in each caller, so each gets a loop of its own. */
static inline __attribute__((always_inline)) int64_t
scan(enum rule rule, int n, const int64_t *starts, const int32_t *neighbours, int64_t samples) {
    int32_t *order = calloc(n, sizeof *order), *scratch = calloc(n, sizeof *scratch);
    char *matched = malloc(n);
    uint64_t state = 1;
    int64_t total = 0;
    while (samples--) {
        shuffle(order, n, &state);
        if (rule == NOBODY) {
            total += order[0];
            continue;
        }
        memset(matched, 0, (unsigned)n);
        if (rule == LOWEST_RANK)
            for (int k = 0; k < n; k++) scratch[order[k]] = k;
        for (int k = 0; k < n; k++) {
            int v = order[k], taken = -1, options = 0, best = n;
            if (matched[v]) continue;
            for (int64_t arc = starts[v], end = starts[v + 1]; arc < end; arc++) {
                int u = neighbours[arc];
                if (matched[u]) continue;
                if (rule == FAVOURITE) {
                    taken = u;
                    break;
                }
                if (rule == AT_RANDOM) scratch[options++] = u;
                if (rule == LOWEST_RANK && scratch[u] < best) best = scratch[taken = u];
            }
            if (options) taken = scratch[below(&state, options)];
            if (taken >= 0) {
                matched[v] = matched[taken] = 1;
                total++;
            }
        }
    }
    free(order), free(scratch), free(matched);
    return total;
}

#define ARGUMENTS int n, const int64_t *starts, const int32_t *neighbours, int64_t samples
int64_t bare_shuffle(ARGUMENTS) { return scan(NOBODY, n, starts, neighbours, samples); }
int64_t rdo(ARGUMENTS) { return scan(FAVOURITE, n, starts, neighbours, samples); }
int64_t mrg(ARGUMENTS) { return scan(AT_RANDOM, n, starts, neighbours, samples); }
int64_t ranking(ARGUMENTS) { return scan(LOWEST_RANK, n, starts, neighbours, samples); }
