from srgm.data.bugs_by_release import TELLING_RUN as TELLING_RUN  # forward
