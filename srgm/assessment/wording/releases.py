from srgm.topics.ship_day import AfterRelease

shipping = AfterRelease.shipping  # forward
