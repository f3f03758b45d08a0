from srgm.topics.reliability import failure_floor as failure_floor  # forward
