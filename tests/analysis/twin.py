"""The paper's definitions, slowly: an execution, its victims by running it again, and its gains."""

import numpy as np


def greedy(probes, without=None):
    """The (active, passive) pairs that a list of probes matches, in order."""
    busy, taken = {without}, []
    for z, u in probes:
        if z not in busy and u not in busy:
            busy |= {z, u}
            taken.append((z, u))
    return taken


def victim(probes, z, u, partners):
    v = partners[u]
    return v if {(u, v), (v, u)} & set(greedy(probes, without=z)) else -1


def gains(probes, ranks, setting, weight):
    g, h = (np.interp(ranks, setting.corners, values) for values in (setting.g, setting.h))
    taken, alpha = greedy(probes), np.zeros(len(ranks))
    for z, u in taken:
        alpha[z], alpha[u] = g[z] * weight[z, u], (1 - g[z]) * weight[z, u]
    chose, chosen_by = dict(taken), {u: z for z, u in taken}
    for z, u in taken:
        if (v := victim(probes, z, u, setting.partners)) < 0:
            continue
        owed = h[z] * weight[z, u]
        if not setting.by_weight:
            owed *= v not in chose and v not in chosen_by
        elif v in chose:
            owed -= (g[v] - h[v]) * weight[v, chose[v]]
        elif v in chosen_by:
            owed -= (1 - g[chosen_by[v]]) * weight[v, chosen_by[v]]
        alpha[z] -= max(owed, 0)
        alpha[v] += max(owed, 0)
    return alpha
