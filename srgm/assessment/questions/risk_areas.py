from srgm.topics.risk import OpenDefect as OpenDefect  # forward
