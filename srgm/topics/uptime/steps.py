"""What to do next for a service."""

from collections.abc import Iterator

from srgm import words
from srgm.cards.phrases import ClockWords
from srgm.judging.steps import NextStep
from srgm.topics.uptime.results import Availability, Budget, duration

SET_A_TARGET = (
    "Set a target with --availability 99.9% (in srgm.toml, "
    'policy.availability = { over = "30d", at_least = 0.999 }).'
)
_TO_LIFT = {
    "unknown_length": "Mend the times of the outages that are in doubt.",
    "short_record": "Keep the log until it covers 30 days, or add older outages to it.",
    "old_record": "Bring the log up to date, and resume any paused monitors.",
    "often_missed": "Check that the log holds every outage: past forecasts from it were often too low.",
}


def next_steps(section: Availability | str, clock: ClockWords) -> Iterator[NextStep]:
    if isinstance(section, str):
        yield NextStep(kind="supply", text=section)
        return
    if since := section.down_since:
        text = f"Restore the service: it has been down since {clock.minute(since)}."
        yield NextStep(kind="restore", text=f"{text} If it is up, give that outage its end.")
    if section.hold in _TO_LIFT:
        yield NextStep(kind="supply", text=_TO_LIFT[section.hold])
    if section.budget:
        yield NextStep(kind="plan", text=" ".join(_of_the_budget(section.budget)))
    else:
        yield NextStep(kind="supply", text=SET_A_TARGET)
    if (worst := next(iter(section.monitors.items()), None)) and worst[1].hours_down:
        name, hours = words.plain(worst[0], 60), duration(worst[1].hours_down)
        yield NextStep(kind="look", text=f"Look at {name}, the monitor that was down longest: {hours}.")
    elif section.longest and (began := section.longest[0].started_at):
        outage = f"{duration(section.longest[0].hours)} from {clock.day(began)}"
        yield NextStep(kind="look", text=f"Look at the cause of the last year's longest outage: {outage}.")


def _of_the_budget(budget: Budget) -> Iterator[str]:
    whole, period, spent = duration(budget.hours), words.span(budget.days), budget.spent_hours
    if spent is not None and spent >= budget.hours:
        yield f"Hold risky changes: the last {period} had {duration(spent)} down, and the budget is {whole}."
    elif spent is not None:
        yield f"Keep within the {duration(budget.hours - spent)} left of the budget of {whole} for {period}."
    if (expected := budget.expected_hours) and (expected.median or 0) > budget.hours:
        yield f"Expect {duration(expected.median)} down next: cut that to {whole}, or lower the target."
    elif spent is None:
        yield f"Keep within the budget of {whole} for {period}."
