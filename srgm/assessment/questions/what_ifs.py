from srgm.topics.designs import what_ifs as what_ifs  # forward
