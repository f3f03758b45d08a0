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


def figures_of(path, entry):
    """What an entry of the misread files can name, as `srgm assess --json` gives it."""
    given = dict(zip(entry.get("args", [])[::2], entry.get("args", [])[1::2], strict=True))
    listed = path if "releases" in entry else given.get("--releases") and path.parent / given["--releases"]
    releases = listed and srgm.read_releases(listed)
    options = {"layout": given.get("--layout"), "timezone": given.get("--timezone", "UTC")}
    data = srgm.read(path.parent / entry.get("bugs", path.name), given.get("--as-of"), **options)
    result = srgm.assess(data, releases=releases)
    found = {"kind": result.data.kind, "faults": result.data.counted, "open": result.data.open}
    if up := result.availability:
        found |= {"outages": up.outages, "hours_down": up.hours_down, "days_observed": up.days}
        found["monitors"] = len(up.monitors)
    if releases:
        days = [str(day) for _, day in releases if day and str(day) <= given["--as-of"]]
        found |= {"releases": len(releases), "planned": len(releases) - len(days)}
        found |= {"first_shipped": days[0], "last_shipped": days[-1]}
        found |= result.after_release.model_dump(include={"version", "seen", "by"})
    if isinstance(data, srgm.DefectLog):
        rows, blockers = data.counted, result.risk.open_blockers
        found |= {
            "closed": (rows["state"] == "closed").sum(),
            "first_opened": f"{rows['opened_at'].min():%F}",
        }
        found |= {"open_blockers": len(blockers), "blocker_titles": [it.title for it in blockers]}
        found["critical"] = rows["severity"].isin(["blocker", "critical"]).sum()
    return found


def test_every_file_that_misleads_gives_its_expected_figures_or_is_refused(reference_data):
    expected = json.loads((reference_data / "misread/expected.json").read_text(encoding="utf-8"))
    refused = []
    for name, entry in expected.items():
        try:
            found = figures_of(reference_data / "misread" / name, entry)
        except srgm.InputError:
            refused.append(name)
            continue
        for key in entry.keys() - {"what", "today", "args", "bugs", "as_of", "or_refuse"}:
            if key in ("faults", "days_observed") and isinstance(entry[key], list):
                assert entry[key][0] <= found[key] <= entry[key][1], (name, key)
            else:
                assert found[key] == pytest.approx(entry[key], abs=0.02), (name, key)
    assert len(refused) < len(expected)
    assert [name for name in refused if not expected[name].get("or_refuse")] == []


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
