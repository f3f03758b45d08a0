from srgm.data.effort import EffortClock as EffortClock  # forward
from srgm.data.effort import effort_clock as worked  # noqa: F401  # forward
from srgm.data.observed_span import RowLimit as RowLimit  # forward
from srgm.data.observed_span import dead_stop as dead_stop  # forward
from srgm.data.observed_span import robust_origin as robust_origin  # forward
from srgm.data.observed_span import truncation_sign as doubt_about  # noqa: F401  # forward
