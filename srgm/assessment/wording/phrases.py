from srgm.assessment.summary import version_beside as version_beside  # forward
from srgm.cards.phrases import ClockWords as ClockFace  # noqa: F401  # forward
from srgm.cards.phrases import aside as aside  # forward
from srgm.cards.phrases import verdict_label as verdict_label  # forward
