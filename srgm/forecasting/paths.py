from srgm.forecasting.faults.paths import DRAWS as DRAWS  # forward
from srgm.forecasting.faults.paths import Paths as Paths  # forward
