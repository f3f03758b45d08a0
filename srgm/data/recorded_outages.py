from srgm.data.outage_log import is_marked as is_marked  # forward
from srgm.data.outage_log import outages_from_column as from_column  # noqa: F401  # forward
from srgm.data.outage_log import outages_from_marked_rows as from_marked_rows  # noqa: F401  # forward
