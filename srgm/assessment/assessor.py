from srgm.release import assess as assess  # forward
