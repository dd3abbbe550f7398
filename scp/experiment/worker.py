"""A local worker process. It reads pickled tasks from stdin and replies on stdout.

Each task is answered by a `Calling` whenever a plug-in starts or ends, and then by its outcome.
"""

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
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # Nor can a plug-in read the requests.
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, requests), daemon=True).start()

    def reply(message: object) -> None:
        sys.stdout.flush()
        replies.write(pickle.dumps(message))
        replies.flush()

    while True:
        family, task, release = requests.get()
        reply(perform(family, task, release, reply))


def _listen(pipe: BinaryIO, requests: "queue.SimpleQueue[Any]") -> None:
    """Pass requests on. The pipe ends when the parent does, and so does this process."""
    try:
        while True:
            requests.put(pickle.load(pipe))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
