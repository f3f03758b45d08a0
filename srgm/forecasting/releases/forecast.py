from srgm.forecasting.release.forecast import ReleaseForecast as Forecaster  # noqa: F401  # forward
from srgm.forecasting.release.forecast import ReleaseForecast as ReleaseForecast  # forward
from srgm.forecasting.release.forecast import forecast_release as forecast_release  # forward
