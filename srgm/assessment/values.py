from srgm.values import DateRange as DateRange  # forward
from srgm.values import Moment as Moment  # forward
from srgm.values import Range as Range  # forward
from srgm.values import Value as Value  # forward
