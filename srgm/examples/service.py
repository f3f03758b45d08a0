from srgm.examples.simulated import simulated_outages as simulated_outages  # forward
