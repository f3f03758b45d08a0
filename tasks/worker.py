"""A worker process: runs the jobs that its parent sends, and ends when its parent does.

Messages are pickles on standard input and output. The parent sends a job, and then the name of each
stage in turn. Each message to the parent is a kind and a value.
"""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
import threading
from functools import partial
from importlib import import_module
from queue import SimpleQueue
from typing import IO, Any

from prefect_srgm.tasks.stages.failure import StageError


class _Parent:
    def __init__(self) -> None:
        # Whatever a library prints or reads must not touch the messages.
        self._outgoing = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)
        incoming = os.fdopen(os.dup(0), "rb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        self._inbox: SimpleQueue[bytes] = SimpleQueue()
        self._sending = threading.Lock()
        threading.Thread(target=self._listen, args=(incoming,), daemon=True).start()

    def send(self, kind: str, value: Any = None) -> None:
        with self._sending:
            self._outgoing.write(pickle.dumps((kind, value)))
            self._outgoing.flush()

    def receive(self) -> bytes:
        return self._inbox.get()

    def block_token(self, name: str) -> str:
        self.send("token", name)
        answer: str | Exception = pickle.loads(self.receive())
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _listen(self, incoming: IO[bytes]) -> None:
        try:
            while True:
                self._inbox.put(pickle.load(incoming))
        finally:
            os._exit(0)


def main() -> None:
    # Ctrl-C and a service manager signal the whole group, and a worker's death would read as a failure.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    parent = _Parent()
    # These take seconds, so they come after the watch on the parent. Collecting meanwhile finds nothing.
    gc.disable()
    from prefect_srgm.tasks.stages.pipeline import Pipeline

    import_module("prefect_srgm.data_contracts.suites")
    gc.freeze()
    gc.set_threshold(20_000)
    gc.enable()
    parent.send("ready")
    job, pipeline = b"", None
    while True:
        request = pickle.loads(parent.receive())
        if not isinstance(request, str):
            (environment, sys.path[:], job), pipeline = request, None
            os.environ.clear()
            os.environ.update(environment)
            continue
        try:
            progress = partial(parent.send, "progress")
            pipeline = pipeline or Pipeline(pickle.loads(job), parent.block_token, progress, reuse=True)
            parent.send("done", pipeline.run(request))
        except Exception as error:
            parent.send("failed", error if isinstance(error, StageError) else StageError.of(request, error))


if __name__ == "__main__":
    main()
