"""The accuracy command, on small simulated folders."""

from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest

import srgm
from benchmarks import accuracy, campaigns, cases, downtime, fingerprints, folder, release_prior, releases
from srgm.examples import simulated_log
from srgm.examples.simulated import simulated_outages, simulated_product
from srgm.forecasting.release.model import pooled_prior

END = datetime(2024, 1, 1, tzinfo=UTC)


def counts(seed):
    return pd.DataFrame(
        {"week": range(1, 21), "faults": np.random.default_rng(seed).poisson(range(40, 0, -2))}
    )


def write(path, table):
    path.parent.mkdir(exist_ok=True)
    table.to_csv(path, index=False)
    return path


def write_product(place, name, seed):
    bugs, shipped = simulated_product(11, END, seed=seed, size=0.5)
    write(place / f"{name}.releases.csv", shipped)
    return write(place / f"{name}.csv", bugs)


def read(place):
    return folder.read(place, lambda path, cause: pytest.fail(cause))


@pytest.fixture
def run(capsys):
    """The table's rows as {forecast: cells}, and the complaints."""

    def run(place):
        accuracy.main([str(place)])
        out, err = capsys.readouterr()
        rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in out.splitlines() if "|" in line]
        return {row[0]: row[1:] for row in rows[2:]}, err

    return run


@pytest.fixture
def fitted_to(tmp_path, monkeypatch):
    """Lists files as if the shipped fits had seen them."""
    monkeypatch.setattr(
        fingerprints, "LIST", write(tmp_path / ".seen.csv", pd.DataFrame(columns=fingerprints.Seen._fields))
    )
    fingerprints.listed.cache_clear()
    yield lambda paths: fingerprints.record((path, srgm.read(path)) for path in paths)
    fingerprints.listed.cache_clear()


def test_a_folder_of_exports_gets_a_row_for_each_kind_and_bad_files_are_named(tmp_path, run):
    write_product(tmp_path, "app", 1)
    write(tmp_path / "young.csv", simulated_log(60, 100, 40, seed=2, end=END))
    write(tmp_path / "weeks.csv", counts(1))
    write(tmp_path / "site.csv", simulated_outages(300, END, every=5))
    write(tmp_path / "tiny.csv", simulated_log(4, 9, None, seed=5, end=END))
    (tmp_path / "broken.json").write_text("{")
    (tmp_path / "lost.releases.csv").write_text("version,date\n1.0,2020-01-01\n")
    table, warnings = run(tmp_path)
    assert set(table) == set(accuracy._ORDER) - {
        "Ship day, by time",
        accuracy._NO_BACKPORTS,
        "Classic series",
    }
    assert {row[-1] for row in table.values()} == {cases.NEVER_SEEN}
    assert table["Test campaigns"][0] == "3"
    assert "tiny.csv: Too short" in warnings and "lost.releases.csv: No defect log" in warnings
    assert "broken.json" in warnings and len(warnings.splitlines()) == 3


def test_a_folder_with_nothing_to_replay_is_an_error(tmp_path, capsys):
    short = write(tmp_path / "short" / "weeks.csv", pd.DataFrame({"week": [1, 2, 3], "faults": [1, 0, 2]}))
    (tmp_path / "empty").mkdir()
    for place, cause in [
        (tmp_path / "missing", "There is no folder"),
        (tmp_path / "empty", "holds no data"),
        (short, "is not a folder"),
        (short.parent, "has a past to replay"),
    ]:
        with pytest.raises(SystemExit, match="2"):
            accuracy.main([str(place)])
        assert cause in capsys.readouterr().err


def test_the_outcome_and_the_baseline_of_a_cut_are_those_worked_by_hand(tmp_path):
    write(tmp_path / "weeks.csv", pd.DataFrame({"week": range(1, 11), "faults": range(10, 0, -1)}))
    found = cases.of_series(*read(tmp_path))
    assert [(it.cut, it.known.found, it.horizon, it.actual) for it in found] == [
        (4, 34, 6, 21),
        (6, 45, 4, 10),
        (8, 52, 2, 3),
    ]
    assert found[-1].baseline[3] == 7


def test_seen_data_is_known_again_under_another_name_and_in_part(tmp_path, fitted_to):
    log = pd.DataFrame({"id": [f"A-{number}" for number in range(400)]})
    log["opened_at"] = END - pd.to_timedelta(np.random.default_rng(0).integers(0, 10**6, 400), "min")
    log = log.sort_values("opened_at")
    fitted_to([write(tmp_path / "histories" / "a.csv", log), write(tmp_path / "series" / "b.csv", counts(1))])
    copies = {
        "scattered": log.sample(80, random_state=0),
        "other-zone": pd.DataFrame({"opened_at": log["opened_at"][:150] + pd.Timedelta(hours=9)}),
        "cut-short": counts(1)[:12],
        "b": counts(2),
        "new": counts(3),
    }
    for name, table in copies.items():
        write(tmp_path / "own" / f"{name}.csv", table)
    assert {it.path.stem: set(it.groups) for it in read(tmp_path / "own")} == {
        "scattered": {"a"},
        "other-zone": {"a"},
        "cut-short": {"b"},
        "b": {"b"},
        "new": set(),
    }


def test_seen_data_that_cannot_be_refitted_is_not_called_held_out(tmp_path, fitted_to, run):
    fitted_to(
        [
            write_product(tmp_path / "releases", "app", 1),
            write(tmp_path / "campaigns" / "weeks.csv", counts(1)),
            write(tmp_path / "histories" / "log.csv", simulated_log(90, 400, 150, seed=2, end=END)),
            write(tmp_path / "outages" / "site.csv", simulated_outages(300, END, every=5)),
        ]
    )
    table, warnings = run(tmp_path)
    assert len(table) == 5 and {row[-1] for row in table.values()} == {"nothing"} and not warnings


def test_a_refit_is_given_neither_the_file_nor_a_copy_of_it(tmp_path, fitted_to, monkeypatch):
    given = []

    def noting(result):
        return lambda datasets, *_: given.append({it.path.stem for it in datasets}) or result

    monkeypatch.setattr(release_prior, "fit_table", noting(pooled_prior()["version"]))
    monkeypatch.setattr(campaigns, "fitted_prior", noting(campaigns.PRIORS.series))
    monkeypatch.setattr(downtime, "chosen_on", noting(downtime.TUNING))

    def files(name, seed):
        yield write_product(tmp_path / "releases", name, seed)
        yield write(tmp_path / "campaigns" / f"{name}.csv", counts(seed))
        yield write(tmp_path / "outages" / f"{name}.csv", simulated_outages(300, END, every=5, seed=seed))

    fitted_to(path for seed, name in enumerate("abcd") for path in files(name, seed))
    list(files("copy", 0))
    datasets = read(tmp_path)
    copies = [it for it in datasets if it.path.stem == "copy"]
    rows = [
        kind.rows(it, datasets)[0] for kind, it in zip((releases, campaigns, downtime), copies, strict=True)
    ]
    assert [row["left_out"] for row in rows] == ["organisation", "system", "vendor"]
    assert all(names == set("bcd") for names in given)
