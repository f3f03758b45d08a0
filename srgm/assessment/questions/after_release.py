from srgm.topics.ship_day import Expected as Expected  # forward
