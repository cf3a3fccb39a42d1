"""Evaluating instances. A source is a family, a file, a zoo id, an entry, or a graph in Python."""

from typing import TYPE_CHECKING, Any

from hardsearch.algorithms import GivenValues, get_algorithm
from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.api.leaderboard import ALL, Leaderboard
from hardsearch.errors import InputError
from hardsearch.evaluation.options import check_options, check_whole
from hardsearch.evaluation.ranked import Ranked, noted
from hardsearch.evaluation.result import Method, Result, SamplerName
from hardsearch.formats.options import Options, as_options
from hardsearch.instances import Instance
from hardsearch.runs.tally import Progress
from hardsearch.zoo.sources import AS_DETECTED, Params, ZooLike, load_source, load_sources
from hardsearch.zoo.store import as_zoo

if TYPE_CHECKING:
    from hardsearch.zoo.known.ranking import KnownRanking


def load(
    source: object, *, params: Params = None, zoo: ZooLike = None, options: Options = AS_DETECTED
) -> Instance:
    """Return the instance that a source stands for.

    An instance is a graph with whatever else an algorithm reads: preferences, a decision order, weights or
    edge probabilities. Every function that takes a `source` reads it as this one does.

    Parameters
    ----------
    source : str, path, instance, Entry or graph
        Text is tried as the name of a family (see `list_families`), then as a graph file, and then as the id
        of a zoo entry or a unique start of one. "FILE.py:NAME" names your own family. An object may be such a
        family, a `Graph`, a `Blueprint`, an `Entry`, a networkx or rustworkx graph, a dictionary of
        preference lists, a list of edges, a matrix or a pandas frame.
    params : dict, optional
        Values for the family's parameters. Any source also takes these four: "scale" multiplies the numbers
        of vertices of a blueprint; "arriving" is "first" or "second", and marks that side of a bipartite
        graph as online; "perturb" is the probability that each neighbour moves to a random place in its list;
        and "perturb_seed" is the seed of that.
    zoo : str, path or Zoo, optional
        The folder of stored results in which an id is looked up. The default is that of `Zoo()`.
    options : ReadOptions or dict, optional
        How to read a file or an object, where that cannot be detected.

    Returns
    -------
    Graph or Blueprint
        Both have the numbers `vertices` and `edges`, and `expand()`, which gives explicit preference lists.

    Examples
    --------
    >>> import hardsearch
    >>> hardsearch.load("paw").preferences()
    {'a': ['c', 'b'], 'b': ['c', 'a'], 'c': ['b', 'a', 'd'], 'd': ['c']}
    >>> hardsearch.load("double-bomb", params={"n1": 100, "n2": 150}).vertices
    800
    """
    return load_source(source, params=params, zoo=zoo, options=options, warn=True).instance


def evaluate(
    source: object,
    algorithm: str | Algorithm | None = None,
    *,
    params: Params = None,
    g: Any = None,
    set: GivenValues = None,
    method: Method | None = None,
    samples: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    zoo: ZooLike = None,
    options: Options = AS_DETECTED,
    sampler: SamplerName | None = None,
) -> Result:
    """Compute an algorithm's ratio on one instance.

    The ratio is the expected size of the algorithm's matching over the size of a maximum matching. An
    algorithm that uses weights is measured by weight.

    Parameters
    ----------
    source : str, path, instance, Entry or graph
        The name of a family such as "double-bomb" (see `list_families`), a graph file, the id of a zoo entry,
        or an object such as a networkx graph or a dictionary of preference lists. See `load`.
    algorithm : str or decorated function, optional
        A name from `list_algorithms`, such as "rdo", "mrg" or "ranking", or your own algorithm, as the
        decorated function or as "FILE.py:NAME". The default is "rdo", or for a zoo entry its own algorithm.
    params : dict, optional
        Values for the family's parameters, as in `{"n1": 100}`. See `load` for those that any source takes.
    g : str, list of pairs or callable, optional
        A function to replace the g of "perturbed-greedy" or "one-sided-greedy": the corners of a piecewise
        linear one, as "0:0.4,1:0.6" or `[(0, 0.4), (1, 0.6)]`, or a function of the rank.
    set : dict, optional
        Values for the parameters that your own algorithm declares, as in `{"a": 0.8}`.
    method : {"exact", "sampled", "limit"}, optional
        By default the ratio is exact where that is cheap and no `samples` are asked for, and otherwise
        sampled. "limit" gives the ratio that a `Blueprint` tends to as it grows.
    samples : int, optional
        How many random executions to average, by default about a second's worth. With `method="limit"` the
        instance is also sampled at its own size, unless this is 0.
    seed : int, optional
        The seed of the random numbers, by default 0.
    threads : int, optional
        How many threads draw the samples, by default one for each core.
    zoo : str, path or Zoo, optional
        The folder of stored results in which an id is looked up. The default is that of `Zoo()`.
    options : ReadOptions or dict, optional
        How to read a file or an object, where that cannot be detected.
    sampler : {"standard", "groups"}, optional
        Which of two programs draws the samples, where there is a choice. Both have the same distribution.
        "groups" does not list a blueprint's edges, and is chosen for large ones.

    Returns
    -------
    Result
        Its `ratio`, and the `method` that gave it. An exact ratio has a `fraction`. A sampled one has a
        `stderr`, a 95% `interval`, and an `upper_bound` that fails with probability at most 1e-9.

    See Also
    --------
    compare : Every algorithm on one instance.
    rank_graphs : One algorithm on many graphs.
    scan : A table over the parameters of a family.

    Examples
    --------
    RDO on the paper's graph of four vertices, and MRG on a networkx graph:

    >>> import hardsearch
    >>> import networkx as nx
    >>> hardsearch.evaluate("paw").fraction
    '5/8'
    >>> hardsearch.evaluate(nx.path_graph(4), "mrg").fraction
    '7/8'

    The paper's Double-Bomb by sampling, and a clique with pendants in the limit:

    >>> result = hardsearch.evaluate("double-bomb", params={"n1": 100, "n2": 150}, samples=1000, seed=1)
    >>> result.method, round(result.ratio, 3)
    ('sampled', 0.647)
    >>> round(hardsearch.evaluate("bomb", "mrg", method="limit", samples=0).ratio, 4)
    0.6667
    """
    if algorithm == ALL:
        raise InputError("evaluate takes one algorithm; hardsearch.compare runs them all")
    found = load_source(source, params=params, zoo=zoo, options=options)
    board = Leaderboard(
        algorithm, g, set, method=method, samples=samples, seed=seed, threads=threads, sampler=sampler
    )
    board.add(found)
    return noted(board.rows()[0])


def compare(
    source: object,
    *,
    params: Params = None,
    method: Method | None = None,
    samples: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    zoo: ZooLike = None,
    options: Options = AS_DETECTED,
) -> list[Result]:
    """Compute the ratio of every built-in algorithm that applies to one instance.

    Parameters
    ----------
    source : str, path, instance, Entry or graph
        The name of a family such as "double-bomb" (see `list_families`), a graph file, the id of a zoo entry,
        or an object such as a networkx graph or a dictionary of preference lists. See `load`.
    params : dict, optional
        Values for the family's parameters, as in `{"n1": 100}`. See `load` for those that any source takes.
    method : {"exact", "sampled", "limit"}, optional
        By default the ratio is exact where that is cheap and no `samples` are asked for, and otherwise
        sampled. "limit" gives the ratio that a `Blueprint` tends to as it grows.
    samples : int, optional
        How many random executions to average, by default about a second's worth. With `method="limit"` the
        instance is also sampled at its own size, unless this is 0.
    seed : int, optional
        The seed of the random numbers, by default 0.
    threads : int, optional
        How many threads draw the samples, by default one for each core.
    zoo : str, path or Zoo, optional
        The folder of stored results in which an id is looked up. The default is that of `Zoo()`.
    options : ReadOptions or dict, optional
        How to read a file or an object, where that cannot be detected.

    Returns
    -------
    list of Result
        One for each algorithm, lowest ratio first. Each has the name of its `algorithm` and its `ratio`.

    Examples
    --------
    >>> import hardsearch
    >>> ratios = {result.algorithm: result.fraction for result in hardsearch.compare("paw")}
    >>> ratios["rdo"], ratios["mrg"], ratios["min-greedy"]
    ('5/8', '19/24', '1/1')
    """
    found = load_source(source, params=params, zoo=zoo, options=options)
    board = Leaderboard(ALL, None, None, method=method, samples=samples, seed=seed, threads=threads)
    board.add(found)
    return list(map(noted, board.rows()))


def rank_graphs(
    source: object,
    algorithm: str | Algorithm | None = None,
    *,
    params: Params = None,
    g: Any = None,
    set: GivenValues = None,
    method: Method | None = None,
    samples: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    options: Options = AS_DETECTED,
    top: int | None = None,
    progress: Progress | None = None,
) -> list[Ranked]:
    """Evaluate one algorithm on many graphs, and sort them with the hardest first.

    Graphs that the algorithm does not apply to are left out.

    Parameters
    ----------
    source : str, path or iterable
        A file of several graphs, or an iterable of graph6 strings or of anything that `load` takes.
    algorithm : str or decorated function, optional
        A name from `list_algorithms`, such as "rdo", "mrg" or "ranking", or your own algorithm, as the
        decorated function or as "FILE.py:NAME". The default is "rdo", or for a zoo entry its own algorithm.
    params : dict, optional
        Values for the family's parameters, as in `{"n1": 100}`. See `load` for those that any source takes.
    g : str, list of pairs or callable, optional
        A function to replace the g of "perturbed-greedy" or "one-sided-greedy": the corners of a piecewise
        linear one, as "0:0.4,1:0.6" or `[(0, 0.4), (1, 0.6)]`, or a function of the rank.
    set : dict, optional
        Values for the parameters that your own algorithm declares, as in `{"a": 0.8}`.
    method : {"exact", "sampled", "limit"}, optional
        By default the ratio is exact where that is cheap and no `samples` are asked for, and otherwise
        sampled. "limit" gives the ratio that a `Blueprint` tends to as it grows.
    samples : int, optional
        How many random executions to average, by default about a second's worth. With `method="limit"` the
        instance is also sampled at its own size, unless this is 0.
    seed : int, optional
        The seed of the random numbers, by default 0.
    threads : int, optional
        How many threads draw the samples, by default one for each core.
    options : ReadOptions or dict, optional
        How to read a file or an object, where that cannot be detected.
    top : int, optional
        Return only so many of the hardest. Input in graph6 or sparse6 may then be of any length, as it is
        scored in batches by compiled code.
    progress : callable, optional
        While batches are scored, it is called with the counts so far or with a line of text.

    Returns
    -------
    list
        A row for each graph, lowest ratio first, with its `name`, its `instance` and its `result`.

    Examples
    --------
    >>> import hardsearch
    >>> import networkx as nx
    >>> rows = hardsearch.rank_graphs([nx.cycle_graph(4), nx.path_graph(4)], "mrg")
    >>> [(row.instance.edges, row.result.fraction) for row in rows]
    [(3, '7/8'), (4, '1/1')]
    """
    board = Leaderboard(algorithm, g, set, top, method=method, samples=samples, seed=seed, threads=threads)
    add_all(board, source, params, None, options, progress or (lambda _: None))
    return board.rows()


def rank_known(
    algorithm: str | Algorithm | None = None,
    *,
    g: Any = None,
    set: GivenValues = None,
    top: int | None = None,
    samples: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    zoo: ZooLike = None,
) -> "KnownRanking":
    """Try an algorithm on the instances that are already known to be hard, and sort them hardest first.

    Those are large members of the published families, the zoo entries that come with the package, and the
    entries of your own zoo. Early samples choose the rows, which are then evaluated again on new samples, so
    that luck in the choice does not bias a ratio.

    Parameters
    ----------
    algorithm : str or decorated function, default "rdo"
        A name from `list_algorithms`, or your own algorithm, as the decorated function or as "FILE.py:NAME".
    g : str, list of pairs or callable, optional
        A function to replace the g of "perturbed-greedy" or "one-sided-greedy": the corners of a piecewise
        linear one, as "0:0.4,1:0.6" or `[(0, 0.4), (1, 0.6)]`, or a function of the rank.
    set : dict, optional
        Values for the parameters that your own algorithm declares, as in `{"a": 0.8}`.
    top : int, optional
        Return only so many rows, which then get more samples.
    samples : int, optional
        The number of samples for each row that is returned. By default it depends on their cost.
    seed : int, optional
        The seed of the random numbers, by default 0.
    threads : int, optional
        How many threads draw the samples, by default one for each core.
    zoo : str, path or Zoo, optional
        The folder of your own stored results, by default ./instance_zoo.

    Returns
    -------
    list
        Rows with a `name`, an `instance` and a `result`, as from `rank_graphs`. A row's name is what to type
        after `hardsearch eval` to get its instance. The list also has an attribute `skipped`, which maps the
        name of each instance that was left out to the reason.

    Examples
    --------
    >>> import hardsearch
    >>> [hardest] = hardsearch.rank_known("rdo", top=1, samples=10)
    >>> hardest.result.ratio < 5 / 8
    True
    """
    from hardsearch.zoo.known.ranking import Contest

    if algorithm == ALL:
        raise InputError("the known instances are ranked for one algorithm, so name that one and not all")
    check_options(None, samples, seed or 0, threads)
    if top is not None:
        check_whole("top", top, 1)
    contest = Contest(get_algorithm(algorithm or "rdo", g, set), as_zoo(zoo), int(seed or 0))
    return contest.results(top, samples, threads)


def add_all(
    board: Leaderboard, source: object, params: Params, zoo: ZooLike, options: Options, progress: Progress
) -> None:
    if board.top and not params:
        from hardsearch.api.streaming import rank_stream

        if rank_stream(source, board, as_options(options), progress):
            return
    for found in load_sources(source, params=params, zoo=zoo, options=options):
        board.add(found)
