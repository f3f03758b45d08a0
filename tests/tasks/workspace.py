"""A folder with a srgm.toml and simulated logs, and the stages run on it without Prefect."""

import json
import os
import signal
import time
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from prefect_srgm.tasks.job import plan
from prefect_srgm.tasks.stages.pipeline import STAGES, StageFailed, run_stages
from prefect_srgm.tasks.stages.publish import publish_failure
from srgm.config import load_config
from srgm.errors import InputError, UnreachableError
from srgm.sources import Source
from srgm.topics.run import Failure

TWO_BROKEN_RULES = """
expectations:
  - type: expect_column_value_lengths_to_be_between
    description: Ids are short
    kwargs: {column: id, max_value: 3, mostly: 0.9}
  - type: expect_column_values_to_not_be_in_set
    description: No sevens
    kwargs: {column: id, value_set: [B-7]}
    meta: {level: batch}
"""


def simulated_rows(count=60, seed=0, start="2024-01-01"):
    days = np.sort(np.random.default_rng(seed).exponential(40, count))
    opened = (pd.Timestamp(start, tz="UTC") + pd.to_timedelta(days, "D")).round("s")
    return pd.DataFrame({"id": [f"B-{n}" for n in range(count)], "opened_at": opened})


class TroubledSource(Source):
    kind: Literal["troubled"] = "troubled"
    trouble: Literal["hang", "crash", "bug", "token", "unreachable"]

    def fetch(self, context):
        print("noise on standard output", flush=True)
        context.progress(f"in process {os.getpid()}")
        if self.trouble == "hang":
            time.sleep(600)
        if self.trouble == "crash":
            os.kill(os.getpid(), signal.SIGKILL)
        if self.trouble == "token":
            raise InputError(f"The token has {len(context.block_token('troubled'))} characters.")
        if self.trouble == "unreachable":
            raise UnreachableError("The tracker does not answer.")
        raise KeyError("oops")


def troubled(trouble):
    return f'{{ kind = "troubled", trouble = "{trouble}" }}'


class Workspace:
    def __init__(self, folder, settings=""):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.config = self.folder / "srgm.toml"
        self.config.write_text(settings + "\n")

    def add(self, name, rows=None, settings="", source=None):
        if rows is not None:
            self.write(name, rows)
        source = source or f'{{ kind = "file", path = "{name}.csv" }}'
        self.append(f'[projects."{name}"]\nsource = {source}\n{settings}')
        return self

    def append(self, settings):
        self.config.write_text(f"{self.config.read_text()}{settings}\n")

    def write(self, name, rows):
        rows.to_csv(self.folder / f"{name}.csv", index=False)

    def job(self, name, **options):
        return plan(load_config(self.config), [name], **options)[0]

    def run(self, name, **options):
        job = self.job(name, **options)
        for stage, end in zip(STAGES, run_stages(job, None, print), strict=True):
            if isinstance(end, StageFailed):
                assert "Unexpected" not in end.message, end.details
                failure = Failure(at=datetime.now(UTC), stage=stage, message=end.message, checks=end.checks)
                return publish_failure(job, failure)
            job = end.job
        return end.publication

    def published(self, name):
        return json.loads((self.folder / "reports" / name / "assessment.json").read_text(encoding="utf-8"))

    def page(self, *parts):
        return self.folder.joinpath("reports", *parts, "index.html").read_text(encoding="utf-8")

    def table(self, name, file):
        return pd.read_parquet(self.folder / "data" / name / file)

    def files(self):
        """The content of all that the runs wrote, but for the news that these leave unsent."""
        paths = [path for top in ("data", "reports") for path in (self.folder / top).rglob("[!.]*")]
        paths = [path for path in paths if path.parent.name != "_alerts"]
        return {
            path.relative_to(self.folder).as_posix(): path.read_bytes() for path in paths if path.is_file()
        }


def without_run(assessment):
    return {key: value for key, value in assessment.items() if key not in ("project", "run")}
