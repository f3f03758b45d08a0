"""Running each project in a worker process, so that one that hangs or crashes fails alone.

A multiprocessing pool would not do: one death breaks all its work, it runs the user's script again in
each child, and it cannot start inside a Dask worker.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from queue import Empty, SimpleQueue
from typing import IO, TYPE_CHECKING, Any

from prefect_srgm.tasks.stages.failure import StageError, Stopped
from srgm.errors import InputError

if TYPE_CHECKING:
    from prefect_srgm.tasks.stages.job import Job
    from prefect_srgm.tasks.stages.pipeline import Step

_START_SECONDS = 600
_IDLE_SECONDS = 30
_PROJECTS_PER_WORKER = 10
# Workers are one a core already.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}

stopping: ContextVar[threading.Event | None] = ContextVar("stopping", default=None)
"""Set by a flow, whose threads then give up their projects when the event is set."""


def worker_count(projects: int, configured: int | None) -> int:
    """A worker takes as long to start as several projects to run, so a few projects share one."""
    if configured:
        return min(configured, projects)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, -(-projects // _PROJECTS_PER_WORKER))


def start_workers(count: int) -> None:
    """Have workers load their libraries now, ahead of need."""
    for _ in range(count - len(_idle)):
        _idle.append(_Worker())


@contextmanager
def isolated(
    job: Job, block_token: Callable[[str], str], progress: Callable[[str], None]
) -> Iterator[Callable[[str], Step]]:
    """What runs one of the job's stages in a worker, within the job's time limit, or raises StageError."""
    worker = _take()
    try:
        worker.begin(job)
        yield lambda stage: worker.run(stage, block_token, progress)
    finally:
        if worker.busy:
            worker.kill()
        else:
            _rest(worker)


class _Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "prefect_srgm.tasks.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=_ONE_THREAD | dict(os.environ),
        )
        self.busy = False
        self.retirement: threading.Timer | None = None
        self._ready = False
        self._stage, self._deadline = "ingest", 0.0
        self._inbox: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        self._last_words: deque[bytes] = deque(maxlen=30)
        threading.Thread(target=self._listen, args=(self.process.stdout,), daemon=True).start()
        threading.Thread(target=self._overhear, args=(self.process.stderr,), daemon=True).start()

    def begin(self, job: Job) -> None:
        """Wait until the worker has loaded, which is no part of any stage's time."""
        self.busy, self._stage = True, "ingest"
        if not self._ready:
            self._receive(time.monotonic() + _START_SECONDS)
            self._ready = True
        self._deadline = time.monotonic() + job.seconds
        # The worker may be older than this run, and needs the path before it can unpickle a plugin's source.
        self._send((dict(os.environ), sys.path, pickle.dumps(job)))
        self.busy = False

    def run(self, stage: str, block_token: Callable[[str], str], progress: Callable[[str], None]) -> Step:
        self.busy, self._stage = True, stage
        self._send(stage)
        while True:
            kind, value = self._receive(self._deadline)
            self.busy = kind not in ("done", "failed")
            if kind == "done":
                step: Step = value
                return step
            if kind == "failed":
                raise value
            if kind == "progress":
                progress(value)
            else:
                self._send(_answer(block_token, value))

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        if self.process.stdin:
            with suppress(OSError):
                self.process.stdin.close()

    def _send(self, message: Any) -> None:
        # A dead worker is noticed when its answer is awaited.
        if self.process.stdin:
            with suppress(OSError):
                self.process.stdin.write(pickle.dumps(pickle.dumps(message)))
                self.process.stdin.flush()

    def _receive(self, deadline: float) -> tuple[str, Any]:
        stop = stopping.get()
        while time.monotonic() < deadline:
            if stop and stop.is_set():
                raise Stopped("The run was stopped.")
            with suppress(Empty):
                kind, value = self._inbox.get(timeout=0.2)
                if kind == "gone":
                    raise StageError(self._stage, self._cause_of_death(), self._printed)
                return kind, value
        raise StageError(
            self._stage, "It took longer than run.timeout allows, and was stopped.", self._printed
        )

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(5)
        code = self.process.returncode or 0
        if code == -9:
            return "Its worker process was killed, which often means that memory ran out."
        return f"Its worker process died ({signal.strsignal(-code) if code < 0 else f'exit code {code}'})."

    @property
    def _printed(self) -> str:
        return b"".join(self._last_words.copy()).decode(errors="replace")

    def _listen(self, messages: IO[bytes]) -> None:
        with messages, suppress(Exception):
            while True:
                self._inbox.put(pickle.load(messages))
        self._inbox.put(("gone", None))

    def _overhear(self, printed: IO[bytes]) -> None:
        with printed:
            for line in printed:
                self._last_words.append(line)


# Taking from and adding to a deque are atomic, so threads share it without a lock.
_idle: deque[_Worker] = deque()


def _take() -> _Worker:
    while True:
        try:
            worker = _idle.pop()
        except IndexError:
            return _Worker()
        if worker.retirement:
            worker.retirement.cancel()
        if worker.process.poll() is None:
            return worker
        worker.kill()


def _rest(worker: _Worker) -> None:
    """Keep the worker for the next project, but not for ever: a Dask worker lives for months."""

    def retire() -> None:
        with suppress(ValueError):
            _idle.remove(worker)
            worker.kill()

    worker.retirement = threading.Timer(_IDLE_SECONDS, retire)
    worker.retirement.daemon = True
    _idle.append(worker)
    worker.retirement.start()


def _answer(block_token: Callable[[str], str], name: str) -> str | Exception:
    try:
        return block_token(name)
    except Exception as error:
        return InputError(str(error))
