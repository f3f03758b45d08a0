from srgm.topics.release_record import breakout as breakout  # forward
