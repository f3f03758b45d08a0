from srgm.assessment.summary import ready_figure as ready_figure  # forward
from srgm.assessment.summary import remaining_figure as remaining_figure  # forward
