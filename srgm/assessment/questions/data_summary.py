from srgm.topics.data import QuarantinedRow as QuarantinedRow  # forward
