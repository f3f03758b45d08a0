from srgm.topics.growth import Remaining as Remaining  # forward
from srgm.values import Estimate as Estimate  # forward
