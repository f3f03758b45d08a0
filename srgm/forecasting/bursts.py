from srgm.forecasting.faults.paths import bursty_counts as bursty_counts  # forward
