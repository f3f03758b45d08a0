from srgm.forecasting.replay import downtime_periods as periods  # noqa: F401  # forward
