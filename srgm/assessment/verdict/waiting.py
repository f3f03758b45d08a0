from srgm.judging.criteria import date_range as date_range  # forward
from srgm.judging.criteria import waits_from_chances as waits_from_chances  # forward
from srgm.judging.criteria import waits_until_under as waits_until_under  # forward
