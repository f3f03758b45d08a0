from srgm.scaffold import findings as findings  # forward
