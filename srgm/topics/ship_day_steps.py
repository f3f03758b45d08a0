"""Where a release stands against earlier ones at the same distance from their ship days, and what to do."""

import math

import numpy as np
from scipy.special import pdtr

from srgm import words
from srgm.cards.phrases import opening_with
from srgm.forecasting.release.forecast import ReleaseForecast
from srgm.judging.steps import NextStep

_LATELY = 30
# A release looks little tested with fewer bugs than three in four had, and under this share of their median.
_FEW, _BY_CHANCE = 0.5, 0.05
_SETTING = "--max-after-release {0} (policy.max_after_release = {0} in srgm.toml)"


class Standing:
    """Before its ship day, the bugs that name it so far; after, those since. By time, those of a month."""

    def __init__(self, forecast: ReleaseForecast, days: float) -> None:
        self._forecast, self._age = forecast, min(forecast.age, days)
        asked, ledger = (forecast.place, forecast.time, days), forecast.reports.ledger
        earlier = ledger.comparable(*asked).tolist() or ledger.closed_before(*asked).tolist()
        since = 0 if self._age > 0 else -np.inf if forecast.by == "version" else self._age - _LATELY
        self.own, *self.then = (
            forecast.reports.after(it, since, self._age) for it in (forecast.place, *earlier)
        )
        self._earlier = (
            f"your last {len(earlier)} such releases" if len(earlier) > 1 else "the release before"
        )

    def sentence(self) -> str:
        bugs, age, version = words.plural(self.own, "bug"), self._age, self._forecast.version
        # Ages count from the end of the ship day.
        ahead = f"With {words.span(math.floor(-age))} to go, " if age <= -1 else ""
        own = f"{version if ahead else opening_with(version)} has had {bugs} so far"
        if age > 0:
            own = f"{bugs} came in the {words.span(math.ceil(age))} after the ship day"
        elif self._forecast.by == "time":
            own = f"{'the' if ahead else 'The'} last {_LATELY} days brought {bugs}"
        if not self.then:
            return f"{ahead}{own}."
        low, middle, high = min(self.then), round(float(np.median(self.then))), max(self.then)
        usual = f"{middle:,}" if low == high else f"{low:,} to {high:,}"
        usual = f"about {middle:,} ({usual})" if low < middle else usual
        return f"{ahead}{own}, where {self._earlier} had {usual} at this stage."

    def looks_untested(self) -> bool:
        few, usual = np.quantile(self.then or [0], [0.25, 0.5])
        is_few = self.own < min(few, _FEW * usual) and pdtr(self.own, usual) < _BY_CHANCE
        return bool(is_few and self._forecast.by == "version")


def over_the_limit(forecast: ReleaseForecast, days: float, confidence: float) -> NextStep:
    """The data cannot show what waiting would buy, so this does not advise it."""
    median, enough = map(int, forecast.quantiles(days, [0.5, confidence]))
    text = (
        f"Keep people free for about {words.plural(median, 'bug')} and a patch, or ship to a few users "
        f"first. To accept that risk, raise the limit with {_SETTING.format(enough + 1)}."
    )
    return NextStep(kind="plan", text=text)


def limit_to_set(forecast: ReleaseForecast, days: float, confidence: float, earlier: list[int]) -> NextStep:
    """Where there are too few earlier releases for a usual count."""
    limit, why = max(earlier, default=0), "That is the most that an earlier release had."
    if not earlier:
        limit = int(forecast.quantiles(days, [confidence])[0]) + 1
        why = "That is only what this forecast keeps within, so lower it if you could not handle so many."
    text = f"Write down how many bugs you accept after a release, such as {_SETTING.format(limit)}. {why}"
    return NextStep(kind="supply", text=text)
