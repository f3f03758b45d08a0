from srgm.forecasting.downtime import DowntimeForecast as DowntimeForecast  # forward
from srgm.forecasting.downtime import DowntimeForecast as Mixture  # noqa: F401  # forward
from srgm.forecasting.downtime import forecast_downtime as forecast_downtime  # forward
