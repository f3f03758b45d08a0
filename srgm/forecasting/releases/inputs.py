from srgm.forecasting.release.bug_counts import MOST_RISE as MOST_RISE  # forward
from srgm.forecasting.release.bug_counts import BugCounts as Reports  # noqa: F401  # forward
from srgm.forecasting.release.bug_counts import count_within as within  # noqa: F401  # forward
