import json
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import srgm

pytestmark = pytest.mark.slow


def test_every_real_export_gives_its_expected_figures_or_says_what_to_do(reference_data):
    expected = json.loads((reference_data / "exports/expected.json").read_text(encoding="utf-8"))
    assert expected
    for name, entry in expected.items():
        path = reference_data / "exports" / name
        if "shape" in entry:
            sheets = entry.get("sheets", {None: entry})
            assert all(srgm.read(path, sheet=sheet).found == sheets[sheet]["defects"] for sheet in sheets), (
                name
            )
        elif entry["first_opened"] is None:
            with pytest.raises(
                srgm.InputError, match="--column opened_at" if entry["defects"] else "--bug-type"
            ):
                srgm.read(path)
        else:
            defects = read_as_advised(path, entry).defects
            closed = None if (defects["state"] == "unknown").all() else (defects["state"] == "closed").sum()
            dates = [pd.to_datetime(entry[end], utc=True) for end in ("first_opened", "last_opened")]
            assert (len(defects), closed) == (entry["defects"], entry["closed"]), name
            assert [defects["opened_at"].min(), defects["opened_at"].max()] == dates, name


def read_as_advised(path, entry):
    try:
        return srgm.read(path)
    except srgm.InputError as error:
        if not entry["ambiguous"] or "--bug-type" not in str(error):
            raise
        return srgm.read(path, rules={"bug_types": ["*"]})


def test_every_history_reads_as_pandas_reads_it(reference_data):
    for name in pd.read_csv(reference_data / "histories/index.csv")["name"]:
        path = reference_data / f"histories/{name}.csv"
        defects, plain = srgm.read(path).defects, pd.read_csv(path, dtype=str)
        assert defects["id"].tolist() == plain["id"].tolist(), name
        for column in ("opened_at", "closed_at"):
            assert defects[column].dropna().tolist() == pd.to_datetime(plain[column].dropna()).tolist(), name


def test_every_series_reads_as_pandas_reads_it(reference_data):
    paths = sorted(reference_data.glob("series/*.csv"))
    assert paths
    for path in paths:
        series, plain = srgm.read(path), pd.read_csv(path)
        found = plain["count" if "count" in plain else "failure"].cumsum()
        assert (series.start, series.end) == (0, pytest.approx(plain["time"].max())), path.name
        assert np.array_equal(
            series.found_by(plain["time"] + 1e-9).round(), found.groupby(plain["time"]).transform("max")
        ), path.name


def test_every_small_table_gives_its_expected_figures_or_is_refused(reference_data):
    expected = json.loads((reference_data / "small/expected.json").read_text(encoding="utf-8"))
    assert expected
    for name, entry in expected.items():
        path = reference_data / "small" / name
        if entry.get("refuse"):
            with pytest.raises(srgm.InputError):
                srgm.read(path)
            continue
        data = srgm.read(path)
        result = srgm.assess(data)
        measured = {
            "what": entry["what"],
            "faults": result.data.counted,
            "dated": isinstance(result.as_of, datetime),
            "end": result.as_of,
            "never": "ready" if result.verdict != "ready" else None,
        }
        if "closed" in entry:
            measured["closed"] = (data.defects["state"] == "closed").sum()
            measured["first_opened"] = f"{data.defects['opened_at'].min():%Y-%m-%d}"
            measured["open_blockers"] = len(result.risk.open_blockers)
        assert {key: measured[key] for key in entry} == entry, name
