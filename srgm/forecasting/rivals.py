from srgm.forecasting.scoring import rate_goes_on as rate_goes_on  # forward
