from srgm.topics.backlog import backlog as backlog  # forward
