from srgm.data.bugs_by_release import CALENDAR as CALENDAR  # forward
from srgm.data.bugs_by_release import FEWEST_FOR_USUAL as FEWEST_FOR_USUAL  # forward
from srgm.data.bugs_by_release import USUAL_FROM as USUAL_FROM  # forward
from srgm.data.bugs_by_release import Basis as Basis  # forward
from srgm.data.bugs_by_release import BugsByRelease as BugsByRelease  # forward
from srgm.data.bugs_by_release import Indices as Indices  # forward
