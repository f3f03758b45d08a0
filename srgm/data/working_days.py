from srgm.data.effort import next_interval_ends as coming  # noqa: F401  # forward
from srgm.data.effort import weekends as weekends  # forward
