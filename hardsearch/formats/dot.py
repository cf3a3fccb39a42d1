"""Graphviz's DOT, for drawing. It is not read back."""

from hardsearch.instances import Graph


def write(graph: Graph) -> str:
    """Vertices go by number, so that a label is only ever the text of a label."""
    lines = [f'  {v} [label="{_escaped(label)}"];' for v, label in enumerate(graph.labels)]
    for arc in graph.edge_arcs().tolist():
        # DOT's own `weight` steers the layout and must be whole, so values are shown as a label.
        columns = ("", graph.weights), ("p=", graph.probabilities)
        text = " ".join(f"{name}{float(values[arc])!r}" for name, values in columns if values is not None)
        label = f' [label="{text}"]' if text else ""
        lines.append(f"  {graph.owners[arc]} -- {graph.neighbours[arc]}{label};")
    return "\n".join(["graph {", *lines, "}", ""])


def _escaped(label: str) -> str:
    """Graphviz reads backslash escapes and HTML entities even inside quotes."""
    visible = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in label)
    return visible.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
