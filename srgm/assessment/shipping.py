from srgm.judging.scope import Shipping as Shipping  # forward
