/* The baseline for MinGreedy: the free vertices of each degree wait in an array of their own. */
#include "scan.c"

struct buckets { int32_t *members, *first, *size, *place, *degree; };

static inline void enter(struct buckets *b, int v) {
    int d = b->degree[v];
    b->members[b->place[v] = b->first[d] + b->size[d]++] = v;
}

static inline void leave(struct buckets *b, int v) {
    int d = b->degree[v], last = b->members[b->first[d] + --b->size[d]];
    b->members[b->place[last] = b->place[v]] = last;
}

int64_t min_greedy(ARGUMENTS) {
    struct buckets b = {malloc(4 * (starts[n] + n)), calloc(n + 1, 4), calloc(n, 4), malloc(4 * n), malloc(4 * n)};
    char *matched = malloc(n);
    int most = 0;
    for (int v = 0; v < n; v++) { /* degrees only fall, which bounds each bucket */
        int degree = starts[v + 1] - starts[v];
        for (int d = 0; d <= degree; d++) b.first[d + 1]++;
        if (degree > most) most = degree;
    }
    for (int d = 0; d < n; d++) b.first[d + 1] += b.first[d];
    uint64_t state = 1;
    int64_t total = 0;
    while (samples--) {
        memset(matched, 0, (unsigned)n);
        memset(b.size, 0, 4 * (most + 1));
        for (int v = 0; v < n; v++) b.degree[v] = starts[v + 1] - starts[v], enter(&b, v);
        for (int least = 1; least <= most;) {
            if (!b.size[least]) {
                least++;
                continue;
            }
            int ends[2] = {b.members[b.first[least] + below(&state, b.size[least])]}, skip = below(&state, least);
            for (int64_t arc = starts[ends[0]];; arc++)
                if (!matched[ends[1] = neighbours[arc]] && !skip--) break;
            for (int k = 0; k < 2; k++) matched[ends[k]] = 1, leave(&b, ends[k]);
            for (int k = 0; k < 2; k++)
                for (int64_t arc = starts[ends[k]], end = starts[ends[k] + 1]; arc < end; arc++) {
                    int w = neighbours[arc];
                    if (matched[w]) continue;
                    leave(&b, w), b.degree[w]--, enter(&b, w);
                    if (b.degree[w] && b.degree[w] < least) least = b.degree[w];
                }
            total++;
        }
    }
    free(b.members), free(b.first), free(b.size), free(b.place), free(b.degree), free(matched);
    return total;
}
