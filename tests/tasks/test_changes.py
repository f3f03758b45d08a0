from datetime import UTC, datetime

import pytest

from srgm.assessment.changes import changes
from srgm.store.history import SCHEMA, estimate

MARCH, APRIL = datetime(2026, 3, 3, 23, tzinfo=UTC), datetime(2026, 4, 1, tzinfo=UTC)
BEFORE = dict.fromkeys(SCHEMA.names) | {
    "as_of": MARCH,
    "verdict": "not_ready",
    "headline": "Not ready: too many faults may remain.",
    "found": 100,
    "open": 7,
    "remaining_median": 40,
    "ready_median": MARCH,
}
QUIET = "No new bugs were found."


@pytest.mark.parametrize(
    ("now", "sentences"),
    [
        ({"found": 101, "open": 9}, ["1 new bug was found.", "Open bugs went from 7 to 9."]),
        ({"ready_median": APRIL}, [QUIET, "The likely date moved from 4 Mar 2026 to 1 Apr 2026."]),
        (
            {
                "verdict": "ready",
                "headline": "Ready to release: all is met.",
                "ready_median": None,
                "remaining_median": 3,
            },
            [
                "The verdict went from not ready to ready.",
                QUIET,
                "The bugs left went from about 40 to about 3.",
            ],
        ),
        (
            {"found": 130, "ready_median": None, "remaining_median": None},
            [
                "30 new bugs were found.",
                "The likely date, which was 4 Mar 2026, is no longer in sight.",
                "The bugs left went from about 40 to no limit in sight.",
            ],
        ),
    ],
)
def test_changes_are_sentences_in_the_projects_time_zone(now, sentences):
    now = BEFORE | now
    assert changes(estimate(BEFORE), estimate(now), (7, now["open"]), "Europe/Berlin") == sentences
