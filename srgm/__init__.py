"""Software reliability growth: read defect data, fit models, forecast and assess a release."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from srgm.assessment import Assessment
    from srgm.data import DefectLog, FailureCounts, FailureTimes, OutageLog
    from srgm.data.releases import Releases
    from srgm.dependability import AvailabilityModel
    from srgm.errors import InputError, SourceError
    from srgm.forecasting import Forecast, backtest, forecast
    from srgm.forecasting.downtime.forecast import DowntimeForecast, forecast_downtime
    from srgm.forecasting.releases.forecast import ReleaseForecast, forecast_release
    from srgm.models import Fit, fit, fit_suite
    from srgm.policy import Policy
    from srgm.reading import read
    from srgm.reading.releases import read_releases
    from srgm.release import assess

__all__ = [
    "Assessment",
    "AvailabilityModel",
    "DefectLog",
    "DowntimeForecast",
    "FailureCounts",
    "FailureTimes",
    "Fit",
    "Forecast",
    "InputError",
    "OutageLog",
    "Policy",
    "ReleaseForecast",
    "Releases",
    "SourceError",
    "assess",
    "backtest",
    "fit",
    "fit_suite",
    "forecast",
    "forecast_downtime",
    "forecast_release",
    "read",
    "read_releases",
]

# Names load on first use, so that `srgm --help` does not wait for numpy and pandas.
_HOMES = {
    "assessment": ["Assessment"],
    "data": ["DefectLog", "FailureCounts", "FailureTimes", "OutageLog"],
    "data.releases": ["Releases"],
    "dependability": ["AvailabilityModel"],
    "errors": ["InputError", "SourceError"],
    "forecasting": ["Forecast", "backtest", "forecast"],
    "forecasting.downtime.forecast": ["DowntimeForecast", "forecast_downtime"],
    "forecasting.releases.forecast": ["ReleaseForecast", "forecast_release"],
    "models": ["Fit", "fit", "fit_suite"],
    "policy": ["Policy"],
    "reading": ["read"],
    "reading.releases": ["read_releases"],
    "release": ["assess"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"srgm.{home}"), name)
        raise AttributeError(f"module 'srgm' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
