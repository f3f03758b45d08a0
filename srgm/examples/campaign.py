from srgm.examples.simulated import simulated_days as simulated_days  # forward
