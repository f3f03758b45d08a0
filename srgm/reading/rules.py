from srgm.reading.options import Rules  # noqa: F401  # forward
