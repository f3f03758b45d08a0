from srgm.topics.fixes import fixes as fixes  # forward
