"""From what monitors said at each time to spells up, down and unobserved."""

import pandas as pd

from srgm.data.outage_log import SAME_OUTAGE, UNOBSERVED, as_lengths

# A wait of so many usual steps is a hole. Schedulers often run a few steps late.
_HOLE_STEPS = 10
_STEPS_AROUND = 21


def spells(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with ends, and one more for each time that a monitor was silent.

    A state lasts until that monitor's next, unless the log is one of changes and gives its length.
    """
    rows = rows.sort_values("started_at", kind="stable")
    monitor, starts = rows["monitor"].fillna(""), rows["started_at"]
    is_up, is_down = rows["excluded_as"] == "up", rows["excluded_as"].isna()
    following = starts.groupby(monitor).shift(-1)
    # Of two results at one moment, both hold until the next.
    following = following.mask(following == starts).groupby(monitor).bfill()
    # A log of changes never says "up" twice in a row, and a log of probes mostly does.
    is_up_again = is_up & is_up.groupby(monitor).shift(fill_value=False)
    if 2 * is_up_again.sum() <= (is_up & following.notna()).sum():
        # A last state has not ended. Its length only tells how long it was watched.
        is_open = following.isna() & ~is_up
        last = rows[is_open].dropna(subset="ended_at")
        silences = last[["monitor"]].assign(started_at=last["ended_at"], excluded_as=UNOBSERVED)
        return pd.concat([rows.assign(ended_at=rows["ended_at"].fillna(following).mask(is_open)), silences])
    step = _usual_step(following - starts, monitor)
    is_cut = following.fillna(starts.max()) - starts > _HOLE_STEPS * step
    ends = following.mask(is_cut, starts + step)
    # After a last probe that passed, the silence is no uptime, whatever the as-of time.
    ends = ends.mask(ends.isna() & ~is_down, starts)
    is_silent = ends.notna() & (ends != following)
    silences = rows[["monitor"]].assign(started_at=ends, ended_at=following, excluded_as=UNOBSERVED)
    goes_on = is_down & (is_down & ~is_cut).groupby(monitor).shift(fill_value=False)
    outage = [monitor, (~goes_on).groupby(monitor).cumsum()]
    ends = ends.groupby(outage).transform("last", skipna=False)
    rows = rows.assign(ended_at=ends, excluded_as=rows["excluded_as"].mask(goes_on, SAME_OUTAGE))
    return pd.concat([rows, silences[is_silent]])


def _usual_step(steps: pd.Series, monitor: pd.Series) -> pd.Series:
    """Monitors retry faster while a service is down, and their schedule can be changed."""
    seconds = steps.dt.total_seconds().groupby(monitor)
    around = seconds.rolling(_STEPS_AROUND, 1, center=True).median().droplevel(0)
    usual = pd.concat([seconds.transform("median"), around], axis=1).max(axis=1)
    return as_lengths(usual.fillna(usual.median()) / 3600)


def takes_turns(names: pd.Series) -> bool:
    """Whether these cells, in the order of their times, go round as the monitors of a log do."""
    is_measure = names.str.fullmatch(r"\d+([.,]\d+)? ?[a-z]*").all() and names.nunique() > 20
    is_few = not names.hasnans and 1 < names.nunique() <= len(names) / 5
    return bool(is_few and not is_measure and (names == names.shift()).mean() < 0.1)
