"""A sweep as a run: planning it, covering its parts, checking their total, and archiving the minimum."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial

from hardsearch.cluster.workers import OwnProcess
from hardsearch.errors import CheckError, InputError, TooLargeError
from hardsearch.evaluation.evaluate import evaluate_instance
from hardsearch.evaluation.ranked import Ranked
from hardsearch.evaluation.sought import Gap
from hardsearch.formats import graph6
from hardsearch.instances import Instance
from hardsearch.machine import usable_cpus
from hardsearch.runs.dispatching import Progress, dispatch
from hardsearch.runs.findings import Finding
from hardsearch.runs.folder import PARTS
from hardsearch.runs.life import Job
from hardsearch.runs.stuck import keeping_instances
from hardsearch.runs.subject import Subject
from hardsearch.runs.tally import Tally
from hardsearch.sweeps.aims import part_for
from hardsearch.sweeps.counting import known_count
from hardsearch.sweeps.covering import Covering
from hardsearch.sweeps.folder import PartLine, SweepSettings, add_part
from hardsearch.sweeps.generating import Cut, choose_generator
from hardsearch.sweeps.leaders import Candidate
from hardsearch.sweeps.mixtures import check_mixable, hardest_mixture
from hardsearch.sweeps.parts import Part
from hardsearch.sweeps.planning import duration, plan
from hardsearch.sweeps.rechecking import checked_settings, stamp_of
from hardsearch.time_limit import StuckError, mention
from hardsearch.zoo.admission import admit
from hardsearch.zoo.entry import Entry, Mixtures, Origin

LONGEST = 30 * 86_400  # seconds, on the workers at hand
CLUSTER = 1_000  # the workers assumed of a cluster, unless their number is given
HERE_SECONDS = 4.0  # of work, up to which Ray is not started


@dataclass(frozen=True)
class SweepResult:
    """`graphs` is how many were covered. `best` is the archived minimum, and `top` the hardest few.

    A sweep that was `interrupted` has neither.
    """

    run: str
    graphs: int
    best: Entry | None
    top: tuple[Ranked, ...]
    interrupted: bool


def planned(asked: SweepSettings, subject: Subject, address: str | None, progress: Progress) -> SweepSettings:
    """The settings of a new sweep, with its parts.

    One that cannot be done, or would take too long, is refused.
    """
    algorithm = subject.algorithm
    within = subject.within
    vertices = asked.vertices
    if asked.mixtures:
        if subject.aim:
            raise InputError(f"--mixtures cannot be used with --{subject.aim.setting}")
        if asked.top > 1 or address:
            raise InputError("--mixtures solves one game in one process, so it takes no --top or --address")
        check_mixable(algorithm, vertices, within)
        return asked
    part_for(subject.aim, algorithm, within, vertices, asked.top, "").check()
    if within.max_degree == 1 and vertices > 2:
        raise InputError(f"the class ({within}) is empty: no such graph of {vertices} vertices is connected")
    whole = part_for(subject.aim, algorithm, within, vertices, asked.top, choose_generator(vertices))
    estimate = plan(whole)
    workers = min(asked.workers or CLUSTER, math.inf if address else usable_cpus())
    if estimate.seconds > LONGEST * workers:
        raise TooLargeError(
            f"this sweep would take {estimate}, or {duration(estimate.seconds / workers)} on {workers:,}; "
            f"the limit is {duration(LONGEST)}. Take fewer vertices, a narrower class, or a cluster"
        )
    if estimate.cut.parts > 1:
        progress(f"{estimate}, in {estimate.cut.parts:,} parts")
    versions = {"code": algorithm.code, "stamp": stamp_of(whole), "generator": whole.generator}
    return asked.model_copy(
        update={
            **versions,
            "aim_codes": subject.aim_codes,
            **estimate.cut._asdict(),
            "seconds": estimate.seconds,
        }
    )


@dataclass
class Sweep(Job[SweepSettings, SweepResult]):
    def __post_init__(self) -> None:
        """An online rule is swept on the bipartite graphs of a class."""
        within = self.subject.within
        if self.subject.adversary.uses.online and not within.bipartite:
            girth = within.girth if within.shortest > 4 else None
            self.subject = replace(self.subject, within=replace(within, graphs="bipartite", girth=girth))
            self.settings = self.settings.model_copy(update={"within": self.subject.within})

    @cached_property
    def whole(self) -> Part:
        settings = self.settings
        cut = Cut(self.settings.parts, self.settings.deeper)
        return part_for(
            self.subject.aim,
            self.subject.algorithm,
            self.subject.within,
            settings.vertices,
            settings.top,
            settings.generator,
            cut,
        )

    def plan(self) -> None:
        def report(estimate: str) -> None:
            self.progress(f"sweep {self.folder.name}: {estimate}")

        self.settings = planned(self.settings, self.subject, self.address, report)

    def check_unchanged(self) -> None:
        self.settings = checked_settings(self.folder, self.settings, self.whole)

    def carry_on(self) -> SweepResult:
        settings = self.settings
        if self.repeated:
            self.say_where_it_stands(self.ledger.finished)
        if settings.mixtures:
            return self._solve_game()
        covering = Covering(self.folder, settings, self.whole, self.progress)
        seconds = settings.seconds * len(covering.pending) / settings.parts
        if covering.pending and (self.address or seconds > HERE_SECONDS):
            self.run_on_workers(covering)
        else:
            with self._until_stopped():
                dispatch(covering, OwnProcess(self.stop), self.stop, self.progress)
        if len(covering.done) < settings.parts:
            return SweepResult(self.folder.name, covering.graphs, None, (), True)
        self._check_total(covering)
        if not covering.graphs:
            self.close()
            raise InputError(
                f"the class ({settings.within}) is empty: "
                f"no connected graph of {settings.vertices} vertices is in it"
            )
        rows = [self._exactly(one) for one in sorted(covering.leaders.candidates, key=lambda one: one.place)]
        if not rows:
            self.close()
            raise InputError(f"the function is infinite on all {covering.graphs:,} graphs, so none counts")
        rows.sort(key=_exact_score)
        entry = self._archived(rows[0].instance, covering.graphs)
        return SweepResult(self.folder.name, covering.graphs, entry, tuple(rows[: settings.top]), False)

    @contextmanager
    def _until_stopped(self) -> Iterator[None]:
        """A sweep has no time, so only a signal stops the user's code. The `with` body then ends, and names
        it."""
        try:
            with keeping_instances(self.folder):
                yield
        except StuckError as error:
            mention(error)

    def _solve_game(self) -> SweepResult:
        """It is no task for the workers, as it is one piece of at most a minute.

        A stopped one begins again.
        """

        def report(tally: Tally | str) -> None:
            if self.stop.is_set():
                raise KeyboardInterrupt
            self.progress(tally)

        start = time.perf_counter()
        vertices = self.settings.vertices
        instance, _, floor, graphs = hardest_mixture(vertices, self.subject.within, report)
        add_part(
            self.folder,
            PartLine(part=0, graphs=graphs, seconds=round(time.perf_counter() - start, 3), candidates=[]),
        )
        entry = self._archived(instance, graphs, Mixtures(vertices, math.floor(floor * 10**12) / 10**12))
        return SweepResult(
            self.folder.name, graphs, entry, (Ranked("mixture", entry.instance, entry.result, ()),), False
        )

    def _archived(self, instance: Instance, graphs: int, mixtures: Mixtures | None = None) -> Entry:
        parameters = {"vertices": self.settings.vertices} | ({"mixtures": True} if mixtures else {})
        entry = admit(
            self.zoo,
            instance,
            self.subject.algorithm,
            Origin("sweep", parameters=parameters, run=self.folder.name),
            kept=True,
            method=None if self.settings.minimise else "exact",
            aim=self.subject.aim,
            within=self.subject.within,
            swept=graphs,
            mixtures=mixtures,
        ).entry
        self.close([Finding.of(entry, self.zoo.folder)])
        return entry

    def _check_total(self, covering: Covering) -> None:
        """Against the known number of graphs. Format 2 did not record how many failed the user's test."""
        vertices = self.settings.vertices
        within = self.subject.within
        rejected = [part.get("rejected") for part in covering.done.values() if within.test]
        known = None if None in rejected else known_count(vertices, within)
        if known not in (None, total := covering.graphs + sum(filter(None, rejected))):
            raise CheckError(
                f"the parts of the sweep hold {total:,} connected graphs of {vertices} vertices "
                f"({within.untested}), but there are {known:,}, so nothing is archived. If geng was "
                f"replaced meanwhile, move {self.folder / PARTS} away and resume"
            )

    def _exactly(self, candidate: Candidate) -> Ranked:
        graph = self.whole.as_graph(candidate.graph)
        aim = self.subject.aim
        exactly = partial(evaluate_instance, graph, method=None if self.settings.minimise else "exact")
        line = graph6.write(graph.expand()).strip()
        row = Ranked(
            line, graph, exactly(self.subject.algorithm), (), aim.measured(graph, exactly) if aim else None
        )
        score = float(_exact_score(row))
        if abs(score - candidate.ratio) > (self.whole.margin / 10 or 1e-9 * abs(score)):
            minimised = self.settings.minimised
            raise CheckError(f"the sweep gave {line} the {minimised} {candidate.ratio}, but it is {score}")
        return row


def _exact_score(row: Ranked) -> Fraction | float:
    if isinstance(row.sought, Gap):
        return row.sought.fraction(row.result) or Fraction()
    return row.sought.value if row.sought else Fraction(row.result.fraction or "")
