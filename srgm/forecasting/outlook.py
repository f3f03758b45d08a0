from srgm.forecasting.faults.forecast import ForecastDraws as ForecastDraws  # forward
