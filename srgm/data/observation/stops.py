from srgm.data.observed_span import abrupt_stop as abrupt_stop  # forward
