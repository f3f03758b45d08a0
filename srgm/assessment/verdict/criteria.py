from srgm.topics.reliability import past_peak as past_peak  # forward
