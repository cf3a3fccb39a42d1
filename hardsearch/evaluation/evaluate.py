"""From an instance and an algorithm to a checked result.

A blueprint and its explicit lists give the same matchings from a seed, except under MRG and IRP, where they
give the same distribution. On a blueprint of joins and block joins with at most one pair link for each type,
MRG is sampled on counts alone, and `explain` draws its own samples.

By groups, a vertex costs the logarithm of the number of blocks if the rule's priority always rises or always
falls with the degree, as MinGreedy's, or is constant from some degree up with chances that change gently, as
Karp-Sipser's and random edge's. Any other rule costs up to the number of blocks. A score that is not declared
falling (never rising with a rank) costs the degree, at a tenth of the time of the standard sampler and with
the very same samples.

There a type with two pair links counts as a block for each vertex.
"""

from contextlib import suppress
from dataclasses import replace
from time import perf_counter, thread_time
from typing import Any, get_args

from hardsearch.algorithms import BUILT_IN, GREEDY, NAMES, ONLINE, Algorithm, get_algorithm
from hardsearch.algorithms.arrivals import arrivals_of
from hardsearch.errors import CheckError, InputError, TooLargeError, unknown
from hardsearch.evaluation.confidence import holds, sharper_inequality
from hardsearch.evaluation.limit_rules import has_limit
from hardsearch.evaluation.options import check_options
from hardsearch.evaluation.result import Inequality, Method, Result, SamplerName
from hardsearch.evaluation.sampled import Estimator, quickest_sampler
from hardsearch.instances import Blueprint, Graph
from hardsearch.instances.arrivals import as_online, weights_agree
from hardsearch.instances.caps import MAX_EDGES, check_size
from hardsearch.instances.ensemble import Ensemble, Evaluable
from hardsearch.instances.optimum import growing_optimum
from hardsearch.instances.sides import lasting_side
from hardsearch.kernels import budgets
from hardsearch.machine import usable_cpus

DEFAULT_SECONDS = 0.7
MAX_DEFAULT_SAMPLES = 1_000_000
QUICKLY_LISTED = 1_000_000  # edges
INSTANT_VERTICES = 16


def applies(algorithm: Algorithm, instance: Evaluable) -> bool:
    return not algorithm.refusal(instance)


def usual_sampler(instance: Evaluable, algorithm: Algorithm, seeded: bool) -> SamplerName:
    """The name of the sampler to use by default.

    If a seed was given, that is the standard sampler wherever it can run, however slowly, so that the seed
    keeps its digits.
    """
    listed = instance.edges <= (MAX_EDGES if seeded else QUICKLY_LISTED)
    return "standard" if listed else quickest_sampler(instance, algorithm)


def evaluate_instance(
    instance: Evaluable,
    algorithm: Algorithm,
    *,
    method: Method | None = None,
    samples: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    inequality: Inequality | None = None,
    sampler: SamplerName | None = None,
    share: float = 1.0,
) -> Result:
    """The algorithm's ratio. With neither a method nor samples, it is exact where that is cheap.

    An `inequality` must have been chosen without seeing these samples; otherwise it is chosen here.
    A limit comes with samples of the instance at its own size, unless `samples` is 0.
    Where `samples` is not given, it draws this `share` of the usual number.
    Raises CheckError for a result that is significantly under the proven guarantee.
    """
    check_options(method, samples, seed or 0, threads)
    if sampler is not None and sampler not in get_args(SamplerName):
        raise unknown("sampler", sampler, get_args(SamplerName))
    sampler, seed = sampler or usual_sampler(instance, algorithm, seeded=seed is not None), seed or 0
    if refusal := algorithm.refusal(instance):
        raise InputError(refusal)
    given = instance if isinstance(instance, Ensemble) else algorithm.given(instance)
    result = _by_method(given, algorithm, method, samples, seed, threads, inequality, sampler, share)
    return replace(result, notes=(*_on_arrivals(instance, algorithm), *result.notes))


def _on_arrivals(instance: Evaluable, algorithm: Algorithm) -> list[str]:
    """A note, where an instance has two kinds of weight and the algorithm reads the other."""
    if isinstance(instance, Ensemble) or not instance.has_arrivals or weights_agree(instance):
        return []
    if algorithm.uses.online:
        note = f"{algorithm.name} is an online rule, so it ignores the edges' own weights"
        return [note] if instance.weighted else []
    note = f"{algorithm.name} is no online rule, so it ignores the vertices' weights"
    return [note] if as_online(instance, in_order=False).weighted else []


def _by_method(
    instance: Evaluable,
    algorithm: Algorithm,
    method: Method | None,
    samples: int | None,
    seed: int,
    threads: int | None,
    inequality: Inequality | None,
    sampler: SamplerName,
    share: float,
) -> Result:
    if method == "limit":
        return _limit(instance, algorithm, samples, seed, threads)
    if not algorithm.streams and method != "sampled" and samples is None:
        result = _exact(instance, algorithm, budgets.UNHURRIED)
        return _against_guarantee(result, algorithm, result.bipartite, _is_correlated(instance))
    grows = has_limit(algorithm) and isinstance(instance, Blueprint)
    check_size(instance.vertices, advice="; `eval --limit` takes far more" if grows else "")
    found = None
    if method == "exact":
        found = _exact(instance, algorithm, budgets.PATIENT)
    elif method is None and samples is None:
        with suppress(InputError):
            found = _exact(instance, algorithm, budgets.CHEAP)
    result = found or _sampled(instance, algorithm, samples, seed, threads, inequality, sampler, share)
    return _against_guarantee(result, algorithm, result.bipartite)


def evaluate_all(
    instance: Evaluable,
    *,
    method: Method | None = None,
    samples: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> list[Result]:
    """A result for each built-in algorithm that applies.

    One that cannot use the method asked for takes the default, and says so. One that cannot run at this
    size is left out, and the first result says so. If none can do as asked, that is an error.
    The best algorithms are there only where they are instant.
    """
    check_options(method, samples, seed or 0, threads)
    options: dict[str, Any] = {"samples": samples, "seed": seed, "threads": threads}
    results: dict[str, Result] = {}
    refusals: dict[str, InputError] = {}
    for algorithm in (a for a in map(get_algorithm, GREEDY + ONLINE) if applies(a, instance)):
        try:
            results[algorithm.name] = evaluate_instance(instance, algorithm, method=method, **options)
        except InputError as error:
            refusals[algorithm.name] = error
    if not results:
        raise next(iter(refusals.values()))
    first = next(iter(results))
    for name, refusal in refusals.items():
        try:
            result = evaluate_instance(instance, get_algorithm(name), **options)
            results[name] = _noted(result, f"{result.method}, not {method}: {refusal}")
        except InputError:
            results[first] = _noted(results[first], f"{name} is left out: {refusal}")
    for algorithm in BUILT_IN.values():
        if not algorithm.streams and (instant := if_instant(instance, algorithm)):
            asked = samples is None and method in (None, "exact")
            results[algorithm.name] = (
                instant if asked else _noted(instant, f"{algorithm.name} is always exact")
            )
    return [results[name] for name in NAMES if name in results]


def if_instant(instance: Evaluable, algorithm: Algorithm) -> Result | None:
    """The exact result, if it takes no time to speak of."""
    with suppress(TooLargeError):
        if instance.vertices <= INSTANT_VERTICES:
            return _exact(instance, algorithm, budgets.INSTANT)
    return None


def _exact(instance: Evaluable, algorithm: Algorithm, budget: int) -> Result:
    algorithm.warm_up(instance.stochastic)
    start = thread_time()  # a checker's forecast rests on it
    value, best = algorithm.means(instance, budget)
    seconds = thread_time() - start
    if (ratio := value / best) > 1:
        raise CheckError(
            f"{algorithm.name} scored {ratio}, above the optimum; this is a bug, so it is refused"
        )
    return Result(
        **_facts(instance, algorithm, float(best)),
        ratio=float(ratio),
        stderr=0.0,
        method="exact",
        fraction=f"{ratio.numerator}/{ratio.denominator}",
        samples=None,
        seed=None,
        seconds=seconds,
        interval=(float(ratio), float(ratio)),
        upper_bound=float(ratio),
        lower_bound=float(ratio),
    )


def _sampled(
    instance: Evaluable,
    algorithm: Algorithm,
    samples: int | None,
    seed: int,
    threads: int | None,
    inequality: Inequality | None,
    sampler: SamplerName,
    share: float,
) -> Result:
    estimator = Estimator(instance, algorithm, int(seed), int(threads or usable_cpus()), sampler)
    samples = int(samples or min(share * MAX_DEFAULT_SAMPLES, estimator.samples_for(share * DEFAULT_SECONDS)))
    if inequality is None and sampler == "groups":
        inequality = "betting"
    elif inequality is None or not holds(inequality, instance, algorithm):
        inequality = sharper_inequality(instance, algorithm, estimator.most, samples)
    estimator.warm_up()
    start = perf_counter()
    estimator.extend(samples)
    seconds = perf_counter() - start
    return Result(
        **_facts(instance, algorithm, estimator.optimum),
        ratio=estimator.ratio,
        stderr=estimator.stderr,
        method="sampled",
        fraction=None,
        samples=samples,
        seed=int(seed),
        seconds=seconds,
        interval=estimator.interval,
        upper_bound=estimator.upper_bound(inequality),
        lower_bound=estimator.lower_bound,
        inequality=inequality,
        sampler=sampler,
    )


def _limit(
    instance: Evaluable, algorithm: Algorithm, samples: int | None, seed: int, threads: int | None
) -> Result:
    if isinstance(instance, Ensemble):
        raise InputError(f"only a blueprint has a limit, so sample this at a large n; {instance.theorem}")
    if not isinstance(instance, Blueprint):
        raise InputError("only a blueprint has a limit, and this instance is explicit lists")
    from hardsearch.evaluation.limit import solver_for

    solver = solver_for(instance, algorithm)
    solver.quick()  # compiles outside the clock
    start = perf_counter()
    ratio, error = map(float, solver.thorough())
    seconds = perf_counter() - start
    finite = None
    if samples != 0:
        with suppress(TooLargeError):
            finite = evaluate_instance(
                instance, algorithm, method="sampled", samples=samples, seed=seed, threads=threads
            )
    result = Result(
        **_facts(instance, algorithm, float(growing_optimum(instance, algorithm.uses_weights))),
        ratio=ratio,
        stderr=error,
        method="limit",
        fraction=None,
        samples=None,
        seed=None,
        seconds=seconds,
        interval=(ratio - 2 * error, min(1.0, ratio + 2 * error)),
        upper_bound=None,
        finite=finite,
    )
    result = _against_guarantee(result, algorithm, lasting_side(instance) is not None)
    return result if finite or samples == 0 else _noted(result, "the instance itself is too large to sample")


def _facts(instance: Evaluable, algorithm: Algorithm, best: float) -> dict[str, Any]:
    """The fields of a result that do not depend on the method."""
    notes = []
    if instance.weighted and not algorithm.uses_weights:
        notes.append(f"{algorithm.name} ignores the weights: this is the ratio of sizes")
    if instance.stochastic:
        notes.append("stochastic probing: the ratio is E[algorithm] / E[optimum]")
    return {
        "algorithm": algorithm.name,
        "vertices": instance.vertices,
        "edges": instance.edges,
        "bipartite": instance.bipartite,
        "optimum": int(best) if best == int(best) and best < 2**53 else best,
        "weighted": instance.weighted and algorithm.uses_weights,
        "g": algorithm.g,
        "code": algorithm.code,
        "algorithm_parameters": algorithm.parameters,
        "arrivals": arrivals_of(algorithm),
        "notes": tuple(notes),
    }


def _noted(result: Result, note: str) -> Result:
    return replace(result, notes=(*result.notes, note))


def _is_correlated(instance: Evaluable) -> bool:
    if isinstance(instance, Ensemble):
        return not instance.independent
    return isinstance(instance, Graph) and bool(instance.scenarios)


def _against_guarantee(
    result: Result, algorithm: Algorithm, bipartite: bool, correlated: bool = False
) -> Result:
    """Refuse a result whose upper bound is under the guarantee, so that noise raises no false alarm.

    Under an unrefereed one it may be a finding, so that gets a note.
    """
    bounds = algorithm.bounds(bipartite)
    highest = result.ratio + 10 * result.stderr if result.upper_bound is None else result.upper_bound
    for guarantee in bounds.guarantees:
        if (correlated and guarantee.independent) or highest >= guarantee.value - 1e-12:
            continue
        if guarantee.unrefereed:
            return _noted(
                result, f"this contradicts the guarantee of {guarantee.figure} in {guarantee.citation}"
            )
        raise CheckError(
            f"{algorithm.name} scored {result.ratio:.6f}, under its guarantee of {guarantee.figure} "
            f"({guarantee.source}); this is a bug, so the result is refused"
        )
    return result
