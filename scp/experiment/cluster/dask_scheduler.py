"""The connection to a Dask scheduler. Dask waits forever for a silent peer, and this does not."""

import asyncio
import inspect
import pickle
import uuid
from collections.abc import AsyncIterator
from contextlib import suppress
from functools import cache
from typing import Any

from scp.experiment.cluster import dask_task
from scp.experiment.tasks import failure

POLL_SECONDS = 0.5
SILENT_SECONDS = 30.0  # A scheduler or a worker that says nothing for so long counts as frozen.
_MAX_PORT = 65535
_NOBODY = "stacker-crane-backlog"  # No worker has this name.
_CALL = "exec(source, globals()) or call(name, *arguments)"
_SAMPLE = "__import__('pickle').loads(sample)()"


class SchedulerError(Exception):
    """The scheduler cannot be used. The message gives the cause and the remedy."""


class Scheduler:
    """A scheduler as one client sees it. Make and use it inside one event loop."""

    def __init__(self, address: str, connect_seconds: float) -> None:
        self.address = address
        self.client: Any = None
        self._connect_seconds = connect_seconds
        self._name = f"the Dask scheduler at {address}"

    async def connect(self) -> None:
        """Connect, and find out whether the scheduler understands this client's tasks."""
        from distributed import Client, rpc

        version = None
        try:
            port = self.address.rpartition(":")[2]
            if port.isdecimal() and int(port) > _MAX_PORT:  # The system would wrap it around.
                raise ValueError(f"ports end at {_MAX_PORT}")
            self.client = Client(
                self.address, timeout=self._connect_seconds, set_as_default=False, asynchronous=True
            )
            # A line of its own still tells the version if the client fails over it.
            line = rpc(self.address, connection_args=self.client.connection_args)
            async with asyncio.timeout(self._connect_seconds), line as server:
                if "workers" not in await server.identity():
                    raise ValueError("this is another part of a cluster, such as a worker")
                version = (await server.versions())["packages"]["distributed"]
            async with asyncio.timeout(self._connect_seconds):
                await self.client
                await self._try_a_task()
        except Exception as error:
            raise SchedulerError(self._diagnosis(error, version)) from None

    def _diagnosis(self, error: Exception, version: str | None) -> str:
        """Why connecting failed. `version` is the scheduler's Dask, if it got as far as telling."""
        from distributed import __version__

        if version == __version__:
            return f"{self._name} takes no task ({failure(error).error}): see its log"
        if version:
            return f"{self._name} {_mismatch(version)}"
        absent = f"no Dask scheduler answers at {self.address!r}"
        if isinstance(error, TimeoutError) or str(error).startswith("Timed out"):
            return (
                f"{absent} within {self._connect_seconds:g} s: check that it is running and not "
                "frozen, and that this is its address and not its dashboard's"
            )
        if isinstance(error, ValueError | RuntimeError):
            return f"{absent} ({error}): give the tcp://HOST:PORT that the scheduler prints"
        return (
            f"{absent}: the server there speaks another protocol, or needs other TLS settings; "
            "give the address that the scheduler prints"
        )

    async def _try_a_task(self) -> None:
        future = self.placeholder()
        while not future.done():
            states = await self.client.scheduler.get_task_status(keys=[future.key])
            if states[future.key] == "no-worker":
                future.release()
                return
            await asyncio.sleep(0.02)
        await future

    async def mismatch(self, worker: str) -> str | None:
        """What is wrong with a worker's Dask, if anything.

        A worker dies of a task that it cannot unpickle. So one of another version first gets a
        sample outside its stream of tasks, where an error does no harm.
        """
        from dask.task_spec import Task
        from distributed import __version__

        replies = await self.client.scheduler.broadcast(msg={"op": "versions"}, workers=[worker])
        version = replies[worker]["packages"]["distributed"]
        if version != __version__:
            scope = {"sample": pickle.dumps(Task("sample", int))}
            try:
                await self.client.run(eval, _SAMPLE, scope, workers=[worker])
            except OSError:
                raise
            except Exception:
                return _mismatch(version)
        return None

    def submit(self, worker: str, name: str, *arguments: object) -> Any:
        """The future of a call, on this worker, to the function of this name in `dask_task`."""
        scope = {"source": _source(), "name": name, "arguments": list(arguments)}
        key = f"stacker_crane_{name}-{uuid.uuid4().hex}"  # Dask learns durations by this prefix.
        return self.client.submit(eval, _CALL, scope, key=key, workers=[worker])

    def placeholder(self) -> Any:
        """A task that never runs. An adaptive cluster counts it as a run that waits."""
        return self.submit(_NOBODY, "perform")

    async def rosters(self) -> AsyncIterator[dict[str, Any]]:
        """What the scheduler knows of each worker, again and again for as long as it answers."""
        first = None
        while True:
            identity = await self._identity()
            if (first := first or identity["id"]) != identity["id"]:
                raise SchedulerError(f"{self._name} was restarted")
            yield identity["workers"]
            await asyncio.sleep(POLL_SECONDS)

    async def _identity(self) -> Any:
        async def ask() -> Any:
            with suppress(Exception, asyncio.CancelledError):  # Dask cancels as it closes.
                return await self.client.scheduler.identity()

        request = asyncio.create_task(ask())
        # Count polls, not the clock, so that a client that was suspended does not blame its peer.
        for _ in range(round(SILENT_SECONDS / POLL_SECONDS)):
            await asyncio.wait([request], timeout=POLL_SECONDS)
            if self.client.status != "running" or (request.done() and not request.result()):
                raise SchedulerError(
                    f"the connection to {self._name} was lost: start it again if it has stopped"
                )
            if request.done():
                return request.result()
        raise SchedulerError(
            f"{self._name} has not answered for {SILENT_SECONDS:g} s: restart it if it is frozen, "
            "or check the network"
        )

    async def close(self) -> None:
        if self.client is not None:
            with suppress(Exception):
                await asyncio.wait_for(self.client.close(), POLL_SECONDS)
            self.client.status = "closed"  # Or it tries again when it is collected.


def _mismatch(version: object) -> str:
    from distributed import __version__

    return (
        f"has Dask {version}, which does not work with Dask {__version__} here: "
        "install one version on all machines"
    )


@cache
def _source() -> str:
    return inspect.getsource(dask_task)
