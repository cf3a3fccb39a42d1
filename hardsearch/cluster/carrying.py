"""The relay's work: each order as calls of Ray, and what comes of them as news.

Every task names its node, by Ray's label for the node's id. Tasks that could go anywhere would share one
queue, and Ray's offer of the next one to a frozen node would hold up all the rest for minutes.
"""

import asyncio
import pickle
import socket
import time
from collections.abc import Callable, Coroutine
from contextlib import suppress
from functools import cache
from queue import SimpleQueue
from threading import Event, Thread

import ray
from ray import exceptions
from ray.remote_function import RemoteFunction

from hardsearch.cluster.messages import (
    Cancel,
    Census,
    Close,
    Gone,
    Look,
    Lost,
    News,
    NodeInfo,
    Open,
    Order,
    Request,
    Returned,
    Run,
    Seen,
)

NODE_ID = "ray.io/node-id"
CENSUS_SECONDS = 1.0
REFUSALS = 3  # of a connection to the head, a second apart, after which it is known to have ended
LAST_WORDS_SECONDS = 15.0  # for which the note of a dead worker is waited for
AGAIN_SECONDS = 2.0  # after which a look that has failed is tried again

OWN_NODE_GONE = "the Ray node on the driver's machine has ended"


def carry_out(first: Open, orders: SimpleQueue[Order], tell: Callable[[News], None]) -> None:
    """Carry out the driver's orders by calls of Ray, and `tell` it the news. Returns after the order to
    close.
    """
    census = _Census(tell)
    try:
        asyncio.run(_Carrier(first, tell).follow(orders))
    finally:
        census.close()


class _Census:
    """Two threads, since asking a dead head for its nodes blocks: one asks, and one checks on the head."""

    def __init__(self, tell: Callable[[News], None]) -> None:
        context = ray.get_runtime_context()
        self._tell = tell
        self._own = context.get_node_id()
        self._head = context.gcs_address
        self._closed = Event()
        self._answered = time.monotonic()
        self._asker = Thread(target=self._ask, daemon=True)
        self._asker.start()
        Thread(target=self._check_on_the_head, daemon=True).start()

    def close(self) -> None:
        self._closed.set()
        self._asker.join(1)

    def _ask(self) -> None:
        while not self._closed.is_set():
            nodes = tuple(
                NodeInfo(
                    node["NodeID"],
                    node["NodeManagerHostname"],
                    node["NodeManagerAddress"],
                    int(node["Resources"].get("CPU", 0)),
                    node["Alive"],
                )
                for node in ray.nodes()
            )
            self._answered = time.monotonic()
            is_alive = any(node.id == self._own and node.alive for node in nodes)
            self._tell(Census(nodes, self._own) if is_alive else Gone(OWN_NODE_GONE))
            self._closed.wait(CENSUS_SECONDS)

    def _check_on_the_head(self) -> None:
        """A head that only keeps silent may come back, so the driver decides how long to wait for that."""
        host, _, port = self._head.rpartition(":")
        refusals = 0
        while not self._closed.wait(1):
            before = refusals
            refusals = 0
            if time.monotonic() > self._answered + 2 * CENSUS_SECONDS:
                try:
                    socket.create_connection((host.strip("[]"), int(port)), 1).close()
                except OSError as error:
                    refusals = before + 1 if isinstance(error, ConnectionRefusedError) else 0
            if refusals == REFUSALS:
                self._tell(Gone(f"the Ray head at {self._head} has ended"))


class _Carrier:
    def __init__(self, first: Open, tell: Callable[[News], None]) -> None:
        front_door, self._read_notes = pickle.loads(first.functions)
        self._task = ray.remote(num_cpus=1, max_retries=0)(front_door)
        self._reader = ray.remote(num_cpus=0, max_retries=0)(self._read_notes)
        self._placeholder = ray.remote(num_cpus=1, max_retries=0)(lambda: None)
        self._prefix = first.prefix
        self._tell = tell
        self._own = ray.get_runtime_context().get_node_id()
        self._on = cache(_on_node)
        self._flying: dict[str, ray.ObjectRef[bytes | str]] = {}
        self._demand: list[ray.ObjectRef[None]] = []
        self._following: set[asyncio.Task[None]] = set()  # the loop itself holds them only weakly

    async def follow(self, orders: SimpleQueue[Order]) -> None:
        loop = asyncio.get_running_loop()
        arrived = asyncio.Queue[Order]()

        def pass_on() -> None:
            with suppress(RuntimeError):  # the loop has ended with an error
                while not isinstance(order := orders.get(), Close):
                    loop.call_soon_threadsafe(arrived.put_nowait, order)
                loop.call_soon_threadsafe(arrived.put_nowait, order)

        Thread(target=pass_on, daemon=True).start()
        # A program may have left Ray under a relay's thread, and any call would then start another Ray.
        while not isinstance(order := await arrived.get(), Close) and ray.is_initialized():
            self._obey(order)
        for reference in [*self._flying.values(), *self._demand] if ray.is_initialized() else ():
            ray.cancel(reference, force=True)

    def _obey(self, order: Order) -> None:
        match order:
            case Run(token, node, arguments):
                self._flying[token] = self._on(self._task, node).remote(token, *arguments)
                self._begin(self._await_task(token, node, self._flying[token]))
            case Cancel(token) if token in self._flying:
                ray.cancel(self._flying.pop(token), force=True)
            case Look(node):
                self._begin(self._look(node))
            case Request(cpus, besides):
                for reference in self._demand:
                    ray.cancel(reference)
                elsewhere = {NODE_ID: f"!in({','.join(besides)})"} if besides else {}
                placeholder = self._placeholder.options(label_selector=elsewhere)
                self._demand = [placeholder.remote() for _ in range(cpus)]

    def _begin(self, coroutine: Coroutine[None, None, None]) -> None:
        self._following.add(task := asyncio.create_task(coroutine))
        task.add_done_callback(self._following.discard)

    async def _await_task(self, token: str, node: str, reference: "ray.ObjectRef[bytes | str]") -> None:
        news: News
        try:
            news = Returned(token, await reference)
        except exceptions.RayTaskError as error:  # the front door lets no exception of a task through
            news = Returned(token, f"its workers cannot run a task: {error.cause!r}")
        except exceptions.LocalRayletDiedError:
            news = Gone(OWN_NODE_GONE)
        except (exceptions.NodeDiedError, exceptions.TaskUnschedulableError) as error:
            news = Gone(OWN_NODE_GONE) if node == self._own else Lost(token, "node", type(error).__name__)
        except Exception as error:
            if token not in self._flying:
                return
            news = await self._inquest(token, node, type(error).__name__)
        if self._flying.pop(token, None) is not None:  # or else it was cancelled
            self._tell(news)

    async def _inquest(self, token: str, node: str, cause: str) -> Lost:
        """Workers also die just before their node does, which is then to blame."""
        await asyncio.sleep(CENSUS_SECONDS)
        try:
            notes = await asyncio.wait_for(self._notes(node), LAST_WORDS_SECONDS)
        except (exceptions.NodeDiedError, exceptions.TaskUnschedulableError):
            return Lost(token, "node", cause)
        except (exceptions.RayError, TimeoutError):
            notes = None
        return Lost(token, "worker", cause, (notes or {}).get(token, ""))

    async def _look(self, node: str) -> None:
        """It goes on until the node answers, or until Ray knows that it never will."""
        while True:
            try:
                return self._tell(Seen(node, await self._notes(node)))
            except exceptions.TaskUnschedulableError:
                return None
            except exceptions.RayError:
                await asyncio.sleep(AGAIN_SECONDS)

    async def _notes(self, node: str) -> dict[str, str] | None:
        """On the driver's node that takes no task, for which Ray would have to start another worker."""
        if node == self._own:
            return self._read_notes(self._prefix)
        return await self._on(self._reader, node).remote(self._prefix)


def _on_node(function: RemoteFunction, node: str) -> RemoteFunction:
    return function.options(label_selector={NODE_ID: node})
