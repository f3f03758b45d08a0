from srgm.store.latest import clear_failure as clear_failure  # forward
from srgm.store.latest import leave_failure as leave_failure  # forward
from srgm.store.latest import left_failure as left_failure  # forward
