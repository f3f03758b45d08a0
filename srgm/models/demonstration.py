from srgm.models.optimal_release import boundaries as boundaries  # forward
