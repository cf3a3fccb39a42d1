"""The limits that Mukherjee proves: family, parameters, algorithm and value."""

MUKHERJEE = [
    ("two-hubs", {"s": 5 / 4}, "mrg", 0.660680),
    ("two-hubs", {"s": 1, "hubs": "cliques"}, "mrg", 0.656824),
    ("two-hubs", {"s": 2 / 3}, "rdo", 31 / 48),
    ("paws-with-pool", {"pool": 0.31}, "rdo", 0.594531),
]
