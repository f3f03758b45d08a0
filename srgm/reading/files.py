from srgm.reading.formats import find_files  # noqa: F401  # forward
