"""Worker processes, so that a project that hangs or crashes fails alone.

A multiprocessing or loky pool would not do: one worker's death fails all its work, and it cannot start
inside a Dask worker. Messages are pickles on the worker's standard input and output. Run as a module, this
is the worker's side.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from importlib import import_module
from queue import Empty, SimpleQueue
from typing import IO, Any

from srgm.errors import InputError

_START_SECONDS = 600
_IDLE_SECONDS = 90
_PROJECTS_PER_WORKER = 10
# Workers are one a core already.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}

_stop: ContextVar[threading.Event | None] = ContextVar("stop", default=None)


class Stopped(Exception):
    """The whole run was stopped, which is no failure of the project."""


class WorkerLost(Exception):
    """Its arguments are the cause, and the last lines that the worker printed."""


@contextmanager
def stopping_workers() -> Iterator[None]:
    """When the block ends, as by Ctrl-C, the threads that it started give up their projects."""
    token = _stop.set(stop := threading.Event())
    try:
        yield
    finally:
        stop.set()
        _stop.reset(token)


def worker_count(projects: int, configured: int | None) -> int:
    """A worker takes as long to start as several projects to run, so a few projects share one."""
    if configured:
        return min(configured, projects)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, -(-projects // _PROJECTS_PER_WORKER))


class Worker:
    def __init__(self) -> None:
        self.idle_since = self.seconds = self.deadline = 0.0
        self._printed = tempfile.TemporaryFile()  # noqa: SIM115
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._printed,
            env=_ONE_THREAD | dict(os.environ),
        )
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        threading.Thread(target=_listen, args=(self._process.stdout, self._inbox.put), daemon=True).start()

    def start(self, generator: Callable[..., Iterator[Any]], **callbacks: Callable[[str], Any]) -> None:
        """Have the worker run the generator. Its keywords are the callbacks, which run in this process."""
        self._callbacks: dict[str, Callable[[str], Any]] = {**callbacks, "began": self._start_clock}
        # The worker may be older than this run, and needs the path before it can unpickle a plugin's source.
        self._send((dict(os.environ), sys.path, pickle.dumps(generator), [*callbacks]))

    def next(self) -> Any:
        """What the generator yields next. Raises WorkerLost or Stopped."""
        while time.monotonic() < self.deadline:
            if (stop := _stop.get()) and stop.is_set():
                raise Stopped("The run was stopped.")
            try:
                message = self._inbox.get(timeout=0.2)
            except Empty:
                continue
            if message is None:
                raise self._lost(self._cause_of_death())
            callback, value = message
            if callback is None:
                return value
            try:
                self._send([self._callbacks[callback](value)])
            except Exception as error:
                self._send([InputError(str(error))])
        raise self._lost("It took longer than run.timeout allows, and was stopped.")

    @property
    def is_usable(self) -> bool:
        return self._process.poll() is None and time.monotonic() < self.idle_since + _IDLE_SECONDS

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._printed.close()
        with suppress(OSError):
            self._process.stdin.close()

    def _start_clock(self, _: str) -> None:
        """The time that a new worker takes to load is not the project's."""
        self.deadline = min(self.deadline, time.monotonic() + self.seconds)

    def _send(self, message: Any) -> None:
        with suppress(OSError):  # a dead worker is noticed when its answer is awaited
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        code = self._process.returncode or 0
        if code == -9:
            return "Its worker process was killed, which often means that memory ran out."
        return f"Its worker process died ({signal.strsignal(-code) if code < 0 else f'exit code {code}'})."

    def _lost(self, cause: str) -> WorkerLost:
        self._printed.seek(0)
        printed = b"".join(deque(self._printed, maxlen=30)).decode(errors="replace")
        self.kill()
        return WorkerLost(cause, printed)


# Taking from and adding to a deque are atomic, so threads share it without a lock.
_idle: deque[Worker] = deque()


@contextmanager
def borrowed_worker(seconds: float) -> Iterator[Worker]:
    """A worker for so long at most. It is kept for the next project, unless the block raises."""
    try:
        while not (worker := _idle.pop()).is_usable:
            worker.kill()
    except IndexError:
        worker = Worker()
    worker.seconds, worker.deadline = seconds, time.monotonic() + _START_SECONDS + seconds
    try:
        yield worker
    except BaseException:
        worker.kill()
        raise
    worker.idle_since = time.monotonic()
    _idle.append(worker)


def _listen(pipe: IO[bytes], hear: Callable[[Any], object]) -> None:
    """Pass on each message, and then None."""
    with pipe, suppress(Exception):
        while True:
            hear(pickle.load(pipe))
    hear(None)


def _work() -> None:
    # Ctrl-C and a service manager signal the whole group, and a worker's death would read as a failure.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    # Whatever a library prints or reads must not touch the messages.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: SimpleQueue[Any] = SimpleQueue()
    turn = threading.Lock()

    def hear(message: Any) -> None:
        if message is None:  # the parent has ended
            os._exit(0)
        inbox.put(message)

    def send(callback: str | None, value: Any) -> Any:
        with turn:
            outgoing.write(pickle.dumps((callback, value)))
            outgoing.flush()
            (answer,) = inbox.get() if callback else [None]
        if isinstance(answer, Exception):
            raise answer
        return answer

    threading.Thread(target=_listen, args=(incoming, hear), daemon=True).start()
    # Its parent may live for months, as a Dask worker does. It stops counting on this one first.
    with suppress(Empty):
        while True:
            environment, sys.path[:], generator, callbacks = inbox.get(timeout=_IDLE_SECONDS + 30)
            os.environ.clear()
            os.environ.update(environment)
            import_module("prefect_srgm.data_contracts.suites")  # takes seconds
            work = pickle.loads(generator)
            send("began", "")
            for value in work(**{name: partial(send, name) for name in callbacks}):
                send(None, value)


if __name__ == "__main__":
    _work()
