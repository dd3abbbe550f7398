"""A local worker process. It reads pickled tasks from stdin and writes outcomes to stdout."""

import ctypes
import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any, BinaryIO

from scp.experiment.tasks import perform

_PR_SET_PDEATHSIG = 1


def main() -> None:
    if sys.platform == "linux":  # Die with the parent, even inside a call that holds the GIL.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL), 0, 0, 0)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints stays out of the replies.
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, requests), daemon=True).start()
    while True:
        pickle.dump(perform(*requests.get()), replies)
        replies.flush()


def _listen(pipe: BinaryIO, requests: "queue.SimpleQueue[Any]") -> None:
    """Pass requests on. The pipe ends when the parent does, and so does this process."""
    try:
        while True:
            requests.put(pickle.load(pipe))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
