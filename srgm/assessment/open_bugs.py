from srgm.judging.open_bugs import open_bugs as open_bugs  # forward
