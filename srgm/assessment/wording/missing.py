"""What to supply, where the data allows no verdict or no section."""

from typing import Any

from srgm import words
from srgm.assessment.case import Answer, Case
from srgm.assessment.questions.what_ifs import FEWEST_LABELLED
from srgm.assessment.scope import LEAST_DAYS, LEAST_FAULTS, LEAST_OCCASIONS, Shortfall
from srgm.data import Data, DefectLog

_STATED = "`downtime.mean_time_to_restore` and `downtime.outage_share`"
_FIX_CHANCE = "set `fix_chance` for the project in srgm.toml."
_LINES = {
    "marked_rows": "The log has no dated outage, that is, no row whose {marks}. Check "
    "`downtime.outages` in srgm.toml.",
    "defects_for_downtime": f"Availability from {_STATED} needs more defects to go on.",
    "outages": "The outage log covers no time. Say how long it was kept, with --as-of (in srgm.toml, "
    "`outages.observed_until`).",
    "downtime": "For availability, give an outage log with --outages (`outages` in srgm.toml). Or add a "
    "`downtime` column with the hours that each defect kept the service down, or set `downtime.outages` "
    f"(or {_STATED}) for the project in srgm.toml.",
    "stated_downtime": f"For availability, set {_STATED} for the project in srgm.toml.",
    "reopenings": "To see whether fixes hold, add a `reopened` column with the times that each defect was "
    f"reopened, or {_FIX_CHANCE}",
    "fix_chance": f"To see whether fixes hold, {_FIX_CHANCE}",
    "log_with_closings": "For the backlog, use a defect log with a `closed_at` column.",
    "closings": "For a forecast of the backlog, the log needs closed defects with a date in its "
    "`closed_at` column.",
    "defects_over_time": "For a forecast of the backlog, the log needs more defects, with a week or more "
    "between their dates in `opened_at`.",
    "log_with_components": "For design what-ifs, use a defect log with a `component` column.",
    "execution": "For design what-ifs, set `execution.shares` (each component's share of the use) and "
    "`execution.what_ifs` for the project in srgm.toml.",
    "labelled_defects": f"Design what-ifs need at least {FEWEST_LABELLED} defects with a value in the "
    "`{column}` column, found over a week or more.",
}


def missing(case: Case, **answers: Answer[Any]) -> dict[str, str]:
    """A line for each answer that lacks its data."""
    outages = case.downtime.outages or {}
    marks = words.listing([f"{name} is {words.listing(values, 'or')}" for name, values in outages.items()])
    column = case.execution.column if case.execution else ""
    return {
        name: _LINES[each.lacks].format(marks=marks, column=column)
        for name, each in answers.items()
        if each.lacks
    }


def too_little(shortfall: Shortfall, data: Data) -> str:
    amount, needs = int(shortfall.amount), f"A trend needs at least {LEAST_OCCASIONS}"
    if shortfall.of == "faults":
        found = f"Only {words.plural(amount, 'fault')} {'has' if amount == 1 else 'have'} been found."
        none = "No faults have been found, which may only mean that nobody has looked."
        return f"{found if amount else none} A verdict needs at least {LEAST_FAULTS}."
    rows = len(data.defects) if isinstance(data, DefectLog) else 0
    return {
        "intervals": f"The data has only {words.plural(amount, 'interval')}. {needs}.",
        "times": f"The failures all came at once, or nearly. {needs} times.",
        "days": f"The faults were reported on fewer than {LEAST_OCCASIONS} different days, as after a bulk "
        "import. A trend needs reports spread over time.",
        "length": f"The log covers only {words.span(shortfall.amount)}. A trend needs at least "
        f"{LEAST_DAYS} days.",
        "good_rows": f"{amount:,} of {rows:,} defects were set aside as bad rows, too many to judge by the "
        "rest. Mend them at the source.",
    }[shortfall.of]
