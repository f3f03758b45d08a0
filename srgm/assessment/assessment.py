from srgm.assessment.model import Assessment as Assessment  # forward
from srgm.topics.topic import FORMAT_VERSION as FORMAT_VERSION  # forward
