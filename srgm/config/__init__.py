"""srgm.toml: the projects, their policies, and how the flows run."""

from srgm.config.load import Config, config_path, load_config, salvaged_blocks
from srgm.config.project import Project

__all__ = ["Config", "Project", "config_path", "load_config", "salvaged_blocks"]
