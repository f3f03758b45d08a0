"""One history, written in every layout, gives the same faults or a refusal, and never other faults."""

from datetime import date, timedelta
from itertools import accumulate, pairwise

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import srgm
from tests.srgm.reading.helper import lines
from tests.srgm.reading.test_tallies import across, down


def layouts(found, fixed, run, first_day):
    """Each layout of the history, by name. `fixed` and `run` are there to mislead."""
    numbers = range(1, len(found) + 1)
    days = [first_day + timedelta(number - 1) for number in numbers]
    so_far = list(accumulate(found))
    major = [min(count, other) for count, other in zip(found, fixed, strict=True)]
    minor = [count - part for count, part in zip(found, major, strict=True)]
    each = [number for number, count in zip(numbers, found, strict=True) for _ in range(count)]
    ids, half = range(1, len(each) + 1), (len(found) + 1) // 2
    rows = [*zip(days, found, strict=True), ("", "")]
    return {
        "log": down("ID,Date,Summary", ids, [days[at - 1] for at in each], [f"it broke {at}" for at in ids]),
        "log of ids and dates": down("No,Date", ids, [days[at - 1] for at in each]),
        "log by week number": down("Bug ID,Week found", ids, each),
        "tally": down("Date,Bugs reported", days, found),
        "tally with an unknown heading": down("Date,Oopsies", days, found),
        "tally with row numbers": down("No,Date,Defects", numbers, days, found),
        "tally without quiet days": "Date,Bugs\n" + lines(row for row in rows if row[1]),
        "tally, newest first": down("Date,Bugs", days[::-1], found[::-1]),
        "numbered counts": down("Week,Faults", numbers, found),
        "several counts": down("Date,Tests run,Fixed,Found", days, run, fixed, found),
        "running totals": down("Date,Cumulative defects", days, so_far),
        "count beside its total": down("Week,Total,Faults", numbers, so_far, found),
        "count beside its total, unnamed": down("Week,Aaa,Bbb", numbers, found, so_far),
        "over a footer": down("Week,Bugs", numbers, found) + f"Total,{sum(found)}\n",
        "across": across(("Date", days), ("Tests run", run), ("Bugs found", found)),
        "severities in columns": down("Date,Major,Minor,Total", days, major, minor, found),
        "severities in rows": down(
            "Date,Severity,Count", days * 2, ["Major"] * len(days) + ["Minor"] * len(days), major + minor
        ),
        "two heading lines": down("Test,Cumulative\nweek,failures", numbers, so_far),
        "blocks": "Date,Bugs,,Date,Bugs\n" + lines([*rows[at], "", *rows[half + at]] for at in range(half)),
        "failure times": down("Failure number,Failure time", ids, each),
        "gaps": down("Time between failures", [now - then for then, now in pairwise([0, *each])]),
    }


def found_by(data, first_day, periods):
    if isinstance(data, srgm.DefectLog):
        offsets = [(day - first_day).days for day in data.counted["opened_at"].dt.date]
        return [sum(offset < period for offset in offsets) for period in periods]
    # The first row of a dated tally stands for as many days as the others usually do.
    lead = data.times[0] - 1 if getattr(data, "calendar", None) else 0
    return data.found_by([lead + period + 1e-9 for period in periods]).round().tolist()


@pytest.mark.parametrize("examples", [3, pytest.param(20, marks=pytest.mark.slow)])
def test_every_layout_of_a_history_gives_its_faults(tmp_path, examples):
    days = st.tuples(st.integers(0, 12), st.integers(0, 12), st.integers(1, 60))
    outcomes = []

    @settings(max_examples=examples, phases=[Phase.generate])
    @given(st.lists(days, min_size=5, max_size=16), st.dates(date(2023, 1, 1), date(2025, 1, 1)))
    def write_and_read(history, first_day):
        found, fixed, run = map(list, zip(*history, strict=True))
        # A log cannot show quiet days at either end, and counts that never fall are also running totals.
        found[0], found[1], found[-1] = found[0] + found[1] + 2, found[1] + 1, found[-1] + 1
        for name, text in layouts(found, fixed, run, first_day).items():
            (tmp_path / "history").write_text(text, encoding="utf-8")
            try:
                data = srgm.read(tmp_path / "history")
            except srgm.InputError:
                outcomes.append(False)
                continue
            outcomes.append(True)
            # Without its quiet days, a tally does not say when the faults between two rows were found.
            periods = [at for at, count in enumerate(found, 1) if count or "quiet days" not in name]
            assert found_by(data, first_day, periods) == [sum(found[:at]) for at in periods], (name, text)

    write_and_read()
    assert sum(outcomes) > 0.9 * len(outcomes), "Refusing is safe, but it must be rare."
