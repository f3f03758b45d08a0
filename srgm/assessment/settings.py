from srgm.options import Downtime as Downtime  # forward
from srgm.options import Execution as Execution  # forward
