"""Time a first `srgm run` against an empty Prefect flow, each as a new process on an embedded server.

    python -m benchmarks.scale [PROJECTS ...]

The projects are simulated logs of a few hundred defects. Prefect's database is created beforehand, for
both sides. Memory is the peak of the resident sets, summed over the command, its server and its workers.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, median

import psutil

from prefect_srgm.cli import NO_TELEMETRY
from prefect_srgm.tasks.job import Job, plan
from prefect_srgm.tasks.stages.pipeline import STAGES, run_stages
from srgm.config import load_config
from srgm.examples import simulated_log

_EMPTY_FLOW = "from prefect import flow\n\n@flow\ndef empty():\n    pass\n\nempty()\n"
_PROFILED = 20
_MOST_RERUN = 200


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def write_projects(folder: Path, count: int) -> Path:
    folder.mkdir()
    tables = []
    for seed in range(count):
        log = simulated_log(300 + seed % 7 * 50, 150, (30, 60, 120, None)[seed % 4], seed=seed)
        log.to_csv(folder / f"p{seed}.csv", index=False)
        tables.append(f'[projects.p{seed}]\nsource = {{ kind = "file", path = "p{seed}.csv" }}\n')
    (folder / "srgm.toml").write_text("".join(tables))
    return folder / "srgm.toml"


def measure(arguments: list[str], home: Path) -> Cost:
    environment = {name: value for name, value in os.environ.items() if name != "PREFECT_API_URL"}
    environment |= NO_TELEMETRY | {
        "PREFECT_HOME": str(home),
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "300",
    }
    began, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen([sys.executable, *arguments], env=environment, stdout=log, stderr=log)
        while process.returncode is None:
            with suppress(psutil.Error):
                root = psutil.Process(process.pid)
                peak = max(
                    peak, sum(each.memory_info().rss for each in [root, *root.children(recursive=True)])
                )
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.5)
        if process.returncode:
            log.seek(0)
            raise SystemExit(log.read().decode()[-2000:])
    return Cost(time.perf_counter() - began, peak / 2**20)


def stage_seconds(job: Job) -> dict[str, float]:
    """The processor time of each stage."""
    pipeline, seconds = run_stages(job, str, print), {}
    for stage in STAGES:
        began = time.process_time()
        next(pipeline)
        seconds[stage] = time.process_time() - began
    return seconds


def print_stages(config: Path) -> None:
    warm_up, *jobs = plan(load_config(config))
    stage_seconds(warm_up)
    for run in ("first", "unchanged"):
        times = [stage_seconds(job) for job in jobs]
        stages = [f"{name} {1000 * fmean(each[name] for each in times):.0f}" for name in STAGES]
        print(f"Processor ms a project, {run} run: {', '.join(stages)}")


def main() -> None:
    counts = [int(count) for count in sys.argv[1:]] or [1, 30, 200, 1000]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "empty.py").write_text(_EMPTY_FLOW)
        _, *empties = (measure([str(folder / "empty.py")], folder / "prefect") for _ in range(4))
        empty = median(cost.seconds for cost in empties)
        print(f"An empty flow takes {empty:.1f} s (median of three), on {os.cpu_count()} cores.")
        print("projects  seconds  x empty flow  peak MB  seconds unchanged")
        for count in counts:
            config = write_projects(folder / str(count), count)
            command = ["-c", "from prefect_srgm.cli.main import main; main()", "run", "--config", str(config)]
            first = measure(command, folder / "prefect")
            again = f"{measure(command, folder / 'prefect').seconds:.1f}" if count <= _MOST_RERUN else "-"
            print(
                f"{count:8}  {first.seconds:7.1f}  {first.seconds / empty:12.2f}  {first.megabytes:7.0f}  "
                f"{again:>17}",
                flush=True,
            )
        print_stages(write_projects(folder / "profiled", _PROFILED + 1))


if __name__ == "__main__":
    main()
