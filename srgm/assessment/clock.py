from srgm.judging.clock import Clock as Clock  # forward
