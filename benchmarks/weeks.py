"""How often a real week is called unusual, and one with its bugs tripled: `python -m benchmarks.weeks`."""

from collections.abc import Iterator

from scipy.stats import nbinom

from benchmarks import reference
from benchmarks.folder import Dataset
from benchmarks.measuring import Row, means_by, show
from srgm.data.table import days_since
from srgm.forecasting.week import WEEKS_REMEMBERED, next_week, weekly_counts

_FEWEST_A_WEEK = 5
# The baseline is a negative binomial of this size around the mean of the last so many weeks.
_SIZE, _LATELY = 8, 8


def rows(dataset: Dataset) -> Iterator[Row]:
    """Each week after a half year with enough bugs, of a product that has as many on average."""
    opened = dataset.bugs.counted["opened_at"]
    first, last = opened.quantile([0.01, 0.99])
    counts = weekly_counts(-days_since(opened[opened <= last], last), (last - first).days // 7)
    for place in range(WEEKS_REMEMBERED, len(counts)) if counts.mean() >= _FEWEST_A_WEEK else ():
        if (before := counts[place - WEEKS_REMEMBERED : place]).mean() >= _FEWEST_A_WEEK:
            (low, _, high), count = next_week(before), counts[place]
            plain = nbinom.ppf(0.95, _SIZE, _SIZE / (_SIZE + before[-_LATELY:].mean()))
            yield {
                "product": dataset.path.stem,
                "unusual": count > high,
                "if tripled": 3 * count > high,
                "inside": low <= count <= high,
                "baseline": count > plain,
                "baseline, if tripled": 3 * count > plain,
            }


def whole_products() -> list[Dataset]:
    """Hive and ZooKeeper are in both folders."""
    histories = [it for it in reference.datasets("histories") if it.path.stem.endswith("-all")]
    return [
        *reference.datasets("releases"),
        *(it for it in histories if it.project not in ("hive", "zookeeper")),
    ]


if __name__ == "__main__":
    found = [row for dataset in whole_products() for row in rows(dataset)]
    show(means_by([*found, *(row | {"product": "~ all"} for row in found)], "product"))
