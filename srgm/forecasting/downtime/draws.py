from srgm.forecasting.downtime import exponential_lengths as exponential_lengths  # forward
from srgm.forecasting.downtime import poisson_counts as counts  # noqa: F401  # forward
