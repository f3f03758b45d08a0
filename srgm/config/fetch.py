from srgm.config.project import fetch as fetch  # forward
