from srgm.judging.scope import as_described as as_described  # forward
from srgm.judging.scope import narrow as narrow  # forward
from srgm.judging.scope import of_severities as of_severities  # forward
from srgm.judging.scope import watched as watched  # forward
