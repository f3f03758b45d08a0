import pytest

import srgm

COUNTS = [9, 12, 10, 7, 6, 4, 3, 2, 1, 1]


def goal(unit, horizon):
    series = srgm.FailureCounts(range(1, 11), COUNTS, unit=unit)
    return srgm.assess(series, {"horizon": horizon}).criteria[0].goal


@pytest.mark.parametrize(
    ("unit", "horizon", "meant"),
    [("weeks", "4w", "4 weeks"), ("CPU hours", "2d", "48 CPU hours"), ("sprints", 4, "4 sprints")],
)
def test_a_span_is_converted_to_the_unit_of_the_series(unit, horizon, meant):
    assert goal(unit, horizon).endswith(f"within {meant}")


def test_weeks_are_not_taken_for_sprints():
    with pytest.raises(srgm.InputError, match=r"counts in sprints.*'4w' cannot be converted"):
        goal("sprints", "4w")
