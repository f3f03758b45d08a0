from srgm.store.latest import ReadTime as Reading  # noqa: F401  # forward
from srgm.store.latest import Stored as Stored  # forward
from srgm.store.latest import last_reading as last_reading  # forward
from srgm.store.latest import write_reading as write_reading  # forward
