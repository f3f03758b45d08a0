from datetime import UTC, datetime

import pandas as pd

from srgm.examples.simulated import simulated_outages
from tests.tasks.workspace import Workspace, simulated_rows

TARGET = 'policy.availability = { over = "30d", at_least = 0.99 }\n'


def rows():
    return simulated_outages(300, datetime(2024, 6, 1, tzinfo=UTC), every=8)


def test_an_outage_log_is_checked_stored_and_published_as_a_project(tmp_path):
    space = Workspace(tmp_path).add("site", rows()[:-1], TARGET)
    row = space.run("site").outcome.row
    assert (row.status("ready"), row.remaining.endswith("down in 30 days")) == ("On target", True)
    assert len(space.table("site", "outages.parquet")) == len(rows()) - 1
    before = space.files()
    assert not space.run("site").outcome.refitted
    assert space.files() == before

    swapped = rows()
    swapped.iloc[-1, -2:] = swapped.iloc[-1, -2:].to_numpy()[::-1]
    space.write("site", swapped)
    run = space.run("site").assessment.run
    assert run.changes == ["The verdict went from on target to no verdict.", "The log has 1 more outage."]
    assert [each.rule for each in run.contracts if not each.passed] == ["No outage ends before it starts"]

    space.write("site", rows()[:5])
    assert "shrank" in space.run("site").outcome.failure.message


def test_outages_beside_defects_are_refitted_when_they_change_and_cut_in_a_what_if(tmp_path):
    space = Workspace(tmp_path).add(
        "shop", simulated_rows(), TARGET + 'outages = { kind = "file", path = "down.csv" }'
    )
    for count in (10, 12):
        space.write("down", rows()[-count:])
        assert space.run("shop").assessment.availability.outages == count
    assert (len(space.table("shop", "defects.parquet")), len(space.table("shop", "outages.parquet"))) == (
        60,
        12,
    )
    begun = (pd.to_datetime(rows()["started_at"][-12:]) < "2024-04-02").sum()
    assert space.run("shop", as_of="2024-04-01").assessment.availability.outages == begun < 12
