"""Child processes that never outlive the command. Run as a module, this is the child's side."""

import os
import runpy
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import IO

import psutil

GRACE_SECONDS = 30


@contextmanager
def child_process(
    module_and_arguments: Sequence[str],
    environment: Mapping[str, str],
    output: IO[bytes] | int | None = None,
    errors: IO[bytes] | None = None,
) -> Iterator[subprocess.Popen[bytes]]:
    """Run `python -m` until the block ends."""
    process = subprocess.Popen(
        [sys.executable, "-P", "-u", "-m", __name__, *module_and_arguments],
        env=environment,
        stdin=subprocess.PIPE,
        stdout=output,
        stderr=errors,
        # Ctrl-C must not reach all at once: a run needs the server in order to wind up.
        start_new_session=True,
    )
    with process:
        try:
            yield process
        finally:
            _stop(process)


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Ask the process to end, then kill whatever is left of it and its descendants."""
    descendants = set(_descendants(process.pid) if process.poll() is None else ())
    deadline = time.monotonic() + GRACE_SECONDS
    process.terminate()
    while process.poll() is None and time.monotonic() < deadline:
        descendants.update(_descendants(process.pid))
        time.sleep(0.1)
    process.kill()
    _kill(list(descendants))


def _descendants(pid: int) -> list[psutil.Process]:
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.Error:
        return []


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()
    psutil.wait_procs(processes, timeout=2)


def _end_with_parent(pipe: int) -> None:
    """The pipe closes when the parent dies, even by SIGKILL."""
    os.read(pipe, 1)
    _kill(_descendants(os.getpid()))
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os._exit(1)


def _run_as_child() -> None:
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_end_with_parent, args=(pipe,), daemon=True).start()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    _run_as_child()
