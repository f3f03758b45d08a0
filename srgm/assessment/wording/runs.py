from srgm.assessment.changes import changes as changes  # forward
from srgm.assessment.changes import new_breakouts as new_breakouts  # forward
from srgm.assessment.status import failure_words as failure_words  # forward
