"""The size of the project page, and what rendering it costs beside the assessment that it shows.

Each figure is the best of three in CPU time, after a first call that loads libraries and templates. That
first call is measured too, in a new process.
"""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import pandas as pd

import srgm
from benchmarks import reference
from benchmarks.measuring import Row, cpu_seconds
from srgm import report
from srgm.assessment.portfolio import PortfolioRow
from srgm.data import Data
from srgm.examples import simulated_log
from srgm.report.as_html import portfolio_page

_FIRST_CALL = """
import sys, time
import srgm
data = srgm.read(sys.argv[1])
start = time.process_time()
assessment = srgm.assess(data)
assessed = time.process_time()
from srgm import report
report.project_page(assessment)
print((time.process_time() - assessed) / (assessed - start))
"""


def inputs() -> Iterator[tuple[str, Data]]:
    for path in reference.history_paths():
        yield "histories", srgm.read(path)
    for pattern in ("*.counts.csv", "*.times.csv"):
        for path in sorted((reference.folder() / "series").glob(pattern)):
            yield "series", reference.series(path)
    yield "200,000 simulated reports", srgm.read(simulated_log(200_000, 3650, 600))


def measure(group: str, data: Data) -> Row:
    assessment = srgm.assess(data)
    size = len(report.project_page(assessment).encode())
    ratio = cpu_seconds(partial(report.project_page, assessment), 3)
    ratio /= cpu_seconds(partial(srgm.assess, data), 3)
    return {"data": group, "kilobytes": size / 1000, "ratio": ratio}


def first_call_ratio() -> float:
    command = [sys.executable, "-c", _FIRST_CALL, str(reference.history_paths()[0])]
    return min(float(subprocess.run(command, capture_output=True, check=True).stdout) for _ in range(3))


def main() -> None:
    results = pd.DataFrame(measure(group, data) for group, data in inputs())
    summary = results.groupby("data", sort=False).agg(
        pages=("ratio", "size"),
        largest_kb=("kilobytes", "max"),
        median_ratio=("ratio", "median"),
        worst_ratio=("ratio", "max"),
    )
    print("CPU time to render a page, over that to assess:", summary.round(3), sep="\n")
    print(f"The same for the first call in a new process, imports included: {first_call_ratio():.2f}")

    row = PortfolioRow.of("project", srgm.assess(srgm.read(reference.history_paths()[0])))
    page = portfolio_page(row.model_copy(update={"name": f"project-{n}"}) for n in range(500))
    print(f"A portfolio of 500 projects: {len(page.encode()) / 1000:.0f} kB")


if __name__ == "__main__":
    main()
