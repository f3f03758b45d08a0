from srgm.reading.releases import (
    among_tags,  # noqa: F401  # forward
    read_tags,  # noqa: F401  # forward
)
