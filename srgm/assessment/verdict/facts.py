"""The answers that the verdict, and the cautions beside it, rest on."""

from dataclasses import dataclass

from srgm.assessment.case import Answer
from srgm.assessment.questions.after_release import AfterRelease
from srgm.assessment.questions.availability.section import Availability
from srgm.assessment.questions.backlog import Backlog
from srgm.assessment.questions.data_summary import DataSummary
from srgm.assessment.questions.failure_floor import FailureFloor
from srgm.assessment.questions.remaining import Remaining
from srgm.assessment.questions.track_record import TrackRecord
from srgm.assessment.questions.trend import Trend


@dataclass(frozen=True)
class Facts:
    data: DataSummary
    trend: Trend
    remaining: Remaining
    backlog: Answer[Backlog]
    availability: Answer[Availability]
    failure_floor: Answer[FailureFloor]
    track_record: Answer[TrackRecord]
    after_release: Answer[AfterRelease]
