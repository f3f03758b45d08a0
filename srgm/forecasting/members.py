from srgm.forecasting.faults.average import FILTER as FILTER  # forward
