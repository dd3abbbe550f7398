"""Call a plug-in in a worker, and tell the worker's parent, which stops it if it hangs."""

import random
import time
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numba.core import event

from roadmatch.jit import kernel
from scp.experiment.plugins.origin import described
from scp.experiment.plugins.registry import Plugin
from scp.messages import ScpError

_GRACE_SECONDS, _GRACE_SHARE = 1.0, 0.1  # A solver that keeps to the limit ends a little after it.


class PluginError(ScpError):
    """A plug-in failed. The message starts with its name."""


class Calling(NamedTuple):
    """The plug-in that now runs, if any, and the seconds after which it is to be stopped."""

    name: str = ""
    seconds: float | None = None


Notify: TypeAlias = Callable[[Calling], None]


class Caller(NamedTuple):
    """Calls the plug-ins of one run."""

    size: int
    seed: int
    time_limit: float | None
    notify: Notify

    def __call__(self, plugin: Plugin, *arguments: object) -> tuple[Any, float]:
        """What the plug-in returns, and the seconds that it took."""
        try:
            self.notify(Calling(plugin.name))
            function = plugin.code.load()
            self._seed_global_generators()
            clock = _Clock(plugin.name, self.time_limit, self.notify)
            with event.install_listener("numba:compiler_lock", clock):
                started = time.perf_counter()
                returned = function(*arguments, **plugin.options)
                if isinstance(returned, Iterator):  # A generator does its work only now.
                    returned = list(islice(returned, 2 * self.size + 2))
                return returned, time.perf_counter() - started
        except BaseException as error:  # A call of sys.exit is a failure like any other.
            raise PluginError(f"{plugin.name} raised {described(error)}") from None
        finally:
            self.notify(Calling())

    def _seed_global_generators(self) -> None:
        """A plug-in that uses these then gives the same result in whichever worker it runs."""
        state = np.random.SeedSequence([self.seed, self.size]).generate_state(4)
        np.random.seed(state)
        random.seed(state.tobytes())
        _seed_numba(int(state[0]))


@kernel
def _seed_numba(seed: int) -> None:
    np.random.seed(seed)
    random.seed(seed)


class _Clock(event.Listener):  # type: ignore[misc]
    """Counts down a plug-in's time. It stands still while Numba compiles or loads a kernel."""

    def __init__(self, name: str, time_limit: float | None, notify: Notify) -> None:
        self._name, self._notify, self._depth = name, notify, 0
        self._left = time_limit and time_limit * (1 + _GRACE_SHARE) + _GRACE_SECONDS
        self._resume()

    def on_start(self, event: object) -> None:
        self._depth += 1
        if self._depth == 1 and self._left is not None:
            self._left -= time.monotonic() - self._since
            self._notify(Calling(self._name, None if self._left > 0 else 0.0))

    def on_end(self, event: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._resume()

    def _resume(self) -> None:
        self._since = time.monotonic()
        self._notify(Calling(self._name, self._left))
