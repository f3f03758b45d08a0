from srgm.sources.base import BUILT_IN as BUILT_IN  # forward
from srgm.sources.base import parse_source as parse_source  # forward
