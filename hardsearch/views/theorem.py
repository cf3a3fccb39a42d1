"""An entry as a statement for a paper, in LaTeX, with its construction as a table."""

from fractions import Fraction

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.algorithms.best import Best
from hardsearch.errors import TooLargeError
from hardsearch.evaluation.confidence import INEQUALITIES
from hardsearch.evaluation.result import Result
from hardsearch.formats.escaping import latex_text
from hardsearch.instances import Blueprint, Graph, Instance, Link
from hardsearch.instances.graph import exact_scenarios
from hardsearch.instances.online_parts import offline_weights, online_names
from hardsearch.instances.resizing import proportions
from hardsearch.instances.sides import lasting_side
from hardsearch.rounding import at_most
from hardsearch.views.latex_tables import breakable_table
from hardsearch.zoo.entry import Origin

MAX_ROWS = 200
PROVE = "hardsearch prove {} --out proof.py"
CHECK = "hardsearch zoo export {} --out check.py"
RERUN, EVAL = "hardsearch rerun {}", "hardsearch eval {}"  # where there is no checker
_OF_MEANS = r"\mathrm{E}[\mathrm{ALG}] / \mathrm{E}[\mathrm{OPT}]"
_HEAD = "% Written by hardsearch. It needs \\newtheorem{theorem}{Theorem}, and no package."


def bounds_every_algorithm(algorithm: Algorithm) -> bool:
    """Whether its ratio on one graph is a theorem about all algorithms."""
    return isinstance(algorithm, Best)


def theorem(
    instance: Instance, algorithm: Algorithm, evidence: float | Result, origin: Origin, command: str
) -> str:
    """`evidence` is a proved bound on the limit, or a result at the given size. `command` checks it."""
    instance = algorithm.given(instance)
    rows = len(instance.types) if isinstance(instance, Blueprint) else instance.vertices
    if rows > MAX_ROWS:
        raise TooLargeError(f"the table would have {rows:,} rows, past the limit of {MAX_ROWS}")
    name = rf"\textsc{{{latex_text(algorithm.name)}}}"
    if isinstance(evidence, Result) and bounds_every_algorithm(algorithm):
        statement = _of_every_algorithm(instance, evidence, algorithm.uses.probabilities)
    elif isinstance(evidence, Result):
        statement = _of_one_graph(name, evidence, instance.stochastic)
    else:
        assert isinstance(instance, Blueprint)
        statement = _of_a_limit(name, instance, evidence, algorithm.uses_preferences)
    lines = [_HEAD, *statement, ""]
    if isinstance(instance, Blueprint):
        lines += _blueprint_table(instance, algorithm, not isinstance(evidence, Result))
    else:
        lines += _graph_table(instance, algorithm)
    if algorithm.uses.online:
        lines += _arrivals(instance, algorithm)
    if origin.credit:
        lines.append(f"The construction derives from {latex_text(origin.credit).removesuffix('.')}.")
    typed = latex_text(command).replace("--", "-{}-")
    does = "writes a check of this" if command.endswith(".py") else "computes this again"
    # A command cannot be hyphenated, so in a narrow column its line needs room to stretch.
    return "\n".join([*lines, rf"The command \texttt{{{typed}}} {does}.{{\sloppy\par}}", ""])


def _of_a_limit(name: str, blueprint: Blueprint, bound: float, shuffled: bool) -> list[str]:
    graphs = "general graphs" if lasting_side(blueprint) is None else "bipartite graphs"
    reading = (
        ", where each vertex takes the neighbours of each link in its own random order," if shuffled else ""
    )
    return [
        r"\begin{theorem}",
        f"The {graphs} $G_n$ below have a perfect matching, and the expected ratio $\\rho$ of",
        f"{name} on them{reading} satisfies",
        rf"$\limsup_{{n\to\infty}} \rho(G_n) \le {at_most(bound)}$.",
        f"Hence the approximation ratio of {name} on {graphs} is at most ${at_most(bound)}$.",
        r"\end{theorem}",
    ]


def _of_one_graph(name: str, result: Result, uncertain: bool) -> list[str]:
    """Where the edges are `uncertain` so is the optimum, and the ratio of the means is no expected ratio."""
    by_weight = ", by weight," if result.weighted else ""
    ratio = f"the ratio ${_OF_MEANS}$" if uncertain else "the expected ratio"
    graph = f"{'bipartite ' if result.bipartite else ''}graph of {result.vertices:,} vertices below"
    if result.g:
        name += " (with the function $g$ of its entry)"
    if result.fraction is not None:
        top, _, bottom = result.fraction.partition("/")
        value = (
            rf"$\frac{{{top}}}{{{bottom}}}$"
            if len(bottom) < 30
            else f"at most ${at_most(Fraction(result.fraction))}$"
        )
        return [
            r"\begin{theorem}",
            f"On the {graph}, {ratio} of {name}{by_weight} is {value}.",
            r"\end{theorem}",
        ]
    measured = (
        f"the mean of {name}{by_weight} divided by the mean optimum is"
        if uncertain
        else f"{name}{by_weight} has a mean ratio of"
    )
    return [
        rf"\noindent\textbf{{Experiment.}} On the {graph}, {measured} ${result.ratio:.6f}$",
        f"over {result.samples:,} samples. By {INEQUALITIES[result.inequality or 'bernstein']},",
        ratio,
        f"is at most ${at_most(result.upper_bound or 1)}$, except with probability $10^{{-9}}$.",
    ]


def _of_every_algorithm(instance: Instance, result: Result, knows_labels: bool) -> list[str]:
    top, _, bottom = (result.fraction or "").partition("/")
    figure = at_most(Fraction(result.fraction or result.ratio))
    bound = rf"\frac{{{top}}}{{{bottom}}} \le {figure}" if len(bottom) < 30 else figure
    graphs = "bipartite graphs" if result.bipartite else "general graphs"
    graph = f"the graph of {result.vertices:,} vertices below"
    if knows_labels:
        setting = f"Let the algorithm know {graph}, and the distribution of its edges."
        correlated = isinstance(instance, Graph) and instance.scenarios
        problem = (
            f"query-commit matching with known, {'correlated' if correlated else 'independent'} probabilities"
        )
    else:
        drawn = (
            "Draw the edges of " + graph + ", and label its"
            if instance.stochastic
            else f"Take {graph}, and label its"
        )
        setting = f"{drawn} vertices uniformly at random{' within each side' if result.bipartite else ''}."
        problem = "oblivious matching"
    return [
        r"\begin{theorem}",
        setting,
        "Every algorithm that probes pairs of free vertices, and must match each edge that it finds, has",
        rf"${_OF_MEANS} \le {bound}$.",
        f"Hence no randomized algorithm for {problem} on {graphs}",
        f"has an approximation ratio above ${figure}$.",
        r"\end{theorem}",
    ]


def _blueprint_table(blueprint: Blueprint, algorithm: Algorithm, growing: bool) -> list[str]:
    """A limit's sizes are in their smallest whole proportions, times what its blocks need."""
    unit, counts = proportions(blueprint) if growing else (1, [t.count for t in blueprint.types])
    scale = "m" if unit > 1 else ("n" if growing else "")
    rows = [
        (
            latex_text(t.name),
            f"${_number(count) if count > 1 or not scale else ''}{scale}$",
            ", ".join(_link(link, algorithm, growing) for link in t.links),
        )
        for t, count in zip(blueprint.types, counts, strict=True)
    ]
    keys = {link.pattern.name for t in blueprint.types for link in t.links}
    words = ([f"Here $m = {_number(unit)}n$."] if unit > 1 else []) + [
        _KEYS[name] for name in _KEYS if name in keys
    ]
    if algorithm.uses_preferences and not growing:
        words.append(
            r"A link is read from the lowest index, or from the highest if it is marked $\downarrow$."
        )
    if algorithm.uses_order and not algorithm.uses.online:
        turns = (
            latex_text(turn.type) + (r"$\downarrow$" if turn.descending else "") for turn in blueprint.turns
        )
        words.append(f"The decision order is {', '.join(turns)}.")
    return [*breakable_table(("Type", "Vertices", _listed("Links", algorithm)), rows), *words]


_KEYS = {
    "pair": "A link $X[i]$ joins vertex $i$ to vertex $i$ of type $X$.",
    "join": "A link $X$ joins each vertex to every vertex of type $X$, other than itself.",
    "block join": "A link $X/k$ cuts both types into $k$ equal parts, and joins part $j$ to part $j$.",
    "staircase": r"A link $X[\ge i]$ or $X[\le i]$ joins vertex $i$ to those vertices of type $X$.",
}


def _link(link: Link, algorithm: Algorithm, growing: bool) -> str:
    pattern = link.pattern
    text = latex_text(link.to)
    if pattern.by_index:
        text += "$[" + (r"\ge " if pattern.later else "") + (r"\le " if pattern.earlier else "") + "i]$"
    elif link.blocks > 1:
        text += f"$/{_number(link.blocks, bracket=True)}$"
    directed = algorithm.uses_preferences and not growing and not pattern.single
    return text + (r"$\downarrow$" if directed and link.descending else "") + _weight(link.weight, algorithm)


def _graph_table(graph: Graph, algorithm: Algorithm) -> list[str]:
    def neighbour(arc: int) -> str:
        chance = "" if graph.probabilities is None else f" ($p = {graph.probabilities[arc]:.15g}$)"
        weight = 1 if graph.weights is None else graph.weights[arc]
        return latex_text(graph.labels[graph.neighbours[arc]]) + _weight(weight, algorithm) + chance

    rows = [
        (latex_text(graph.labels[v]), ", ".join(map(neighbour, range(graph.starts[v], graph.starts[v + 1]))))
        for v in graph.decision_order
    ]
    decides = algorithm.uses_order and not algorithm.uses.online
    words = ["The vertices decide in the order of the rows."] if decides else []
    if graph.probabilities is not None:
        words.append("Each edge exists with its probability $p$, independently of the others.")
    return [*breakable_table(("Vertex", _listed("Neighbours", algorithm)), rows), *words, *_scenarios(graph)]


def _arrivals(instance: Instance, algorithm: Algorithm) -> list[str]:
    names = online_names(instance)
    order = "in that order" if algorithm.uses_order else "in a uniformly random order"
    descending = set()
    if isinstance(instance, Blueprint) and algorithm.uses_order:
        descending = {turn.type for turn in instance.turns if turn.descending}.intersection(names)
        order += ", each type from its lowest index"
        order += r", or from its highest if it is marked $\downarrow$" * bool(descending)
    listed = ", ".join(latex_text(name) + r"$\downarrow$" * (name in descending) for name in names)
    subject = "The vertices of" if isinstance(instance, Blueprint) else "The vertices"
    lines = [f"{subject} {listed} arrive {order}. The others are offline."]
    if algorithm.uses_weights and (weights := offline_weights(instance)):
        each = ", ".join(f"{weight:.15g} for {latex_text(name)}" for name, weight in weights.items())
        lines.append(f"An offline vertex's weight is {each}.")
    return lines


def _scenarios(graph: Graph) -> list[str]:
    if not graph.scenarios:
        return []
    if len(graph.scenarios) * graph.edges > 10 * MAX_ROWS:
        return ["The edges that exist are drawn from the scenarios of its entry."]
    arcs = graph.edge_arcs()
    rows = []
    for chance, present in exact_scenarios(graph):
        ends = ((graph.owners[arc], graph.neighbours[arc]) for arc in arcs[present[arcs]])
        edges = ("--".join(latex_text(graph.labels[v]) for v in edge) for edge in ends)
        rows.append((f"${chance}$", ", ".join(edges) or "none"))
    return [
        "The edges that exist are those of one of these scenarios.",
        *breakable_table(("Probability", "Edges"), rows),
    ]


def _listed(what: str, algorithm: Algorithm) -> str:
    return what + (", favourite first" if algorithm.uses_preferences else "")


def _weight(weight: float, algorithm: Algorithm) -> str:
    """That of an edge. An online rule's are told by their vertices."""
    is_told = algorithm.uses_weights and not algorithm.uses.online and weight != 1
    return f" (weight {weight:.15g})" if is_told else ""


def _number(number: int, bracket: bool = False) -> str:
    power = len(str(number)) - len(str(number).rstrip("0"))
    if power < (6 if number == 10**power else 8):
        return f"{number:,}".replace(",", "{,}")
    digits = number // 10**power
    product = rf"{digits} \cdot 10^{{{power}}}"
    return f"10^{{{power}}}" if digits == 1 else f"({product})" if bracket else product
