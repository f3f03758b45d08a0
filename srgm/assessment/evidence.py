from srgm.judging.evidence import of_the_release as of_the_release  # forward
