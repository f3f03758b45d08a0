from srgm.models.predictive_filter import LinearFilter as LinearFilter  # forward
