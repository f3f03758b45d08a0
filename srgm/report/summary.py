from srgm.assessment.summary import Summary as Summary  # forward
from srgm.assessment.summary import understood as understood  # forward
