"""Forecasts of faults, a release, downtime and the backlog, and how such forecasts fared in the past."""

from srgm.forecasting.backtesting import Backtest, backtest
from srgm.forecasting.faults.forecast import Forecast, forecast
from srgm.forecasting.replay import PastForecast, track_record
from srgm.models.predictive_filter import PredictiveFilter

__all__ = ["Backtest", "Forecast", "PastForecast", "PredictiveFilter", "backtest", "forecast", "track_record"]
