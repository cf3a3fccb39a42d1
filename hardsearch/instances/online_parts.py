"""Who arrives in an online instance, and what the others weigh: by type in a blueprint, or by vertex."""

from hardsearch.instances.arrivals import online_vertices
from hardsearch.instances.blueprint import Blueprint, Instance


def arrives(instance: Instance) -> list[bool]:
    """For each type or vertex, whether it arrives online."""
    if isinstance(instance, Blueprint):
        return [t.online for t in instance.types]
    return [bool(mark) for mark in online_vertices(instance)]


def own_weights(instance: Instance) -> list[float]:
    """The weight of each type or vertex. One that arrives has 1, since its weight never counts."""
    if isinstance(instance, Blueprint):
        weights = [t.weight for t in instance.types]
    else:
        weights = (
            [1.0] * instance.vertices if instance.vertex_weights is None else instance.vertex_weights.tolist()
        )
    return [1.0 if online else weight for online, weight in zip(arrives(instance), weights, strict=True)]


def online_names(instance: Instance) -> list[str]:
    """The names of the types or vertices that arrive, in the decision order."""
    if isinstance(instance, Blueprint):
        return [turn.type for turn in instance.turns if instance.types[instance.index[turn.type]].online]
    order = instance.decision_order
    return [instance.labels[v] for v in order[online_vertices(instance)[order]]]


def offline_weights(instance: Instance) -> dict[str, float]:
    """The weight of every offline type or vertex by name, or an empty dictionary if each weighs 1."""
    names = instance.index if isinstance(instance, Blueprint) else instance.labels
    parts = zip(names, arrives(instance), own_weights(instance), strict=True)
    weights = {name: weight for name, online, weight in parts if not online}
    return weights if any(weight != 1 for weight in weights.values()) else {}
