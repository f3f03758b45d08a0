from srgm.data.releases import DAYS_IN_DOUBT as DAYS_IN_DOUBT  # forward
