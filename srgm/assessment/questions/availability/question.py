from srgm.topics.uptime.forecast import availability as availability  # forward
