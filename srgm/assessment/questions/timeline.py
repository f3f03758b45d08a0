from srgm.topics.growth import Timeline as Timeline  # forward
